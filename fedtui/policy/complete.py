"""What could be typed at the cursor. It reads JSON that is still being written."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from fedtui.policy import arn, catalogue
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.document import POLICY_KEYS, STATEMENT_KEYS
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.operators import OPERATORS

_TOKEN = re.compile(r'"((?:[^"\\\n]|\\.)*+)"?|[{}\[\],:]')


@dataclass(frozen=True)
class _String:
    start: int  # Of its content.
    end: int
    path: tuple[str, ...]  # The keys that lead to it.
    is_key: bool
    statement: int  # Where the enclosing statement opens.


def complete(text: str, cursor: int, partition: str = "aws", account: str = "*") -> tuple[str, list[Completion]]:
    """What has been typed of the string that holds the cursor, and what it could become."""
    strings = list(_strings(text))
    here = next((each for each in strings if each.start <= cursor <= each.end), None)
    if here is None:
        return "", []
    typed = text[here.start : cursor]
    actions = [
        text[each.start : each.end]
        for each in strings
        if each.statement == here.statement and not each.is_key and each.path[1:] in (("Action",), ("NotAction",))
    ]
    if here.is_key:
        offered = _keys(here.path, actions)
    elif here.path[1:] in (("Action",), ("NotAction",)):
        return typed, complete_action(typed)
    elif here.path[1:] in (("Resource",), ("NotResource",)):
        offered = resource_forms(actions, partition, account)
    else:
        offered = map(Completion, _values(here.path))
    return typed, matching_completions(offered, typed)


def complete_service(typed: str) -> list[Completion]:
    """Short prefixes first: they are the services that everyone uses."""
    services = sorted(catalogue.services().items(), key=lambda each: len(each[0]) if typed else 0)
    return matching_completions((Completion(*each) for each in services), typed)


def complete_action(typed: str) -> list[Completion]:
    service, colon, name = typed.partition(":")
    if not colon:
        return [replace(each, text=f"{each.text}:", closer="") for each in complete_service(typed)]
    offered = (
        Completion(action.full_name, f"{action.level} · {action.description}")
        for _, action in sorted(catalogue.actions(service.lower()).items())
    )
    return matching_completions(offered, name, len(service) + 1)


def resource_forms(patterns: Iterable[str], partition: str = "aws", account: str = "*") -> list[Completion]:
    """The ARN forms that these actions take, those that most of them take first."""
    users: dict[str, list[str]] = {}
    tails: dict[str, int] = {}
    for pattern in dict.fromkeys(patterns):
        for action in catalogue.expand(pattern):
            for form in action.forms or ("*",):
                text = arn.readable(form, partition, account)
                users.setdefault(text, []).append(action.name)
                tail = re.search(r"\$\{.*", form.split(":", 5)[-1])
                tails[text] = len(arn.readable(tail[0])) if tail else 0
    ordered = sorted(users, key=lambda form: (-len(users[form]), len(form)))
    return [Completion(form, f"for {', '.join(users[form][:3])}", to_replace=tails[form]) for form in ordered]


def _keys(path: tuple[str, ...], actions: list[str]) -> Iterable[Completion]:
    match path:
        case ():
            names: Iterable[str] = POLICY_KEYS
        case ("Statement",):
            names = STATEMENT_KEYS
        case ("Statement", "Condition"):
            names = OPERATORS
        case ("Statement", "Condition", _):
            services = dict.fromkeys([*(action.partition(":")[0].lower() for action in actions), "aws"])
            names = dict.fromkeys(key for service in services for key in catalogue.condition_keys(service))
        case _:
            names = ()
    for name in names:
        stem = re.split(r"\$\{|<", name)[0]
        yield Completion(name, closer='": ') if stem == name else Completion(stem, name, "")


def _values(path: tuple[str, ...]) -> tuple[str, ...]:
    match path:
        case ("Version",):
            return (CURRENT_VERSION,)
        case ("Statement", "Effect"):
            return ("Allow", "Deny")
        case ("Statement", "Condition", name, _) if name in OPERATORS and OPERATORS[name].family in ("Bool", "Null"):
            return ("true", "false")
    return ()


def _strings(text: str) -> Iterator[_String]:
    keys: list[str | None] = []  # For each open bracket, the key being filled; None in a list.
    expects_key, statement = False, 0
    for token in _TOKEN.finditer(text):
        mark = token[0][0]
        if mark == '"':
            if expects_key:
                keys[-1] = token[1]
            path = tuple(key for key in (keys[:-1] if expects_key else keys) if key is not None)
            yield _String(*token.span(1), path, expects_key, statement)
            expects_key = False
        elif mark in "{[":
            if mark == "{" and [key for key in keys if key is not None] == ["Statement"]:
                statement = token.start()
            keys.append("" if mark == "{" else None)
            expects_key = mark == "{"
        else:
            if mark in "}]" and keys:
                keys.pop()
            expects_key = mark == "," and bool(keys) and keys[-1] is not None
