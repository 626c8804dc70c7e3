"""Running a profile's credential_process, which may need the terminal to ask for a passphrase."""

import os
import subprocess
from dataclasses import dataclass, field
from typing import Any

from botocore.credentials import ProcessProvider

from fedtui.aws.prompts import Prompts
from fedtui.aws.session import LimitedSession
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import RESOLVING
from fedtui.text import one_line

_SHOWN_CHARACTERS = 400  # From the end of what a failed program wrote to standard error.


@dataclass(frozen=True)
class _FinishedProcess:
    """The part of Popen that botocore uses, for a program that has already succeeded."""

    output: bytes = field(repr=False)
    returncode: int = 0

    def communicate(self) -> tuple[bytes, bytes]:
        return self.output, b""


def process_provider(session: LimitedSession, profile: str, prompts: Prompts) -> Any:
    """Return botocore's provider for a credential_process, set to run the program through `prompts`."""

    output: bytes | None = None

    def popen(command: list[str], **_options: object) -> _FinishedProcess:
        # botocore asks again at once if the keys expire within 15 minutes. The user must not be asked twice.
        nonlocal output
        if output is None:
            output = _run(command, profile, prompts)
        return _FinishedProcess(output)

    return ProcessProvider(profile, load_config=lambda: session.full_config, popen=popen)


def _run(command: list[str], profile: str, prompts: Prompts) -> bytes:
    """Run the program and return its standard output, which no message may quote."""
    if not command:
        raise _failed(profile, "is empty")
    try:
        finished = prompts.run_program(command, _environment_for(profile))
    except OSError as failure:
        raise _failed(profile, f"cannot be run: {command[0]}: {failure.strerror}") from None
    except subprocess.TimeoutExpired:
        raise _failed(profile, "did not finish in time") from None
    if finished.returncode:
        how = f"ended with status {finished.returncode}"
        complaint = one_line(finished.stderr.decode(errors="replace").strip())
        if complaint:
            how += f": {complaint[-_SHOWN_CHARACTERS:].removesuffix('.')}"
        raise _failed(profile, how)
    if not finished.stdout.lstrip().startswith(b"{"):
        raise _failed(profile, "printed something other than JSON on standard output")
    return finished.stdout


def _environment_for(profile: str) -> dict[str, str]:
    """Return our environment, with the profile added to those whose keys are being fetched.

    The program may be fedtui again, which uses that list to detect a loop.
    """
    outer_profiles = os.environ.get(RESOLVING)
    profiles = f"{outer_profiles}\n{profile}" if outer_profiles else profile
    return {**os.environ, RESOLVING: profiles}


def _failed(profile: str, how: str) -> FedtuiError:
    what = f"The credential_process of profile {profile} {how}."
    return FedtuiError(what, "Fix the command in that setting, and try again.", field=Field.ISSUER)
