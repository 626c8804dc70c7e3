"""What federated credentials can never call, whatever their policies say."""

from enum import Enum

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


class Barred(Enum):
    IAM = "Federated credentials cannot call IAM through the API, only in the web console."
    STS = "Federated credentials cannot call this part of STS."


def barred(action: str) -> Barred | None:
    action = action.lower()
    if action in _PERMISSIONS or action in _CALLABLE:
        return None
    return {"iam": Barred.IAM, "sts": Barred.STS}.get(action.partition(":")[0])
