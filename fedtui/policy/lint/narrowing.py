"""Check whether a statement's conditions and resources are narrow enough to remove a risk."""

import re
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.document import Condition, Statement
from fedtui.policy.risky_actions import RiskyAction
from fedtui.policy.risky_actions.kinds import RiskyOn
from fedtui.policy.wildcard import covers, has_wildcard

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
# Of a service's own keys, those that contain one of these select which secrets or data are reached.
# The others describe the request, as secretsmanager:VersionStage and dynamodb:Select do, or a broad
# property of the resource, as kms:KeySpec does.
_SELECTING_KEY_PARTS = (
    "tag/",
    "acm:domainnames",
    "dynamodb:attributes",
    "dynamodb:firstpartitionkeyvalues",
    "dynamodb:leadingkeys",
    "ec2:instanceid",
    "ec2:instanceprofile",
    "ec2:parentvolume",
    "ec2:snapshotid",
    "elasticfilesystem:accesspointarn",
    "kms:encryptioncontext",
    "kms:recipientattestation",
    "kms:requestalias",
    "kms:resourcealiases",
    "kms:viaservice",
    "redshift:dbname",
    "redshift:dbuser",
    "s3:accessgrantsinstancearn",
    "s3:dataaccesspointarn",
    "s3files:accesspointarn",
    "s3tables:namespace",
    "s3tables:tablename",
    "secretsmanager:resource/",
    "secretsmanager:secretid",
)
# A condition's value that excludes no name: *, alias/*, or an ARN that ends with :*.
_ANY_NAME = re.compile(r"(arn:.*:)?(alias/)?\??\*+")
# Under a condition on one of these keys, the action serves only AWS's own services.
_SAFE_WITH_KEYS = {
    "kms:CreateGrant": ("kms:grantisforawsresource", "kms:viaservice"),
    "iam:CreateServiceLinkedRole": ("iam:awsservicename",),
}
# The ARN of a service-linked role, in which at least the start of the service's name is given.
_ROLE_OF_ONE_SERVICE = re.compile(r"aws-service-role/\w|AWSServiceRoleFor\w")
# The last field of an ARN for all resources of one type, such as table/* or function:*.
_ALL_OF_ONE_TYPE = re.compile(r"[\w-]+[/:]\*")
# The last field of an ARN that names one resource, although it has a wildcard. The wildcard stands
# for an id that AWS generates, or for the parts of that one resource.
_ONE_RESOURCE_WITH_WILDCARD = re.compile(
    r"""
    secret:[^*?]+\?{6}                                  # Secrets Manager adds six characters.
    | log-group:[^*?]+:(log-stream:.*|\*)               # The streams of a log group.
    | function:[^*?]+:\*                                # The versions of a function.
    | stack/[^*?/]+/\*
    | autoScalingGroup:\*:autoScalingGroupName/[^*?]+
    | (loadbalancer/(app|net|gwy)|nodegroup/[^*?/]+)/[^*?/]+/\*
    """,
    re.VERBOSE,
)
# AWS's list suggests that an action which deletes a resource takes these ARNs. But they are paths
# inside one OpenSearch domain, and settings of API Gateway.
_NOT_A_WHOLE_RESOURCE = re.compile(
    r"arn:[^:]*:es:[^:]*:[^:]*:domain/[^*/]+/|arn:[^:]*:apigateway:[^:]*::/(tags|apikeys|usageplans)"
)


def narrowing_keys(statement: Statement) -> frozenset[str]:
    """Return, in lower case, the condition keys that limit what the statement's requests act on."""
    narrowing = filter(_narrows, statement.conditions)
    return frozenset(condition.key.text.lower() for condition in narrowing)


def _narrows(condition: Condition) -> bool:
    operator = condition.operator
    if operator.negated or operator.if_exists or operator.quantifier == "ForAllValues":
        return False  # These are also true for a request that does not have the key.
    values = [value.text for value in condition.values]
    if operator.family == "Null" and "true" in map(str.lower, values):
        return False
    if any(_ANY_NAME.fullmatch(value) for value in values):
        return False
    key = condition.key.text.lower()
    if key.endswith(_WIDE_KEY_ENDINGS):
        return False
    return key.startswith(_NARROWING_GLOBAL_KEYS) or not key.startswith("aws:")


