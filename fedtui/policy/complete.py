"""Suggest what could be typed at the cursor in a policy."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fedtui.policy import arn, catalogue
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.document import POLICY_KEYS, STATEMENT_KEYS
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.operators import OPERATORS
from fedtui.policy.partial_json import find_strings

_PLACEHOLDER_START = re.compile(r"\$\{|<")  # As in aws:RequestTag/${TagKey} and s3:ExistingObjectTag/<key>.
_MAX_ACTIONS_IN_NOTE = 3


def complete(text: str, cursor: int, partition: str = "aws", account: str = "*") -> tuple[str, list[Completion]]:
    """Return the part of the current string that is before the cursor, and its completions."""
    strings = list(find_strings(text))
    current = next((string for string in strings if string.start <= cursor <= string.end), None)
    if current is None:
        return "", []
    typed = text[current.start : cursor]
    if current.is_value_of("Action"):
        return typed, complete_action(typed)

    statement_actions = [
        text[string.start : string.end]
        for string in strings
        if string.statement_start == current.statement_start and string.is_value_of("Action")
    ]
    if current.is_key:
        offered = [_key_completion(key) for key in _keys_at(current.path, statement_actions)]
    elif current.is_value_of("Resource"):
        offered = resource_forms(statement_actions, partition, account)
    else:
        offered = [Completion(value) for value in _values_at(current.path)]
    return typed, matching_completions(offered, typed)


def complete_service(typed: str) -> list[Completion]:
    """Return the service prefixes that match the typed text."""
    offered = [Completion(prefix, name) for prefix, name in catalogue.services().items()]
    if typed:
        # The most used services, such as s3 and ec2, have the shortest prefixes.
        offered.sort(key=lambda completion: len(completion.text))
    return matching_completions(offered, typed)


def complete_action(typed: str) -> list[Completion]:
    """Return the matching services until a colon is typed, and then that service's actions."""
    service, colon, name = typed.partition(":")
    if not colon:
        return [replace(prefix, text=f"{prefix.text}:", closer="") for prefix in complete_service(typed)]
    offered = [
        Completion(action.full_name, f"{action.level} · {action.description}")
        for _, action in sorted(catalogue.actions(service.lower()).items())
    ]
    return matching_completions(offered, name, skip=len(f"{service}:"))


def resource_forms(patterns: Iterable[str], partition: str = "aws", account: str = "*") -> list[Completion]:
    """Return example ARNs for these action patterns. Those that suit the most actions come first."""
    action_names: dict[str, list[str]] = {}
    placeholder_lengths: dict[str, int] = {}
    for action in _expand_all(patterns):
        for form in action.forms or ("*",):
            example = arn.example_arn(form, partition, account)
            action_names.setdefault(example, []).append(action.name)
            placeholder_lengths[example] = _placeholder_length(form)

    completions = []
    for example in sorted(action_names, key=lambda example: (-len(action_names[example]), len(example))):
        names = ", ".join(action_names[example][:_MAX_ACTIONS_IN_NOTE])
        completions.append(Completion(example, f"for {names}", to_replace=placeholder_lengths[example]))
    return completions


def _expand_all(patterns: Iterable[str]) -> Iterator[catalogue.Action]:
    for pattern in dict.fromkeys(patterns):
        yield from catalogue.expand(pattern)


def _placeholder_length(form: str) -> int:
    """Count the characters of a form's example from the first placeholder in its last field."""
    path = arn.split(form)[-1]
    if "${" not in path:
        return 0
    return len(arn.example_arn(path[path.index("${") :]))


def _keys_at(path: tuple[str, ...], statement_actions: list[str]) -> Iterable[str]:
    """Return the keys that are valid in the object that `path` leads to."""
    match path:
        case ():
            return POLICY_KEYS
        case ("Statement",):
            return STATEMENT_KEYS
        case ("Statement", "Condition"):
            return OPERATORS
        case ("Statement", "Condition", _):
            return _condition_keys(statement_actions)
    return ()


def _condition_keys(actions: list[str]) -> list[str]:
    """Return the condition keys of these actions' services, and then the global ones."""
    services = [action.partition(":")[0].lower() for action in actions]
    keys: list[str] = []
    for service in dict.fromkeys([*services, "aws"]):
        keys += catalogue.condition_keys(service)
    return list(dict.fromkeys(keys))


def _key_completion(key: str) -> Completion:
    """Complete a key up to its placeholder, if it has one, and leave the rest for the user."""
    placeholder = _PLACEHOLDER_START.search(key)
    if placeholder:
        return Completion(key[: placeholder.start()], note=key, closer="")
    return Completion(key, closer='": ')


def _values_at(path: tuple[str, ...]) -> tuple[str, ...]:
    """Return the values that are valid at `path`, where there are only a few."""
    match path:
        case ("Version",):
            return (CURRENT_VERSION,)
        case ("Statement", "Effect"):
            return ("Allow", "Deny")
        case ("Statement", "Condition", name, _):
            if name in OPERATORS and OPERATORS[name].family in ("Bool", "Null"):
                return ("true", "false")
    return ()
