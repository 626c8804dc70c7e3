"""Adding the statements for tasks to a session policy.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that it
needs. A `Permission` is one Allow statement as a value: actions, resources and at most one condition.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fedtui.policy.append import append_statements
from fedtui.policy.document import Policy, Statement
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.merging import merge_across_services, merge_alike
from fedtui.policy.tasks.permission import Permission, SinglePermission, as_permission


def new_permissions(policy_text: str, tasks: Iterable[AllowedTask]) -> list[Permission]:
    """Return the permissions that the tasks need, without what the policy already states."""
    stated = stated_permissions(read_policy(policy_text))
    missing = []
    for task in tasks:
        for permission in task.permissions():
            actions = [action for action in permission.actions if not _is_stated(action, permission, stated)]
            if actions:
                missing.append(replace(permission, actions=tuple(actions)))
                stated.update(permission.singles())
    return merge_alike(missing)


def stated_permissions(policy: Policy) -> set[SinglePermission]:
    """Return each combination of an action and a resource that the policy allows by name.

    A statement that cannot be a `Permission`, such as one with NotAction, is ignored.
    """
    stated: set[SinglePermission] = set()
    for statement in policy.statements:
        permission = as_permission(statement)
        if permission:
            stated.update(permission.singles())
    return stated


def _is_stated(action: str, permission: Permission, stated: set[SinglePermission]) -> bool:
    return stated.issuperset(replace(permission, actions=(action,)).singles())


def add_tasks(policy_text: str, tasks: Sequence[AllowedTask], most_characters: int) -> str:
    """Return the policy with the tasks' statements at its end.

    If that would be longer than `most_characters`, and merging statements makes it fit, they are merged.
    """
    added = new_permissions(policy_text, tasks)
    if not added:
        return policy_text
    extended = append_statements(policy_text, [permission.to_json() for permission in added])
    if len(minify(extended)) <= most_characters:
        return extended
    mergeable = _mergeable(policy_text)
    merged = merge_across_services([*mergeable.values(), *added])
    shorter = append_statements(policy_text, [permission.to_json() for permission in merged], replacing=mergeable)
    return shorter if len(minify(shorter)) <= most_characters else extended


def _mergeable(policy_text: str) -> dict[int, Permission]:
    """Return the statements that can be rewritten without losing anything, by where they start in the text."""
    found = {}
    for statement in read_policy(policy_text).statements:
        permission = as_permission(statement)
        if permission and can_rewrite(statement, policy_text):
            found[statement.node.start] = permission
    return found


def can_rewrite(statement: Statement, policy_text: str) -> bool:
    """Check that a statement has nothing that would be lost if it were written again from its `Permission`."""
    # A literal {{text}} is written as {\u007btext}}, so that it is not a template variable.
    # Rewriting the statement would turn it into one.
    has_escaped_brace = "\\u007b" in policy_text[statement.node.start : statement.node.end].lower()
    return not statement.sid and not has_escaped_brace
