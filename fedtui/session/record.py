"""The ledger's record of a token."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from fedtui.request.fields import Request


class Status(StrEnum):
    ACTIVE = "active"
    EXPIRED = "expired"
    REVOKED = "revoked"


@dataclass(frozen=True)
class TokenRecord:
    """What is remembered of issued credentials. No secret."""

    access_key_id: str
    arn: str
    issuer: str
    region: str
    issued_at: datetime  # By AWS's clock, like every time here.
    expires_at: datetime
    template: str | None
    request: Request
    request_id: str
    token_bytes: int | None
    skew: timedelta  # AWS's clock minus this computer's, when it was issued.

    @property
    def policy_owner(self) -> str | None:
        return policy_owner_of(self.request, self.issuer)

    @property
    def how(self) -> str:
        """Such as: role contractor."""
        return f"{self.request.method.name} {self.request.role.rpartition('/')[2]}".strip()

    @property
    def name(self) -> str:
        return self.request.name

    def seconds_left(self, now: datetime) -> float:
        return (self.expires_at - now - self.skew).total_seconds()


def policy_owner_of(request: Request, issuer: str) -> str | None:
    """The user or role on which a Deny would end the request's tokens. For a scoped token there is none."""
    return None if request.method.acts_as_issuer else request.role or issuer
