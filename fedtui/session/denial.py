"""Define what one of AWS's errors says about a denied call."""

from enum import StrEnum, auto
from typing import NamedTuple

BLOCK_PUBLIC_ACCESS = "Block Public Access"  # The one cause that is a setting, and not a policy.


class Kind(StrEnum):
    """What kind of error AWS reported."""

    POLICY = auto()  # "… is not authorized to perform: ACTION".
    CLOUDFORMATION = auto()  # "API: ACTION Access Denied". The kinds below name no action.
    EXPIRED = auto()
    SIGN_IN_EXPIRED = auto()
    REGISTRY_LOGIN_EXPIRED = auto()
    UNKNOWN_KEY = auto()
    WRONG_SIGNATURE = auto()
    NOT_ABOUT_POLICY = auto()  # A wrong MFA code, or the wrong kind of credentials for the call.
    ENCODED = auto()  # The details are in an encoded authorization message.
    BARE = auto()  # Only "Access Denied" or similar.


class Denial(NamedTuple):
    """What one error states. A field is None if the error does not state it."""

    kind: Kind
    principal: str | None = None
    action: str | None = None
    resource: str | None = None  # An ARN, a name, or words such as "role app".
    effect: str | None = None  # "implicit" or "explicit".
    cause: str | None = None  # The type of policy, such as "session" or "identity-based".
    policy_arn: str | None = None  # The policy that contains the Deny.
    operation: str | None = None  # The API call that failed. Its name may differ from the action's.
    access_key_id: str | None = None

    @property
    def call(self) -> str:
        """Name what was denied, as exactly as the error does."""
        if self.action:
            return self.action
        if self.operation:
            return f"The call {self.operation}"
        return "A call that the error does not name"
