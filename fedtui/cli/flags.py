"""Reading the values of the request flags, in fedtui's spelling or the AWS CLI's."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from fedtui.broker.core import Broker
from fedtui.cli.allow import with_allowed_tasks
from fedtui.cli.arguments import Arguments
from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError
from fedtui.policy.extract import extract_policy
from fedtui.policy.other_formats import refuse_if_not_a_file_name
from fedtui.request.fields import ROLE_FIELDS, Request, Tag
from fedtui.request.template import Template
from fedtui.store.folders import expand
from fedtui.store.reading import load_json, read_standard_input, read_text
from fedtui.text import counted, quoted

_FILE_PREFIXES = ("file://", "fileb://")  # With these, the AWS CLI reads a value from a file.
_TEXT_FIELDS = ("name", "duration", "minimum_size", "method_name", *ROLE_FIELDS)
# A value that is JSON rather than a path: it starts with a bracket, a quote or an encoded {, or is empty.
_INLINE_JSON = re.compile(r"""\s*([{\["']|%7B|\Z)""", re.IGNORECASE)
# One name=value of the AWS CLI's shorthand, with its comma. The value may be in quotes.
_SHORTHAND_PAIR = re.compile(
    r"""\s*(?P<name>\w+)\s*=\s*(?:"(?P<double>[^"]*)"|'(?P<single>[^']*)'|(?P<bare>[^,]*?))\s*(?:,|\Z)"""
)
# Commas or spaces before the next ARN. A policy's name may itself contain a comma.
_ARN_SEPARATOR = re.compile(r"[,\s]+(?=arn[=:])")


def given_fields(arguments: Arguments) -> dict[str, Any]:
    """Return the fields of a Request that the flags set. Call it only once: it may read standard input."""
    fields: dict[str, Any] = {}
    if arguments.cli_input_json is not None:
        fields = _cli_input_fields(arguments.cli_input_json)
    for name in _TEXT_FIELDS:
        value = getattr(arguments, name)
        if value is not None:
            fields[name] = read_file(value).strip() if value.startswith(_FILE_PREFIXES) else value
    if arguments.policy is not None:
        fields["policy"] = _read_policy(arguments.policy)
    if arguments.policy_arns is not None:
        words = map(_read_if_file, arguments.policy_arns)
        fields["policy_arns"] = tuple(arn for word in words for arn in _parse_arns(word))
    if arguments.tags is not None:
        words = map(_read_if_file, arguments.tags)
        fields["tags"] = tuple(tag for word in words for tag in _parse_tags(word))
    return fields


def with_default_role(request: Request, role: str, arguments: Arguments) -> Request:
    """Return the request with the configured role, if it has none.

    An empty --role-arn prevents that, and so does a method that takes no role.
    """
    if arguments.role is not None or request.role:
        return request
    if request.method_name and not request.method.assumes_role:
        return request
    return replace(request, role=role)


def apply_to_template(template: Template, fields: dict[str, Any], arguments: Arguments, broker: Broker) -> Template:
    """Return the template with `fields` replaced, and with the tags of --tag and the tasks of --allow added."""
    request = replace(template.request, **fields)
    if "policy" in fields and "policy_arns" not in fields and request.policy_arns:
        managed = counted(len(request.policy_arns), "managed policy ARN")
        write_stderr(
            f"warning: --policy does not replace the template's {managed}, and the credentials "
            "get the permissions of all session policies together. "
            "To remove them, add --policy-arns with nothing after it."
        )
    request = replace(request, tags=_merge_tags(request.tags, arguments))
    if arguments.allow:
        request = with_allowed_tasks(request, arguments.allow, broker)
    # A variable whose field was replaced stays declared, so that a --var for it is not an error.
    declared = {**template.variables, **template.declared}
    return replace(template, request=request, declared=declared)


def values(arguments: Arguments) -> dict[str, str]:
    """Return the variables' values that --var gives."""
    return dict(_split_pair(word, "--var", "NAME=VALUE") for word in arguments.var or ())


def read_file(word: str) -> str:
    """Read the file that an argument names: a path, a file:// address, or - for standard input."""
    if word == "-":
        return read_standard_input()
    try:
        return read_text(_path_in(word))
    except FedtuiError:
        refuse_if_not_a_file_name(word)
        raise


def _path_in(word: str) -> Path:
    return expand(word.partition("://")[2] if word.startswith(_FILE_PREFIXES) else word)


def policy_path(word: str) -> Path | None:
    """Return the file that a value of --policy names, or None for standard input or the policy itself."""
    if word == "-" or "\n" in word.strip() or _INLINE_JSON.match(word):
        return None
    return _path_in(word)


def _read_if_file(word: str) -> str:
    return read_file(word) if word.startswith(_FILE_PREFIXES) else word


def _json_or_file(word: str) -> str:
    return word if _INLINE_JSON.match(word) else read_file(word)


def _read_policy(word: str) -> str:
    has_several_lines = "\n" in word.strip()  # Then it is not a path, even if it starts with a comment.
    policy = extract_policy(word if has_several_lines else _json_or_file(word))
    if not policy.strip():  # Most likely an unset shell variable, or a command that failed.
        raise FedtuiError("--policy is empty.", "Put a policy after --policy, or leave the flag out.")
    return policy


def _cli_input_fields(word: str) -> dict[str, Any]:
    """Return the fields that --cli-input-json sets."""
    source = "--cli-input-json" if _INLINE_JSON.match(word) else word
    parameters = load_json(_json_or_file(word), source)
    if isinstance(parameters, dict) and "TokenCode" in parameters:
        raise FedtuiError(f"{source} contains a TokenCode, which works only once.", "Use --token-code instead.")
    request = _request_from_json(parameters, source)
    return {name: value for name, value in vars(request).items() if value}


def _request_from_json(parameters: object, source: str) -> Request:
    """Convert STS's parameters to a request. An error names the flag or file they came from."""
    try:
        return Request.from_parameters(parameters)
    except FedtuiError as problem:
        raise FedtuiError(f"{source}: {problem.what}", problem.next_step) from None


def _json_list(word: str, flag: str) -> list[object]:
    value = load_json(word, flag)
    return value if isinstance(value, list) else [value]


def _parse_arns(word: str) -> tuple[str, ...]:
    """Parse one value of --policy-arns: JSON, or ARNs that may each start with arn=."""
    if _INLINE_JSON.match(word):
        items = _json_list(word, "--policy-arns")
        objects = [{"arn": item} if isinstance(item, str) else item for item in items]
        return _request_from_json({"PolicyArns": objects}, "--policy-arns").policy_arns
    parts = _ARN_SEPARATOR.split(word.strip())
    return tuple(part.removeprefix("arn=").strip("\"'") for part in parts)


def _parse_tags(word: str) -> tuple[Tag, ...]:
    """Parse one value of --tags: JSON, or Key=K,Value=V."""
    if _INLINE_JSON.match(word):
        return _request_from_json({"Tags": _json_list(word, "--tags")}, "--tags").tags
    pairs = list(_SHORTHAND_PAIR.finditer(word))
    all_text_matched = "".join(pair[0] for pair in pairs) == word
    if not all_text_matched or sorted(pair["name"] for pair in pairs) != ["Key", "Value"]:
        raise FedtuiError(f"--tags cannot take {quoted(word)}.", "Write Key=K,Value=V for each tag, or use --tag K=V.")
    parts = {pair["name"]: pair["double"] or pair["single"] or pair["bare"] or "" for pair in pairs}
    return (Tag(parts["Key"], parts["Value"]),)


def _merge_tags(tags: tuple[Tag, ...], arguments: Arguments) -> tuple[Tag, ...]:
    """Add the tags of --tag. Each replaces a tag with the same key, ignoring case as AWS does."""
    added = [Tag(*_split_pair(word, "--tag", "KEY=VALUE")) for word in arguments.tag or ()]
    added_keys = {tag.key.lower() for tag in added}
    kept = [tag for tag in tags if tag.key.lower() not in added_keys]
    return (*kept, *added)


def _split_pair(word: str, flag: str, expected_form: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not equals:
        raise FedtuiError(f"{flag} cannot take {quoted(word)}.", f"Write {expected_form}.")
    return name, value
