"""Ending tokens by a Deny policy on the user that issued them or on their role, and which tokens such a policy ends."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from fedtui.policy.layout import CURRENT_VERSION
from fedtui.request.duration import LONGEST
from fedtui.session.record import Status, TokenRecord

EVERYONE = "*"
POLICY_PREFIX = "fedtui-revoke-"
_LONGEST = timedelta(seconds=LONGEST)
_TIME = "%Y-%m-%dT%H:%M:%SZ"


@dataclass(frozen=True)
class Revocation:
    policy_name: str
    policy_owner: str  # The ARN of the user or role that carries the policy.
    name: str  # A federated user's or a role session's, or EVERYONE.
    at: datetime
    allow_new: bool
    endless: bool = False  # Its document names no end, as fedtui 0.1 wrote for allow_new.

    @property
    def until(self) -> datetime:
        """After this it cannot matter: a block has lapsed, and every token from before `at` has expired."""
        return self.at + _LONGEST

    @property
    def who(self) -> str:
        return "all names" if self.name == EVERYONE else self.name

    @property
    def document(self) -> str:
        _, partition, _, _, account, _ = self.policy_owner.split(":", 5)
        if is_role(self.policy_owner):
            # A role's sessions all have the role's aws:PrincipalArn. aws:userid is ROLE_ID:NAME, and a policy on the
            # role meets no other role's id.
            condition = {"StringLike": {"aws:userid": f"*:{self.name}"}}
        else:  # Without the principal, this would end the issuer's own sessions too.
            condition = {"ArnLike": {"aws:PrincipalArn": f"arn:{partition}:sts::{account}:federated-user/{self.name}"}}
        if self.allow_new:
            condition["DateLessThanIfExists"] = {"aws:TokenIssueTime": f"{self.at:{_TIME}}"}
        if not self.endless:
            condition["DateLessThan"] = {"aws:CurrentTime": f"{self.until:{_TIME}}"}
        statement = {"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": condition}
        return json.dumps({"Version": CURRENT_VERSION, "Statement": [statement]}, separators=(",", ":"))

    def blocks(self, policy_owner: str | None, name: str, now: datetime) -> bool:
        """Would a token issued now be useless?"""
        return self.names(policy_owner, name) and not self.allow_new and now < self.until

    def ends(self, record: TokenRecord, now: datetime) -> bool:
        if not self.names(record.policy_owner, record.name) or record.expires_at <= self.at:
            return False
        if self.allow_new:
            return record.issued_at < self.at
        return now < self.until or record.expires_at <= self.until  # One that outlives a block works again.

    def names(self, policy_owner: str | None, name: str) -> bool:
        return policy_owner == self.policy_owner and self.name in (name, EVERYONE)


def is_role(policy_owner: str) -> bool:
    return ":role/" in policy_owner


def most_inline_characters(policy_owner: str) -> int:
    return 10_240 if is_role(policy_owner) else 2_048


def is_ended(record: TokenRecord, revocations: Iterable[Revocation], aws_now: datetime) -> bool:
    return any(revocation.ends(record, aws_now) for revocation in revocations)


def status_of(record: TokenRecord, revocations: Iterable[Revocation], now: datetime) -> Status:
    if is_ended(record, revocations, now + record.skew):
        return Status.REVOKED
    return Status.ACTIVE if record.seconds_left(now) > 0 else Status.EXPIRED


def new_revocation(policy_owner: str, name: str, aws_now: datetime, allow_new: bool, unique: str) -> Revocation:
    # AWS's clock is known to the second, so the next second is the first that is surely after every token so far.
    at = aws_now.astimezone(UTC).replace(microsecond=0) + timedelta(seconds=1)
    return Revocation(f"{POLICY_PREFIX}{at:%Y%m%dT%H%M%SZ}-{unique}", policy_owner, name, at, allow_new)


def recognise(policy_name: str, policy_owner: str, document: object) -> Revocation | None:
    """Ours only if both the name and the whole document are exactly what we would have written."""
    text = json.dumps(document)
    name, moment = (
        re.search(r'(?::federated-user/|userid": "\*:)([^"]+)"', text),
        re.search(r'aws:(\w+)Time": "([0-9T:-]{19}Z)"', text),
    )
    if not (policy_name.startswith(POLICY_PREFIX) and name and moment):
        return None
    allow_new, endless = "aws:TokenIssueTime" in text, "aws:CurrentTime" not in text
    try:
        at = datetime.fromisoformat(moment[2]) - (timedelta() if moment[1] == "TokenIssue" else _LONGEST)
        candidate = Revocation(policy_name, policy_owner, name[1], at, allow_new, endless)
        return candidate if json.loads(candidate.document) == document else None
    except (ValueError, OverflowError):
        return None
