"""The flow that allows access: choose resources, and then tick the tasks for each one.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Sequence

from fedtui.aws.sandbox import example
from fedtui.broker.location import token_location
from fedtui.policy.tasks.addresses import Location
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.resources import Resource
from fedtui.request.template import fill, variable_names
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.allow.resource_dialog import ResourceDialog
from fedtui.tui.dialogs.allow.suggestions import ByAction, ByName, Target, suggest_targets
from fedtui.tui.dialogs.allow.tasks_dialog import TasksDialog
from fedtui.tui.flows.add_by_action import add_by_action
from fedtui.tui.model.task_preview import merging_note, policy_with_tasks


async def add_statement(app: FedtuiApp) -> None:
    """Ask for resources and go through them. Going back returns to those that are still left."""
    text = ""
    while True:
        dialog = _resource_dialog(app, text)
        targets = await app.push_screen_wait(dialog)
        if not targets:
            return
        remaining = await _go_through(app, targets)
        if not remaining:
            return
        text = dialog.text if len(remaining) == len(targets) else _addresses_of(remaining)


def _resource_dialog(app: FedtuiApp, text: str) -> ResourceDialog:
    known = example.RESOURCES if app.model.broker.sandbox else ()
    return ResourceDialog(lambda typed: suggest_targets(typed, _location(app), known), app.keys, text)


def _location(app: FedtuiApp) -> Location:
    """Return the token's location. Ask again each time, because AWS may identify the issuer at any moment."""
    draft = app.model.draft.current
    request = fill(draft.template.request, draft.template.with_defaults(draft.values))
    return token_location(app.model.broker, request, app.model.issuer.identity)


def _addresses_of(targets: Sequence[Target]) -> str:
    return "\n".join(target.arn for target in targets if not isinstance(target, ByName))


async def _go_through(app: FedtuiApp, targets: Sequence[Target]) -> Sequence[Target]:
    """Show the dialog of each target. If the user goes back, return the targets that are left."""
    for index, target in enumerate(targets):
        app.clear_notifications()  # The keys that the previous resource's notice names do not work in a dialog.
        progress = f"{index + 1} of {len(targets)}" if len(targets) > 1 else ""
        if isinstance(target, ByAction):
            is_answered = await add_by_action(app, target, progress)
        else:
            is_answered = await _add_by_task(app, target, progress)
        if not is_answered:
            return targets[index:]
    return ()


async def _add_by_task(app: FedtuiApp, target: Resource | ByName, progress: str) -> bool:
    """Ask for one resource's tasks and add them. Return False if the user went back."""
    model = app.model
    dialog = TasksDialog(target, _location(app), model.draft.current, model.issuer.identity, progress)
    tasks = await app.push_screen_wait(dialog)
    if tasks:
        _add_tasks(app, tasks)
    return tasks is not None


def _add_tasks(app: FedtuiApp, tasks: Sequence[AllowedTask]) -> None:
    """Add the tasks of one resource to the policy as one step that can be undone, and say so."""
    draft = app.model.draft.current
    resource = tasks[0].resource
    access = " and ".join(allowed.task.access for allowed in tasks)
    policy = policy_with_tasks(draft, tasks)
    if policy == draft.template.request.policy:
        app.notify(f"The policy already allows {access} on {resource.description}.")
        return
    app.page.extend_policy(policy)
    values = draft.template.with_defaults(draft.values)
    if any(name not in values for name in variable_names(resource.arn)):
        next_step = f"{app.keys.shown('variables')} sets the variables"
    else:
        next_step = f"{app.keys.shown('add_statement')} adds more"
    sentences = [f"Allowed {access} on {resource.description}.", *merging_note(draft, tasks)]
    app.notify(" ".join([*sentences, f"{next_step}. ^Z undoes."]))
