"""New requests, and saving, picking, renaming and deleting templates."""

from contextlib import suppress
from dataclasses import replace

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.store.draft import Draft
from fedtui.store.templates import TemplateFile, to_toml
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import InputDialog, InputField
from fedtui.tui.dialogs.picker import CHOOSE, Item, Picker, Verb
from fedtui.tui.flows import copying, issuing
from fedtui.tui.flows.fields import ask_values
from fedtui.tui.flows.shared import confirm, load_form
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import MUTED, error_content, join, plain

_PREVIEW_CHARACTERS = 4000


async def may_replace_form(app: FedtuiApp) -> bool:
    """Credentials stay in their pane and in the Issued view, so only edits are at stake."""
    if not app.model.draft.would_be_lost:
        return True
    answers = {"yes": "Discard", "save": "Save first"}
    answer = await app.push_screen_wait(
        ChoiceDialog("Discard your edits?", "The request has edits that are not saved.", answers)
    )
    if answer == "save":
        await save(app)
    return answer == "yes" or not app.model.draft.is_edited


def _with_default_role(app: FedtuiApp, draft: Draft) -> Draft:
    request = replace(draft.template.request, role=draft.template.request.role or app.model.broker.default_role)
    return replace(draft, template=replace(draft.template, request=request))


async def new(app: FedtuiApp) -> None:
    if await may_replace_form(app):
        await load_form(app, _with_default_role(app, Draft()))


async def templates(app: FedtuiApp) -> None:
    while picked := await _pick(app):
        verb, entry = picked
        if verb not in (CHOOSE, "issue"):
            await (_rename if verb == "rename" else _delete)(app, entry)
            continue
        template = entry.load()
        if await may_replace_form(app):
            draft = _with_default_role(app, Draft(template, {}, entry))
            if verb == CHOOSE and template.variables:
                app.page.load(draft)  # With no wait, in which a value would be typed into the form.
                await ask_values(app)
                return
            await load_form(app, draft)
            if verb == "issue" and await issuing.from_form(app):
                await copying.copy(app)
        return


async def _pick(app: FedtuiApp) -> tuple[str, TemplateFile] | None:
    entries = {entry.name: entry for entry in app.model.broker.templates.entries()}
    verbs = [
        Verb("issue", app.keys.bound["issue"], app.keys.shown("issue"), "Issue and copy"),
        Verb("rename", "f2", "F2", "Rename"),
        Verb("delete", "f8", "F8", "Delete"),
    ]
    picker = Picker(
        "Templates", [Item(name, name) for name in entries], "Load", verbs, lambda name: _preview(entries[name])
    )

    async def describe() -> None:
        picker.replace_items(await in_thread(lambda: [_item(entry) for entry in entries.values()]))

    describing = app.run_worker(describe())
    picked = await app.push_screen_wait(picker)
    describing.cancel()
    return picked and (picked[0], entries[picked[1]])


def _item(entry: TemplateFile) -> Item:
    try:
        return Item(entry.name, entry.name, "Starter: " * entry.is_starter + entry.load().description)
    except FedtuiError as problem:
        return Item(entry.name, entry.name, problem.what.removeprefix(str(entry.path)).lstrip(": "), is_broken=True)


def _preview(entry: TemplateFile) -> Content:
    try:
        template = entry.load()
    except FedtuiError as problem:
        return error_content(problem)
    request = template.request
    facts = {
        "Name": request.name,
        "Duration": request.duration,
        "Role": request.role,
        "Variables": ", ".join(template.variables),
        "Managed": ", ".join(request.policy_arns),
        "Tags": ", ".join(f"{key}={value}" for key, value in request.tags),
    }
    head = join(
        (Content.assemble((f"{label} ", MUTED), plain(value)) for label, value in facts.items() if value), "   "
    )
    return join([head, plain(request.policy[:_PREVIEW_CHARACTERS])])


async def _rename(app: FedtuiApp, entry: TemplateFile) -> None:
    store = app.model.broker.templates
    store.require_own(entry)
    dialog = InputDialog(
        f"Rename {entry.name}",
        [InputField("name", "New name", entry.name)],
        {"ok": "Rename (Enter)"},
        check=lambda _action, answers: store.rename(entry, answers["name"].strip()),
    )
    if (answered := await app.push_screen_wait(dialog)) and app.model.draft.current.file == entry:
        app.model.draft.set_file(store.target(answered[1]["name"].strip()))


async def _delete(app: FedtuiApp, entry: TemplateFile) -> None:
    app.model.broker.templates.require_own(entry)
    if await confirm(app, f"Delete {entry.name}?", f"This removes {entry.path}.", "Delete"):
        app.model.broker.templates.delete(entry)
        if app.model.draft.current.file == entry:
            app.model.draft.set_file(None)


async def save(app: FedtuiApp) -> None:
    store, draft = app.model.broker.templates, app.model.draft.current
    to_toml(draft.template)  # Raises, before any question, for what no file can hold.
    names = ", ".join(draft.template.variables)
    intro = (
        f"Its variables ({names}) are saved as variables, without today's values."
        if names
        else "To make a field a variable, write {{something}} in it."
    )
    name, description = (
        draft.file.name if draft.file and not draft.file.is_starter else "",
        draft.template.description,
    )
    while True:
        fields = [
            InputField("name", "Template name", name, f"A file in {store.folder}", required=True),
            InputField("description", "Description", description),
        ]
        dialog = InputDialog(
            "Save as a template",
            fields,
            {"ok": "Save (Enter)"},
            intro=intro,
            check=lambda _action, answers: store.overwriting(answers["name"].strip()),
        )
        if (answered := await app.push_screen_wait(dialog)) is None:
            return
        name, description = answered[1]["name"].strip(), answered[1]["description"]
        loss = store.overwriting(name)
        if loss is None or await confirm(
            app, "Replace it?", loss + _lost_variables(store.target(name), draft), "Replace"
        ):
            break
    entry = store.save(name, replace(draft.template, description=description))
    app.model.draft.saved_as(entry, description)
    app.notify(f"Saved {entry.path}")


def _lost_variables(entry: TemplateFile, draft: Draft) -> str:
    with suppress(FedtuiError):
        if lost := [name for name in entry.load().variables if name not in draft.template.variables]:
            return f" Its variables ({', '.join(lost)}) would be lost."
    return ""
