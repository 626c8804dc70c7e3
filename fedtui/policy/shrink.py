"""A shorter policy that decides everything the same way."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace

from fedtui.errors import FedtuiError
from fedtui.policy import arn
from fedtui.policy.document import Statement
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import escape, minify
from fedtui.policy.parse import Node
from fedtui.policy.wildcard import covers, has_wildcard, stem

_Conditions = tuple[tuple[str, str, tuple[str, ...]], ...]  # Operator, key, and values as JSON.


class _Entries:
    """One statement's Action, NotAction, Resource or NotResource, less each entry that another covers."""

    def __init__(self, key: str, texts: Iterable[str]) -> None:
        self.key = key
        self._spelled: dict[str, str] = {}  # By the text as IAM compares it: actions ignore case.
        for text in texts:
            self._spelled.setdefault(text.lower() if key.endswith("Action") else text, text)
        self._wild = {text: stem(text) for text in self._spelled if has_wildcard(text)}
        for text in list(self._spelled):
            if self._has_wider(text):
                del self._spelled[text]
                self._wild.pop(text, None)

    @property
    def texts(self) -> list[str]:
        return list(self._spelled.values())

    def _has_wider(self, text: str) -> bool:
        return any(
            text.startswith(start) and wide != text and _covers(wide, text) for wide, start in self._wild.items()
        )

    def includes(self, other: "_Entries") -> bool:
        wide, narrow = (other, self) if self.key.startswith("Not") else (self, other)
        return self.key == other.key and all(text in wide._spelled or wide._has_wider(text) for text in narrow._spelled)

    def plus(self, other: "_Entries") -> "_Entries":
        return _Entries(self.key, self.texts + other.texts)

    def joins(self, other: "_Entries") -> bool:
        """Two lists of exceptions do not add up to one."""
        return self.key == other.key and not self.key.startswith("Not")


def _covers(wide: str, narrow: str) -> bool:
    if wide == "*":
        return True
    if any(mark in wide + narrow for mark in ("${", "{{")):  # What a variable stands for is not known here.
        return False
    # Field by field, so that nothing rests on whether AWS lets a wildcard run over a colon.
    wides, narrows = wide.split(":", 5), narrow.split(":", 5)
    return len(wides) == len(narrows) and all(map(covers, wides, narrows)) and arn.completed(narrow) == narrow


@dataclass(frozen=True)
class _Rule:
    effect: str
    actions: _Entries
    resources: _Entries
    conditions: _Conditions


def shrink(text: str) -> str:
    """Minified. Raises for a policy with errors, whose meaning is not known."""
    policy = read_policy(text)
    if policy.root is None and not policy.errors:
        raise FedtuiError("There is no policy to shrink.", "Write or load one first.")
    if policy.errors:
        first = policy.errors[0].located(text)
        raise FedtuiError(f"Only a policy without errors can be shrunk. At {first.line}:{first.column}:", first.message)
    rules = [_rule(statement) for statement in policy.statements]
    while len(fewer := _merged(rules)) < len(rules):
        rules = fewer
    version = f'"Version":"{policy.version}",' if policy.version else ""
    return f'{{{version}"Statement":{_one_or_list([_written(rule) for rule in rules])}}}'


def saving(before: str, after: str) -> str:
    was, now = len(minify(before)), len(after)
    return (
        f"{was:,} characters become {now:,}: {was - now:,} saved."
        if now < was
        else f"It is already as short as lossless steps make it: {was:,} characters."
    )


def _rule(statement: Statement) -> _Rule:
    def entries(key: str, negated: bool, nodes: tuple[Node, ...]) -> _Entries:
        return _Entries("Not" * negated + key, (node.text for node in nodes))

    return _Rule(
        "Allow" if statement.allows else "Deny",
        entries("Action", statement.not_action, statement.actions),
        entries("Resource", statement.not_resource, statement.resources),
        tuple(
            (each.name, each.key.text, tuple(dict.fromkeys(map(_value, each.values)))) for each in statement.conditions
        ),
    )


def _merged(rules: list[_Rule]) -> list[_Rule]:
    kept: list[_Rule] = []
    for rule in rules:
        for index, earlier in enumerate(kept):
            if both := _as_one(earlier, rule):
                kept[index] = both
                break
        else:
            kept.append(rule)
    return kept


def _as_one(first: _Rule, second: _Rule) -> _Rule | None:
    if first.effect != second.effect or set(first.conditions) != set(second.conditions):
        return None
    for wide, narrow in ((first, second), (second, first)):
        if wide.actions.includes(narrow.actions) and wide.resources.includes(narrow.resources):
            return wide
    if _same(first.resources, second.resources) and first.actions.joins(second.actions):
        return replace(first, actions=first.actions.plus(second.actions))
    if _same(first.actions, second.actions) and first.resources.joins(second.resources):
        return replace(first, resources=first.resources.plus(second.resources))
    return None


def _same(first: _Entries, second: _Entries) -> bool:
    return first.includes(second) and second.includes(first)


def _written(rule: _Rule) -> str:
    members = [f'"Effect":"{rule.effect}"']
    members += [
        f'"{each.key}":{_one_or_list(list(map(_string, each.texts)))}' for each in (rule.actions, rule.resources)
    ]
    blocks: dict[str, list[str]] = {}
    for operator, key, values in rule.conditions:
        blocks.setdefault(operator, []).append(f"{_string(key)}:{_one_or_list(list(values))}")
    if blocks:
        inner = ",".join(f"{json.dumps(operator)}:{{{','.join(keys)}}}" for operator, keys in blocks.items())
        members.append(f'"Condition":{{{inner}}}')
    return f"{{{','.join(members)}}}"


def _value(node: Node) -> str:
    return _string(node.text) if node.kind == "string" else node.raw


def _string(text: str) -> str:
    return f'"{escape(text)}"'


def _one_or_list(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"[{','.join(items)}]"
