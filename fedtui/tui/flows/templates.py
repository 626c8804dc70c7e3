"""New requests, and saving, picking, renaming and deleting templates."""

import os
from contextlib import suppress
from typing import TYPE_CHECKING

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.export.stanza import stanza
from fedtui.request import Request
from fedtui.store.templates import Entry, to_toml
from fedtui.text import quoted
from fedtui.tui.background import in_thread
from fedtui.tui.dialogs.picker import CHOOSE, Item, Picker, Verb
from fedtui.tui.dialogs.questions import Ask, Questions
from fedtui.tui.flows import copying, issuing
from fedtui.tui.flows.fields import ask_values
from fedtui.tui.flows.shared import confirm, may_replace_form
from fedtui.tui.look import MUTED, join, plain
from fedtui.tui.panes.credentials import explained
from fedtui.tui.state import Draft

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp

_PREVIEW_CHARACTERS = 4000


async def new(app: "FedtuiApp") -> None:
    if await may_replace_form(app):
        app.page.load(Draft())


async def templates(app: "FedtuiApp") -> None:
    while picked := await _pick(app):
        verb, entry = picked
        if verb not in (CHOOSE, "issue"):
            await (_rename if verb == "rename" else _delete)(app, entry)
            continue
        template = entry.load()
        if await may_replace_form(app):
            app.page.load(Draft(template, {}, entry))
            if verb == CHOOSE and template.variables:
                await ask_values(app)
            elif verb == "issue" and await issuing.from_form(app):
                await copying.copy(app)
        return


async def _pick(app: "FedtuiApp") -> tuple[str, Entry] | None:
    entries = {entry.name: entry for entry in app.state.broker.templates.entries()}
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


def _item(entry: Entry) -> Item:
    try:
        return Item(entry.name, entry.name, "Starter: " * entry.is_starter + entry.load().description)
    except FedtuiError as problem:
        return Item(entry.name, entry.name, problem.what.removeprefix(str(entry.path)).lstrip(": "), is_broken=True)


def _preview(entry: Entry) -> Content:
    try:
        template = entry.load()
    except FedtuiError as problem:
        return explained(problem)
    request = template.request
    facts = {
        "Name": request.name,
        "Duration": request.duration,
        "Variables": ", ".join(template.variables),
        "Managed": ", ".join(request.policy_arns),
        "Tags": ", ".join(f"{key}={value}" for key, value in request.tags),
    }
    head = join(
        (Content.assemble((f"{label} ", MUTED), plain(value)) for label, value in facts.items() if value), "   "
    )
    return join([head, plain(request.policy[:_PREVIEW_CHARACTERS])])


async def _rename(app: "FedtuiApp", entry: Entry) -> None:
    store = app.state.broker.templates
    store.require_own(entry)
    dialog = Questions(
        f"Rename {entry.name}",
        [Ask("name", "New name", entry.name)],
        {"ok": "Rename (Enter)"},
        check=lambda _action, answers: store.rename(entry, answers["name"].strip()),
    )
    if (answered := await app.push_screen_wait(dialog)) and app.page.form.draft.entry == entry:
        app.page.form.set_entry(store.target(answered[1]["name"].strip()))


async def _delete(app: "FedtuiApp", entry: Entry) -> None:
    app.state.broker.templates.require_own(entry)
    if await confirm(app, f"Delete {entry.name}?", f"This removes {entry.path}.", "Delete"):
        app.state.broker.templates.delete(entry)
        if app.page.form.draft.entry == entry:
            app.page.form.set_entry(None)


async def save(app: "FedtuiApp") -> None:
    store, draft = app.state.broker.templates, app.page.form.draft
    to_toml(draft.template)  # Raises, before any question, for what no file can hold.
    names = ", ".join(draft.template.variables)
    intro = (
        f"Its variables ({names}) are saved as variables, without today's values."
        if names
        else "To make a field a variable, write {{something}} in it."
    )
    name, description = (
        draft.entry.name if draft.entry and not draft.entry.is_starter else "",
        draft.template.description,
    )
    while True:
        asks = [
            Ask("name", "Template name", name, f"A file in {store.folder}", required=True),
            Ask("description", "Description", description),
        ]
        dialog = Questions(
            "Save as a template",
            asks,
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
    entry = store.save(name, draft.template._replace(description=description))
    app.page.form.keep_as(entry, description)
    app.notify(f"Saved {entry.path}")


def _lost_variables(entry: Entry, draft: Draft) -> str:
    with suppress(FedtuiError):
        if lost := [name for name in entry.load().variables if name not in draft.template.variables]:
            return f" Its variables ({', '.join(lost)}) would be lost."
    return ""


def _says_the_same(saved: Request, typed: Request, default_duration: str) -> bool:
    saved = saved._replace(duration=saved.duration or default_duration)
    return saved._replace(policy=saved.sent_policy) == typed._replace(policy=typed.sent_policy)


async def copy_stanza(app: "FedtuiApp") -> None:
    broker, form = app.state.broker, app.page.form
    if broker.sandbox:
        raise FedtuiError("A profile would outlive the sandbox.", "Start fedtui without --sandbox for this.")
    if not broker.source.profile and os.environ.get("AWS_ACCESS_KEY_ID"):
        what = "The issuer's keys are in the environment, and a self-renewing profile must name a profile."
        raise FedtuiError(what, f"Switch to one with {app.keys.shown('switch_issuer')}.")
    entry = form.draft.entry
    if entry is None or not _says_the_same(entry.load().request, form.draft.template.request, form.default_duration):
        raise FedtuiError(
            "A self-renewing profile runs a saved template.", f"Save the request first, with {app.keys.shown('save')}."
        )
    if (await app.page.checker.check()).review.unfilled and not await ask_values(app):
        return
    source, draft = broker.source, form.draft
    by_name = entry.is_starter or entry.path.parent == broker.templates.folder
    arguments = [entry.name if by_name else str(entry.path.absolute()), "--profile", source.profile or "default"]
    arguments += [word for name, value in draft.values.items() for word in ("--var", f"{name}={value}")]
    own_config = broker.config.path != broker.places.config / "config.toml"
    optional = {
        "--region": source.region,
        "--endpoint-url": source.endpoint_url,
        "--config": own_config and str(broker.config.path.absolute()),
    }
    arguments += [word for flag, value in optional.items() if value for word in (flag, value)]
    name = f"{entry.name}-session" if entry.name == (source.profile or "default") else entry.name
    text = stanza(name, arguments, app.state.issuer.region if app.state.issuer else source.region)
    await copying.to_clipboard(app, text, f"the stanza for {quoted(entry.name)}", after="Paste it into ~/.aws/config.")
