"""Explain an error that was pasted into "Can it?", and add the task or the statement that fixes it."""

from collections.abc import Sequence

from textual.content import Content

from fedtui.broker.core import Broker
from fedtui.broker.explain_denials import explain_denials
from fedtui.errors import FedtuiError
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify
from fedtui.policy.tasks.allowed import AllowedTask, choose_tasks
from fedtui.policy.tasks.resources import S3_FOLDER, resource_from_arn
from fedtui.policy.tasks.statements import add_tasks
from fedtui.request.fields import Request
from fedtui.request.review import Review
from fedtui.request.size import room_for_policy
from fedtui.request.template import variable_names
from fedtui.session.denial_groups import DenialGroup
from fedtui.session.denial_tasks import allow_flag
from fedtui.session.suggestion import Suggestion, suggest_fixes
from fedtui.session.suggestion_text import bucket_of, size_note, wider_notes
from fedtui.session.template_fix import add_permissions, task_with_variables, variables_note
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.can_it import ADD, ADD_STATEMENT_ONLY
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.task_preview import merging_note, policy_with_tasks
from fedtui.tui.styling import ERROR, MUTED, WARNING, Keys, finding_content, join, plain


def explain_error(broker: Broker, error: str, request: Request, keys: Keys) -> Content:
    """Explain the first denial in a text and those like it, and offer what would fix them."""
    group, *others = explain_denials(broker, error, request)
    cause, *details = group.diagnosis.lines
    lines = [plain(f"✗ {cause}", f"bold {ERROR}"), *map(plain, [*details, *group.notes])]
    if group.diagnosis.needs_folder:
        lines.append(keys.hint(ADD, "Choose a folder that it may list"))
    for suggestion in suggest_fixes([group]):
        lines += _offer(suggestion, request, keys)
    if others:
        more = counted(sum(other.total for other in others), "other denial")
        lines.append(plain(f"The text contains {more}. Run fedtui why to explain them all.", MUTED))
    return join(lines)


def _offer(suggestion: Suggestion, request: Request, keys: Keys) -> list[Content]:
    """Return the lines that say which key adds what."""
    lines = []
    for statement in suggestion.statements:
        lines += [plain(note, WARNING) for note in wider_notes(statement)]
        lines += map(finding_content, statement.risks)
    tasks = _certain_tasks(suggestion)
    only_tasks_fit = not suggestion.fits and bool(tasks) and _tasks_fit(tasks, request)
    if not suggestion.fits and not only_tasks_fit:
        lines.append(plain(size_note(suggestion), WARNING))
    if not suggestion.statements:
        return lines
    if not tasks:
        return [*lines, keys.hint(ADD, f"Add: allow {_in_words(suggestion)}")]
    first, *others = tasks
    more = f", and {len(others)} more like it" if others else ""
    lines.append(keys.hint(ADD, f"Add the task: {allow_flag(first)}{more} ({first.task.summary})"))
    if not only_tasks_fit:
        lines.append(keys.hint(ADD_STATEMENT_ONLY, f"Add only: allow {_in_words(suggestion)}"))
    return lines


def _tasks_fit(tasks: Sequence[AllowedTask], request: Request) -> bool:
    """Check whether tasks fit in the request. They can where one statement does not, because they are merged."""
    if read_policy(request.policy).errors:
        return False
    room = room_for_policy(request)
    return len(minify(add_tasks(request.policy, tasks, room))) <= room


def _certain_tasks(suggestion: Suggestion) -> list[AllowedTask]:
    """Return the suggestion's tasks, or none if they leave out a denial or the user would have to choose."""
    if not suggestion.tasks_cover_all or any(len(choice) > 1 for choice in suggestion.tasks):
        return []
    return [choice[0] for choice in suggestion.tasks]


def _in_words(suggestion: Suggestion) -> str:
    """Say what the statements for one action allow."""
    action = suggestion.statements[0].permission.actions[0]
    resources = [resource for statement in suggestion.statements for resource in statement.permission.resources]
    if len(resources) == 1:
        return f"{action} on {resources[0]}"
    return f"{action} on {resources[0]} and {len(resources) - 1} more"


async def add_fix(app: FedtuiApp, error: str, review: Review, *, statement_only: bool) -> None:
    """Add what `explain_error` offered, as one step that can be undone."""
    group = (await in_thread(explain_denials, app.model.broker, error, review.request))[0]
    if group.diagnosis.needs_folder:
        _add_tasks(app, await _ask_for_folder(app, group), review)
        return
    suggestion = next(suggest_fixes([group]), None)
    if suggestion is None:
        raise FedtuiError("Adding a statement would not fix this error.", group.diagnosis.lines[0])
    if not suggestion.statements:
        raise FedtuiError(size_note(suggestion))
    tasks = _certain_tasks(suggestion)
    if tasks and not statement_only:
        _add_tasks(app, tasks, review)
        return
    permissions = [statement.permission for statement in suggestion.statements]
    fixed = add_permissions(app.model.draft.current.template, review.values, permissions)
    app.page.extend_policy(fixed.text)
    _announce(app, permissions[0].actions[0], fixed.variables, notes=[])


async def _ask_for_folder(app: FedtuiApp, group: DenialGroup) -> list[AllowedTask]:
    """Ask which folder of the denied bucket may be listed. Return no task if the user cancels."""
    bucket = next(iter(group.resources))

    def read_tasks(access: str, answers: Answers) -> list[AllowedTask]:
        folder = answers["folder"].strip().removeprefix(f"s3://{bucket_of(bucket)}/").strip("/")
        resource = resource_from_arn(f"{bucket}/{folder}/") if folder else None
        if resource is None or resource.kind is not S3_FOLDER or "://" in folder:
            raise FedtuiError("Enter a folder in this bucket, such as audit or audit/2030.")
        return choose_tasks(access, resource)

    dialog = InputDialog(
        f"Allow a folder of the bucket {bucket_of(bucket)}",
        [InputField("folder", "Folder", help="Such as audit or audit/2030", required=True)],
        {"list": "Allow listing", "read": "Allow listing and downloading"},
        intro="The error does not say which folder was listed.",
        check=read_tasks,
    )
    result = await app.push_screen_wait(dialog)
    return read_tasks(*result) if result else []


def _add_tasks(app: FedtuiApp, tasks: Sequence[AllowedTask], review: Review) -> None:
    if not tasks:
        return
    draft = app.model.draft.current
    written = [task_with_variables(task, draft.template, review.values) for task in tasks]
    app.page.extend_policy(policy_with_tasks(draft, written))
    first, *others = tasks
    more = f" and {len(others)} more" if others else ""
    variables = variable_names(*(task.resource.arn for task in written))
    added = f"{first.task.access} on {first.resource.description}{more}"
    _announce(app, added, variables, merging_note(draft, written))


def _announce(app: FedtuiApp, added: str, variables: Sequence[str], notes: Sequence[str]) -> None:
    sentences = [f"Added {added}.", *notes]
    if variables:
        sentences.append(variables_note(variables))
    sentences.append(f"Press {app.keys.shown('issue')} to issue, or ^Z to undo.")
    app.notify(" ".join(sentences))
