"""The notes that say what a revocation will not do, or will do that the operator may not expect.

A revocation is a Deny policy. The policy owner is the IAM user or role that has the Deny as an
inline policy. A block is a revocation that denies new tokens too. A scoped token is a limited copy
of the session that issued it, and has the same identity.
"""

from fedtui.broker.revocation_plan import MOST_LISTED, RevocationPlan
from fedtui.broker.revocation_request import History, RevocationRequest
from fedtui.request.duration import local_time
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation
from fedtui.text import counted


def tokens_not_covered(revocation: Revocation, history: History) -> list[TokenRecord]:
    """Return the tokens that the operator may mean, but that this policy is not about."""
    meant = history.tokens_named(revocation.name)
    if revocation.name == EVERYONE:  # The tokens of an unrelated issuer are clearly not meant.
        issuers = {token.issuer for token in meant if revocation.covers_token(token)}
        meant = [token for token in meant if token.issuer in issuers or revocation.is_on(token.issuer)]
    return [token for token in meant if not revocation.covers_token(token)]


def notes_on_other_owners(
    request: RevocationRequest, plan: RevocationPlan, not_covered: list[TokenRecord]
) -> list[str]:
    """Return a note for each other user or role that has such tokens, with the command for it."""
    notes = []
    working_owners = {token.policy_owner for token in plan.not_ended}
    for owner in sorted({token.policy_owner for token in not_covered if token.policy_owner}):
        if owner in working_owners:
            notes.append(
                f"This revocation does not end the tokens of {owner}. For those, run: {request.admin_command(owner)}"
            )
        else:
            notes.append(f"The tokens of {owner} are revoked already, unless another computer unblocked them.")
    return notes


def notes_on_scoped_tokens(plan: RevocationPlan) -> list[str]:
    """Return a note about the scoped tokens that keep working."""
    count = sum(token.is_scoped for token in plan.not_ended)
    if count == 0:
        return []
    return [f"This revocation does not end {counted(count, 'scoped token')}, which cannot be revoked alone."]


def notes_on_own_session(plan: RevocationPlan) -> list[str]:
    """Return a warning if the policy ends the role session that is about to write it."""
    if not plan.ends_own_session:
        return []
    if plan.add and plan.add.allow_new:
        return ["This revocation also ends the session that you are using now. A new session will work."]
    return [
        "This revocation also blocks the session that you are using now, so you will need another profile to unblock."
    ]


def notes_on_name(plan: RevocationPlan, history: History) -> list[str]:
    """Return notes on a name that is blocked already, or that may be mistyped."""
    notes = []
    blocks = [policy for policy in plan.existing if policy.blocks(plan.policy_owner, plan.name, plan.now)]
    if blocks:
        until = local_time(max(block.until for block in blocks), plan.now)
        notes.append(f"A block is in place already, until {until}. That block stays.")
    names = sorted({token.name for token in history.tokens if token.policy_owner == plan.policy_owner})
    if names and not plan.tokens:
        notes.append(f"Check the name. The active tokens have these names: {', '.join(names[:MOST_LISTED])}.")
    return notes
