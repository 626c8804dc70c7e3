"""From request flags, in our spelling or the AWS CLI's, to a template and its values."""

import re
from dataclasses import replace
from typing import Any

from fedtui.cli.arguments import Arguments
from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError
from fedtui.policy.extract import extract_policy
from fedtui.request.fields import ROLE_FIELDS, Request, Tag
from fedtui.request.template import Template
from fedtui.store.folders import expand
from fedtui.store.reading import load_json, read_standard_input, read_text
from fedtui.text import counted, quoted

_FILE = re.compile("fileb?://")
_SHORTHAND = re.compile(r"""\s*(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^,]*?))\s*(?:,|\Z)""")


def given_fields(arguments: Arguments) -> dict[str, Any]:
    """The fields of a Request that the flags set. Call it once: it may read standard input."""
    fields: dict[str, Any] = {}
    if arguments.cli_input_json is not None:
        source = "--cli-input-json" if _is_inline(arguments.cli_input_json) else arguments.cli_input_json
        given = load_json(text_or_file(arguments.cli_input_json), source)
        if isinstance(given, dict) and "TokenCode" in given:
            raise FedtuiError(f"{source} holds a TokenCode, which is good only once.", "Give it with --token-code.")
        request = _from_json(given, source)
        fields = {name: value for name, value in vars(request).items() if value}
    for name in ("name", "duration", "minimum_size", "method_name", *ROLE_FIELDS):
        if (value := getattr(arguments, name)) is not None:
            fields[name] = _resolved(value).strip() if _FILE.match(value) else value
    if arguments.policy is not None:
        fields["policy"] = extract_policy(text_or_file(arguments.policy))
        if not fields["policy"].strip():  # Most likely an unset shell variable, or a command that failed.
            raise FedtuiError("--policy is empty.", "Give a policy, or leave the flag out.")
    if arguments.policy_arns is not None:
        fields["policy_arns"] = tuple(arn for word in arguments.policy_arns for arn in _arns(_resolved(word)))
    if arguments.tags is not None:
        fields["tags"] = tuple(tag for word in arguments.tags for tag in _tags(_resolved(word)))
    return fields


def with_default_role(request: Request, role: str, arguments: Arguments) -> Request:
    """The configured role gives way to an empty --role-arn, and to a method that takes none."""
    wanted = arguments.role is None and not request.role and (not request.method_name or request.method.assumes_role)
    return replace(request, role=role) if wanted else request


def overlay(template: Template, fields: dict[str, Any], arguments: Arguments) -> Template:
    request = replace(template.request, **fields)
    if "policy" in fields and "policy_arns" not in fields and request.policy_arns:
        write_stderr(
            "warning: --policy leaves the template's "
            f"{counted(len(request.policy_arns), 'managed policy ARN')} in force, "
            "and session policies add up. To drop them, give --policy-arns with nothing after it."
        )
    added = [Tag(*pair) for pair in _pairs(arguments.tag, "--tag", "KEY=VALUE")]
    kept = [tag for tag in request.tags if tag.key.lower() not in {each.key.lower() for each in added}]
    # A variable whose field a flag replaced stays known, so that giving it is no error.
    return replace(
        template, request=replace(request, tags=(*kept, *added)), declared={**template.variables, **template.declared}
    )


def values(arguments: Arguments) -> dict[str, str]:
    return dict(_pairs(arguments.var, "--var", "NAME=VALUE"))


def text_or_file(word: str) -> str:
    return word if _is_inline(word) else read_file(word)


def read_file(word: str) -> str:
    return (
        read_standard_input()
        if word == "-"
        else read_text(expand(word.partition("://")[2] if _FILE.match(word) else word))
    )


def _is_inline(word: str) -> bool:
    return re.match(r"""\s*([{\["']|%7B|\Z)""", word, re.IGNORECASE) is not None


def _resolved(word: str) -> str:
    return read_file(word) if _FILE.match(word) else word


def _from_json(given: object, source: str) -> Request:
    try:
        return Request.from_parameters(given)
    except FedtuiError as problem:
        raise FedtuiError(f"{source}: {problem.what}", problem.next_step) from None


def _json_list(word: str, flag: str) -> list[object]:
    value = load_json(word, flag)
    return value if isinstance(value, list) else [value]


def _arns(word: str) -> tuple[str, ...]:
    if _is_inline(word):
        items = _json_list(word, "--policy-arns")
        return _from_json(
            {"PolicyArns": [{"arn": each} if isinstance(each, str) else each for each in items]}, "--policy-arns"
        ).policy_arns
    return tuple(each.removeprefix("arn=").strip("\"'") for each in re.split(r"[,\s]+(?=arn[=:])", word.strip()))


def _tags(word: str) -> tuple[Tag, ...]:
    if _is_inline(word):
        return _from_json({"Tags": _json_list(word, "--tags")}, "--tags").tags
    matches = list(_SHORTHAND.finditer(word))
    fields = {match[1]: match[2] or match[3] or match[4] or "" for match in matches}
    if "".join(match[0] for match in matches) != word or sorted(match[1] for match in matches) != ["Key", "Value"]:
        raise FedtuiError(f"--tags cannot take {quoted(word)}.", "Write Key=K,Value=V for each tag, or use --tag K=V.")
    return (Tag(fields["Key"], fields["Value"]),)


def _pairs(words: list[str] | None, flag: str, shape: str) -> list[tuple[str, str]]:
    for word in words or ():
        if "=" not in word:
            raise FedtuiError(f"{flag} cannot take {quoted(word)}.", f"Write {shape}.")
    return [(word.partition("=")[0], word.partition("=")[2]) for word in words or ()]
