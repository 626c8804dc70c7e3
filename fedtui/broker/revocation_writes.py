"""Carrying out a revocation's plan: the writes to IAM, and then to the ledger.

A revocation is a Deny policy. The policy owner is the IAM user or role that has the Deny as an
inline policy. The ledger is the file on this computer that records what was issued and revoked.
"""

import time
from contextlib import suppress
from datetime import timedelta

from fedtui.aws import iam
from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.broker.process_cache import drop_cached_tokens
from fedtui.broker.revocation_plan import MOST_LISTED, RevocationPlan
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.session.identities import is_role, name_in, user_or_role
from fedtui.session.record import Status, TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation

_LISTING_LAG = timedelta(minutes=5)  # IAM's reads have been seen to lag its writes by over 30 s.
_USER_QUOTA = 2_048
_ROLE_QUOTA = 10_240
_TAKES_TIME = "The change can take a few minutes to apply everywhere in AWS."


class NotPermittedError(FedtuiError):
    """AWS refused the write. An administrator can run the plan's commands instead."""


def carry_out(broker: Broker, plan: RevocationPlan) -> list[str]:
    """Make the plan's changes in IAM, and return the lines that report the result.

    The ledger records a change only after AWS has accepted it.
    """
    connection = plan.connection
    assert connection is not None, "the plan of a dry run is never carried out"
    _delete_expired_policies(connection, plan)
    added: list[Revocation] = []
    removed: list[Revocation] = []
    warnings = []
    try:
        if plan.add:
            iam.put_inline_policy(connection, plan.policy_owner, plan.add.policy_name, plan.add.document)
            added.append(plan.add)
        for policy in plan.remove:
            _delete_if_present(connection, policy)
            removed.append(policy)
    except FedtuiError as problem:
        raise _explain_refusal(problem, plan, removed) from None
    finally:
        try:
            _update_ledger(broker, plan, added, removed)
        except FedtuiError as problem:
            warnings.append(f"AWS accepted the change, but fedtui's history will not show it. {problem.what}")

    drop_cached_tokens(broker, plan.policy_owner, None if plan.name == EVERYONE else plan.name)
    if plan.add and plan.add.allow_new:
        warnings += _warn_of_newer_tokens(broker, plan.add)
        time.sleep(1)  # The policy covers all of this second. A token issued after we return must work.
        if plan.ends_own_session:
            broker.disconnect()  # So that the console's next call gets a new session.
    return [*_report(plan), *warnings]


def _report(plan: RevocationPlan) -> list[str]:
    """Return what was done. It says "Revoked" only if a token is known to have been ended."""
    if plan.add is None:
        return [f"Unblocked. {_TAKES_TIME}"]
    if plan.tokens:
        lines = [f"Revoked. {_TAKES_TIME}"]
    else:
        lines = [f"The Deny policy was added, but it matches no token from this computer. {_TAKES_TIME}"]
        if is_role(plan.policy_owner) and plan.name != EVERYONE:
            lines.append(
                "The policy ends the role's sessions that have this name. "
                "It does not match a scoped token by the token's own name."
            )
    if plan.not_ended:
        lines.append(f"These tokens were not revoked, and still work: {_access_keys(list(plan.not_ended))}.")
    return lines


def _access_keys(tokens: list[TokenRecord]) -> str:
    listed = ", ".join(token.access_key_id for token in tokens[:MOST_LISTED])
    if len(tokens) > MOST_LISTED:
        return f"{listed} and {len(tokens) - MOST_LISTED:,} more"
    return listed


def _warn_of_newer_tokens(broker: Broker, revocation: Revocation) -> list[str]:
    """Return a warning about tokens that were issued while the operator was reading the plan."""
    try:
        rows = broker.ledger.sessions(broker.clock(), expired=False)
    except FedtuiError:
        return []
    newer = [token for token, status in rows if status is Status.ACTIVE and revocation.covers_token(token)]
    if not newer:
        return []
    return [
        f"These tokens were issued after the revocation was prepared, and still work: {_access_keys(newer)}. "
        "Revoke again to end them too."
    ]


