"""Add Allow statements to a policy, from a service, its access levels or actions, and resources."""

import re
from collections.abc import Sequence

from fedtui.errors import FedtuiError
from fedtui.policy import arn, catalogue
from fedtui.policy.api_names import hint_for_api_name
from fedtui.policy.append import append_statements
from fedtui.policy.layout import json_item_or_list, json_object, json_string
from fedtui.policy.levels import Choice, LeftOut, choose_safe_actions
from fedtui.policy.lint.wording import first_names
from fedtui.policy.s3 import resource_arns
from fedtui.policy.template_syntax import escape_variables
from fedtui.text import counted, quoted, suggest

_S3_ARN = re.compile(r"(?P<bucket>arn:[^:]+:s3:::[^/]+)(?:/(?P<key>.+))?", re.DOTALL)
_LIST_BUCKET = "s3:ListBucket"
# What people mean by an access level on a folder. AWS's own levels also include replication,
# retention and torrents. The AWS CLI reads and writes an object's tags when it copies a large one.
_S3_FOLDER_ACTIONS = {
    "list": (_LIST_BUCKET,),
    "read": ("s3:GetObject", "s3:GetObjectTagging"),
    "write": (
        "s3:PutObject",
        "s3:PutObjectTagging",
        "s3:DeleteObject",
        "s3:AbortMultipartUpload",
        "s3:ListMultipartUploadParts",
    ),
    "tagging": ("s3:GetObjectTagging", "s3:PutObjectTagging", "s3:DeleteObjectTagging"),
}


def add_access(
    text: str, service: str, wanted: str, resources: Sequence[str], partition: str = "aws"
) -> tuple[str, list[str]]:
    """Return the policy with new statements at its end, and the actions that they allow.

    `wanted` lists access levels and action names. A resource is an ARN, * or an s3:// address.
    """
    arns = _arns_of(resources, partition)
    choice = _choose_safely(service, wanted, arns or ["*"])
    _check_resources(arns)
    actions = choice.actions
    if not actions:
        reasons = " ".join(map(describe_left_out, choice.left_out))
        raise FedtuiError(
            f"That access level allows nothing on this resource. {reasons}", "To allow such an action, enter its name."
        )
    keys_by_bucket = _keys_by_bucket(arns)
    if _LIST_BUCKET not in actions or not keys_by_bucket:
        return append_statements(text, [_allow_statement(actions, arns)]), actions

    statements = []
    other_actions = [action for action in actions if action != _LIST_BUCKET]
    if other_actions:
        statements.append(_allow_statement(other_actions, _resources_used_by(other_actions, arns) or arns))
    for bucket, keys in keys_by_bucket.items():
        statements.append(_list_bucket_statement(bucket, keys))
    return append_statements(text, statements), [*other_actions, _LIST_BUCKET]


def left_out_of_levels(service: str, wanted: str, resources: Sequence[str], partition: str = "aws") -> list[LeftOut]:
    """Return the actions that `add_access` leaves out of the wanted levels, grouped by reason."""
    return _choose_safely(service, wanted, _arns_of(resources, partition) or ["*"]).left_out


def describe_left_out(left_out: LeftOut) -> str:
    """Say in one sentence which actions were left out, and why."""
    names = first_names(name.partition(":")[2] for name in left_out.actions)
    return f"Left out: {counted(len(left_out.actions), 'action')} that can {left_out.reason} ({names})."


def _arns_of(resources: Sequence[str], partition: str) -> list[str]:
    arns: list[str] = []
    for resource in resources:
        arns += resource_arns(resource, partition)
    return list(dict.fromkeys(arns))


def add_statement(text: str, actions: list[str], resources: list[str]) -> str:
    """Return the policy with one more Allow statement at its end.

    Any {{ in the statement is escaped, so that it is not read as a template variable.
    """
    _check_resources(resources)
    statement = escape_variables(_allow_statement(actions, resources))
    return append_statements(text, [statement])


def choose_actions(service: str, wanted: str, resources: list[str]) -> list[str]:
    """Return all actions that a list of access levels and action names means, with none left out.

    A level becomes the names of its actions on these resources, because a wildcard would grant more.
    """
    service = _known_service(service)
    chosen: list[str] = []
    for word in split_list(wanted):
        if word.lower() in catalogue.LEVELS:
            chosen += _actions_of_level(service, word.lower(), resources or ["*"])
        else:
            chosen.append(_named_action(service, word))
    if not chosen:
        problem = (
            "No action of that access level applies to the resource." if wanted.strip() else "No action is chosen."
        )
        raise FedtuiError(problem, f"Enter action names, or access levels: {', '.join(catalogue.LEVELS)}.")
    return list(dict.fromkeys(chosen))


