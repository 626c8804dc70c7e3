"""The flow that takes a task out of the policy.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from textual.visual import VisualType

from fedtui.errors import FedtuiError
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.recognition import recognise_tasks
from fedtui.policy.tasks.removal import remove_task, removed_permissions
from fedtui.request.template import fill_policy
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.allow.preview import draw_statements
from fedtui.tui.dialogs.picker import Item, Picker


async def remove_access(app: FedtuiApp) -> None:
    """Ask which of the policy's tasks to remove, and remove it as one step that can be undone."""
    assessment = await app.model.assess()
    policy = assessment.draft.template.request.policy
    highlighted = app.page.highlighted_resource

    def is_highlighted(task: AllowedTask) -> bool:
        return highlighted is not None and fill_policy(task.resource.arn, assessment.review.values) == highlighted.arn

    highlighted_first = sorted(recognise_tasks(policy).tasks, key=is_highlighted, reverse=True)
    tasks = {f"{task.task.access} {task.resource.arn}": task for task in highlighted_first}
    if not tasks:
        raise FedtuiError("The policy has no task to remove.", "Remove any other statement in the editor.")

    def preview(name: str) -> VisualType:
        return draw_statements(removed_permissions(policy, tasks[name]))

    items = [Item(name, _label(task), task.resource.place or task.task.summary) for name, task in tasks.items()]
    picked = await app.push_screen_wait(Picker("Remove access", items, "Remove", preview=preview))
    if picked is None:
        return
    _verb, name = picked
    app.page.rewrite_policy(remove_task(policy, tasks[name]))
    app.notify(f"Removed {_label(tasks[name])}. Tokens that were issued keep it. ^Z undoes.")


def _label(task: AllowedTask) -> str:
    return f"{task.task.access} on {task.resource.description}"
