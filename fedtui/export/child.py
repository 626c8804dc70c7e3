"""Running another program: one that holds the credentials, or the user's editor."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import NoReturn

from fedtui.credentials import Credentials
from fedtui.errors import FedtuiError
from fedtui.export.formats import UNSET, variables
from fedtui.issuer import RESOLVING
from fedtui.text import quoted

# Older names for keys, and ways to find others: any of them could lead a program back to the issuer.
_ALSO_UNSET = (
    "AWS_ACCESS_KEY",
    "AWS_SECRET_KEY",
    "AWS_ACCOUNT_ID",
    "AWS_ROLE_ARN",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    RESOLVING,
)
_PASSED_ON = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2")


def environment(credentials: Credentials, environ: Mapping[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in environ.items() if name not in UNSET + _ALSO_UNSET}
    if credentials.sandbox_url:
        kept = {name: value for name, value in kept.items() if not name.startswith("AWS_ENDPOINT_URL_")}
    return kept | variables(credentials)


def user_shell(environ: Mapping[str, str]) -> list[str]:
    if shell := environ.get("SHELL"):
        return [shell]
    if sys.platform == "win32":
        return [environ.get("COMSPEC", "cmd") if "PROMPT" in environ else shutil.which("pwsh") or "powershell"]
    return ["/bin/sh"]


def user_editor(environ: Mapping[str, str]) -> list[str]:
    editor = environ.get("VISUAL") or environ.get("EDITOR") or ("notepad" if sys.platform == "win32" else "vi")
    with suppress(ValueError):
        if not shutil.which(editor) and (words := shlex.split(editor, posix=sys.platform != "win32")):
            return [word.strip('"') for word in words]
    return [editor]


def find_program(command: list[str]) -> str:
    if program := shutil.which(command[0]):
        return program
    raise FedtuiError(f"{quoted(command[0])} was not found, or cannot be run.", "Check its spelling and PATH.")


def become(command: list[str], env: Mapping[str, str]) -> NoReturn:
    """Replace this process, so that signals and the exit status are the command's own. POSIX only."""
    if sys.platform != "win32":
        for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execve(find_program(command), command, env)
    except OSError as failure:
        raise _cannot_run(command, failure) from None


def run(command: list[str], env: Mapping[str, str], *, is_shell: bool = False) -> tuple[int, int | None]:
    """Wait for a command, passing signals on.

    Returns its status as a shell gives it, and any signal that asked us to end.
    """
    process: subprocess.Popen[bytes] | None = None
    received: list[int] = []

    def pass_on(number: int) -> None:
        if process and sys.platform != "win32":  # There, the console sends Ctrl+C to both of us.
            if is_shell and number == signal.SIGTERM:  # Which an interactive shell ignores.
                process.send_signal(signal.SIGHUP)
            elif (
                number not in (signal.SIGINT, signal.SIGQUIT) or not _in_foreground()
            ):  # Else the terminal sent it too.
                process.send_signal(number)

    def receive(number: int, _frame: object) -> None:
        received.append(number)
        pass_on(number)

    # Before the command starts: it may be running, and be signalled, before Popen returns.
    numbers = {name: getattr(signal, name) for name in _PASSED_ON if hasattr(signal, name)}
    before = {number: signal.signal(number, receive) for number in numbers.values()}
    try:
        started = subprocess.Popen([find_program(command), *command[1:]], env=env)
        process, early = started, list(received)
        for number in early:
            pass_on(number)
        status = process.wait()
    except OSError as failure:
        raise _cannot_run(command, failure) from None
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    ending = next((number for number in received if number in (numbers["SIGTERM"], numbers.get("SIGHUP"))), None)
    return (128 - status if status < 0 else status), ending


def _in_foreground() -> bool:
    if sys.platform != "win32":
        for descriptor in (0, 1, 2):
            with suppress(OSError):
                return os.tcgetpgrp(descriptor) == os.getpgrp()
    return False


def _cannot_run(command: list[str], failure: OSError) -> FedtuiError:
    return FedtuiError(
        f"Cannot run {quoted(command[0])}: {failure.strerror}.",
        "Check that it is a program, or a script with a #! line.",
    )
