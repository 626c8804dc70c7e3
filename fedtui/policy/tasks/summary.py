"""Putting a policy's tasks into its summary, in place of the rows that say the same by service.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from fedtui.policy import risky_actions
from fedtui.policy.summary import Grant
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.merging import merge_alike
from fedtui.policy.tasks.permission import Permission
from fedtui.policy.tasks.recognition import recognise_tasks
from fedtui.policy.tasks.resources import Resource


@dataclass(frozen=True)
class TaskGrant:
    """One row of a summary: all the tasks that are allowed on one resource."""

    resource: Resource
    tasks: tuple[AllowedTask, ...]
    risk: str | None = None  # The code of the row's most serious finding.

    @property
    def abilities(self) -> list[str]:
        """Return what the holder may do, as one line for each task."""
        return [allowed.task.summary for allowed in self.tasks]

    def permissions(self) -> list[Permission]:
        """Return the statements behind the tasks."""
        return merge_alike(permission for allowed in self.tasks for permission in allowed.permissions())


SummaryRow = Grant | TaskGrant


@lru_cache(maxsize=16)
def with_tasks(policy_text: str, rows: tuple[Grant, ...]) -> tuple[SummaryRow, ...]:
    """Return a policy's summary in this order: its Deny rows, its tasks, and whatever else it allows.

    A row is left out only if the tasks say all that it says. Its risk then moves to a task.
    """
    recognised = recognise_tasks(policy_text)
    task_rows = _group_by_resource(recognised.tasks)
    by_tasks = _allowed_without_condition(recognised.tasks)
    denies = []
    others = []
    for row in rows:
        if not row.allows:
            denies.append(row)
        elif not recognised.statement_numbers.issuperset(row.statements):
            others.append(_without_actions_of_tasks(row, by_tasks))
        elif row.risk:
            marked = [_with_risk_of(row, task_row) for task_row in task_rows]
            if marked == task_rows:  # No task took the mark, so the row stays and shows it.
                others.append(row)
            task_rows = marked
    return (*denies, *task_rows, *others)


def _allowed_without_condition(tasks: Sequence[AllowedTask]) -> set[tuple[str, str]]:
    """Return each lower-case action and resource that the tasks allow without a condition."""
    singles = [single for allowed in tasks for single in allowed.single_permissions()]
    return {(single.action.lower(), single.resource) for single in singles if single.condition is None}


def _without_actions_of_tasks(row: Grant, by_tasks: set[tuple[str, str]]) -> Grant:
    """Return the row without the actions that the tasks allow on all its resources, so that they show once."""
    if row.risk or row.conditions or row.not_resource or row.excepted:
        return row
    other_actions = []
    for action in row.actions:
        if not all((action.full_name.lower(), resource) in by_tasks for resource in row.resources):
            other_actions.append(action)
    return replace(row, actions=tuple(other_actions)) if other_actions else row


def _group_by_resource(tasks: Sequence[AllowedTask]) -> list[TaskGrant]:
    groups: dict[Resource, list[AllowedTask]] = {}
    for allowed in tasks:
        groups.setdefault(allowed.resource, []).append(allowed)
    return [TaskGrant(resource, tuple(group)) for resource, group in groups.items()]


def _with_risk_of(row: Grant, task_row: TaskGrant) -> TaskGrant:
    """Return the task's row with the other row's risk, if the task causes that risk and has no mark yet."""
    if task_row.risk or not set(task_row.resource.policy_arns).intersection(row.resources):
        return task_row
    for permission in task_row.permissions():
        for action in permission.actions:
            if any(risky.cause.code == row.risk for risky in risky_actions.matching(action)):
                return replace(task_row, risk=row.risk)
    return task_row