def _delete_expired_policies(connection: AwsConnection, plan: RevocationPlan) -> None:
    """Make room by deleting our policies that no longer deny anything."""
    if plan.characters_used is None:  # IAM did not list them, so they may be long gone.
        return
    for policy in plan.existing:
        if policy.until < plan.now:
            with suppress(FedtuiError):  # Tidying up must not prevent revoking.
                iam.delete_inline_policy(connection, plan.policy_owner, policy.policy_name)


def _delete_if_present(connection: AwsConnection, policy: Revocation) -> None:
    try:
        iam.delete_inline_policy(connection, policy.policy_owner, policy.policy_name)
    except FedtuiError as problem:
        if problem.aws_code != "NoSuchEntity":
            raise


def _explain_refusal(problem: FedtuiError, plan: RevocationPlan, removed: list[Revocation]) -> FedtuiError:
    """Return the error for a failed write. `removed` has the policies deleted before it."""
    if problem.aws_code == "LimitExceeded":
        return no_room_error(plan)
    if not problem.aws_code.startswith("AccessDenied"):
        return problem
    if plan.add:
        outcome = "Nothing was revoked."
    elif removed:
        outcome = f"Only {len(removed)} of the {len(plan.remove)} policies could be deleted."
    else:
        outcome = "Nothing was unblocked."
    next_step = "Use an administrator's profile, or ask an administrator."
    if "explicit deny" in problem.aws_message:
        next_step = f"{problem.next_step} {next_step}"
    return NotPermittedError(
        f"{outcome} {problem.what}",
        next_step,
        aws_code=problem.aws_code,
        aws_message=problem.aws_message,
        request_id=problem.request_id,
    )


def inline_policy_quota(policy_owner: str) -> int:
    """Return how many characters all inline policies of this user or role may have together."""
    return _ROLE_QUOTA if is_role(policy_owner) else _USER_QUOTA


def no_room_error(plan: RevocationPlan) -> FedtuiError:
    """Return the error for a user or role whose inline policies have reached IAM's quota."""
    owner = plan.policy_owner
    choices = [
        "unblock one name and then block all names with one policy (--all)",
        "or ask an administrator to move the other inline policies to managed policies",
    ]
    expiries = [policy.until for policy in plan.existing if policy.until >= plan.now]
    if expiries:
        choices.insert(0, f"wait until {local_time(min(expiries), plan.now)}, when a revocation expires")
    return FedtuiError(
        f"Nothing was revoked: a {user_or_role(owner)}'s inline policies may total "
        f"{inline_policy_quota(owner):,} characters, and {name_in(owner)} has no room for another.",
        f"You can {'; '.join(choices)}.",
    )


def recently_written(broker: Broker, policy_owner: str) -> set[str]:
    """Return the names of the policies that we changed too recently for IAM's list to be trusted."""
    return broker.ledger.written_since(policy_owner, broker.clock() - _LISTING_LAG)


def _update_ledger(broker: Broker, plan: RevocationPlan, added: list[Revocation], removed: list[Revocation]) -> None:
    """Record our changes, and those of other computers that IAM's list showed."""
    # This is read again, because another fedtui here may have written since the plan was made.
    recent = recently_written(broker, plan.policy_owner)
    listed_names = {policy.policy_name for policy in plan.existing}
    removed_names = {policy.policy_name for policy in removed}
    gone = []
    for recorded in broker.ledger.revocations():
        if not recorded.is_on(plan.policy_owner):
            continue
        should_be_listed = recorded.policy_name not in recent and recorded.at < plan.now < recorded.until
        removed_elsewhere = should_be_listed and recorded.policy_name not in listed_names
        if removed_elsewhere or recorded.policy_name in removed_names:
            gone.append(recorded)
    listed = [policy for policy in plan.existing if policy.policy_name not in recent]
    broker.ledger.update_revocations(listed + added, removed + gone)
    broker.ledger.note_writes(added + removed, broker.clock())
