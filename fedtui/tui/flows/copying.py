"""Flows that copy credentials, choose their format or reveal them."""

import os
import threading
from datetime import timedelta

from fedtui.export import clipboard
from fedtui.export.clipboard import Copied
from fedtui.export.formats import DESCRIPTIONS, describe_export, for_pasting
from fedtui.export.message import advice_for_sender
from fedtui.store.config import MESSAGE
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.picker import Item, Picker
from fedtui.tui.flows.shared import no_credentials_error, outdated_notice, require_active_token
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.tokens import SECRET_KEY, SESSION_TOKEN, HeldToken


async def to_clipboard(
    app: FedtuiApp, text: str, what: str, *, secret: bool = False, after: str = "", caution: str = ""
) -> bool:
    """Copy text and tell the user. Return True only if the text was read back from the clipboard.

    `what` names the text in the message, and `after` ends the message. A `caution` makes the
    message a warning. A `secret` is cleared from the system clipboard after a while.
    """
    config = app.model.broker.config
    destination = Copied.TERMINAL
    if clipboard.uses_desktop(config.clipboard, os.environ):
        destination = await _copy_to_system(app, text, clear_after=config.clipboard_clear if secret else 0)
    if destination is Copied.TERMINAL:
        app.copy_to_clipboard(text)

    outcome = destination.value.format(what)  # Each value of Copied is a sentence with a gap.
    sentences = [outcome, caution]
    if secret and destination is Copied.TERMINAL:
        sentences.append("fedtui cannot clear that clipboard.")
        after = after or "If pasting does not work, export the credentials to a file."
    elif secret and config.clipboard_clear:
        sentences.append(f"The clipboard is cleared in {config.clipboard_clear} s if fedtui is still running.")
    sentences.append(after)
    message = " ".join(sentence for sentence in sentences if sentence)
    app.notify(message, severity="warning" if caution else "information", timeout=7)
    return destination is Copied.SYSTEM


async def _copy_to_system(app: FedtuiApp, text: str, clear_after: int) -> Copied:
    """Try the system clipboard, and clear it after that many seconds, unless that is 0."""
    confirmed = False
    try:
        destination = await in_thread(clipboard.copy, text, app.model.broker.config.clipboard, os.environ)
        confirmed = destination is Copied.SYSTEM
        return destination
    finally:
        if clear_after:  # Also after an error, because the text may have arrived anyway.
            clearing = _clear_later(app, text, clear_after, confirmed)
            # Copying the same text again restarts its timer.
            app.run_worker(clearing, group=f"clearing {hash(text)}", exclusive=True)


async def _clear_later(app: FedtuiApp, text: str, seconds: int, confirmed: bool) -> None:
    """Clear the clipboard after a wait. A thread waits, because the console stops while a shell is open."""
    cancelled = threading.Event()
    clock = app.model.broker.clock
    due = clock() + timedelta(seconds=seconds)

    def wait_and_clear() -> bool:
        # Count seconds and watch the clock: timers stop during sleep, and clocks can be set back.
        for _ in range(seconds):
            if cancelled.wait(1):
                return False
            if clock() >= due:
                break
        return clipboard.clear(text, confirmed=confirmed)

    try:
        if await in_thread(wait_and_clear):
            app.notify("Cleared the clipboard.")
    finally:
        cancelled.set()


async def copy(app: FedtuiApp, token: HeldToken | None = None) -> None:
    """Copy whole credentials in the chosen format. Without a token, copy the latest one."""
    await _copy_in_format(app, require_active_token(app, token), app.model.format)


async def copy_message(app: FedtuiApp) -> None:
    """Copy the latest credentials with instructions for the person who gets them."""
    await _copy_in_format(app, require_active_token(app), MESSAGE)


async def _copy_in_format(app: FedtuiApp, token: HeldToken, format_name: str) -> None:
    text = for_pasting(token.credentials, format_name)
    what = describe_export(format_name)
    after = advice_for_sender(token.credentials) if format_name == MESSAGE else ""
    confirmed = await to_clipboard(app, text, what, secret=True, after=after, caution=outdated_notice(app, token))
    token.deliver(confirmed=confirmed)


async def copy_key_id(app: FedtuiApp) -> None:
    await to_clipboard(app, require_active_token(app).credentials.access_key_id, "the access key id")


async def copy_secret(app: FedtuiApp) -> None:
    token = require_active_token(app)
    await _copy_one_secret(app, token, SECRET_KEY, token.credentials.secret_access_key)


async def copy_token(app: FedtuiApp) -> None:
    token = require_active_token(app)
    await _copy_one_secret(app, token, SESSION_TOKEN, token.credentials.session_token)


async def _copy_one_secret(app: FedtuiApp, token: HeldToken, name: str, text: str) -> None:
    confirmed = await to_clipboard(app, text, f"the {name}", secret=True, caution=outdated_notice(app, token))
    token.deliver(name, confirmed=confirmed)


async def choose_format(app: FedtuiApp) -> None:
    """Ask for the format of later copies and exports, and say that the clipboard is unchanged."""
    formats = dict(DESCRIPTIONS)
    if app.model.printing:  # A shell will run the output of --print, which uses the chosen format.
        del formats[MESSAGE]
    items = [
        Item(name, label=name, note=f"{description} (chosen)" if name == app.model.format else description)
        for name, description in formats.items()
    ]
    picked = await app.push_screen_wait(Picker("Format", items, "Choose"))
    if not picked:
        return
    _verb, name = picked
    app.model.choose_format(name)
    if app.model.tokens.latest:
        next_step = f"Press {app.keys.shown('copy')} in the Credentials pane to copy {describe_export(name)}."
        app.notify(f"The clipboard has not changed: anything that you copied is in the old format. {next_step}")


async def reveal(app: FedtuiApp) -> None:
    """Show or mask the secrets of the latest credentials, even if they have expired."""
    if app.model.tokens.latest is None:
        raise no_credentials_error(app)
    app.model.tokens.toggle_reveal()
    app.page.visit_credentials()
