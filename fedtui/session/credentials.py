"""Define the temporary credentials that STS issued, and when they must be renewed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from fedtui.policy import arn
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer

# botocore asks for new credentials on every call once 15 minutes remain, so renew just before that.
_RENEWAL_MARGIN_SECONDS = 16 * 60


@dataclass(frozen=True)
class Credentials:
    """A token with its secrets, and the request and issuer that it came from."""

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
    token_bytes: int | None = None  # The token's size, if AWS reported it.
    utilization: int | None = None  # The percentage of the size limit, if AWS reported it.
    skew: timedelta = timedelta()  # AWS's clock minus this computer's.
    ca_bundle: str | bool = True  # The CA bundle used to issue them. True means the default.
    sandbox_url: str | None = None  # Set if the sandbox issued them.
    sandbox_folder: str | None = None  # Where that sandbox keeps its history.
    # The issuer's endpoints, for a command that runs with these credentials.
    endpoint_variables: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    response: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def seconds_left(self, now: datetime) -> float:
        """Return the seconds until the token expires, where `now` is by this computer's clock."""
        return (self.expires_at - now - self.skew).total_seconds()

    @property
    def holder(self) -> str:
        """Return the principal's ARN to show to the user.

        A scoped token has its issuer's ARN. It is marked, so that it does not seem to have all of
        the issuer's permissions.
        """
        return f"{self.arn} (scoped)" if self.request.method.acts_as_issuer else self.arn

    @property
    def account(self) -> str:
        """Return the token's account. A role may be in another account than the issuer."""
        parts = arn.split(self.arn)
        return parts[arn.ACCOUNT] if len(parts) > arn.ACCOUNT else self.issuer.account

    @property
    def renew_at(self) -> datetime:
        """Return when to replace the token, by this computer's clock.

        A short token is inside the usual margin from the start, so it is replaced when a third of
        its time remains. An SDK uses this computer's clock, so skew only ever makes renewal earlier.
        """
        margin = timedelta(seconds=min(_RENEWAL_MARGIN_SECONDS, self.lifetime / 3))
        aws_is_ahead_by = max(self.skew, timedelta())
        return self.expires_at - aws_is_ahead_by - margin

    @property
    def lifetime(self) -> float:
        """Return the token's whole duration in seconds. It is at least 1, so it is safe to divide by."""
        return max(1.0, (self.expires_at - self.issued_at).total_seconds())
