"""Summarise the most that a policy grants, by service, access level and resource."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Condition, Statement
from fedtui.policy.grammar import read_policy

_MAX_EXCEPTIONS_LISTED = 3


@dataclass(frozen=True)
class Grant:
    """One row of a summary: what is allowed or denied in one service, on one list of resources."""

    allows: bool
    service: str  # A service prefix, or "*".
    resources: tuple[str, ...]
    not_resource: bool
    conditions: tuple[str, ...]
    actions: tuple[Action, ...] = ()
    unknown: tuple[str, ...] = ()  # Patterns that match no known action, but may still grant something.
    excepted: tuple[str, ...] = ()  # The patterns of a NotAction.
    risk: str | None = None  # The code of the row's most serious finding. `lint.marked_grants` sets it.
    statements: tuple[int, ...] = field(default=(), compare=False)  # The numbers of the row's statements.

    @property
    def access(self) -> str:
        """Describe the actions in a few words, such as "read, write"."""
        if self.excepted:
            listed = ", ".join(self.excepted[:_MAX_EXCEPTIONS_LISTED])
            unlisted = len(self.excepted) - _MAX_EXCEPTIONS_LISTED
            return f"all but {listed} and {unlisted} more" if unlisted > 0 else f"all but {listed}"
        is_whole_service = bool(self.actions) and len(self.actions) == len(catalogue.actions(self.service))
        if self.service == "*" or is_whole_service:
            return "all actions"
        used_levels = {action.level for action in self.actions}
        words = [level for level in catalogue.LEVELS if level in used_levels]
        if self.unknown:
            words.append("unknown")
        return ", ".join(words)

    @property
    def where(self) -> str:
        """Describe the resources, such as "reports/audit/*"."""
        names = ", ".join(_short_name(resource) for resource in self.resources)
        return f"everything but {names}" if self.not_resource else names


@lru_cache(maxsize=16)
def summarise(text: str) -> tuple[Grant, ...]:
    """Return a policy's rows, with Deny first because it overrides Allow.

    Statements that differ only in their actions share a row.
    """
    groups: dict[Grant, list[Grant]] = {}
    for statement in read_policy(text).statements:
        for grant in _grants_by_service(statement):
            without_actions = replace(grant, actions=(), unknown=())
            groups.setdefault(without_actions, []).append(grant)
    rows = [_combine(group) for group in groups.values()]
    return tuple(sorted(rows, key=lambda row: row.allows))


def _combine(grants: list[Grant]) -> Grant:
    """Combine grants that differ only in their actions."""
    actions: dict[str, Action] = {}
    unknown: list[str] = []
    statements: list[int] = []
    for grant in grants:
        actions.update({action.name: action for action in grant.actions})
        unknown += grant.unknown
        statements += grant.statements
    return replace(
        grants[0],
        actions=tuple(actions.values()),
        unknown=tuple(dict.fromkeys(unknown)),
        statements=tuple(statements),
    )


def _grants_by_service(statement: Statement) -> Iterator[Grant]:
    """Yield one grant for each service in a statement, or a single grant for a NotAction."""
    common = Grant(
        allows=statement.allows,
        service="*",
        resources=tuple(node.text for node in statement.resources),
        not_resource=statement.not_resource,
        conditions=tuple(_describe_condition(condition) for condition in statement.conditions),
        statements=(statement.number,),
    )
    patterns = tuple(node.text for node in statement.actions)
    if statement.not_action:
        yield replace(common, excepted=patterns)
        return
    patterns_by_service: dict[str, list[str]] = {}
    for pattern in patterns:
        patterns_by_service.setdefault(pattern.partition(":")[0].lower(), []).append(pattern)
    for service, service_patterns in patterns_by_service.items():
        actions: list[Action] = []
        unknown = []
        for pattern in service_patterns:
            matching = catalogue.expand(pattern)
            actions += matching
            if not matching and service != "*":
                unknown.append(pattern)
        yield replace(common, service=service, actions=tuple(actions), unknown=tuple(unknown))


def _describe_condition(condition: Condition) -> str:
    values = ", ".join(value.text for value in condition.values)
    return f"{condition.key.text} {condition.name} {values}"


def _short_name(resource: str) -> str:
    """Shorten an ARN to its last field, if the other fields add no information.

    An ARN that matches nothing is kept whole, so that it does not look like one that works.
    """
    if resource == "*":
        return "everything"
    parts = arn.split(resource)
    if len(parts) < arn.FIELD_COUNT:
        return resource
    service, region, account, path = parts[arn.SERVICE :]
    is_limited = region not in ("", "*") or account not in ("", "*")
    if is_limited or path == "*" or service not in catalogue.services():
        return resource
    can_match = any(arn.matches_form(resource, form) for form in catalogue.forms(service))
    return path if can_match else resource
