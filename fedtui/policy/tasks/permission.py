"""An Allow statement in its simplest form: some actions on some resources, with at most one condition."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from fedtui.policy import catalogue
from fedtui.policy.document import Statement
from fedtui.policy.template_syntax import TEMPLATE_VARIABLE


@dataclass(frozen=True)
class Condition:
    """A test of one condition key. It passes if the key matches any of the values."""

    operator: str
    key: str
    values: tuple[str, ...]

    @property
    def description(self) -> str:
        """Return the test in words, such as "s3:prefix is like audit/*"."""
        verb = "is like" if self.operator == "StringLike" else "is"
        return f"{self.key} {verb} {' or '.join(self.values)}"


class SinglePermission(NamedTuple):
    """One action on one resource, with one value of the condition. Two statements are compared by these."""

    action: str
    resource: str
    condition: Condition | None


@dataclass(frozen=True)
class Permission:
    """Every one of the actions is allowed on every one of the resources, if the condition passes."""

    actions: tuple[str, ...]
    resources: tuple[str, ...]
    condition: Condition | None = None

    def singles(self) -> Iterator[SinglePermission]:
        """Yield each combination of an action, a resource and a value of the condition."""
        conditions: list[Condition | None] = [None]
        if self.condition:
            conditions = [
                Condition(self.condition.operator, self.condition.key, (value,)) for value in self.condition.values
            ]
        for action, resource, condition in product(self.actions, self.resources, conditions):
            yield SinglePermission(action, resource, condition)

    def to_json(self) -> str:
        """Return the statement as JSON text."""
        statement: dict[str, Any] = {
            "Effect": "Allow",
            "Action": _one_or_list(self.actions),
            "Resource": _one_or_list(self.resources),
        }
        if self.condition:
            test = {self.condition.key: _one_or_list(self.condition.values)}
            statement["Condition"] = {self.condition.operator: test}
        # STS refuses characters beyond Latin-1, so they are written as escapes.
        return json.dumps(statement, separators=(",", ":"), ensure_ascii=True)


def _one_or_list(values: tuple[str, ...]) -> str | list[str]:
    return values[0] if len(values) == 1 else list(values)


def as_permission(statement: Statement) -> Permission | None:
    """Return a policy's statement in the simplest form, or None if it says more than that form can."""
    if not statement.allows or statement.not_action or statement.not_resource or len(statement.conditions) > 1:
        return None
    condition = None
    if statement.conditions:
        test = statement.conditions[0]
        if test.name not in ("StringEquals", "StringLike"):  # With others, several values need not mean "any of".
            return None
        condition = Condition(test.name, test.key.text, tuple(value.text for value in test.values))
    actions = tuple(node.text for node in statement.actions)
    resources = tuple(node.text for node in statement.resources)
    return Permission(actions, resources, condition)


def can_apply(action: str, resource: str) -> bool:
    """Tell whether an action could act on a resource, whatever the values of its {{variables}} are.

    An action that AWS's list lacks could act on any resource.
    """
    known_actions = catalogue.expand(action)
    pattern = TEMPLATE_VARIABLE.sub("*", resource)
    return not known_actions or any(known.may_apply_to(pattern) for known in known_actions)