def _choose_safely(service: str, wanted: str, resources: list[str]) -> Choice:
    """Choose the actions to allow. One that is wanted by name or by a pattern is never left out."""
    chosen = choose_actions(service, wanted, resources)
    words = [word for word in split_list(wanted) if word.lower() not in catalogue.LEVELS]
    named = [_named_action(_known_service(service), word) for word in words]
    matched_by_name = {action for pattern in named for action in catalogue.expand(pattern)}
    candidates = [action for name in chosen for action in catalogue.expand(name) if action not in matched_by_name]
    safe = choose_safe_actions(candidates, resources)
    allowed = {*named, *safe.actions}
    return Choice([name for name in chosen if name in allowed], safe.left_out)


def split_list(text: str) -> list[str]:
    """Split text at commas and white space."""
    return text.replace(",", " ").split()


def _known_service(typed: str) -> str:
    """Return the typed service prefix as AWS spells it, or raise an error if there is none such."""
    service = typed.strip().removesuffix(":").lower()
    if not service:
        raise FedtuiError("The service is missing.", "Enter a service prefix, such as s3.")
    if service not in catalogue.services():
        raise FedtuiError(f"{quoted(service)} is not a known service.", suggest(service, catalogue.services()))
    return service


def _named_action(service: str, word: str) -> str:
    """Return SERVICE:NAME for a typed action. A name gets AWS's spelling, and a pattern is kept."""
    pattern = f"{service}:{word.lower().removeprefix(f'{service}:')}"
    matching = catalogue.expand(pattern)
    without_prefix = word.split(":", 1)[-1]
    if not matching:
        hint = hint_for_api_name(f"{service}:{without_prefix}")
        if hint:
            raise FedtuiError(hint.message)
        names = [action.name for action in catalogue.actions(service).values()]
        raise FedtuiError(
            f"{quoted(word)} is not an access level or an action of {service}.",
            suggest(word, [*catalogue.LEVELS, *names]),
        )
    if matching[0].full_name.lower() == pattern:
        return matching[0].full_name
    return f"{service}:{without_prefix}"


def _actions_of_level(service: str, level: str, resources: list[str]) -> list[str]:
    """Return all actions of a level that apply to one of the resources."""
    keys_by_bucket = _keys_by_bucket(resources)
    if service == "s3" and level in _S3_FOLDER_ACTIONS and keys_by_bucket:
        return _s3_actions_of_level(level, keys_by_bucket)
    names = []
    for action in catalogue.expand(f"{service}:*"):
        if action.level == level and any(action.acts_on(resource) for resource in resources):
            names.append(action.full_name)
    return names


def _s3_actions_of_level(level: str, keys_by_bucket: dict[str, list[str]]) -> list[str]:
    """Return a level's actions on S3 objects. Reading a folder includes listing it."""
    actions = list(_S3_FOLDER_ACTIONS[level])
    has_folder = any(key.endswith("*") for keys in keys_by_bucket.values() for key in keys)
    if level == "read" and has_folder:
        actions.append(_LIST_BUCKET)
    return actions


def _keys_by_bucket(resources: Sequence[str]) -> dict[str, list[str]]:
    """Group S3 key patterns by bucket ARN.

    The result is empty if a resource is not an S3 bucket or object, or if none is an object.
    """
    keys_by_bucket: dict[str, list[str]] = {}
    for resource in resources:
        match = _S3_ARN.fullmatch(resource)
        if match is None:
            return {}
        keys = keys_by_bucket.setdefault(match["bucket"], [])
        if match["key"]:
            keys.append(match["key"])
    return keys_by_bucket if any(keys_by_bucket.values()) else {}


def _resources_used_by(patterns: list[str], resources: list[str]) -> list[str]:
    """Return the resources that at least one of the actions can apply to."""
    actions = [action for pattern in patterns for action in catalogue.expand(pattern)]
    return [resource for resource in resources if any(action.may_apply_to(resource) for action in actions)]


def _check_resources(resources: list[str]) -> None:
    if not resources:
        raise FedtuiError("The resource is missing.", "Enter an ARN, or * for all resources.")
    for resource in resources:
        problem = arn.why_invalid(resource)
        if problem and "{{" not in resource:  # A template variable may still make it valid.
            raise FedtuiError(problem)


def _list_bucket_statement(bucket: str, keys: list[str]) -> str:
    """Write the statement that allows listing only these keys.

    S3 checks a listing against the bucket's ARN, so only a condition can limit it to a folder.
    """
    if not keys or "*" in keys:
        return _allow_statement([_LIST_BUCKET], [bucket])
    condition = json_object({"StringLike": json_object({"s3:prefix": _json_strings(keys)})})
    return _allow_statement([_LIST_BUCKET], [bucket], condition)


def _allow_statement(actions: list[str], resources: list[str], condition: str | None = None) -> str:
    members = {"Effect": '"Allow"', "Action": _json_strings(actions), "Resource": _json_strings(resources)}
    if condition:
        members["Condition"] = condition
    return json_object(members)


def _json_strings(texts: list[str]) -> str:
    return json_item_or_list([json_string(text) for text in texts])
