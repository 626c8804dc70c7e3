"""Whether a statement's conditions and resources are narrow enough to remove a risk."""

import re
from collections.abc import Collection
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.document import Condition, Statement
from fedtui.policy.risky_actions import RiskyAction

# The global keys that describe what a request touches. The others say only who asks, when, from
# where and how.
_NARROWING_GLOBAL_KEYS = (
    "aws:resourcetag/",
    "aws:requesttag/",
    "aws:tagkeys",
    "aws:calledvia",
    "aws:sourcearn",
)
# A service's own keys narrow a statement, except for those that end like this.
_WIDE_KEY_ENDINGS = (
    ":resourceaccount",
    ":calleraccount",
    ":region",
    ":tlsversion",
    ":signatureversion",
    ":authtype",
)
# Under a condition on one of these keys, the action serves only AWS's own services.
_SAFE_WITH_KEYS = {
    "kms:CreateGrant": ("kms:grantisforawsresource", "kms:viaservice"),
    "iam:CreateServiceLinkedRole": ("iam:awsservicename",),
}
# The ARN of a service-linked role, in which at least the start of the service's name is given.
_ROLE_OF_ONE_SERVICE = re.compile(r"aws-service-role/\w|AWSServiceRoleFor\w")
# The last field of an ARN for all resources of one type, such as table/* or function:*.
_ALL_OF_ONE_TYPE = re.compile(r"[\w-]+[/:]\*")


def narrowing_keys(statement: Statement) -> set[str]:
    """Return, in lower case, the condition keys that limit the statement's resources."""
    return {condition.key.text.lower() for condition in statement.conditions if _narrows(condition)}


def _narrows(condition: Condition) -> bool:
    operator = condition.operator
    if operator.negated or operator.if_exists or operator.quantifier == "ForAllValues":
        return False  # These are also true for a request that does not have the key.
    accepts_anything = "true" if operator.family == "Null" else "*"
    if any(value.text.lower() == accepts_anything for value in condition.values):
        return False
    key = condition.key.text.lower()
    if key.endswith(_WIDE_KEY_ENDINGS):
        return False
    return key.startswith(_NARROWING_GLOBAL_KEYS) or not key.startswith("aws:")


def is_safe_with_keys(risky: RiskyAction, keys: Collection[str]) -> bool:
    """Check whether narrowing conditions on these keys remove the action's risk."""
    if risky.cause.kind.only_by_wildcard:
        return bool(keys)
    return any(key in keys for key in _SAFE_WITH_KEYS.get(risky.action.full_name, ()))


def is_safe_on_resource(risky: RiskyAction, resource: str) -> bool:
    """Check whether the resource is narrow enough to remove the action's risk."""
    if risky.cause.kind.only_by_wildcard:
        return _is_named_in_full(resource)
    if risky.action.name == "CreateServiceLinkedRole":
        return bool(_ROLE_OF_ONE_SERVICE.search(resource))
    return False


def _is_named_in_full(resource: str) -> bool:
    """Check that the ARN's last field has no *.

    A ? is accepted: Secrets Manager adds six characters to a name, which people write as ??????.
    """
    last_field = arn.VARIABLE.sub("", resource).split(":", 5)[-1]
    return "*" not in last_field


def service_of(resource: str) -> str:
    """Return the service that an ARN names, or "*" if it names none."""
    fields = arn.fields(resource)
    return fields[2] if len(fields) > 2 else "*"


@lru_cache(maxsize=8192)
def covers_whole_service(resource: str, service: str) -> bool:
    """Check whether an ARN matches all resources of a service, or all of its main type.

    The main type is one that more than half of the service's actions take, such as a table.
    """
    if service_of(resource) not in ("*", service):
        return False
    fields = arn.fields(resource)
    last_field = fields[-1]
    if not last_field.strip("*/"):
        return last_field != ""
    if len(fields) < 6 or not _ALL_OF_ONE_TYPE.fullmatch(last_field):
        return False
    type_prefix = last_field.removesuffix("*")
    actions = catalogue.actions(service).values()
    taking_type = [action for action in actions if _takes_type(action, type_prefix)]
    return len(taking_type) > len(actions) / 2


def _takes_type(action: catalogue.Action, type_prefix: str) -> bool:
    last_fields = (form.split(":", 5)[-1] for form in action.forms)
    return any(field.startswith(type_prefix) for field in last_fields)
