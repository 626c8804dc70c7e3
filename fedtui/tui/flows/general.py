"""Flows for help, the command palette, the Grants pane, the theme and quitting."""

from collections.abc import Mapping, Sequence

from textual.content import Content

from fedtui.actions import ACTIONS, ANYWHERE, IN_CREDENTIALS, Action
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.picker import Item, Picker
from fedtui.tui.model.tokens import HeldToken
from fedtui.tui.styling import ACCENT, join, plain


async def show_help(app: FedtuiApp) -> None:
    """Show the help of the focused pane, and on the request screen also the keys."""
    sections = [plain(_help_of_focused_pane(app))]
    if app.screen is app.page:
        anywhere = _key_table(app, "Anywhere (^ is Ctrl; Tab moves between panes)", ANYWHERE)
        in_credentials = _key_table(app, "In Credentials", IN_CREDENTIALS)
        sections += [in_credentials, anywhere] if app.page.is_on_credentials else [anywhere, in_credentials]
    text = join((section for section in sections if section), "\n\n")
    await app.push_screen_wait(ChoiceDialog("Help", text, {}))


def _help_of_focused_pane(app: FedtuiApp) -> str:
    for widget in (app.focused or app.screen).ancestors_with_self:
        if widget.HELP:
            return widget.HELP
    return ""


def _key_table(app: FedtuiApp, title: str, actions: Mapping[str, Action]) -> Content:
    rows = [plain(title, "bold")]
    for name, action in actions.items():
        if app.keys.bound[name]:
            rows.append(plain(f"{app.keys.shown(name):<5} ", f"bold {ACCENT}") + plain(action.help))
    return join(rows)


async def palette(app: FedtuiApp) -> None:
    """Let the user search for an action, and run it."""
    actions = ACTIONS
    if app.model.tokens.latest and app.page.is_on_credentials:
        actions = {**IN_CREDENTIALS, **ANYWHERE}  # The same actions, with this pane's first.
    items = [
        Item(name, action.title, action.help, app.keys.shown(name))
        for name, action in actions.items()
        if name != "palette"
    ]
    picked = await app.push_screen_wait(Picker("Commands", items, "Run"))
    if picked:
        _verb, name = picked
        app.action_do(name)


async def grants(app: FedtuiApp) -> None:
    app.page.toggle_grants()


async def theme(app: FedtuiApp) -> None:
    ours_first = sorted(app.available_themes, key=lambda name: (not name.startswith("fedtui"), name))
    picked = await app.push_screen_wait(Picker("Theme", [Item(name, name) for name in ours_first], "Use"))
    if picked:
        _verb, app.theme = picked
        app.notify(f'To keep this theme, add theme = "{app.theme}" to {app.model.broker.config.path}')


class _QuitDialog(ChoiceDialog):
    """A confirmation that a second press of the quit key also accepts."""

    BINDINGS = [("ctrl+c,ctrl+q", "yes")]


async def quit_console(app: FedtuiApp) -> None:
    """Quit, after asking if credentials or edits would be lost."""
    losses = _what_quitting_loses(app)
    if not losses or await app.push_screen_wait(_QuitDialog("Quit?", "\n".join(losses), {"yes": "Quit"})) == "yes":
        app.exit()


def _what_quitting_loses(app: FedtuiApp) -> list[str]:
    at_risk = app.model.at_risk()
    never_copied = [token for token in at_risk if not token.sent_to_terminal]
    unconfirmed = [token for token in at_risk if token.sent_to_terminal]
    losses = []
    if never_copied:
        losses.append(f"Never copied or exported: {_describe_loss(never_copied)}")
    if unconfirmed:
        losses.append(f"Only sent to the terminal's clipboard, which may have failed: {_describe_loss(unconfirmed)}")
    if app.model.draft.would_be_lost:
        losses.append("The request has edits that are not saved.")
    other_side = app.model.other_side
    if other_side and other_side.draft.would_be_lost:
        where = "in" if other_side.is_sandbox else "outside"
        losses.append(f"The request {where} the sandbox has edits that are not saved.")
    return losses


def _describe_loss(tokens: Sequence[HeldToken]) -> str:
    names = ", ".join(dict.fromkeys(_name_of(token) for token in tokens))
    return f"{counted(len(tokens), 'set')} of credentials ({names}). If you quit, the secrets are lost."


def _name_of(token: HeldToken) -> str:
    return f"{token.record.name} in the sandbox" if token.credentials.sandbox_url else token.record.name
