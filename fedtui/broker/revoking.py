"""Revoking and lifting: first a plan to show, then the writes."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from fnmatch import fnmatchcase

from fedtui.aws import iam
from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.broker.process_cache import drop_cached_tokens
from fedtui.broker.revocation_plan import MOST_LISTED, RevocationPlan
from fedtui.broker.revocation_target import RevocationRequest, choose_policy_owner, offline_time, open_writer
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.request.method import ROLE
from fedtui.request.rules import check_name
from fedtui.session.identities import is_role
from fedtui.session.record import Status, TokenRecord
from fedtui.session.revocation import (
    EVERYONE,
    Revocation,
    is_ended,
    new_revocation,
    recognise,
)
from fedtui.text import counted

_LISTING_LAG = timedelta(minutes=5)  # IAM's reads have been seen to lag its writes by over half a minute.


class NotPermittedError(FedtuiError):
    """An administrator can run the plan's commands instead."""


def plan(broker: Broker, order: RevocationRequest) -> RevocationPlan:
    """Nothing is written."""
    notes, recorded, live = [], [], []
    try:
        recorded = broker.ledger.revocations()
        live = [session for session, _ in broker.ledger.sessions(broker.clock(), expired=False)]
    except FedtuiError as problem:
        notes.append(problem.what)
    is_description = any(each.name == order.name and not each.policy_owner for each in live)
    fault = None if order.name == EVERYONE else next(check_name(order.name, ROLE), None)
    if fault and not is_description:
        raise FedtuiError(fault.message)
    policy_owner = choose_policy_owner(broker, order, live, recorded)
    if fault:
        raise FedtuiError(fault.message)
    if policy_owner.endswith(":root"):
        raise FedtuiError(
            "Tokens issued by the root user cannot be revoked: no policy applies to it.", "They expire within an hour."
        )
    own = [each for each in live if each.policy_owner == policy_owner]
    try:
        writer, caller, now = open_writer(broker, order, policy_owner, own[0].region if own else None)
    except FedtuiError as problem:
        if order.admin_profile or not order.dry_run:
            raise
        writer, caller, now = None, None, offline_time(broker, own)
        cause = problem.what.removeprefix("Nothing was changed. ")
        notes.append(f"This goes by the ledger and this computer's clock alone. {cause}")
    if not order.lift:
        ended = {each.access_key_id for each in live if is_ended(each, recorded, now)}
        notes += _not_covered(order, policy_owner, live, ended)
        session = f"assumed-role/{policy_owner.rpartition('/')[2]}/"
        if caller and is_role(policy_owner) and fnmatchcase(caller.principal, session + order.name):
            notes.append("You are in such a session yourself. It ends too, so someone else would have to lift this.")
    known = tuple(each for each in recorded if each.policy_owner == policy_owner)
    base = _with_listing(broker, RevocationPlan(policy_owner, writer, now, order.name, known, None, notes=tuple(notes)))
    return _lifting(base, own) if order.lift else _adding(base, own, order.allow_new)


def _not_covered(
    order: RevocationRequest, policy_owner: str, live: list[TokenRecord], ended: set[str]
) -> Iterator[str]:
    """With --all, another issuer's own tokens are plainly not meant."""
    issuers = {policy_owner, *(each.issuer for each in live if each.policy_owner == policy_owner)}
    meant = [each for each in live if each.name == order.name or (order.name == EVERYONE and each.issuer in issuers)]
    for other in sorted({each.policy_owner for each in meant if each.policy_owner} - {policy_owner}):
        if all(each.access_key_id in ended for each in meant if each.policy_owner == other):
            yield f"Those under {other} are revoked already, unless that was lifted from elsewhere."
        else:
            yield f"It does not end those under {other}: {order.command(other)}"
    if scoped := sum(each.policy_owner is None for each in meant):
        yield f"It does not end {counted(scoped, 'scoped token')}, which cannot be revoked alone."


