"""What STS issued."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer

# botocore asks again on every request once 15 minutes remain. A long token is replaced just before that; a short one,
# which is always that close, when a third of it remains.
_MARGIN_SECONDS = 16 * 60


@dataclass(frozen=True)
class Credentials:
    access_key_id: str
    secret_access_key: str = field(repr=False)
    session_token: str = field(repr=False)
    issued_at: datetime  # Both times are by AWS's clock.
    expires_at: datetime
    arn: str
    user_id: str
    issuer: Issuer
    request: Request
    request_id: str = ""
    token_bytes: int | None = None  # AWS's own figures, where the server gives them.
    utilization: int | None = None
    skew: timedelta = timedelta()  # AWS's clock minus this computer's.
    ca_bundle: str | bool = True  # The one that they were issued through; True is the usual one.
    sandbox_url: str | None = None
    response: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def seconds_left(self, now: datetime) -> float:
        return (self.expires_at - now - self.skew).total_seconds()

    @property
    def holder(self) -> str:
        """A scoped token has its issuer's ARN, which alone would read as all of that issuer's rights."""
        return self.arn + " (scoped)" * self.request.method.acts_as_issuer

    @property
    def account(self) -> str:
        """A role's may differ from its issuer's."""
        return [*self.arn.split(":")[4:5], self.issuer.account][0]

    @property
    def renew_at(self) -> datetime:
        """By this computer's clock, which an SDK goes by, or by AWS's if that says so first."""
        margin = min(_MARGIN_SECONDS, self.lifetime / 3)
        return self.expires_at - max(self.skew, timedelta()) - timedelta(seconds=margin)

    @property
    def lifetime(self) -> float:
        return max(1.0, (self.expires_at - self.issued_at).total_seconds())
