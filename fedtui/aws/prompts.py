"""Defines how fedtui asks the user for an MFA code, and how it runs a key helper that may ask.

The console and the command line each provide their own Prompts.
"""

import re
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.method_rules import USE_A_CODE_DEVICE, describe_security_key, is_security_key

RunProgram = Callable[[list[str], Mapping[str, str]], subprocess.CompletedProcess[bytes]]

_UNATTENDED_SECONDS = 60


def _run_unattended(command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    """Run a program in a new session, where it has no terminal and so cannot ask anything."""
    return subprocess.run(
        command,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        start_new_session=True,
        timeout=_UNATTENDED_SECONDS,
    )


def _fail_without_terminal(serial: str, _reason: str) -> str:
    raise FedtuiError(
        f"An MFA code from {serial} is needed, but there is no terminal where you can enter it.",
        "Add --token-code, or run this in a terminal.",
        field=Field.ISSUER,
    )


@dataclass(frozen=True)
class Prompts:
    """The ways to reach the user while getting credentials. The defaults never ask anything."""

    # Runs a profile's credential_process, which may ask for a passphrase.
    run_program: RunProgram = _run_unattended
    # Gets a code from the user. Call it through `ask_mfa_code`, which has the same arguments.
    read_mfa_code: Callable[[str, str], str] = _fail_without_terminal
    # Checks whether --token-code was given and nothing has needed it.
    has_unused_code: Callable[[], bool] = lambda: False

    def ask_mfa_code(self, serial: str, reason: str) -> str:
        """Return a code of the MFA device `serial`. `reason` says why a second code is needed."""
        refuse_security_key(serial)
        return self.read_mfa_code(serial, reason)


UNATTENDED = Prompts()


def refuse_security_key(serial: str) -> None:
    """Raise an error if an MFA device is a passkey or security key, which has no code to enter."""
    if is_security_key(serial):
        raise FedtuiError(describe_security_key(serial), USE_A_CODE_DEVICE, field=Field.ISSUER)


def mfa_code(typed: str) -> str:
    """Return a typed MFA code without its spaces. Raise an error unless it is six digits."""
    code = "".join(typed.split())
    if not re.fullmatch("[0-9]{6}", code):
        raise FedtuiError("An MFA code is six digits.", "Enter the code that the device shows now.", field=Field.ISSUER)
    return code
