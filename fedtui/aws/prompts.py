"""How finding keys reaches the person at the terminal. Each face gives its own."""

import re
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.findings import Field

RunProgram = Callable[[list[str], Mapping[str, str]], subprocess.CompletedProcess[bytes]]

_UNATTENDED_SECONDS = 60


def _run_unattended(command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    """In a session of its own it has no terminal to ask on."""
    return subprocess.run(
        command,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        start_new_session=True,
        timeout=_UNATTENDED_SECONDS,
    )


def _no_mfa_code(serial: str, _reason: str) -> str:
    what = f"An MFA code of {serial} is needed, and there is no terminal to ask on."
    raise FedtuiError(what, "Give it with --token-code, or run this in a terminal.", field=Field.ISSUER)


@dataclass(frozen=True)
class Prompts:
    run_program: RunProgram = _run_unattended  # A profile's credential_process, which may ask for a passphrase.
    # Given the device's serial number and, when asking a second time, the reason.
    ask_mfa_code: Callable[[str, str], str] = _no_mfa_code
    has_spare_code: Callable[[], bool] = lambda: False  # One was given ahead, and nothing has asked for it.


UNATTENDED = Prompts()


def mfa_code(typed: str) -> str:
    if not re.fullmatch("[0-9]{6}", code := "".join(typed.split())):
        raise FedtuiError("An MFA code is six digits.", "Give the one that the device shows now.", field=Field.ISSUER)
    return code
