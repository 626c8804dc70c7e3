"""Who holds the token, as far as a policy's meaning depends on it."""

from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Principal:
    noun: str  # For messages, after "a".
    calls_iam_and_sts: bool  # Through the API. In the web console, anyone can call IAM.
    may_have_username: bool
    may_carry_mfa: bool


FEDERATED_USER = Principal("federated user", calls_iam_and_sts=False, may_have_username=False, may_carry_mfa=False)
ROLE_SESSION = Principal("role session", calls_iam_and_sts=True, may_have_username=False, may_carry_mfa=True)
SCOPED_SESSION = Principal("scoped session", calls_iam_and_sts=True, may_have_username=True, may_carry_mfa=True)

# Permissions that other calls check; they are not operations of IAM or STS themselves.
_PERMISSIONS = {
    "iam:passrole",
    "sts:getservicebearertoken",
    "sts:setcontext",
    "sts:setsourceidentity",
    "sts:taggetwebidentitytoken",
    "sts:tagsession",
}
ALWAYS_ALLOWED = "sts:getcalleridentity"
_CALLABLE = {ALWAYS_ALLOWED, "sts:getscopedcredentials", "sts:getdelegatedaccesstoken"}


class BlockedApi(Enum):
    IAM = "Federated credentials cannot call IAM through the API, only in the web console."
    STS = "Federated credentials cannot call this part of STS."


def why_blocked(action: str, principal: Principal = FEDERATED_USER) -> BlockedApi | None:
    """Why the call fails whatever the policies say, if it does."""
    action = action.lower()
    if principal.calls_iam_and_sts or action in _PERMISSIONS or action in _CALLABLE:
        return None
    return {"iam": BlockedApi.IAM, "sts": BlockedApi.STS}.get(action.partition(":")[0])
