"""What the operator asked to revoke or unblock, and what the ledger knows about it."""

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

    name: str  # Or EVERYONE.
    allow_new: bool = False  # Revoke existing tokens only.
    lift: bool = False  # Unblock.
    issuer: str | None = None  # The ARN of the issuing user, or of the role.
    admin_profile: str | None = None
    dry_run: bool = False
    profile_was_named: bool = False  # With --profile, so that profile is meant as the issuer.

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
        return tuple(revocation for revocation in self.revocations if revocation.is_on(policy_owner))

    def estimate_aws_time(self, now: datetime) -> datetime:
        """Return AWS's time without asking AWS, from the clock difference of the latest token."""
        if not self.tokens:
            return now
        latest = max(self.tokens, key=lambda token: token.issued_at)
        return now + latest.skew


def read_history(broker: Broker) -> History:
    try:
        revocations = broker.ledger.revocations()
        rows = broker.ledger.sessions(broker.clock(), expired=False)
    except FedtuiError as problem:
        return History(problem=problem.what)
    return History(tuple(token for token, _status in rows), tuple(revocations))
