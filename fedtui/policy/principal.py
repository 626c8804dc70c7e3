"""Describe the kinds of principal that a token can have, and the APIs that each cannot call."""

from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Principal:
    """What a policy's meaning depends on, for one kind of principal."""

    noun: str  # Its name in messages, after "a".
    calls_iam_and_sts: bool  # Through the API. In the web console, anyone can call IAM.
    may_have_username: bool
    may_carry_mfa: bool


FEDERATED_USER = Principal("federated user", calls_iam_and_sts=False, may_have_username=False, may_carry_mfa=False)
ROLE_SESSION = Principal("role session", calls_iam_and_sts=True, may_have_username=False, may_carry_mfa=True)
SCOPED_SESSION = Principal("scoped session", calls_iam_and_sts=True, may_have_username=True, may_carry_mfa=True)

# Other calls check these permissions. They are not operations of IAM or STS themselves.
_PERMISSION_ONLY_ACTIONS = {
    "iam:passrole",
    "sts:getservicebearertoken",
    "sts:setcontext",
    "sts:setsourceidentity",
    "sts:taggetwebidentitytoken",
    "sts:tagsession",
}
ALWAYS_ALLOWED = "sts:getcalleridentity"
_CALLABLE_BY_FEDERATED_USER = {ALWAYS_ALLOWED, "sts:getscopedcredentials", "sts:getdelegatedaccesstoken"}


class BlockedApi(Enum):
    """An API that a federated user cannot call. The value is the message for the user."""

    IAM = "Federated credentials cannot call IAM through the API, only in the web console."
    STS = "Federated credentials cannot call this part of STS."


def why_blocked(action: str, principal: Principal = FEDERATED_USER) -> BlockedApi | None:
    """Return the reason why a call fails whatever the policies allow, or None if there is none."""
    action = action.lower()
    if principal.calls_iam_and_sts:
        return None
    if action in _PERMISSION_ONLY_ACTIONS or action in _CALLABLE_BY_FEDERATED_USER:
        return None
    service = action.partition(":")[0]
    if service == "iam":
        return BlockedApi.IAM
    if service == "sts":
        return BlockedApi.STS
    return None
