"""Credentials into a file, a profile, a shell or the web console."""

import os
from typing import TYPE_CHECKING

from fedtui.errors import FedtuiError
from fedtui.export import browser, child, files
from fedtui.export.formats import render
from fedtui.store.places import expand
from fedtui.tui.background import in_thread
from fedtui.tui.dialogs.dialog import Question
from fedtui.tui.dialogs.questions import Answers, Ask, Questions
from fedtui.tui.flows.copying import to_clipboard
from fedtui.tui.flows.shared import confirm, hand_over_terminal, live
from fedtui.tui.look import join, plain
from fedtui.webconsole import LINK_NOTE, NOT_IN_SANDBOX

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp

_WHO_READS = "with its folder's permissions" if os.name == "nt" else "readable only by you"


async def export(app: "FedtuiApp") -> None:
    credentials, format_name = live(app), app.state.format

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

    asks = [
        Ask("file", "To a file", help=f"In the {format_name} format, {_WHO_READS}"),
        Ask("profile", "Or a profile", help="A new profile of the AWS credentials file, or one that fedtui wrote"),
    ]
    if (
        answered := await app.push_screen_wait(Questions("Export", asks, {"ok": "Export (Enter)"}, check=check))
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
    app.state.delivered.add(credentials.access_key_id)


async def shell(app: "FedtuiApp") -> None:
    credentials = live(app)
    greeting = f"This shell is {credentials.arn}. Type exit to return to fedtui."
    hand_over_terminal(app, child.user_shell(os.environ), child.environment(credentials, os.environ), greeting)
    app.state.delivered.add(credentials.access_key_id)


async def sign_in(app: "FedtuiApp") -> None:
    if app.state.broker.sandbox:
        raise FedtuiError(*NOT_IN_SANDBOX)
    credentials, links = live(app), []

    def fetch(action: str, answers: Answers) -> None:
        links.append(app.state.broker.signin_link(credentials, answers["service"].strip()))
        if action == "open":
            browser.open_privately(links[-1])

    ask = Ask("service", "Service page", help="Such as s3 or cloudwatch. Empty: the console's home")
    actions = {"open": "Open (Enter)", "copy": "Copy the link", "show": "Show it"}
    if not browser.is_available(os.environ):
        actions = {"copy": "Copy the link (Enter)", "show": "Show it"}
    if (
        answered := await app.push_screen_wait(
            Questions("Sign in to the web console", [ask], actions, intro=LINK_NOTE, check=fetch)
        )
    ) is None:
        return
    if answered[0] == "copy":
        if not await to_clipboard(app, links[-1], "the sign-in link", secret=True, after="The link lasts 15 minutes."):
            app.state.unconfirmed.add(credentials.access_key_id)
            return
    elif answered[0] == "show":
        shown = join([plain(f"{LINK_NOTE} In most terminals, hold Shift to select it."), plain(links[-1])], "\n\n")
        await app.push_screen_wait(Question("", shown, {}).add_class("-bare"))
    else:
        app.notify("Opened the web console in your browser.")
    app.state.delivered.add(credentials.access_key_id)
