"""Runs another program: a command or shell that gets the credentials, or the user's editor."""

import errno
import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NoReturn, TypeVar

from fedtui.export.formats import UNSET, shell_variables
from fedtui.export.program import cannot_run, find_program
from fedtui.export.signals import forwarding_signals
from fedtui.request.issuer import RESOLVING
from fedtui.session.credentials import Credentials

_Result = TypeVar("_Result")

# Other credentials, older names for keys, and ways to find more keys. A program could use any
# of them to get the issuer's credentials.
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
_UNSET_PREFIXES = ("AWS_BEARER_TOKEN_", "AWS_CONTAINER_")
_KEY_VARIABLES = (
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
    "AWS_CREDENTIAL_EXPIRATION",
)
_AWS_FILE_VARIABLES = (
    "AWS_CONFIG_FILE",
    "AWS_SHARED_CREDENTIALS_FILE",
    "AWS_CREDENTIAL_PROFILES_FILE",
    "BOTO_CONFIG",
)
_SH = "/bin/sh"
_SIGNAL_STATUS_BASE = 128  # Shells report a command that signal N ended as status 128 + N.


def environment(credentials: Credentials, environ: Mapping[str, str]) -> dict[str, str]:
    """Return a copy of `environ` that contains these credentials and no other AWS credentials."""
    prefixes: tuple[str, ...] = _UNSET_PREFIXES
    if credentials.sandbox_url:
        prefixes += ("AWS_ENDPOINT_URL_",)  # These would override the sandbox's address.
    kept = {
        name: value
        for name, value in environ.items()
        if name not in UNSET + _ALSO_UNSET and not name.startswith(prefixes)
    }
    return {**kept, **credentials.endpoint_variables, **shell_variables(credentials)}


def renewing_environment(
    credentials: Credentials, environ: Mapping[str, str], endpoint: Mapping[str, str], empty_file: str
) -> dict[str, str]:
    """Return an environment in which a command can get credentials only from `endpoint`.

    SDKs prefer keys in variables or in the default profile, which is often the issuer. So the keys
    are removed, and `empty_file` replaces each AWS file. It must exist, or .NET ignores it.
    """
    env = environment(credentials, environ)
    for name in _KEY_VARIABLES:
        env.pop(name, None)
    for name in _AWS_FILE_VARIABLES:
        env[name] = empty_file
    env["AWS_SDK_LOAD_CONFIG"] = "1"  # Without this, the JavaScript SDK v2 ignores those names.
    env["AWS_EC2_METADATA_DISABLED"] = "true"  # Never fall back to an instance's role.
    ca_bundle = credentials.ca_bundle
    if isinstance(ca_bundle, str) and ca_bundle != environ.get("REQUESTS_CA_BUNDLE"):
        env["AWS_CA_BUNDLE"] = ca_bundle  # It is from the profile, which the command cannot read.
    return {**env, **_no_proxy_for_loopback(env), **endpoint}


def _no_proxy_for_loopback(env: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that keep a proxy from seeing the endpoint's authorization token."""
    if not any(name.lower() in ("http_proxy", "all_proxy") for name in env):
        return {}
    hosts = env.get("no_proxy") or env.get("NO_PROXY")
    if not hosts:
        hosts = "127.0.0.1"
    elif hosts != "*":
        hosts += ",127.0.0.1"
    return {"no_proxy": hosts, "NO_PROXY": hosts}


def user_shell(environ: Mapping[str, str]) -> list[str]:
    """Return the command that starts the user's shell."""
    if environ.get("SHELL"):
        return [environ["SHELL"]]
    if sys.platform != "win32":
        return [_SH]
    if "PROMPT" in environ:  # cmd.exe sets this, and PowerShell does not.
        return [environ.get("COMSPEC", "cmd")]
    return [shutil.which("pwsh") or "powershell"]


def user_editor(environ: Mapping[str, str]) -> list[str]:
    """Return the command that starts the user's editor, split into words if it has arguments."""
    default = "notepad" if sys.platform == "win32" else "vi"
    editor = environ.get("VISUAL") or environ.get("EDITOR") or default
    if shutil.which(editor):  # It is the path of a program, even if it contains spaces.
        return [editor]
    words: list[str] = []
    with suppress(ValueError):  # A quote is not closed.
        words = shlex.split(editor, posix=sys.platform != "win32")
    return [word.strip('"') for word in words] or [editor]


def replace_process(command: list[str], env: Mapping[str, str]) -> NoReturn:
    """Replace this process with a command, which then gets signals directly. For POSIX only."""
    if sys.platform != "win32":
        for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(ignored_by_python, signal.SIG_DFL)
    _start(command, lambda program, words: os.execve(program, words, env))


def run(command: list[str], env: Mapping[str, str], *, is_shell: bool = False) -> tuple[int, int | None]:
    """Run a command and wait for it, forwarding signals.

    Return its exit status as a shell would report it, and any signal that asked fedtui to exit.
    """
    with forwarding_signals(is_shell=is_shell) as forwarder:
        process = _start(command, lambda program, words: subprocess.Popen([program, *words[1:]], env=env))
        forwarder.attach(process)
        status = process.wait()
    if status < 0:  # Popen reports signal N as -N.
        status = _SIGNAL_STATUS_BASE - status
    return status, forwarder.exit_signal


def _start(command: list[str], start: Callable[[str, list[str]], _Result]) -> _Result:
    """Call `start` with the path of the command's program and its words, and explain any failure.

    A script that has no #! line is run with sh, as the env command does.
    """
    program = find_program(command)
    try:
        return start(program, command)
    except OSError as failure:
        if failure.errno != errno.ENOEXEC or sys.platform == "win32":
            raise cannot_run(command[0], failure) from None
    try:
        return start(_SH, [_SH, program, *command[1:]])
    except OSError as failure:
        raise cannot_run(command[0], failure) from None
