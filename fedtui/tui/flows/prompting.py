"""Asks for an MFA code in the console, and lends the terminal to a key helper."""

import subprocess
from collections.abc import Mapping

from fedtui.aws.prompts import mfa_code
from fedtui.errors import FedtuiError
from fedtui.export import key_helper
from fedtui.findings import Field
from fedtui.text import one_line
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import InputDialog, InputField
from fedtui.tui.flows.shared import run_outside_console


def run_program(app: FedtuiApp, command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    """Run a profile's credential_process while the console is suspended."""
    greeting = f"fedtui is running {one_line(command[0])} to get the profile's credentials."
    return run_outside_console(app, lambda: key_helper.run_on_terminal(command, env), greeting)


async def ask_mfa_code(app: FedtuiApp, serial: str, reason: str) -> str:
    """Ask for an MFA code in a dialog. `reason` says why a second code is needed."""
    fields = [InputField("code", "MFA code", help=one_line(serial), required=True, masked=True)]
    dialog = InputDialog(
        "MFA",
        fields,
        {"ok": "Send (Enter)"},
        intro=reason,
        check=lambda _action, answers: mfa_code(answers["code"]),
    )
    answered = await app.run_worker(app.push_screen_wait(dialog)).wait()
    if answered is None:
        raise FedtuiError("No MFA code was entered, so nothing was sent.", "Try again.", field=Field.ISSUER)
    return mfa_code(dialog.answers["code"])
