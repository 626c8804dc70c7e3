"""What the console asks while keys are being found. That happens on a worker's thread, which waits for the answer."""

import subprocess
from collections.abc import Mapping
from typing import TYPE_CHECKING

from fedtui.aws.prompts import Prompts
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.text import one_line

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp


def console_prompts(app: "FedtuiApp") -> Prompts:
    def run_program(command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
        from fedtui.export import child
        from fedtui.tui.flows.shared import suspended

        greeting = f"fedtui is running {one_line(command[0])} to get the profile's keys."
        return app.call_from_thread(suspended, app, lambda: child.capture(command, env), greeting)

    async def ask(serial: str) -> str:
        from fedtui.tui.dialogs.questions import Ask, Questions

        asks = [Ask("code", "MFA code", help=one_line(serial), required=True)]
        dialog = Questions("MFA", asks, {"ok": "Send (Enter)"}, check=lambda _action, _answers: None)
        answered = await app.run_worker(app.push_screen_wait(dialog)).wait()
        if answered is None:
            raise FedtuiError("No MFA code was given.", "Try again.", field=Field.ISSUER)
        return answered[1]["code"].replace(" ", "")

    def ask_mfa_code(serial: str) -> str:
        return app.call_from_thread(ask, serial)

    return Prompts(run_program, ask_mfa_code)
