"""Choosing the IAM user or role on which a revocation's Deny policy goes.

On any other user or role, the policy would seem to work and do nothing. The choice can be made
without the issuer's keys, because those are often deactivated after a leak.

That user or role is called the policy owner. The ledger is the file on this computer that records
what was issued and revoked. `History` is what was read from it.
"""

import re

from fedtui.broker.core import Broker
from fedtui.broker.revocation_request import History, RevocationRequest
from fedtui.broker.revocation_scoped import how_to_end_scoped
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.identities import is_role, is_same_identity
from fedtui.session.revocation import EVERYONE
from fedtui.text import quoted

# The ARN of the root user, or of a user or role with an optional path.
_USER_OR_ROLE_ARN = re.compile(r"arn:[a-z-]+:iam::[0-9]{12}:(root|(user|role)/([!-~]*/)?[\w+=,.@-]+)", re.ASCII)


def choose_policy_owner(broker: Broker, request: RevocationRequest, history: History) -> str:
    """Return the ARN of the user or role that must have the Deny. Raise if that is not clear."""
    if request.issuer:
        return _spelled_as_in_history(request.issuer, history)

    candidates = _owners_in_history(broker, request, history)
    only_candidate = next(iter(candidates)) if len(candidates) == 1 else None
    # With these two flags the current keys may be an administrator's, or may not work at all.
    by_history = only_candidate if request.admin_profile or request.dry_run else None
    if by_history and request.name != EVERYONE and not request.profile_was_named:
        return by_history

    try:
        issuer = broker.issuer()
    except FedtuiError as problem:
        if by_history:
            return by_history
        raise without_issuer_keys(problem, request, candidates) from None

    by_issuer = _owner_for_issuer(broker, issuer, request, history, candidates)
    if by_issuer:
        return by_issuer
    if by_history and not request.profile_was_named:
        return by_history
    if only_candidate and request.lift and is_role(only_candidate):
        return only_candidate  # Its tokens may have expired, so nothing ties it to the issuer.
    if not candidates:
        raise _no_role_known(broker, request, history)
    raise _belongs_to_others(request, candidates, _usual_owner(broker, issuer) or issuer.arn)


def _spelled_as_in_history(arn: str, history: History) -> str:
    """Check an ARN that the operator gave, and return it with the ledger's path and case."""
    if not _USER_OR_ROLE_ARN.fullmatch(arn):
        raise FedtuiError(
            f"{quoted(arn)} is not an IAM user's or role's ARN.",
            "Write arn:aws:iam::ACCOUNT:user/NAME or arn:aws:iam::ACCOUNT:role/NAME.",
        )
    recorded = [token.policy_owner for token in history.tokens if token.policy_owner]
    recorded += [revocation.policy_owner for revocation in history.revocations]
    for owner in recorded:
        if is_same_identity(owner, arn):
            return owner
    return arn


def _owners_in_history(broker: Broker, request: RevocationRequest, history: History) -> set[str]:
    """Return the users and roles that have tokens of the name or, to unblock, revocations of it."""
    if request.lift:
        now = broker.clock()
        return {
            revocation.policy_owner
            for revocation in history.revocations
            if revocation.name == request.name and now < revocation.until
        }
    return {token.policy_owner for token in history.tokens_named(request.name) if token.policy_owner}


def _usual_owner(broker: Broker, issuer: Issuer) -> str | None:
    """Return the user or role that this issuer's tokens belong to when a request names no role."""
    if broker.default_role:
        return broker.default_role
    if issuer.role:
        return issuer.role.arn
    if issuer.is_role_session:
        return None  # Its tokens are scoped.
    return issuer.arn


def _owner_for_issuer(
    broker: Broker, issuer: Issuer, request: RevocationRequest, history: History, candidates: set[str]
) -> str | None:
    """Return the user or role that the request means if it is about the current issuer's tokens."""
    usual = _usual_owner(broker, issuer)
    if usual and (usual in candidates or not candidates):
        return usual

    assumed_roles = {token.policy_owner for token in history.tokens if token.issuer == issuer.arn}
    own_candidates = {owner for owner in candidates if owner == issuer.arn or owner in assumed_roles}
    if len(own_candidates) == 1:
        return own_candidates.pop()

    # Only other issuers have active tokens here. --all can still be meant for this user's tokens
    # from other computers, if the user is known to be an issuer and not only an administrator.
    all_of_this_user = request.name == EVERYONE and usual == issuer.arn and not own_candidates
    if all_of_this_user and broker.ledger.has_issued(issuer.arn):
        return issuer.arn
    return None


def without_issuer_keys(problem: FedtuiError, request: RevocationRequest, owners: set[str]) -> FedtuiError:
    """Return an error about the issuer's keys, with the commands that work without them."""
    commands = [request.admin_command(owner) for owner in sorted(owners) or ["ISSUER_ARN"]]
    advice = f"{problem.next_step} Or make the change as an administrator, without the issuer's keys:"
    return problem.reworded(f"Nothing was changed. {problem.what}", "\n".join([advice, *commands]))


def _no_role_known(broker: Broker, request: RevocationRequest, history: History) -> FedtuiError:
    """Return the error for an issuer whose own tokens are scoped, such as an SSO session."""
    lines = ["If you mean a session of a role, run:", request.admin_command("ROLE_ARN")]
    if not request.lift:
        now = history.estimate_aws_time(broker.clock())
        lines += how_to_end_scoped(history.tokens_named(request.name), history, now)
    return FedtuiError(
        f"Nothing was changed: fedtui's history on this computer has no role that matches this request. {ACTS_AS_YOU}",
        "\n".join(lines),
    )


def _belongs_to_others(request: RevocationRequest, owners: set[str], own: str) -> FedtuiError:
    """Return the error for tokens that a policy on the issuer's user or role would not end."""
    tokens = "The active tokens" if request.name == EVERYONE else f"The tokens named {request.name}"
    commands = [request.admin_command(owner) for owner in sorted(owners)]
    return FedtuiError(
        f"Nothing was changed. {tokens} belong to {' and '.join(sorted(owners))}, "
        f"so a policy on {own} has no effect on them.",
        "\n".join(["With an administrator's profile, run:", *commands]),
    )