def _with_listing(broker: Broker, base: RevocationPlan) -> RevocationPlan:
    """IAM's list of the inline policies takes the ledger's place, except for what we wrote in the last minutes."""
    if base.writer is None:
        return base
    try:
        policies = iam.inline_policies(base.writer, base.policy_owner)
    except FedtuiError as problem:
        if not problem.aws_code:
            raise
        note = f"The {base.kind}'s inline policies could not be read, so only this computer's revocations are known."
        return replace(base, notes=(*base.notes, f"{note} {problem.what}"))
    with suppress(FedtuiError):
        fresh = broker.ledger.written_since(base.policy_owner, broker.clock() - _LISTING_LAG)
        policies = {name: document for name, document in policies.items() if name not in fresh}
        policies |= {each.policy_name: json.loads(each.document) for each in base.existing if each.policy_name in fresh}
    existing = tuple(
        ours for name, document in policies.items() if (ours := recognise(name, base.policy_owner, document))
    )
    spent = {each.policy_name for each in existing if each.until < base.now}
    used = sum(_characters(document) for name, document in policies.items() if name not in spent)
    return replace(base, existing=existing, used=used)


def _adding(base: RevocationPlan, live: list[TokenRecord], allow_new: bool) -> RevocationPlan:
    revocation = new_revocation(base.policy_owner, base.name, base.now, allow_new, _unique())
    planned = replace(base, add=revocation, sessions=tuple(each for each in live if revocation.ends(each, base.now)))
    if live and not planned.sessions:  # Perhaps a typo.
        names = ", ".join(sorted({each.name for each in live})[:MOST_LISTED])
        planned = replace(planned, notes=(*base.notes, f"The ledger's live names: {names}."))
    if base.used is not None and base.used + len(revocation.document) > most_inline_characters(base.policy_owner):
        raise _no_room(planned)
    return planned


def _unique() -> str:
    """PutUserPolicy overwrites without a check, so no two computers may ever choose the same policy name."""
    return os.urandom(3).hex()


def _lifting(base: RevocationPlan, live: list[TokenRecord]) -> RevocationPlan:
    """Blocks first: lifting one must not also bring back the tokens that --allow-new ended."""
    in_force = [each for each in base.existing if each.covers(base.policy_owner, base.name) and base.now < each.until]
    own = [each for each in in_force if each.name == base.name]
    lifted = tuple(each for each in own if not each.allow_new) or tuple(own)
    notes = ["The block on all names stays, and covers this one; lift it with --all."] * (len(in_force) > len(own))
    notes += ["Tokens ended with --allow-new stay ended, until you lift once more."] * (len(own) > len(lifted))
    if not lifted:
        what = f"There is no block on {'all names' if base.name == EVERYONE else base.name} to lift."
        raise FedtuiError(what, " ".join([*notes, *base.notes]) or "fedtui sessions shows what is revoked.")
    staying = [each for each in base.existing if each not in lifted]
    revived = [each for each in live if is_ended(each, lifted, base.now) and not is_ended(each, staying, base.now)]
    return replace(base, lift=lifted, sessions=tuple(revived), notes=(*base.notes, *notes))


def _characters(document: object) -> int:
    """IAM does not count white space."""
    return len("".join(json.dumps(document, ensure_ascii=False).split()))


def _no_room(planned: RevocationPlan) -> FedtuiError:
    lapses = [each.until for each in planned.existing if each.until >= planned.now]
    wait = f"wait until {local_time(min(lapses), planned.now)}, when a revocation lapses; " if lapses else ""
    return FedtuiError(
        f"Nothing was revoked: a {planned.kind}'s inline policies may total "
        f"{most_inline_characters(planned.policy_owner):,} characters, "
        f"and {planned.carrier_name} has no room for another.",
        f"You can {wait}lift a block and then block all names with one policy (--all); "
        "or have an administrator move its own inline policies to managed ones.",
    )


