"""Running another program: one that holds the credentials, the user's editor, or a credential_process."""

import errno
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO, NoReturn, TypeVar

from fedtui.export.formats import UNSET, shell_variables
from fedtui.export.program import cannot_run, find_program
from fedtui.request.issuer import RESOLVING
from fedtui.session.credentials import Credentials

_Result = TypeVar("_Result")

# Other credentials, older names for keys, and ways to find more: any of them could lead a program back to the issuer.
_ALSO_UNSET = (
    "AWS_ACCESS_KEY",
    "AWS_SECRET_KEY",
    "AWS_ACCOUNT_ID",
    "AWS_CREDENTIAL_FILE",
    "AWS_DELEGATION_TOKEN",
    "AWS_SESSION_EXPIRATION",
    "AWS_ROLE_ARN",
    "AWS_ROLE_SESSION_NAME",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AMAZON_ACCESS_KEY_ID",
    "AMAZON_SECRET_ACCESS_KEY",
    "AMAZON_SESSION_TOKEN",
    "EC2_ACCESS_KEY",
    "EC2_SECRET_KEY",
    "EC2_SECURITY_TOKEN",
    RESOLVING,
)
_KEYS = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_CREDENTIAL_EXPIRATION")
_UNSET_FAMILIES = ("AWS_BEARER_TOKEN_", "AWS_CONTAINER_")
_PASSED_ON = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2")
_SH = "/bin/sh"  # As for env, it runs a script that has no #! line.


def environment(credentials: Credentials, environ: Mapping[str, str]) -> dict[str, str]:
    families = _UNSET_FAMILIES + ("AWS_ENDPOINT_URL_",) * bool(credentials.sandbox_url)
    kept = {
        name: value
        for name, value in environ.items()
        if name not in UNSET + _ALSO_UNSET and not name.startswith(families)
    }
    return kept | shell_variables(credentials)


def renewing_environment(
    credentials: Credentials, environ: Mapping[str, str], endpoint: Mapping[str, str], empty_file: str
) -> dict[str, str]:
    """Keys in a variable or in a default profile would beat the endpoint, and the profile's are often the issuer's.

    So an empty file stands for each AWS file: a real one, since .NET passes over a name that is no file. Should the
    endpoint fail, the command does not go on to an instance's role either.
    """
    found = {name: value for name, value in environment(credentials, environ).items() if name not in _KEYS}
    found |= dict.fromkeys(
        ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "AWS_CREDENTIAL_PROFILES_FILE", "BOTO_CONFIG"), empty_file
    )
    found["AWS_SDK_LOAD_CONFIG"] = "1"  # Or the JavaScript SDK v2 ignores those names.
    if isinstance(credentials.ca_bundle, str) and credentials.ca_bundle != environ.get("REQUESTS_CA_BUNDLE"):
        found["AWS_CA_BUNDLE"] = credentials.ca_bundle  # The profile's, which the command cannot read.
    if {"http_proxy", "all_proxy"} & set(map(str.lower, found)):  # A proxy must never see the endpoint's token.
        skipped = found.get("no_proxy") or found.get("NO_PROXY")
        found |= dict.fromkeys(
            ("no_proxy", "NO_PROXY"), "*" if skipped == "*" else ",".join(filter(None, (skipped, "127.0.0.1")))
        )
    return {**found, "AWS_EC2_METADATA_DISABLED": "true", **endpoint}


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


def become(command: list[str], env: Mapping[str, str]) -> NoReturn:
    """Replace this process, so that signals and the exit status are the command's own. POSIX only."""
    if sys.platform != "win32":
        for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(ignored_by_python, signal.SIG_DFL)
    _start(command, lambda program, words: os.execve(program, words, env))


def run(command: list[str], env: Mapping[str, str], *, is_shell: bool = False) -> tuple[int, int | None]:
    """Wait for a command, passing signals on.

    Returns its status as a shell gives it, and any signal that asked us to end.
    """
    with _relay(is_shell) as relay:
        process = _start(command, lambda program, words: subprocess.Popen([program, *words[1:]], env=env))
        relay.begin(process)
        status = process.wait()
    return (128 - status if status < 0 else status), relay.ending


def capture(command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    """Run a credential_process on our terminal. Its standard error is kept, and shown there as it comes."""
    said = bytearray()

    def show(stream: IO[bytes]) -> None:
        while chunk := os.read(stream.fileno(), 4096):
            said.extend(chunk)
            if os.isatty(2):
                with suppress(OSError):
                    os.write(2, chunk)

    process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    showing = threading.Thread(target=show, args=(process.stderr,), daemon=True)
    showing.start()
    with _relay(is_shell=False) as relay:
        relay.begin(process)
        output = process.stdout.read() if process.stdout else b""
        process.wait()
    showing.join(1)  # An agent that it started may hold the pipe for good.
    if relay.ending:
        signal.raise_signal(relay.ending)
    return subprocess.CompletedProcess(command, process.returncode, output, bytes(said))


def _start(command: list[str], start: Callable[[str, list[str]], _Result]) -> _Result:
    program = find_program(command)
    try:
        try:
            return start(program, command)
        except OSError as failure:
            if failure.errno != errno.ENOEXEC or sys.platform == "win32":
                raise
            return start(_SH, [_SH, program, *command[1:]])
    except OSError as failure:
        raise cannot_run(command[0], failure) from None


class _Relay:
    """Passes signals on to a command, also those that came while it was starting."""

    def __init__(self, is_shell: bool) -> None:
        self._is_shell = is_shell
        self._process: subprocess.Popen[bytes] | None = None
        self._received: list[int] = []

    @property
    def ending(self) -> int | None:
        return next((each for each in self._received if signal.Signals(each).name in ("SIGTERM", "SIGHUP")), None)

    def begin(self, process: "subprocess.Popen[bytes]") -> None:
        self._process, early = process, list(self._received)
        for number in early:
            self._pass_on(number)

    def receive(self, number: int, _frame: object) -> None:
        self._received.append(number)
        self._pass_on(number)

    def _pass_on(self, number: int) -> None:
        if self._process and sys.platform != "win32":  # There, the console sends Ctrl+C to both of us.
            from_the_terminal = number in (signal.SIGINT, signal.SIGQUIT) and _in_foreground()
            if self._is_shell and number == signal.SIGTERM:  # Which an interactive shell ignores.
                self._process.send_signal(signal.SIGHUP)
            elif not from_the_terminal:
                self._process.send_signal(number)


@contextmanager
def _relay(is_shell: bool) -> Iterator[_Relay]:
    relay = _Relay(is_shell)
    numbers = [getattr(signal, name) for name in _PASSED_ON if hasattr(signal, name)]
    before = {number: signal.signal(number, relay.receive) for number in numbers}
    try:
        yield relay
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _in_foreground() -> bool:
    if sys.platform != "win32":
        for descriptor in (0, 1, 2):
            with suppress(OSError):
                return os.tcgetpgrp(descriptor) == os.getpgrp()
    return False
