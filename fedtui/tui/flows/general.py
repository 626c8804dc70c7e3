"""Help, the palette, the theme and leaving."""

from textual.content import Content

from fedtui.actions import ACTIONS, ANYWHERE, IN_CREDENTIALS
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.picker import Item, Picker
from fedtui.tui.styling import ACCENT, join, plain


async def help_(app: FedtuiApp) -> None:
    around = app.focused.ancestors_with_self if app.focused else [app.screen]
    parts = [plain(next((each.HELP for each in around if each.HELP), ""))]
    if app.screen is app.page:
        groups = {"In Credentials": IN_CREDENTIALS, "Anywhere (^ is Ctrl; Tab moves between panes)": ANYWHERE}
        for title, actions in groups.items() if app.page.is_on_credentials else reversed(groups.items()):
            keyed = [action for action in actions if app.keys.bound[action]]
            rows = [
                Content.assemble((f"{app.keys.shown(action):<5} ", f"bold {ACCENT}"), ACTIONS[action].help)
                for action in keyed
            ]
            parts.append(join([plain(title, "bold"), *rows]))
    await app.push_screen_wait(ChoiceDialog("Help", join(filter(None, parts), "\n\n"), {}))


async def palette(app: FedtuiApp) -> None:
    useful = {**IN_CREDENTIALS, **ANYWHERE} if app.model.tokens.latest and app.page.is_on_credentials else ACTIONS
    items = [
        Item(name, each.title, each.help, app.keys.shown(name)) for name, each in useful.items() if name != "palette"
    ]
    if picked := await app.push_screen_wait(Picker("Commands", items, "Run")):
        app.action_do(picked[1])


async def theme(app: FedtuiApp) -> None:
    names = sorted(app.available_themes, key=lambda name: (not name.startswith("fedtui"), name))
    if picked := await app.push_screen_wait(Picker("Theme", [Item(name, name) for name in names], "Use")):
        app.theme = picked[1]
        app.notify(f'To keep it, put theme = "{app.theme}" in {app.model.broker.config.path}')


class _Leaving(ChoiceDialog):
    BINDINGS = [("ctrl+c,ctrl+q", "yes")]  # Pressed twice, it means it.


async def quit_(app: FedtuiApp) -> None:
    losses = []
    fates = {
        False: "Never copied or exported",
        True: "Only sent to the terminal's clipboard, which confirms nothing",
    }
    for sent, fate in fates.items():
        if at_risk := [each for each in app.model.at_risk() if each.sent_to_terminal == sent]:
            names = ", ".join(dict.fromkeys(each.record.name for each in at_risk))
            losses.append(
                f"{fate}: {counted(len(at_risk), 'set')} of credentials ({names}). Quitting loses the secrets."
            )
    if app.model.draft.would_be_lost:
        losses.append("The request has edits that are not saved.")
    if not losses or await app.push_screen_wait(_Leaving("Quit?", "\n".join(losses), {"yes": "Quit"})) == "yes":
        app.exit()
