"""Credentials into a file, a profile, a shell or the web console."""

import os

from fedtui.errors import FedtuiError
from fedtui.export import child, files
from fedtui.export.formats import render
from fedtui.session.webconsole import LINK_NOTE, NOT_IN_SANDBOX
from fedtui.store.folders import expand
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField
from fedtui.tui.flows.copying import to_clipboard
from fedtui.tui.flows.shared import confirm, hand_over_terminal, outdated_notice, require_live_token
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import join, plain

_WHO_READS = "with its folder's permissions" if os.name == "nt" else "readable only by you"


async def export(app: FedtuiApp) -> None:
    token, format_name = require_live_token(app), app.model.format
    credentials = token.credentials

    def check(_action: str, answers: Answers) -> None:
        path, profile = answers["file"].strip(), answers["profile"].strip()
        if bool(path) == bool(profile):
            raise FedtuiError(f"Give a file or a profile{', not both' * bool(path)}.")
        if path == "-":
            raise FedtuiError(
                "The console has no standard output to write to.", "Name a file, or start it with --print."
            )
        if path:
            files.check_file(expand(path), os.environ)
        elif credentials.sandbox_url:
            raise FedtuiError("A profile would outlive the sandbox.", "Export to a file, or copy.")
        else:
            files.check_profile(profile, os.environ)

    fields = [
        InputField("file", "To a file", help=f"In the {format_name} format, {_WHO_READS}"),
        InputField(
            "profile", "Or a profile", help="A new profile of the AWS credentials file, or one that fedtui wrote"
        ),
    ]
    if (
        answered := await app.push_screen_wait(
            InputDialog("Export", fields, {"ok": "Export (Enter)"}, intro=outdated_notice(app, token), check=check)
        )
    ) is None:
        return
    if profile := answered[1]["profile"].strip():
        path = await in_thread(files.write_profile, profile, credentials, os.environ)
        app.notify(f"Saved in {path}. Use it with --profile {profile}")
    else:
        path = expand(answered[1]["file"].strip())
        if path.exists() and not await confirm(app, "Replace the file?", f"{path} exists.", "Replace"):
            return
        await in_thread(files.write_file, path, render(credentials, format_name))
        app.notify(f"Wrote {path.absolute()}")
    token.deliver()


async def shell(app: FedtuiApp) -> None:
    token = require_live_token(app)
    credentials = token.credentials
    greeting = (
        f"This shell is {credentials.holder}. Type exit to return to fedtui. {outdated_notice(app, token)}".strip()
    )
    hand_over_terminal(app, child.user_shell(os.environ), child.environment(credentials, os.environ), greeting)
    token.deliver()


async def sign_in(app: FedtuiApp) -> None:
    from fedtui.export import browser

    if app.model.broker.sandbox:
        raise FedtuiError(*NOT_IN_SANDBOX)
    token, links = require_live_token(app), []

    def fetch(action: str, answers: Answers) -> None:
        links.append(app.model.broker.signin_link(token.credentials, answers["service"].strip()))
        if action == "open":
            browser.open_privately(links[-1])

    field = InputField("service", "Service page", help="Such as s3 or cloudwatch. Empty: the console's home")
    actions = {"open": "Open (Enter)", "copy": "Copy the link", "show": "Show it"}
    if not browser.is_available(os.environ):
        actions = {"copy": "Copy the link (Enter)", "show": "Show it"}
    if (
        answered := await app.push_screen_wait(
            InputDialog(
                "Sign in to the web console",
                [field],
                actions,
                intro=f"{LINK_NOTE} {outdated_notice(app, token)}".strip(),
                check=fetch,
            )
        )
    ) is None:
        return
    if answered[0] == "copy":
        after = "The link lasts 15 minutes."
        token.deliver(confirmed=await to_clipboard(app, links[-1], "the sign-in link", secret=True, after=after))
        return
    if answered[0] == "show":
        shown = join([plain(f"{LINK_NOTE} In most terminals, hold Shift to select it."), plain(links[-1])], "\n\n")
        await app.push_screen_wait(ChoiceDialog("", shown, {}).add_class("-bare"))
    else:
        app.notify("Opened the web console in your browser.")
    token.deliver()
