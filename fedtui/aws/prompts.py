"""How finding keys reaches the person at the terminal. Each face gives its own."""

import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Prompts:
    run_program: RunProgram = _run_unattended  # A profile's credential_process, which may ask for a passphrase.
    ask_mfa_code: Callable[[str], str] | None = None  # Given the device's serial number.


UNATTENDED = Prompts()
