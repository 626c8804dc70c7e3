"""Reading the ARNs of IAM users, roles and role sessions.

A policy owner is the IAM user or role on which a Deny policy must go to revoke a token.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RevocationTarget:
    """Where a Deny policy must go to end a token, and the name that it must deny."""

    policy_owner: str  # The ARN of an IAM user or role.
    name: str


def partition_in(arn: str) -> str:
    """Return the partition of an ARN, such as aws-cn."""
    return arn.split(":")[1]


def account_in(arn: str) -> str:
    """Return the account of an ARN, or "" if the text has no such part."""
    parts = arn.split(":")
    return parts[4] if len(parts) > 5 else ""


def name_in(arn: str) -> str:
    """Return the last part of an ARN: the name of a user, a role or a session."""
    return arn.rpartition("/")[2]


def is_role(arn: str) -> bool:
    return ":role/" in arn


def is_root(arn: str) -> bool:
    return arn.endswith(":root")


def is_identity_center_role(arn: str) -> bool:
    """Check whether IAM Identity Center (SSO) manages this role. Nobody can edit such a role."""
    return is_role(arn) and name_in(arn).startswith("AWSReservedSSO_")


def user_or_role(arn: str) -> str:
    """Return the word for this ARN's kind: "user" or "role"."""
    return "role" if is_role(arn) else "user"


def is_same_identity(one: str, other: str) -> bool:
    """Check whether two ARNs name the same user or role. IAM ignores the path and the case."""
    same_account_and_kind = one.partition("/")[0] == other.partition("/")[0]
    return same_account_and_kind and name_in(one).lower() == name_in(other).lower()


def role_session_target(arn: str) -> RevocationTarget | None:
    """Return the role and name of a role session, or None if the ARN is something else.

    A session's ARN leaves out the role's path, so compare the result with `is_same_identity`.
    """
    if ":assumed-role/" not in arn:
        return None
    role_name = arn.split("/")[1]
    role = f"arn:{partition_in(arn)}:iam::{account_in(arn)}:role/{role_name}"
    return RevocationTarget(role, name_in(arn))