@lru_cache(maxsize=8192)
def is_safe_with_keys(risky: RiskyAction, keys: frozenset[str]) -> bool:
    """Check whether narrowing conditions on these keys remove the action's risk."""
    if risky.cause.risky_on in (RiskyOn.RESOURCE_WILDCARD, RiskyOn.EVERY_RESOURCE):
        return any(_selects_resources(key, risky.action) for key in keys)
    return any(key in keys for key in _SAFE_WITH_KEYS.get(risky.action.full_name, ()))


def _selects_resources(key: str, action: catalogue.Action) -> bool:
    """Check whether a narrowing condition on a key limits which resources the action reaches."""
    if key.startswith("aws:calledvia"):
        # A key that is used through a service decrypts only what that service lets the holder read.
        # But through Athena or CloudFormation, the holder can still read any object or secret.
        return action.service == "kms"
    if any(part in key for part in _SELECTING_KEY_PARTS):
        return True
    # If the action never has the key, the condition is false and the statement allows nothing.
    return key not in map(str.lower, catalogue.keys_of(action))


def is_safe_on_resource(risky: RiskyAction, resource: str, action_is_named: bool) -> bool:
    """Check whether the resource is narrow enough to remove the action's risk.

    `action_is_named` is false if the action is only matched by a wildcard, or left by a NotAction.
    """
    risky_on = risky.cause.risky_on
    if risky_on is RiskyOn.ANY_WILDCARD:
        if _NOT_A_WHOLE_RESOURCE.match(resource):
            return True
        return action_is_named and _is_named_in_full(resource)
    if risky_on is RiskyOn.RESOURCE_WILDCARD:
        return _is_named_in_full(resource)
    if risky_on is RiskyOn.EVERY_RESOURCE:
        return not _matches_all_of_a_type(resource, risky.action)
    if risky.action.name == "CreateServiceLinkedRole":
        return bool(_ROLE_OF_ONE_SERVICE.search(resource))
    return False


def _last_field(resource: str) -> str:
    """Return an ARN's last field. A policy variable has one value, so it becomes plain text."""
    return arn.split(arn.VARIABLE.sub("value", resource))[-1]


def _is_named_in_full(resource: str) -> bool:
    """Check whether an ARN names one resource. Its region and its account may be wildcards."""
    name = _last_field(resource)
    return not has_wildcard(name) or bool(_ONE_RESOURCE_WITH_WILDCARD.fullmatch(name))


def _matches_all_of_a_type(resource: str, action: catalogue.Action) -> bool:
    """Check whether an ARN that an action takes leaves the resource's name completely open."""
    if not action.forms:
        return True
    name = _last_field(resource)
    if len(arn.fields(resource)) < arn.FIELD_COUNT:
        return name == "*"  # Otherwise this is a region or an account, not a name.
    for form in action.forms:
        any_name = arn.VARIABLE.sub("*", arn.split(form)[-1])
        # The ARN of a log group is also written with :* at its end.
        if covers(name, any_name) or covers(name, f"{any_name}:*"):
            return True
    return False


def service_of(resource: str) -> str:
    """Return the service that an ARN names, or "*" if it names none."""
    fields = arn.fields(resource)
    return fields[arn.SERVICE] if len(fields) > arn.SERVICE else "*"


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
    if len(fields) < arn.FIELD_COUNT or not _ALL_OF_ONE_TYPE.fullmatch(last_field):
        return False
    type_prefix = last_field.removesuffix("*")
    actions = catalogue.actions(service).values()
    taking_type = [action for action in actions if _takes_type(action, type_prefix)]
    return len(taking_type) > len(actions) / 2


def _takes_type(action: catalogue.Action, type_prefix: str) -> bool:
    last_fields = (arn.split(form)[-1] for form in action.forms)
    return any(field.startswith(type_prefix) for field in last_fields)
