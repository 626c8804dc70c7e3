"""Add suggested statements to a template's policy, with the template's variables where that is safe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fedtui.errors import FedtuiError
from fedtui.policy.insert import insert_statements
from fedtui.policy.layout import CURRENT_VERSION, json_string
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.permission import Permission
from fedtui.policy.tasks.resources import resource_from_arn
from fedtui.policy.template_syntax import PLACEHOLDER, escape_variables
from fedtui.request.fields import Request
from fedtui.request.review import review
from fedtui.request.template import Template, variable_names
from fedtui.request.variable_reuse import with_variables
from fedtui.session.denied_request import DeniedRequest


@dataclass(frozen=True)
class FixedPolicy:
    """A policy with new statements."""

    text: str
    variables: tuple[str, ...] = ()  # The template's variables that the new statements use.


def add_permissions(template: Template, values: Mapping[str, str], permissions: Sequence[Permission]) -> FixedPolicy:
    """Return the template's policy with the permissions. With these values, it allows nothing else new."""
    _require_escapes_work(template.request, permissions)
    policy = template.request.policy
    literal = insert_statements(policy, [statement_json(permission) for permission in permissions])
    expected = review(with_policy(template, literal), values)

    statements = []
    used = []
    for permission in permissions:
        rewritten = _permission_with_variables(permission, template, expected.values)
        statements.append(statement_json(rewritten, variables_in=set(rewritten.resources) - set(permission.resources)))
        used += [resource for resource in rewritten.resources if resource not in permission.resources]
    text = insert_statements(policy, statements)

    # Where a variable is used decides how its value is trimmed and checked, so a new use could change that.
    actual = review(with_policy(template, text), values)
    if actual.variable_errors or actual.values != expected.values:
        return FixedPolicy(literal)
    return FixedPolicy(text, tuple(variable_names(*used)))


def with_policy(template: Template, policy: str) -> Template:
    return replace(template, request=replace(template.request, policy=policy))


def _require_escapes_work(request: Request, permissions: Sequence[Permission]) -> None:
    needs_escapes = any("${" in resource for permission in permissions for resource in permission.resources)
    if needs_escapes and request.policy.strip() and not request.parsed_policy.has_variables:
        raise FedtuiError(
            "A denied name contains *, ? or ${, and this policy's Version cannot name such a resource exactly.",
            f'Set its "Version" to "{CURRENT_VERSION}".',
        )


def _permission_with_variables(permission: Permission, template: Template, values: Mapping[str, str]) -> Permission:
    resources = []
    for resource in permission.resources:
        rewritten = with_variables(resource, template, values)
        is_unsafe = any(_could_lift_a_limit(template, action, rewritten) for action in permission.actions)
        resources.append(resource if is_unsafe else rewritten)
    return replace(permission, resources=tuple(resources))


def _could_lift_a_limit(template: Template, action: str, resource: str) -> bool:
    """Check whether some other values of the variables would let a new Allow get round a condition."""
    with_any_values = DeniedRequest(Request(policy=PLACEHOLDER.sub("*", template.request.policy)), {}, {})
    return with_any_values.would_lift_a_limit(action, PLACEHOLDER.sub("*", resource))


def statement_json(permission: Permission, variables_in: set[str] | None = None) -> str:
    """Return a statement without a condition, on one line.

    A {{ is escaped so that it is not read as a template variable, except in the resources `variables_in`.
    """
    resources = []
    for resource in permission.resources:
        text = json_string(resource)
        resources.append(text if variables_in and resource in variables_in else escape_variables(text))
    actions = [json_string(action) for action in permission.actions]
    return f'{{"Effect": "Allow", "Action": {_item_or_list(actions)}, "Resource": {_item_or_list(resources)}}}'


def _item_or_list(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"[{', '.join(items)}]"


def task_with_variables(task: AllowedTask, template: Template, values: Mapping[str, str]) -> AllowedTask:
    """Return the task for a resource that is written with the template's variables, if there is one."""
    rewritten = with_variables(task.resource.arn, template, values)
    actions = {single.action for single in task.single_permissions() if single.condition is None}
    if any(_could_lift_a_limit(template, action, f"{rewritten}*") for action in actions):
        return task
    try:
        resource = resource_from_arn(rewritten)
    except FedtuiError:
        return task
    return replace(task, resource=resource) if resource.kind is task.resource.kind else task


def variables_note(variables: Sequence[str]) -> str:
    """Return the sentence that says which variables a change uses."""
    names = ", ".join(f"{{{{{name}}}}}" for name in variables)
    return f"It uses the template's {names}, so other values will allow other resources."
