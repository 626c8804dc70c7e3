"""Make a shorter, equivalent policy, by removing redundant entries and merging statements."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy.document import Condition, Statement, with_line_numbers
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import json_item_or_list, json_object, json_string, minify
from fedtui.policy.shrink_entries import EntryList, EntryListIndex, Vocabulary, positions_in
from fedtui.policy.template_syntax import TEMPLATE_VARIABLE


@dataclass(frozen=True)
class _JsonCondition:
    """A condition without its position in the text, so that equal conditions compare as equal."""

    operator: str
    key: str
    values: tuple[str, ...]  # Each is written as JSON.


@dataclass(frozen=True)
class _Rule:
    """The parts of a statement that affect access. Its Sid is not one of them."""

    effect: str
    actions: EntryList
    resources: EntryList
    conditions: tuple[_JsonCondition, ...]

    @property
    def merge_group(self) -> Hashable:
        """Return what two rules must have in common before they can be merged."""
        return self.effect, self.actions.key, self.resources.key, frozenset(self.conditions)


def shrink(text: str) -> str:
    """Return a minified, equivalent policy. One with errors is refused, as its meaning is unknown."""
    policy = read_policy(text)
    if policy.errors:
        first = with_line_numbers(policy.errors, text)[0]
        raise FedtuiError(f"Only a policy without errors can be shrunk. At {first.line}:{first.column}:", first.message)
    if policy.root is None:
        raise FedtuiError("There is no policy to shrink.", "Write or load a policy first.")
    rules = _merge_until_stable(_to_rules(policy.statements))
    members = {"Version": json_string(policy.version)} if policy.version else {}
    members["Statement"] = json_item_or_list([_rule_as_json(rule) for rule in rules])
    return json_object(members)


def saving(before: str, after: str) -> str:
    """Say how many characters shrinking saved, and how variables were counted."""
    sentence = _describe_lengths(len(minify(before)), len(after))
    if TEMPLATE_VARIABLE.search(before):
        return f"{sentence} This counts each {{{{variable}}}} as it is written. With its value, the size can differ."
    return sentence


def _describe_lengths(old_length: int, new_length: int) -> str:
    if new_length < old_length:
        return (
            f"The policy shrinks from {old_length:,} to {new_length:,} characters: {old_length - new_length:,} saved."
        )
    return (
        f"The policy is already as short as fedtui can make it without changing its meaning: {old_length:,} characters."
    )


def _to_rules(statements: Sequence[Statement]) -> list[_Rule]:
    all_actions = [node.text for statement in statements for node in statement.actions]
    all_resources = [node.text for statement in statements for node in statement.resources]
    actions = Vocabulary(all_actions, ignores_case=True)
    resources = Vocabulary(all_resources, ignores_case=False)
    return [_to_rule(statement, actions, resources) for statement in statements]


def _to_rule(statement: Statement, actions: Vocabulary, resources: Vocabulary) -> _Rule:
    action_key = "NotAction" if statement.not_action else "Action"
    resource_key = "NotResource" if statement.not_resource else "Resource"
    return _Rule(
        effect="Allow" if statement.allows else "Deny",
        actions=EntryList(action_key, [node.text for node in statement.actions], actions),
        resources=EntryList(resource_key, [node.text for node in statement.resources], resources),
        conditions=tuple(_to_json_condition(condition) for condition in statement.conditions),
    )


def _to_json_condition(condition: Condition) -> _JsonCondition:
    values = [json_string(node.text) if node.kind == "string" else node.raw for node in condition.values]
    return _JsonCondition(condition.name, condition.key.text, tuple(dict.fromkeys(values)))


class _RuleIndex:
    """Finds the earlier rules of one merge group that a rule might be merged with."""

    def __init__(self) -> None:
        self._actions = EntryListIndex()
        self._resources = EntryListIndex()

    def add_rule(self, position: int, rule: _Rule) -> None:
        """Record that `rule` is now the rule at a position."""
        self._actions.add_list(position, rule.actions)
        self._resources.add_list(position, rule.resources)

    def add_entries(self, position: int, rule: _Rule) -> None:
        """Record that `rule` was merged into the rule at a position."""
        self._actions.add_entries(position, rule.actions)
        self._resources.add_entries(position, rule.resources)

    def candidates(self, rule: _Rule) -> Iterator[int]:
        """Yield, in order, the positions at which one of the cases of `_merge_pair` may apply."""
        actions = self._actions.related_to(rule.actions)
        resources = self._resources.related_to(rule.resources)
        positions = (actions.wider & resources.wider) | (actions.narrower & resources.narrower)
        if not rule.actions.negated:
            positions |= resources.equivalent
        if not rule.resources.negated:
            positions |= actions.equivalent
        return positions_in(positions)


def _merge_until_stable(rules: list[_Rule]) -> list[_Rule]:
    """Merge rules repeatedly, because one merge can make another possible."""
    while True:
        merged = _merge_once(rules)
        if len(merged) == len(rules):
            return merged
        rules = merged


def _merge_once(rules: list[_Rule]) -> list[_Rule]:
    """Merge each rule with the first earlier rule that it can be merged with."""
    kept: list[_Rule] = []
    indexes: dict[Hashable, _RuleIndex] = defaultdict(_RuleIndex)
    for rule in rules:
        index = indexes[rule.merge_group]
        position = _merge_or_append(rule, kept, index)
        if kept[position] is rule:
            index.add_rule(position, rule)
        else:
            index.add_entries(position, rule)
    return kept


def _merge_or_append(rule: _Rule, kept: list[_Rule], index: _RuleIndex) -> int:
    """Put a rule into `kept`, by merging it if possible, and return its position."""
    for position in index.candidates(rule):
        merged = _merge_pair(kept[position], rule)
        if merged:
            kept[position] = merged
            return position
    kept.append(rule)
    return len(kept) - 1


def _merge_pair(first: _Rule, second: _Rule) -> _Rule | None:
    """Return one rule that is equivalent to two of the same merge group, or None if there is none.

    The result may be `first`, changed in place.
    """
    for wide, narrow in ((first, second), (second, first)):
        if wide.actions.includes(narrow.actions) and wide.resources.includes(narrow.resources):
            return wide
    # Joining two NotAction or NotResource lists would change their meaning.
    if not first.actions.negated and first.resources.is_equivalent_to(second.resources):
        first.actions.extend(second.actions.spellings.values())
        return first
    if not first.resources.negated and first.actions.is_equivalent_to(second.actions):
        first.resources.extend(second.resources.spellings.values())
        return first
    return None


def _rule_as_json(rule: _Rule) -> str:
    members = {"Effect": json_string(rule.effect)}
    for entries in (rule.actions, rule.resources):
        members[entries.key] = json_item_or_list([json_string(entry) for entry in entries.spellings.values()])
    if rule.conditions:
        members["Condition"] = _conditions_as_json(rule.conditions)
    return json_object(members)


def _conditions_as_json(conditions: Sequence[_JsonCondition]) -> str:
    blocks: dict[str, dict[str, str]] = defaultdict(dict)
    for condition in conditions:
        blocks[condition.operator][condition.key] = json_item_or_list(list(condition.values))
    return json_object({operator: json_object(block) for operator, block in blocks.items()})
