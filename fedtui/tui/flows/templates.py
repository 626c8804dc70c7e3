"""Starting a new request, and loading, saving, renaming and deleting templates."""

import os
from dataclasses import dataclass, replace

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.request.template import Template
from fedtui.store.draft import Draft
from fedtui.store.reading import read_file_bytes
from fedtui.store.template_backups import undo_advice
from fedtui.store.template_editing import edit_template
from fedtui.store.template_format import require_storable, with_new_defaults
from fedtui.store.templates import TemplateFile
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, checking_field
from fedtui.tui.dialogs.picker import CHOOSE, Item, Picker, Verb
from fedtui.tui.flows import copying, issuing
from fedtui.tui.flows.shared import confirm
from fedtui.tui.flows.variables import ask_values
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import MUTED, error_content, join, plain

_PREVIEW_CHARACTERS = 4000
_UNDO_NOTICE_SECONDS = 15  # Long enough to read the command in it.


@dataclass(frozen=True)
class _SaveChoices:
    """What the user entered in the Save dialog."""

    name: str
    description: str
    values_as_defaults: bool = False


async def may_replace_form(app: FedtuiApp) -> bool:
    """Check that the form may be replaced, and ask first if it has unsaved edits.

    Credentials stay in their pane and in the Issued view, so only edits can be lost.
    """
    if not app.model.draft.would_be_lost:
        return True
    answers = {"yes": "Discard", "save": "Save first"}
    dialog = ChoiceDialog("Discard your edits?", "The request has edits that are not saved.", answers)
    answer = await app.push_screen_wait(dialog)
    if answer == "save":
        await save(app)
    return answer == "yes" or not app.model.draft.is_edited


def _with_default_role(app: FedtuiApp, draft: Draft) -> Draft:
    role = draft.template.request.role or app.model.broker.default_role
    request = replace(draft.template.request, role=role)
    return replace(draft, template=replace(draft.template, request=request))


async def new(app: FedtuiApp) -> None:
    """Empty the form."""
    if await may_replace_form(app):
        app.page.load(_with_default_role(app, Draft()))


async def templates(app: FedtuiApp) -> None:
    """Show the list of templates until the user loads one or closes the list."""
    while True:
        picked = await _pick(app)
        if picked is None:
            return
        verb, file = picked
        if verb == "rename":
            await _rename(app, file)
        elif verb == "delete":
            await _delete(app, file)
        else:
            await _load(app, file, issue_and_copy=verb != CHOOSE)
            return


async def _load(app: FedtuiApp, file: TemplateFile, *, issue_and_copy: bool) -> None:
    template = file.load()
    if not await may_replace_form(app):
        return
    app.page.load(_with_default_role(app, Draft(template, {}, file, in_file=template)))
    if issue_and_copy:
        if await issuing.from_form(app):
            await copying.copy(app)
    elif template.variables:
        await ask_values(app)


async def _pick(app: FedtuiApp) -> tuple[str, TemplateFile] | None:
    """Return what the user wants to do and with which template, or None if they close the list."""
    files = {file.name: file for file in app.model.broker.templates.entries()}
    verbs = [
        Verb("issue", app.keys.bound["issue"], app.keys.shown("issue"), "Issue and copy"),
        Verb("rename", "f2", "F2", "Rename"),
        Verb("delete", "f8", "F8", "Delete"),
    ]
    names_only = [Item(name, name) for name in files]
    picker = Picker("Templates", names_only, "Load", verbs, lambda name: _preview(files[name]))

    async def add_descriptions() -> None:
        described = await in_thread(lambda: [_described_item(file) for file in files.values()])
        picker.replace_items(described)

    worker = app.run_worker(add_descriptions())
    picked = await app.push_screen_wait(picker)
    worker.cancel()
    if picked is None:
        return None
    verb, name = picked
    return verb, files[name]


def _described_item(file: TemplateFile) -> Item:
    """Return a row with the template's description, or with the reason why it cannot be read."""
    try:
        description = file.load().description
    except FedtuiError as problem:
        reason = problem.what.removeprefix(str(file.path)).lstrip(": ")
        return Item(file.name, file.name, reason, is_broken=True)
    return Item(file.name, file.name, f"Starter: {description}" if file.is_starter else description)


def _preview(file: TemplateFile) -> Content:
    try:
        template = file.load()
    except FedtuiError as problem:
        return error_content(problem)
    request = template.request
    facts = {
        "Name": request.name,
        "Duration": request.duration,
        "Role": request.role,
        "Variables": ", ".join(template.variables),
        "Managed policies": ", ".join(request.policy_arns),
        "Tags": ", ".join(f"{key}={value}" for key, value in request.tags),
    }
    labelled = [Content.assemble((f"{label} ", MUTED), plain(value)) for label, value in facts.items() if value]
    parts = [plain(template.description, "bold"), join(labelled, "   "), plain(request.policy[:_PREVIEW_CHARACTERS])]
    return join(part for part in parts if part)


