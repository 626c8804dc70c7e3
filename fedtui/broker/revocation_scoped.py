"""What to tell an operator who wants to revoke a scoped token, which only ends with its parent.

A scoped token is a limited copy of its parent, the session that issued it. Both have the same
identity, so a Deny policy cannot tell them apart. The policy owner is the IAM user or role that
has the Deny as an inline policy. The ledger is the file on this computer that records what was
issued and revoked.
"""

from collections.abc import Sequence
from datetime import datetime

from fedtui.broker.revocation_request import History, RevocationRequest
from fedtui.errors import FedtuiError
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.admin_commands import how_to_add_to_sso_role, put_command, where_to_run
from fedtui.session.identities import is_identity_center_role, is_same_identity, name_in
from fedtui.session.parent_session import ParentDeny, deny_for_parent
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, is_ended
from fedtui.text import counted

_MOST_PARENTS = 3  # Some tools give every session a new name, so there can be many.


def refuse_if_only_scoped(request: RevocationRequest, history: History, aws_now: datetime) -> None:
    """Raise if the name is a scoped token's, and a Deny for it would end none of the known tokens."""
    if request.lift or request.name == EVERYONE:
        return
    named = history.tokens_named(request.name)
    scoped = [token for token in named if token.is_scoped]
    if not scoped or _would_end_a_token(request, history):
        return
    lines = [ACTS_AS_YOU, *how_to_end_scoped(scoped, history, aws_now)]
    if request.issuer and not _is_parent_of_any(request.issuer, scoped):
        if request.dry_run:
            return  # The name may also be in use on another computer. The plan warns of these.
        lines += [
            "",
            f"If you mean a token named {request.name} that another computer issued with "
            f"{request.issuer}, add --dry-run to print its Deny policy.",
        ]
    raise FedtuiError("Nothing was revoked.", "\n".join(lines))


def _would_end_a_token(request: RevocationRequest, history: History) -> bool:
    """Check whether denying the requested name would end some token that the ledger has."""
    if not request.issuer:
        return any(not token.is_scoped for token in history.tokens_named(request.name))
    for token in history.tokens:
        target = token.revocation_target
        if target and target.name == request.name and is_same_identity(target.policy_owner, request.issuer):
            return True
    return False


def _is_parent_of_any(user_or_role: str, scoped: Sequence[TokenRecord]) -> bool:
    """Check whether a session of this user or role issued one of the scoped tokens."""
    for token in scoped:
        target = token.revocation_target
        if is_same_identity(user_or_role, target.policy_owner if target else token.issuer):
            return True
    return False


def how_to_end_scoped(scoped: Sequence[TokenRecord], history: History, aws_now: datetime) -> list[str]:
    """Return the lines that say how to end these scoped tokens: one Deny for each parent."""
    working = [token for token in scoped if not is_ended(token, history.revocations, aws_now)]
    if scoped and not working:
        return [
            "The session that issued the scoped token has been revoked already, and that ends its scoped tokens too."
        ]
    parents = list(dict.fromkeys(token.issuer for token in working))  # Newest first, without repeats.
    lines = []
    for parent in parents[:_MOST_PARENTS]:
        lines += ["", *explain_parent_deny(parent, deny_for_parent(parent, aws_now))]
    if len(parents) > _MOST_PARENTS:
        others = counted(len(parents) - _MOST_PARENTS, "more parent session")
        lines += ["", f"For {others}, press x on the token in the Issued view of fedtui's console."]
    return lines


def explain_parent_deny(parent_arn: str, deny: ParentDeny | None) -> list[str]:
    """Return the lines that show a parent's Deny, whom else it affects, and where it goes."""
    if deny is None:
        return [
            "The token comes from a session of the root user, to which no IAM policy applies. "
            "The token expires within an hour."
        ]
    return [
        (
            "This Deny policy ends the token together with the session that issued it (its parent "
            f"session), {parent_arn}:"
        ),
        deny.document,
        "",
        _who_is_affected(deny),
        "",
        *_where_it_goes(deny),
    ]


def _who_is_affected(deny: ParentDeny) -> str:
    owner = name_in(deny.policy_owner)
    if deny.session_name is None:
        ended = f"every temporary session that the user {owner} has now, in the web console too"
        spared = "The user's long-term keys, federated tokens and new sessions keep working."
    else:
        ended = f"every session named {deny.session_name} that the role {owner} has now, including your own"
        spared = "Sessions with other names keep working, and so will a new session."
    return (
        f"The policy also ends {ended}, and all scoped tokens from those sessions. "
        f"{spared} The policy does not end the session of a role that the token has assumed."
    )


def _where_it_goes(deny: ParentDeny) -> list[str]:
    owner = deny.policy_owner
    if is_identity_center_role(owner):
        return [how_to_add_to_sso_role(owner)]
    lines = [f"The Deny must be added to {owner} as an inline policy."]
    if deny.session_name:
        request = RevocationRequest(deny.session_name, allow_new=True)
        lines += ["To add the policy with fedtui, run:", request.admin_command(owner)]
    return [*lines, where_to_run(owner), put_command(owner, deny.policy_name, deny.document)]
