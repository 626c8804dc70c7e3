"""What a policy grants at most, by service, access level and resource."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Statement
from fedtui.policy.grammar import read_policy


@dataclass(frozen=True)
class Grant:
    allows: bool
    service: str  # A prefix, or "*".
    resources: tuple[str, ...]
    not_resource: bool
    conditions: tuple[str, ...]
    actions: tuple[Action, ...] = ()
    unknown: tuple[str, ...] = ()  # Patterns that the catalogue cannot expand, and that may still grant something.
    excepted: tuple[str, ...] = ()  # NotAction: every action but these.
    risk: str | None = None  # The code of the gravest finding about this row, once `lint.marked_grants` has set it.
    statements: tuple[int, ...] = field(default=(), compare=False)  # Their numbers.

    @property
    def access(self) -> str:
        if self.excepted:
            more = len(self.excepted) - 3
            return f"all but {', '.join(self.excepted[:3])}{f' and {more} more' if more > 0 else ''}"
        if self.service == "*" or (self.actions and len(self.actions) == len(catalogue.actions(self.service))):
            return "all actions"
        levels = [level for level in catalogue.LEVELS if any(action.level == level for action in self.actions)]
        return ", ".join(levels + ["unknown"] * bool(self.unknown))

    @property
    def where(self) -> str:
        names = ", ".join(_short(resource) for resource in self.resources)
        return f"everything but {names}" if self.not_resource else names


@lru_cache(maxsize=16)
def summarise(text: str) -> tuple[Grant, ...]:
    """Deny first, since it wins. Statements that differ only in their actions share a row."""
    rows: dict[Grant, list[Grant]] = {}
    for statement in read_policy(text).statements:
        for grant in _grants(statement):
            rows.setdefault(replace(grant, actions=(), unknown=()), []).append(grant)
    return tuple(sorted(map(_joined, rows.values()), key=lambda grant: grant.allows))


def _joined(grants: list[Grant]) -> Grant:
    return replace(
        grants[0],
        actions=tuple({action.name: action for grant in grants for action in grant.actions}.values()),
        unknown=tuple(dict.fromkeys(pattern for grant in grants for pattern in grant.unknown)),
        statements=tuple(number for grant in grants for number in grant.statements),
    )


def _grants(statement: Statement) -> Iterator[Grant]:
    conditions = tuple(
        f"{each.key.text} {each.name} {', '.join(value.text for value in each.values)}" for each in statement.conditions
    )
    resources = tuple(node.text for node in statement.resources)
    base = Grant(statement.allows, "*", resources, statement.not_resource, conditions, statements=(statement.number,))
    patterns = tuple(node.text for node in statement.actions)
    if statement.not_action:
        yield replace(base, excepted=patterns)
        return
    by_service: dict[str, list[str]] = {}
    for pattern in patterns:
        by_service.setdefault(pattern.partition(":")[0].lower(), []).append(pattern)
    for service, named in by_service.items():
        actions = tuple(action for pattern in named for action in catalogue.expand(pattern))
        unknown = tuple(pattern for pattern in named if service != "*" and not catalogue.expand(pattern))
        yield replace(base, service=service, actions=actions, unknown=unknown)


def _short(resource: str) -> str:
    """Drop only what says nothing: the service, and a region or account that is any, or empty as it should be."""
    parts = resource.split(":", 5)
    if resource == "*":
        return "everything"
    if len(parts) < 6 or not {parts[3], parts[4]} <= {"", "*"} or parts[5] == "*":
        return resource
    forms = catalogue.forms(parts[2]) if parts[2] in catalogue.services() else ()
    return parts[5] if any(arn.can_name_exactly(resource, form) for form in forms) else resource
