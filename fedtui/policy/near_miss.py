"""Explain an implicit deny by the Allow statement that came closest to applying."""

from collections.abc import Sequence
from dataclasses import dataclass

from fedtui.policy import arn
from fedtui.policy.document import Condition, Statement
from fedtui.policy.spelling import shared_prefix_length
from fedtui.text import one_line, quoted

_MAX_VALUES_LISTED = 3
_MAX_VALUE_LENGTH = 120


@dataclass(frozen=True)
class FailedCondition:
    condition: Condition
    request_values: tuple[str, ...]  # The values that the request has for the condition's key.

    def explain(self, if_no_value: str) -> str:
        """Say what the condition needs and what it got. `if_no_value` is for a key with no value."""
        condition = self.condition
        allowed = _list_values([node.text for node in condition.values])
        needs = f"The condition needs {one_line(condition.key.text)} {condition.name} {allowed}"
        if condition.key.text == "s3:prefix" and condition.name == "StringLike":
            needs = f"The condition on s3:prefix allows listing only {allowed}"
        if not self.request_values:
            return f"{needs}, and {if_no_value}."
        if len(self.request_values) > 1 and not condition.operator.quantifier:
            return f"{needs}, but a key with several values matches only with ForAnyValue or ForAllValues."
        return f"{needs}, but the request has {_list_values(self.request_values)}."


@dataclass(frozen=True)
class NearMiss:
    """An Allow statement that matches the action, but not the resource or the request's context."""

    policy: str  # The name of the statement's policy.
    statement: Statement
    conditions: tuple[FailedCondition, ...]  # Empty when it is the resource that does not match.

    @property
    def condition_failed(self) -> bool:
        return bool(self.conditions)

    @property
    def reasons(self) -> tuple[str, ...]:
        """Return sentences that say why the statement does not apply, when the context is known."""
        return self.explain(if_no_value="the key had no value")

    def explain(self, if_no_value: str) -> tuple[str, ...]:
        """Return sentences that say why the statement does not apply.

        `if_no_value` ends the sentence about a condition whose key has no value in the context.
        """
        opening = f"The closest match is {self.statement.label} of {self.policy}"
        if self.conditions:
            details = [failed.explain(if_no_value) for failed in self.conditions]
            return (f"{opening}, but a condition failed.", *details)
        resources = [node.text for node in self.statement.resources]
        if self.statement.not_resource:
            return (f"{opening}, but its NotResource excludes this resource: {_list_values(resources)}.",)
        reason = f"{opening}, but it covers only {_list_values(resources)}."
        for resource in resources:
            if arn.is_short(resource):
                return (reason, f"{quoted(resource)} has too few fields, so it matches nothing.")
        return (reason,)


def closest_miss(misses: Sequence[NearMiss], resource: str) -> NearMiss | None:
    """Choose the statement that the user most likely expected to allow access to a resource.

    That is the one with the fewest failed conditions, among those that match the resource. If none
    matches it, it is the one with a Resource that begins most like it.
    """
    matching_resource = [miss for miss in misses if miss.condition_failed]
    if matching_resource:
        return min(matching_resource, key=lambda miss: len(miss.conditions))
    return max(misses, key=lambda miss: _longest_shared_prefix(miss.statement, resource), default=None)


def _longest_shared_prefix(statement: Statement, resource: str) -> int:
    return max(shared_prefix_length(node.text, resource) for node in statement.resources)


def _list_values(values: Sequence[str]) -> str:
    if not values:
        return "[]"
    listed = ", ".join(quoted(value, _MAX_VALUE_LENGTH) for value in values[:_MAX_VALUES_LISTED])
    unlisted = len(values) - _MAX_VALUES_LISTED
    return f"{listed} and {unlisted:,} more" if unlisted > 0 else listed
