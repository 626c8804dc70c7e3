"""Planning a revocation or an unblocking. `revocation_writes.carry_out` then makes the change.

A revocation is a Deny policy that ends tokens. The policy owner is the IAM user or role that has
the Deny as an inline policy. A block is a revocation that denies all tokens of a name for 36
hours, including new ones. To unblock is to delete a revocation's policy. The ledger is the file on
this computer that records what was issued and revoked.
"""

import json
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from fedtui.aws import iam
from fedtui.broker import revocation_notes
from fedtui.broker.core import Broker
from fedtui.broker.revocation_connection import Writer, WrongProfileError, open_writer
from fedtui.broker.revocation_plan import RevocationPlan
from fedtui.broker.revocation_request import History, RevocationRequest, read_history
from fedtui.broker.revocation_scoped import how_to_end_scoped, refuse_if_only_scoped
from fedtui.broker.revocation_target import choose_policy_owner
from fedtui.broker.revocation_writes import inline_policy_quota, no_room_error, recently_written
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.method import ROLE
from fedtui.request.rules import check_name
from fedtui.session.admin_commands import how_to_add_to_sso_role
from fedtui.session.identities import is_identity_center_role, is_root, role_session_target, user_or_role
from fedtui.session.revocation import (
    EVERYONE,
    describe_name,
    is_ended,
    new_revocation,
    recognise,
    unique_suffix,
)


def plan(broker: Broker, request: RevocationRequest) -> RevocationPlan:
    """Work out what the request would change, without changing anything."""
    history = read_history(broker)
    estimated_now = history.estimate_aws_time(broker.clock())
    # This comes first, because a scoped token's name need not be a valid session name.
    refuse_if_only_scoped(request, history, estimated_now)
    _require_valid_name(request.name)
    policy_owner = choose_policy_owner(broker, request, history)
    _refuse_root(policy_owner)
    _refuse_sso_role(policy_owner, request, estimated_now)

    writer, offline_note = _connect(broker, request, policy_owner, history)
    current = RevocationPlan(
        policy_owner=policy_owner,
        connection=writer.connection if writer else None,
        now=writer.aws_now if writer else history.estimate_aws_time(broker.clock()),
        name=request.name,
        existing=history.revocations_on(policy_owner),
        notes=tuple(note for note in (history.problem, offline_note) if note),
    )
    current = _with_policies_from_iam(broker, current)
    if request.lift:
        return _plan_unblocking(current, history)
    return _plan_revoking(current, request, history, writer)


def _require_valid_name(name: str) -> None:
    """Raise unless the name could be a session's. A wildcard in it would widen the Deny."""
    if name == EVERYONE:
        return
    fault = next(check_name(name, ROLE), None)
    if fault:
        raise FedtuiError(fault.message, field=Field.NAME)


def _refuse_root(policy_owner: str) -> None:
    if is_root(policy_owner):
        raise FedtuiError(
            "Tokens issued by the root user cannot be revoked, because no IAM policy applies to the root user.",
            "These tokens expire within an hour.",
        )


def _refuse_sso_role(policy_owner: str, request: RevocationRequest, aws_now: datetime) -> None:
    """Raise for an SSO role, and show its Deny. IAM would refuse both our call and the AWS CLI's."""
    if request.lift or request.dry_run or not is_identity_center_role(policy_owner):
        return
    revocation = new_revocation(policy_owner, request.name, aws_now, request.allow_new, unique_suffix())
    ended = "existing sessions" if request.allow_new else "sessions, and new ones for 36 hours,"
    lines = [
        f"This Deny policy ends the {ended} of {revocation.who}:",
        revocation.document,
        "",
        how_to_add_to_sso_role(policy_owner),
    ]
    raise FedtuiError("Nothing was revoked.", "\n".join(lines))


def _connect(
    broker: Broker, request: RevocationRequest, policy_owner: str, history: History
) -> tuple[Writer | None, str]:
    """Return the writer. A dry run that cannot connect gets None instead, and a note on why."""
    try:
        return open_writer(broker, request, policy_owner, history), ""
    except FedtuiError as problem:
        is_wrong_admin = request.admin_profile and isinstance(problem, WrongProfileError)
        if is_wrong_admin or not request.dry_run:
            raise
        cause = problem.what.removeprefix("Nothing was changed. ")
        return None, f"This preview is based only on this computer's history and clock. {cause}"


