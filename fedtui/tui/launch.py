"""Builds the console's app.

The flows are imported on first use, after the first frame, because they bring in boto3 and
every dialog.
"""

import subprocess
from collections.abc import Mapping
from typing import Any

from fedtui.aws.prompts import Prompts
from fedtui.tui.app import FedtuiApp, Flow
from fedtui.tui.model.console import Model


def make_app(model: Model) -> FedtuiApp:
    """Create the app, and let the broker ask for the terminal or an MFA code through it."""
    app = FedtuiApp(model, _find_flow)

    # The broker calls these two on a worker's thread, which waits while the console's thread asks.
    def run_program(command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
        from fedtui.tui.flows.prompting import run_program

        return app.call_from_thread(run_program, app, command, env)

    def ask_mfa_code(serial: str, reason: str) -> str:
        from fedtui.tui.flows.prompting import ask_mfa_code

        asking: Any = ask_mfa_code  # Textual's annotation cannot tell a coroutine function from a plain one.
        return str(app.call_from_thread(asking, app, serial, reason))

    model.broker.prompts = Prompts(run_program, ask_mfa_code)
    return app


def _find_flow(action: str) -> Flow:
    from fedtui.tui.flows.registry import FLOWS

    return FLOWS[action]
