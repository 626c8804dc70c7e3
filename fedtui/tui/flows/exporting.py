"""Using the credentials in a file, a profile, a shell or the web console."""

import os
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.export import browser, child, files
from fedtui.export.file_names import better_format
from fedtui.export.formats import DESCRIPTIONS, render
from fedtui.export.message import advice_for_sender
from fedtui.export.profile import check_profile, write_profile
from fedtui.session.credentials import Credentials
from fedtui.session.webconsole import LINK_NOTE, NOT_IN_SANDBOX
from fedtui.store.config import MESSAGE
from fedtui.store.folders import expand
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, checking_field
from fedtui.tui.flows.copying import to_clipboard
from fedtui.tui.flows.shared import confirm, hand_over_terminal, outdated_notice, require_active_token
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import join, plain

_WHO_CAN_READ = "with its folder's permissions" if os.name == "nt" else "readable only by you"


async def export(app: FedtuiApp) -> None:
    """Ask for a file or a profile, and write the credentials to it."""
    token = require_active_token(app)
    fields = [
        InputField("file", "To a file", help=f"In the {app.model.format} format, {_WHO_CAN_READ}"),
        InputField("profile", "Or a profile", help="A new AWS profile, or one that fedtui wrote"),
    ]
    dialog = InputDialog(
        "Export",
        fields,
        {"ok": "Export (Enter)"},
        intro=outdated_notice(app, token),
        check=lambda _action, answers: _check_destination(answers, token.credentials),
    )
    answered = await app.push_screen_wait(dialog)
    if answered is None:
        return
    _action, answers = answered
    profile = answers["profile"].strip()
    if profile:
        path = await in_thread(write_profile, profile, token.credentials, os.environ)
        app.notify(f"Saved in {path}. Use it with --profile {profile}")
        token.deliver()
    elif await _export_to_file(app, expand(answers["file"].strip()), token.credentials):
        token.deliver()


def _check_destination(answers: Answers, credentials: Credentials) -> None:
    """Raise unless the answers name exactly one destination, and it can be written."""
    file, profile = answers["file"].strip(), answers["profile"].strip()
    if file and profile:
        raise FedtuiError("Enter a file or a profile, not both.")
    if profile:
        with checking_field("profile"):
            if credentials.sandbox_url:
                raise FedtuiError(
                    "A profile cannot use the sandbox, which stops when fedtui quits.",
                    "Export the credentials to a file, or copy them.",
                )
            check_profile(profile, os.environ)
        return
    with checking_field("file"):
        if not file:
            raise FedtuiError("Enter a file or a profile.")
        if file == "-":
            raise FedtuiError(
                "The console has no standard output to write to.",
                "Enter a file name, or start fedtui with --print.",
            )
        files.check_file(expand(file), os.environ)


async def _export_to_file(app: FedtuiApp, path: Path, credentials: Credentials) -> bool:
    """Write the file, and return False if the user cancels."""
    format_name = await _choose_format(app, path)
    if format_name is None:
        return False
    if path.exists() and not await confirm(app, "Replace the file?", f"{path} exists.", "Replace"):
        return False
    await in_thread(files.write_file, path, render(credentials, format_name))
    notice = f"Wrote {path.absolute()} in the {format_name} format."
    if format_name == MESSAGE:
        app.notify(f"{notice} {advice_for_sender(credentials)}", severity="warning")
    else:
        app.notify(notice)
    return True


async def _choose_format(app: FedtuiApp, path: Path) -> str | None:
    """Return the format to write, and ask if the file's name suggests another. None means cancel."""
    current = app.model.format
    suggested = better_format(path, current)
    if suggested is None:
        return current
    text = (
        f"The name {path.name} suggests the {suggested} format ({DESCRIPTIONS[suggested]}). "
        f"The current format is {current} ({DESCRIPTIONS[current]})."
    )
    answers = {suggested: f"Use {suggested}", current: f"Use {current}"}
    return await app.push_screen_wait(ChoiceDialog("Which format?", text, answers, safe=True))


async def shell(app: FedtuiApp) -> None:
    """Open the user's shell with the credentials in its environment."""
    token = require_active_token(app)
    credentials = token.credentials
    greeting = (
        f"This shell has the credentials of {credentials.holder}. "
        f"Type exit to return to fedtui. {outdated_notice(app, token)}"
    )
    environment = child.environment(credentials, os.environ)
    hand_over_terminal(app, child.user_shell(os.environ), environment, greeting.strip(), is_shell=True)
    token.deliver()


async def sign_in(app: FedtuiApp) -> None:
    """Make a sign-in link for the web console, and open, copy or show it."""
    if app.model.broker.sandbox:
        raise FedtuiError(*NOT_IN_SANDBOX)
    token = require_active_token(app)
    link = ""

    def make_link(action: str, answers: Answers) -> None:
        nonlocal link
        link = app.model.broker.signin_link(token.credentials, answers["service"].strip())
        if action == "open":
            browser.open_privately(link)

    field = InputField("service", "Service page", help="Such as s3 or cloudwatch. Leave it empty for the home page")
    intro = f"{LINK_NOTE} {outdated_notice(app, token)}".strip()
    dialog = InputDialog("Sign in to the AWS web console", [field], _sign_in_buttons(), intro=intro, check=make_link)
    answered = await app.push_screen_wait(dialog)
    if answered is None:
        return
    action, _answers = answered
    if action == "copy":
        arrived = await to_clipboard(app, link, "the sign-in link", secret=True, after="The link lasts 15 minutes.")
        token.deliver(confirmed=arrived)
        return
    if action == "show":
        await _show_link(app, link)
    else:
        app.notify("Opened the AWS web console in your browser.")
    token.deliver()


def _sign_in_buttons() -> dict[str, str]:
    if browser.is_available(os.environ):
        return {"open": "Open (Enter)", "copy": "Copy the link", "show": "Show it"}
    return {"copy": "Copy the link (Enter)", "show": "Show it"}


async def _show_link(app: FedtuiApp, link: str) -> None:
    """Show the link without a border, so that it can be selected with the mouse."""
    text = join([plain(f"{LINK_NOTE} In most terminals, hold Shift to select it."), plain(link)], "\n\n")
    await app.push_screen_wait(ChoiceDialog("", text, {}).add_class("-bare"))
