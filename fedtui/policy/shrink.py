"""A shorter policy that decides everything the same way."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy import arn
from fedtui.policy.document import Statement, with_line_numbers
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import escape, minify
from fedtui.policy.parse import Node
from fedtui.policy.wildcard import PatternIndex, covers

_Conditions = tuple[tuple[str, str, tuple[str, ...]], ...]  # Operator, key, and values as JSON.


class _Vocabulary:
    """All of a policy's actions, or all of its resources: how often each is used, and which ones cover it."""

    def __init__(self, nodes: Iterable[Node], ignores_case: bool) -> None:
        self.compared = str.lower if ignores_case else str
        self.uses = Counter(self.compared(node.text) for node in nodes)
        index = PatternIndex(self.uses)
        self.covering = {
            text: [wide for wide in index.matching(text) if wide == text or _covers(wide, text)] for text in self.uses
        }


class _Entries:
    """One statement's Action, NotAction, Resource or NotResource, less each entry that another covers."""

    def __init__(self, key: str, texts: Iterable[str], vocabulary: _Vocabulary) -> None:
        self.key, self.vocabulary = key, vocabulary
        self.negated = key.startswith("Not")
        self.spelled: dict[str, str] = {}  # By the text as IAM compares it.
        self._covered: dict[str, list[str]] = defaultdict(list)  # What each pattern would replace, if it were added.
        self.extend(texts)

    def extend(self, spellings: Iterable[str]) -> None:
        for spelling in spellings:
            if (text := self.vocabulary.compared(spelling)) in self.spelled:
                continue
            for narrow in self._covered.pop(text, ()):
                self.spelled.pop(narrow, None)
            if not self._has(text):
                self.spelled[text] = spelling
                for wide in self.vocabulary.covering[text]:
                    self._covered[wide].append(text)

    def _has(self, text: str) -> bool:
        return any(wide in self.spelled for wide in self.vocabulary.covering[text])

    def includes(self, other: "_Entries") -> bool:
        wide, narrow = (other, self) if self.negated else (self, other)
        return all(map(wide._has, narrow.spelled))


class _Lookup:
    """Finds the kept lists that may include a list, or be included in it. A set of them is the bits of a number."""

    def __init__(self) -> None:
        self._holding: dict[str, int] = defaultdict(int)
        self._rarest_under: dict[str, int] = defaultdict(int)  # Those whose rarest entry this pattern covers.

    def record(self, place: int, entries: _Entries, *, whole: bool) -> None:
        for text in entries.spelled:
            self._holding[text] |= 1 << place
        if whole:  # Entries that only join a list leave its rarest one in it, or covered by it.
            rarest = min(entries.spelled, key=entries.vocabulary.uses.__getitem__)
            for wide in entries.vocabulary.covering[rarest]:
                self._rarest_under[wide] |= 1 << place

    def wider_and_narrower(self, entries: _Entries) -> tuple[int, int]:
        longer, shorter = -1, 0
        for text in entries.spelled:
            holders = 0
            for wide in entries.vocabulary.covering[text]:
                holders |= self._holding[wide]
            longer &= holders
            shorter |= self._rarest_under[text]
        return (shorter, longer) if entries.negated else (longer, shorter)


def _covers(wide: str, narrow: str) -> bool:
    if wide == "*":
        return True
    if any(mark in wide + narrow for mark in ("${", "{{")):  # What a variable stands for is not known here.
        return False
    # Field by field, so that nothing rests on whether AWS lets a wildcard run over a colon.
    wides, narrows = wide.split(":", 5), narrow.split(":", 5)
    return len(wides) == len(narrows) and all(map(covers, wides, narrows)) and not arn.is_short(narrow)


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
        first = with_line_numbers(policy.errors, text)[0]
        raise FedtuiError(f"Only a policy without errors can be shrunk. At {first.line}:{first.column}:", first.message)
    actions = _Vocabulary((node for each in policy.statements for node in each.actions), ignores_case=True)
    resources = _Vocabulary((node for each in policy.statements for node in each.resources), ignores_case=False)
    rules = [_rule(statement, actions, resources) for statement in policy.statements]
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


def _rule(statement: Statement, actions: _Vocabulary, resources: _Vocabulary) -> _Rule:
    return _Rule(
        "Allow" if statement.allows else "Deny",
        _Entries("Not" * statement.not_action + "Action", (node.text for node in statement.actions), actions),
        _Entries("Not" * statement.not_resource + "Resource", (node.text for node in statement.resources), resources),
        tuple(
            (each.name, each.key.text, tuple(dict.fromkeys(map(_value, each.values)))) for each in statement.conditions
        ),
    )


def _merged(rules: list[_Rule]) -> list[_Rule]:
    """Each rule goes into the first earlier one that can take it."""
    kept: list[_Rule] = []
    lookups: dict[object, tuple[_Lookup, _Lookup]] = defaultdict(lambda: (_Lookup(), _Lookup()))
    for rule in rules:
        actions, resources = lookups[rule.effect, rule.actions.key, rule.resources.key, frozenset(rule.conditions)]
        for place in _candidates(rule, actions, resources):
            if both := _as_one(kept[place], rule):
                kept[place] = both
                break
        else:
            place = len(kept)
            kept.append(rule)
        actions.record(place, rule.actions, whole=kept[place] is rule)
        resources.record(place, rule.resources, whole=kept[place] is rule)
    return kept


def _candidates(rule: _Rule, actions: _Lookup, resources: _Lookup) -> Iterator[int]:
    more_actions, fewer_actions = actions.wider_and_narrower(rule.actions)
    more_resources, fewer_resources = resources.wider_and_narrower(rule.resources)
    places = (more_actions & more_resources) | (fewer_actions & fewer_resources)
    if not rule.actions.negated:
        places |= more_resources & fewer_resources
    if not rule.resources.negated:
        places |= more_actions & fewer_actions
    while places:
        yield (places & -places).bit_length() - 1
        places &= places - 1


def _as_one(first: _Rule, second: _Rule) -> _Rule | None:
    """For two rules of the same effect, keys and conditions. It may grow `first` in place."""
    for wide, narrow in ((first, second), (second, first)):
        if wide.actions.includes(narrow.actions) and wide.resources.includes(narrow.resources):
            return wide
    # Two lists of exceptions do not add up to one.
    if not first.actions.negated and _same(first.resources, second.resources):
        first.actions.extend(second.actions.spelled.values())
    elif not first.resources.negated and _same(first.actions, second.actions):
        first.resources.extend(second.resources.spelled.values())
    else:
        return None
    return first


def _same(first: _Entries, second: _Entries) -> bool:
    return first.includes(second) and second.includes(first)


def _written(rule: _Rule) -> str:
    members = [f'"Effect":"{rule.effect}"']
    members += [
        f'"{each.key}":{_one_or_list(list(map(_string, each.spelled.values())))}'
        for each in (rule.actions, rule.resources)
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
