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
    def name(self) -> str:
        return self.request.name

    def seconds_left(self, now: datetime) -> float:
        return (self.expires_at - now - self.skew).total_seconds()