def _with_policies_from_iam(broker: Broker, current: RevocationPlan) -> RevocationPlan:
    """Return the plan with the revocations that IAM lists in place of the ledger's, if it answers."""
    if current.connection is None:
        return current
    owner = current.policy_owner
    try:
        documents = iam.inline_policies(current.connection, owner)
    except FedtuiError as problem:
        note = (
            f"The {user_or_role(owner)}'s inline policies could not be read, so only this "
            f"computer's revocations are known. {problem.what}"
        )
        return replace(current, notes=(*current.notes, note))
    with suppress(FedtuiError):  # Without the ledger, IAM's list is all that is known.
        documents = _with_recent_writes(documents, recently_written(broker, owner), current)

    existing = []
    characters_used = 0
    for policy_name, document in documents.items():
        revocation = recognise(policy_name, owner, document)
        if revocation:
            existing.append(revocation)
        if revocation is None or revocation.until >= current.now:  # Expired ones will be deleted.
            characters_used += _size_in_iam(document)
    return replace(current, existing=tuple(existing), characters_used=characters_used)


def _with_recent_writes(listed: dict[str, object], recent: set[str], current: RevocationPlan) -> dict[str, object]:
    """Return IAM's list, corrected for the policies that we added or deleted in the last minutes."""
    documents = {name: document for name, document in listed.items() if name not in recent}
    for recorded in current.existing:
        if recorded.policy_name in recent:
            documents[recorded.policy_name] = json.loads(recorded.document)
    return documents


def _size_in_iam(document: object) -> int:
    """Return a policy's characters as IAM counts them, without white space."""
    return len("".join(json.dumps(document, ensure_ascii=False).split()))


def _plan_revoking(
    current: RevocationPlan, request: RevocationRequest, history: History, writer: Writer | None
) -> RevocationPlan:
    """Return the plan that adds a new Deny policy. Raise if there is no room for it."""
    owner, now = current.policy_owner, current.now
    revocation = new_revocation(owner, request.name, now, request.allow_new, unique_suffix())
    not_covered = revocation_notes.tokens_not_covered(revocation, history)
    own_session = role_session_target(writer.caller.arn) if writer else None
    planned = replace(
        current,
        add=revocation,
        ends_own_session=own_session is not None and revocation.covers(own_session.policy_owner, own_session.name),
        tokens=tuple(token for token in history.tokens if revocation.ends(token, now)),
        not_ended=tuple(token for token in not_covered if not is_ended(token, history.revocations, now)),
    )
    used = current.characters_used
    if used is not None and used + len(revocation.document) > inline_policy_quota(owner):
        raise no_room_error(planned)
    notes = (
        *current.notes,
        *revocation_notes.notes_on_name(planned, history),
        *revocation_notes.notes_on_own_session(planned),
        *revocation_notes.notes_on_other_owners(request, planned, not_covered),
        *revocation_notes.notes_on_scoped_tokens(planned),
    )
    scoped = [token for token in planned.not_ended if token.is_scoped]
    return replace(planned, notes=notes, scoped_advice=tuple(how_to_end_scoped(scoped, history, now)))


def _plan_unblocking(current: RevocationPlan, history: History) -> RevocationPlan:
    """Return the plan that removes the name's blocks or, if it has none, its other revocations.

    Removing a block must not also restore the tokens that "revoke existing only" ended.
    """
    name, now = current.name, current.now
    in_force = [
        policy for policy in current.existing if policy.covers(current.policy_owner, name) and now < policy.until
    ]
    of_this_name = [policy for policy in in_force if policy.name == name]
    blocks = [policy for policy in of_this_name if not policy.allow_new]
    removed = blocks or of_this_name

    notes = list(current.notes)
    if len(in_force) > len(of_this_name):
        notes.append("The revocation of all names stays, and covers this name. To remove it, unblock all names.")
    if len(of_this_name) > len(removed):
        notes.append('Tokens that were ended with "revoke existing only" stay revoked until you unblock once more.')
    if not removed:
        raise FedtuiError(
            f"There is no block on {describe_name(name)} to remove.",
            " ".join(notes) or "To see what is revoked, run: fedtui sessions",
        )

    staying = [policy for policy in current.existing if policy not in removed]
    restored = [
        token for token in history.tokens if is_ended(token, removed, now) and not is_ended(token, staying, now)
    ]
    return replace(current, remove=tuple(removed), tokens=tuple(restored), notes=tuple(notes))