async def _rename(app: FedtuiApp, file: TemplateFile) -> None:
    store = app.model.broker.templates
    store.require_own(file)
    dialog = InputDialog(
        f"Rename {file.name}",
        [InputField("name", "New name", file.name)],
        {"ok": "Rename (Enter)"},
        check=lambda _action, answers: store.rename(file, answers["name"].strip()),
    )
    answered = await app.push_screen_wait(dialog)
    if answered and app.model.draft.current.file == file:
        _action, answers = answered
        app.model.draft.set_file(store.target(answers["name"].strip()))


async def _delete(app: FedtuiApp, file: TemplateFile) -> None:
    broker = app.model.broker
    broker.templates.require_own(file)
    if not await confirm(app, f"Delete {file.name}?", f"This removes {file.path}. fedtui keeps a backup.", "Delete"):
        return
    broker.templates.delete(file)
    if app.model.draft.current.file == file:
        app.model.draft.set_file(None)
    app.notify(f"Deleted {file.name}. {undo_advice(file.path, broker.config)}", timeout=_UNDO_NOTICE_SECONDS)


async def save(app: FedtuiApp) -> None:
    """Save the form as a template."""
    draft = app.model.draft.as_entered
    require_storable(draft.template.request)  # Before the user answers any question.
    own_name = draft.file.name if draft.file and not draft.file.is_starter else ""
    choices = await _ask_how_to_save(app, draft, _SaveChoices(own_name, draft.template.description))
    while choices and not await _confirm_replacing(app, draft, choices.name):
        choices = await _ask_how_to_save(app, draft, choices)
    if choices is None:
        return
    template = replace(draft.template, description=choices.description)
    if choices.values_as_defaults:
        template = with_new_defaults(template, draft.values)
    file = _write(app, draft, template, choices.name)
    app.model.draft.set_variables(template.declared)
    app.model.draft.saved_as(file, choices.description, _try_loading(file))


async def _ask_how_to_save(app: FedtuiApp, draft: Draft, proposed: _SaveChoices) -> _SaveChoices | None:
    store = app.model.broker.templates

    def check_name(_action: str, answers: Answers) -> None:
        with checking_field("name"):
            store.target(answers["name"].strip()).refuse_newer_format()

    fields = [
        InputField("name", "Template name", proposed.name, f"A file in {store.folder}", required=True),
        InputField("description", "Description", proposed.description),
    ]
    actions = {"ok": "Save (Enter)"}
    if draft.values:
        actions["defaults"] = "Save with values as defaults"
    dialog = InputDialog(
        "Save as a template",
        fields,
        actions,
        intro=_about_variables(draft),
        check=check_name,
    )
    answered = await app.push_screen_wait(dialog)
    if answered is None:
        return None
    action, answers = answered
    return _SaveChoices(answers["name"].strip(), answers["description"], action == "defaults")


def _about_variables(draft: Draft) -> str:
    """Return what the Save dialog says about the request's variables."""
    if not draft.template.variables:
        return "To make a field a variable, write {{something}} in it."
    sentence = f"Its variables ({', '.join(draft.template.variables)}) are saved as variables."
    if not draft.values:
        return sentence
    return f"{sentence} The values that you entered are kept only if you save them as defaults."


async def _confirm_replacing(app: FedtuiApp, draft: Draft, name: str) -> bool:
    """Ask before an existing template is changed. Return True if the name is free or the user agrees."""
    store = app.model.broker.templates
    warning = store.replacement_warning(name)
    if warning is None:
        return True
    file = store.target(name)
    if _is_loaded_from(draft, file):
        warning = f"This saves your changes to the template {file.name}. Its comments stay."
        if _try_loading(file) != draft.in_file:
            warning = f"The template {file.name} may have changed since you loaded it. Saving undoes those changes."
    lost = _lost_variables(file, draft)
    if lost:
        warning += f" Its variables ({', '.join(lost)}) would be lost."
    return await confirm(app, "Replace it?", f"{warning} fedtui keeps a backup.", "Replace")


def _write(app: FedtuiApp, draft: Draft, template: Template, name: str) -> TemplateFile:
    """Write the template and tell the user. The file that the form came from keeps its comments."""
    broker = app.model.broker
    file = broker.templates.target(name)
    before = read_file_bytes(file.path) if os.path.isfile(file.path) else None  # noqa: PTH113 - Path.is_file can raise.
    if _is_loaded_from(draft, file):
        edit_template(broker.templates, file, template)
    else:
        broker.templates.save(name, template)
    if before in (None, read_file_bytes(file.path)):
        app.notify(f"Saved {file.path}")
    else:
        app.notify(f"Saved {file.path}. {undo_advice(file.path, broker.config)}", timeout=_UNDO_NOTICE_SECONDS)
    return file


def _is_loaded_from(draft: Draft, file: TemplateFile) -> bool:
    """Check that the form was loaded from this file, and that the file can still be read."""
    return draft.file == file and _try_loading(file) is not None


def _lost_variables(file: TemplateFile, draft: Draft) -> list[str]:
    """Return the file's variables that the draft does not use."""
    stored = _try_loading(file) or Template()
    return [name for name in stored.variables if name not in draft.template.variables]


def _try_loading(file: TemplateFile) -> Template | None:
    try:
        return file.load()
    except FedtuiError:
        return None