def carry_out(broker: Broker, planned: RevocationPlan) -> list[str]:
    """Make the writes, and return what to tell the user. The ledger hears of each only after AWS has accepted it."""
    writer, user, warnings = planned.writer or broker.connection(), planned.policy_owner, []
    for spent in planned.existing:
        if planned.used is not None and spent.until < planned.now:
            with suppress(FedtuiError):  # Tidying up must not stand in the way of revoking.
                iam.delete_inline_policy(writer, user, spent.policy_name)
    made, lifted = [], []
    try:
        if planned.add:
            iam.put_inline_policy(writer, user, planned.add.policy_name, planned.add.document)
            made.append(planned.add)
        for block in planned.lift:
            _delete(writer, user, block)
            lifted.append(block)
    except FedtuiError as problem:
        raise _refused(problem, planned) from None
    finally:
        try:
            _reconcile(broker, planned, made, lifted)
        except FedtuiError as problem:
            warnings.append(f"AWS accepted it, but the ledger will not show it. {problem.what}")
    drop_cached_tokens(broker, planned.policy_owner, None if planned.name == EVERYONE else planned.name)
    if planned.add and planned.add.allow_new:
        warnings += _survivors(broker, planned.add)
        time.sleep(1)  # The policy covers the whole of this second. A token issued after we return must work.
    return [
        f"{'Revoked' if planned.add else 'Lifted'}. It can take a few minutes to apply everywhere in AWS.",
        *warnings,
    ]


def _survivors(broker: Broker, revocation: Revocation) -> list[str]:
    """The policy that was shown is the one written, so it misses a token issued while the user was reading it."""
    with suppress(FedtuiError):
        active = (
            each for each, status in broker.ledger.sessions(broker.clock(), expired=False) if status is Status.ACTIVE
        )
        if keys := [each.access_key_id for each in active if revocation.covers(each.policy_owner, each.name)]:
            return [f"Issued after that time, and still working: {', '.join(keys)}. Revoke again to end them too."]
    return []


def _delete(writer: AwsConnection, user: str, block: Revocation) -> None:
    try:
        iam.delete_inline_policy(writer, user, block.policy_name)
    except FedtuiError as problem:
        if problem.aws_code != "NoSuchEntity":
            raise


def _refused(problem: FedtuiError, planned: RevocationPlan) -> FedtuiError:
    if problem.aws_code == "LimitExceeded":
        return _no_room(planned)
    if not problem.aws_code.startswith("AccessDenied"):
        return problem
    return NotPermittedError(
        f"Nothing was {'revoked' if planned.add else 'lifted'}. {problem.what}",
        f"{problem.next_step} " * ("explicit deny" in problem.aws_message)
        + "Use an administrator's profile, or have an administrator run the command below in sh or bash.",
        aws_code=problem.aws_code,
        aws_message=problem.aws_message,
        request_id=problem.request_id,
    )


def _reconcile(broker: Broker, planned: RevocationPlan, made: list[Revocation], lifted: list[Revocation]) -> None:
    """Record what we did, and what IAM showed that other computers have revoked or lifted."""
    ledger = broker.ledger
    # Another fedtui here may have written since the plan was made.
    fresh = ledger.written_since(planned.policy_owner, broker.clock() - _LISTING_LAG)
    mine = [
        each
        for each in ledger.revocations()
        if each.policy_owner == planned.policy_owner and each.policy_name not in fresh
    ]
    gone = [each for each in mine if each.at < planned.now < each.until and each not in planned.existing]
    listed = [each for each in planned.existing if each.policy_name not in fresh]
    ledger.update_revocations([*listed, *made], [*lifted, *gone])
    ledger.note_writes([*made, *lifted], broker.clock())


def most_inline_characters(policy_owner: str) -> int:
    return 10_240 if is_role(policy_owner) else 2_048
