"""The Deny policy that ends a scoped token together with its parent, the session that issued it.

A scoped token has its parent's identity and its parent's aws:TokenIssueTime. So no policy can
deny the token and allow the parent.
"""

from dataclasses import dataclass
from datetime import datetime

from fedtui.session.identities import is_root, role_session_target
from fedtui.session.revocation import (
    LONGEST_TOKEN,
    deny_everything,
    new_revocation,
    next_second,
    policy_time,
    unique_suffix,
)


@dataclass(frozen=True)
class ParentDeny:
    """A policy for an administrator to add. fedtui only shows it."""

    policy_owner: str  # The ARN of the parent's role or IAM user.
    policy_name: str
    document: str
    session_name: str | None  # Of a role session. An IAM user's sessions have no names.


def deny_for_parent(parent_arn: str, aws_now: datetime) -> ParentDeny | None:
    """Return the policy that ends this parent's sessions so far, or None for the root user's."""
    if is_root(parent_arn):
        return None
    session = role_session_target(parent_arn)
    if session:
        revocation = new_revocation(session.policy_owner, session.name, aws_now, True, unique_suffix())
        return ParentDeny(session.policy_owner, revocation.policy_name, revocation.document, session.name)
    cut_off = next_second(aws_now)
    condition = {
        # Federated tokens have another aws:PrincipalArn, so they keep working.
        "ArnEquals": {"aws:PrincipalArn": parent_arn},
        # Long-term keys have no aws:TokenIssueTime. With IfExists, they would be denied too.
        "DateLessThan": {
            "aws:TokenIssueTime": policy_time(cut_off),
            "aws:CurrentTime": policy_time(cut_off + LONGEST_TOKEN),
        },
    }
    policy_name = f"fedtui-end-sessions-{cut_off:%Y%m%dT%H%M%SZ}-{unique_suffix()}"
    return ParentDeny(parent_arn, policy_name, deny_everything(condition), None)
