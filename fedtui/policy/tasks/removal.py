"""Removing a task's statements from a session policy.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that it
needs. A `Permission` is one Allow statement as a value: actions, resources and at most one condition.
"""

from collections.abc import Iterable

from fedtui.errors import FedtuiError
from fedtui.policy.append import append_statements
from fedtui.policy.grammar import read_policy
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.merging import merge_alike
from fedtui.policy.tasks.permission import Permission, SinglePermission, as_permission, can_apply
from fedtui.policy.tasks.recognition import recognise_tasks
from fedtui.policy.tasks.statements import can_rewrite


def removed_permissions(policy_text: str, task: AllowedTask) -> list[Permission]:
    """Return what `remove_task` would take out of the policy."""
    needed = _needed_by_other_tasks(policy_text, task)
    singles = [single for permission in task.permissions() for single in permission.singles()]
    return _as_permissions(single for single in singles if single not in needed)


def remove_task(policy_text: str, task: AllowedTask) -> str:
    """Return the policy without one of its tasks. What its other tasks need stays.

    If no statement is left, return empty text, because AWS refuses a policy without statements.
    """
    needed = _needed_by_other_tasks(policy_text, task)
    unwanted = task.single_permissions() - needed
    policy = read_policy(policy_text)
    if policy.errors:
        raise FedtuiError("The policy has errors, so nothing can be removed.", "Fix its errors first.")
    starts_of_replaced = []
    replacements: list[Permission] = []
    for statement in policy.statements:
        permission = as_permission(statement)
        if permission is None or unwanted.isdisjoint(permission.singles()):
            continue
        remaining = _without(permission, unwanted, needed)
        if remaining and not can_rewrite(statement, policy_text):
            raise FedtuiError(
                f"The policy's {statement.label} also allows other things, and fedtui cannot rewrite it.",
                "Change it in the editor.",
            )
        starts_of_replaced.append(statement.node.start)
        replacements += remaining
    if not replacements and len(starts_of_replaced) == len(policy.statements):
        return ""
    added = [permission.to_json() for permission in replacements]
    return append_statements(policy_text, added, replacing=starts_of_replaced)


def _needed_by_other_tasks(policy_text: str, task: AllowedTask) -> set[SinglePermission]:
    others = [other for other in recognise_tasks(policy_text).tasks if other != task]
    return {single for other in others for single in other.single_permissions()}


def _without(
    permission: Permission, unwanted: set[SinglePermission], needed: set[SinglePermission]
) -> list[Permission]:
    """Return permissions that allow what this one does, except for `unwanted`."""
    remaining = []
    for single in permission.singles():
        # A merged statement also has pairs that mean nothing, such as a queue's action on a table.
        has_meaning = single in needed or can_apply(single.action, single.resource)
        if has_meaning and single not in unwanted:
            remaining.append(single)
    return _as_permissions(remaining)


def _as_permissions(singles: Iterable[SinglePermission]) -> list[Permission]:
    return merge_alike(Permission((single.action,), (single.resource,), single.condition) for single in singles)
