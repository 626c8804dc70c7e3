"""Finding the tasks in a policy, so that it can be described in the tasks' words.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy.document import Policy, Statement
from fedtui.policy.grammar import read_policy
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.permission import SinglePermission, as_permission, can_apply
from fedtui.policy.tasks.resources import Resource, resource_from_arn
from fedtui.policy.tasks.statements import stated_permissions
from fedtui.policy.tasks.table import tasks_for


@dataclass(frozen=True)
class RecognisedTasks:
    """The tasks that a policy allows in full, and the statements that allow nothing but those tasks."""

    tasks: tuple[AllowedTask, ...] = ()
    statement_numbers: frozenset[int] = frozenset()


def recognise_tasks(policy_text: str) -> RecognisedTasks:
    """Return the tasks whose every permission the policy states, however its statements are arranged.

    Deny statements are not looked at. Any statement that is not in the result must still be shown as it is.
    """
    policy = read_policy(policy_text)
    stated = stated_permissions(policy)
    complete = {}
    for resource in _named_resources(policy):
        for task in tasks_for(resource.kind):
            allowed = AllowedTask(task, resource)
            needed = allowed.single_permissions()
            if needed <= stated:
                complete[allowed] = needed
    if not complete:
        return RecognisedTasks()
    # Reading a folder includes listing it, so "list" is left out beside "read".
    tasks = [task for task, needed in complete.items() if not any(needed < other for other in complete.values())]
    covered = {single for needed in complete.values() for single in needed}
    numbers = [statement.number for statement in policy.statements if _allows_only(statement, covered)]
    return RecognisedTasks(tuple(tasks), frozenset(numbers))


def _named_resources(policy: Policy) -> Iterator[Resource]:
    """Yield each resource with tasks that a statement names, also a folder that only a listing's condition names."""
    for statement in policy.statements:
        permission = as_permission(statement)
        if permission is None:
            continue
        arns = list(permission.resources)
        if permission.condition and permission.condition.key == "s3:prefix":
            arns += [f"{arn}/{prefix}" for arn in permission.resources for prefix in permission.condition.values]
        for arn in arns:
            with suppress(FedtuiError):
                yield resource_from_arn(arn)


def _allows_only(statement: Statement, covered: set[SinglePermission]) -> bool:
    permission = as_permission(statement)
    if permission is None:
        return False
    meaningful = [single for single in permission.singles() if can_apply(single.action, single.resource)]
    return bool(meaningful) and covered.issuperset(meaningful)
