"""The clipboard, the format, and revealing."""

import os
import threading
from datetime import timedelta

from fedtui.export import clipboard
from fedtui.export.formats import DESCRIPTIONS, for_pasting, format_label
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.picker import Item, Picker
from fedtui.tui.flows.shared import outdated_notice, require_live_token
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.tokens import SECRET_KEY, SESSION_TOKEN, HeldToken


async def to_clipboard(
    app: FedtuiApp, text: str, what: str, *, secret: bool = False, after: str = "", caution: str = ""
) -> bool:
    """True if the text was seen to arrive."""
    config, how = app.model.broker.config, None
    on_desktop = clipboard.uses_desktop(config.clipboard, os.environ)
    try:
        how = (
            await in_thread(clipboard.copy, text, config.clipboard, os.environ)
            if on_desktop
            else clipboard.Copied.TERMINAL
        )
    finally:  # A copy that could not be read back may have arrived all the same.
        if secret and config.clipboard_clear and on_desktop:
            clearing = _clear_later(app, text, config.clipboard_clear, how is clipboard.Copied.SYSTEM)
            app.run_worker(clearing, group=f"clearing {hash(text)}", exclusive=True)
    if how is clipboard.Copied.TERMINAL:
        app.copy_to_clipboard(text)
        if secret:
            after = f"fedtui cannot clear it. {after or 'If it will not paste, export or reveal instead.'}"
    elif secret and config.clipboard_clear:
        after = f"It is cleared in {config.clipboard_clear} s if fedtui is still running. {after}"
    message = " ".join(filter(None, (how.value.format(what), caution, after)))
    app.notify(message, severity="warning" if caution else "information", timeout=7)
    return how is clipboard.Copied.SYSTEM


async def _clear_later(app: FedtuiApp, text: str, seconds: int, confirmed: bool) -> None:
    """The waiting is on the thread too: the console's own loop stands still while a shell has the terminal."""
    superseded, clock = threading.Event(), app.model.broker.clock
    due = clock() + timedelta(seconds=seconds)

    def wait_and_clear() -> bool:
        for _ in range(seconds):  # Timers stop while the computer sleeps, and the wall clock can be set back.
            if superseded.wait(1):
                return False
            if clock() >= due:
                break
        return clipboard.clear(text, confirmed=confirmed)

    try:
        if await in_thread(wait_and_clear):
            app.notify("Cleared the clipboard.")
    finally:
        superseded.set()


async def copy(app: FedtuiApp, token: HeldToken | None = None) -> None:
    token, format_name = require_live_token(app, token), app.model.format
    text, what = for_pasting(token.credentials, format_name), f"the credentials for {format_label(format_name)}"
    token.deliver(confirmed=await to_clipboard(app, text, what, secret=True, caution=outdated_notice(app, token)))


async def copy_key_id(app: FedtuiApp) -> None:
    await to_clipboard(app, require_live_token(app).credentials.access_key_id, "the access key id")


async def copy_secret(app: FedtuiApp) -> None:
    await _copy_one(app, SECRET_KEY, require_live_token(app).credentials.secret_access_key)


async def copy_token(app: FedtuiApp) -> None:
    await _copy_one(app, SESSION_TOKEN, require_live_token(app).credentials.session_token)


async def _copy_one(app: FedtuiApp, secret: str, text: str) -> None:
    token = require_live_token(app)
    token.deliver(
        secret,
        confirmed=await to_clipboard(app, text, f"the {secret}", secret=True, caution=outdated_notice(app, token)),
    )


async def choose_format(app: FedtuiApp) -> None:
    items = [Item(name, name, about + " (chosen)" * (name == app.model.format)) for name, about in DESCRIPTIONS.items()]
    if picked := await app.push_screen_wait(Picker("Format", items, "Choose")):
        app.model.choose_format(picked[1])


async def reveal(app: FedtuiApp) -> None:
    if app.model.tokens.latest is None:
        require_live_token(app)
    app.model.tokens.toggle_reveal()
    app.page.visit_credentials()
