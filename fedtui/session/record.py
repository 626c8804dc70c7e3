"""The ledger's record of a token.

The ledger is the file on this computer that records what was issued and revoked. A token's policy
owner is the IAM user or role on which a Deny policy must go to revoke it.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from fedtui.request.fields import Request
from fedtui.session.identities import RevocationTarget, role_session_target


class Status(StrEnum):
    """Whether a token still works, as far as this computer knows."""

    ACTIVE = "active"
    EXPIRED = "expired"
    REVOKED = "revoked"


@dataclass(frozen=True)
class TokenRecord:
    """What is remembered of issued credentials. It contains no secret."""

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

    @property
    def is_scoped(self) -> bool:
        """Check whether the token acts as its issuer, so that it cannot be revoked alone."""
        return self.request.method.acts_as_issuer

    @property
    def policy_owner(self) -> str | None:
        """Return the user or role on which the token's own name can be denied, if there is one."""
        return policy_owner_of(self.request, self.issuer)

    @property
    def revocation_target(self) -> RevocationTarget | None:
        """Return what a revocation must name to end this token.

        For a scoped token that is its parent, the role session that issued it. The result is
        None if the parent is an IAM user's own session, which revocations never touch.
        """
        if self.policy_owner is None:
            return role_session_target(self.issuer)
        return RevocationTarget(self.policy_owner, self.name)

    def seconds_left(self, now: datetime) -> float:
        """Return the time until the token expires. `now` is by this computer's clock."""
        return (self.expires_at - now - self.skew).total_seconds()


def policy_owner_of(request: Request, issuer: str) -> str | None:
    """Return the user or role on which a Deny ends the request's tokens, or None if scoped."""
    if request.method.acts_as_issuer:
        return None
    return request.role or issuer
