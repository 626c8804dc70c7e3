"""What the operator asked to revoke or unblock, and what the ledger knows about it.

A revocation is a Deny policy on the policy owner: the IAM user that issued the tokens, or their
role. By default it is a block, which denies all tokens of a name for 36 hours, including new ones.
To unblock is to delete that policy. The ledger is the file on this computer that records what was
issued and revoked. Users know it as fedtui's history.
"""

import shlex
from dataclasses import dataclass
from datetime import datetime

from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation


@dataclass(frozen=True)
class RevocationRequest:
    """The arguments of `fedtui revoke`, or the answers in the console's dialog."""

    name: str  # The name that the tokens were issued with, or EVERYONE for all names.
    allow_new: bool = False  # --allow-new: end the existing tokens, but allow new ones. Not a block.
    lift: bool = False  # --lift: delete a revocation instead of adding one. Users call it "unblock".
    issuer: str | None = None  # The ARN of the issuing user, or of the role.
    admin_profile: str | None = None  # The AWS profile that changes IAM, if not the issuer's.
    dry_run: bool = False
    # True if --profile was used. The request is then about that profile's tokens, even if the
    # ledger has tokens of the same name from another issuer.
    profile_was_named: bool = False

    def admin_command(self, issuer: str) -> str:
        """Return the command that does the same for this issuer, with an administrator's profile."""
        words = ["fedtui", "revoke", "--all" if self.name == EVERYONE else self.name]
        if self.allow_new:
            words.append("--allow-new")
        if self.lift:
            words.append("--lift")
        words += ["--issuer", issuer, "--admin-profile", self.admin_profile or "ADMIN"]
        return shlex.join(words)


@dataclass(frozen=True)
class History:
    """The ledger's unexpired tokens and its revocations, read once."""

    tokens: tuple[TokenRecord, ...] = ()
    revocations: tuple[Revocation, ...] = ()
    problem: str = ""  # Why the ledger could not be read. Revoking goes on without it.

    def tokens_named(self, name: str) -> list[TokenRecord]:
        """Return the tokens of this name, or all tokens for EVERYONE."""
        return [token for token in self.tokens if name in (token.name, EVERYONE)]

    def revocations_on(self, policy_owner: str) -> tuple[Revocation, ...]:
        """Return the revocations whose Deny policy is on the user or role with this ARN."""
        return tuple(revocation for revocation in self.revocations if revocation.is_on(policy_owner))

    def estimate_aws_time(self, now: datetime) -> datetime:
        """Return AWS's time without asking AWS, from the clock difference of the latest token."""
        if not self.tokens:
            return now
        latest = max(self.tokens, key=lambda token: token.issued_at)
        return now + latest.skew


def read_history(broker: Broker) -> History:
    """Read the ledger. If that fails, return an empty history that says why."""
    try:
        revocations = broker.ledger.revocations()
        rows = broker.ledger.sessions(broker.clock(), expired=False)
    except FedtuiError as problem:
        return History(problem=problem.what)
    return History(tuple(token for token, _status in rows), tuple(revocations))
