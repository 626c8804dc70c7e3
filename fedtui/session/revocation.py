"""The Deny policy that revokes tokens, and which tokens such a policy ends.

The policy goes on the policy owner: the IAM user that issued the tokens, or their role.
"""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from fedtui.policy.layout import CURRENT_VERSION
from fedtui.request.duration import LONGEST
from fedtui.session.identities import account_in, is_role, is_same_identity, partition_in
from fedtui.session.record import Status, TokenRecord

EVERYONE = "*"
POLICY_PREFIX = "fedtui-revoke-"
LONGEST_TOKEN = timedelta(seconds=LONGEST)

Condition = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Revocation:
    """One inline Deny policy of fedtui's.

    A block denies every token of a name for 36 hours. With `allow_new`, it denies only the
    tokens that were issued before `at`.
    """

    policy_name: str
    policy_owner: str  # The ARN of the user or role that has the policy.
    name: str  # A federated user's or a role session's, or EVERYONE.
    at: datetime
    allow_new: bool
    # Earlier releases wrote these two forms. They must still be recognised and removed.
    endless: bool = False  # An allow_new policy with no end time.
    any_account: bool = False  # A role's policy with no condition on the account.

    @property
    def until(self) -> datetime:
        """Return when the policy stops mattering: by then every earlier token has expired."""
        return self.at + LONGEST_TOKEN

    @property
    def who(self) -> str:
        return describe_name(self.name)

    @property
    def document(self) -> str:
        """Return the policy as minified JSON."""
        condition = self._principal_condition()
        if self.allow_new:
            condition["DateLessThanIfExists"] = {"aws:TokenIssueTime": policy_time(self.at)}
        if not self.endless:
            condition["DateLessThan"] = {"aws:CurrentTime": policy_time(self.until)}
        return deny_everything(condition)

    def _principal_condition(self) -> Condition:
        """Return the condition that says whose tokens are denied."""
        partition, account = partition_in(self.policy_owner), account_in(self.policy_owner)
        if not is_role(self.policy_owner):
            # Without the principal, the policy would end the issuer's own sessions too.
            federated_user = f"arn:{partition}:sts::{account}:federated-user/{self.name}"
            return {"ArnLike": {"aws:PrincipalArn": federated_user}}
        # All sessions of a role have the role's aws:PrincipalArn, but aws:userid is ROLE_ID:NAME.
        condition = {"StringLike": {"aws:userid": f"*:{self.name}"}}
        if not self.any_account:
            # IAM's calls name a role without its account. This makes the policy harmless if it
            # is put on another account's role of the same name.
            condition["StringEquals"] = {"aws:PrincipalAccount": account}
        return condition

    def is_on(self, policy_owner: str) -> bool:
        """Check whether the policy is on this user or role."""
        return is_same_identity(policy_owner, self.policy_owner)

    def covers(self, policy_owner: str | None, name: str) -> bool:
        """Check whether the policy is about this name of this user or role, at any time."""
        return self.name in (name, EVERYONE) and policy_owner is not None and self.is_on(policy_owner)

    def covers_token(self, record: TokenRecord) -> bool:
        """Check whether the policy is about this token's name, or about its parent session's."""
        target = record.revocation_target
        return target is not None and self.covers(target.policy_owner, target.name)

    def blocks(self, policy_owner: str | None, name: str, now: datetime) -> bool:
        """Check whether a token that is issued now would be denied."""
        return self.covers(policy_owner, name) and not self.allow_new and now < self.until

    def ends(self, record: TokenRecord, now: datetime) -> bool:
        """Check whether the token is denied now, or was denied until it expired."""
        if not self.covers_token(record) or record.expires_at <= self.at:
            return False
        if self.allow_new:
            return record.issued_at < self.at
        # A token that lasts longer than a block works again afterwards.
        return now < self.until or record.expires_at <= self.until


def describe_name(name: str) -> str:
    """Return a revocation's name as it reads in a sentence."""
    return "all names" if name == EVERYONE else name


def policy_time(moment: datetime) -> str:
    """Return a UTC time as it is written in a policy's condition."""
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def deny_everything(condition: Condition) -> str:
    """Return a minified policy that denies every action under this condition."""
    statement = {"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": condition}
    return json.dumps({"Version": CURRENT_VERSION, "Statement": [statement]}, separators=(",", ":"))


def is_ended(record: TokenRecord, revocations: Iterable[Revocation], aws_now: datetime) -> bool:
    """Check whether any of the revocations ends the token."""
    return any(revocation.ends(record, aws_now) for revocation in revocations)


def status_of(record: TokenRecord, revocations: Iterable[Revocation], now: datetime) -> Status:
    """Return a token's status. `now` is by this computer's clock."""
    if is_ended(record, revocations, now + record.skew):
        return Status.REVOKED
    return Status.ACTIVE if record.seconds_left(now) > 0 else Status.EXPIRED


def next_second(aws_now: datetime) -> datetime:
    """Return the first time that is surely after every token so far. AWS's clock has whole seconds."""
    return aws_now.astimezone(UTC).replace(microsecond=0) + timedelta(seconds=1)


def unique_suffix() -> str:
    """Return a random end for a policy's name. IAM overwrites a policy of the same name silently."""
    return os.urandom(3).hex()


def new_revocation(policy_owner: str, name: str, aws_now: datetime, allow_new: bool, unique: str) -> Revocation:
    """Return a revocation that starts now, with `unique` at the end of its policy's name."""
    at = next_second(aws_now)
    policy_name = f"{POLICY_PREFIX}{at:%Y%m%dT%H%M%SZ}-{unique}"
    return Revocation(policy_name, policy_owner, name, at, allow_new)


def recognise(policy_name: str, policy_owner: str, document: Any) -> Revocation | None:
    """Return the revocation that an inline policy is, or None if it is somebody else's policy.

    Both its name and its whole document must be exactly what some release of fedtui writes.
    """
    if not policy_name.startswith(POLICY_PREFIX):
        return None
    try:
        candidate = _from_condition(policy_name, policy_owner, document["Statement"][0]["Condition"])
        is_unaltered = json.loads(candidate.document) == document
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        return None  # The document has some other shape.
    return candidate if is_unaltered else None


def _from_condition(policy_name: str, policy_owner: str, condition: Condition) -> Revocation:
    """Return the revocation that would have this condition. Raise if a part is missing."""
    if is_role(policy_owner):
        name = condition["StringLike"]["aws:userid"].removeprefix("*:")
    else:
        name = condition["ArnLike"]["aws:PrincipalArn"].partition(":federated-user/")[2]
    allow_new = "DateLessThanIfExists" in condition
    if allow_new:
        at = datetime.fromisoformat(condition["DateLessThanIfExists"]["aws:TokenIssueTime"])
    else:
        at = datetime.fromisoformat(condition["DateLessThan"]["aws:CurrentTime"]) - LONGEST_TOKEN
    endless = "DateLessThan" not in condition
    any_account = is_role(policy_owner) and "StringEquals" not in condition
    return Revocation(policy_name, policy_owner, name, at, allow_new, endless, any_account)
