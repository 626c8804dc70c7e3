"""What finding keys may ask for: the terminal, or an MFA code."""

import subprocess
from collections.abc import Mapping

from fedtui.aws.prompts import mfa_code
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.findings import Field
from fedtui.text import one_line
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import InputDialog, InputField
from fedtui.tui.flows.shared import suspended


def run_program(app: FedtuiApp, command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    greeting = f"fedtui is running {one_line(command[0])} to get the profile's keys."
    return suspended(app, lambda: child.capture(command, env), greeting)


async def ask_mfa_code(app: FedtuiApp, serial: str, reason: str) -> str:
    fields = [InputField("code", "MFA code", help=one_line(serial), required=True, masked=True)]
    dialog = InputDialog(
        "MFA", fields, {"ok": "Send (Enter)"}, intro=reason, check=lambda _action, answers: mfa_code(answers["code"])
    )

    answered = await app.run_worker(app.push_screen_wait(dialog)).wait()
    if answered is None:
        raise FedtuiError("No MFA code was given, so nothing was sent.", "Try again.", field=Field.ISSUER)
    return mfa_code(dialog.answers["code"])
