"""Runs another program: a command or shell that gets the credentials, or the user's editor."""

import errno
import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from typing import NoReturn, TypeVar

from fedtui.export.formats import UNSET, shell_variables
from fedtui.export.program import cannot_run, find_program
from fedtui.export.signals import forwarding_signals
from fedtui.request.issuer import RESOLVING
from fedtui.session.credentials import Credentials

if sys.platform != "win32":
    import resource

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
_KEY_HELPER_PASSWORDS = ("AWS_VAULT_FILE_PASSPHRASE", "SAML2AWS_PASSWORD")
_SIGNAL_CHECK_SECONDS = 0.05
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
    ca_bundle = credentials.ca_bundle
    if isinstance(ca_bundle, str) and ca_bundle != environ.get("REQUESTS_CA_BUNDLE"):
        kept["AWS_CA_BUNDLE"] = ca_bundle  # It may be from the issuer's profile, which the command does not use.
    return {**kept, **credentials.endpoint_variables, **shell_variables(credentials)}


def without_aws_files(env: Mapping[str, str], empty_file: str) -> dict[str, str]:
    """Return an environment in which SDKs look neither in the AWS files nor for an instance's role.

    `empty_file` replaces each AWS file. It must exist, or .NET ignores it.
    """
    changed = {**env, **dict.fromkeys(_AWS_FILE_VARIABLES, empty_file)}
    changed["AWS_SDK_LOAD_CONFIG"] = "1"  # Without this, the JavaScript SDK v2 ignores those names.
    changed["AWS_EC2_METADATA_DISABLED"] = "true"
    return changed


def without_key_helper_passwords(env: Mapping[str, str]) -> dict[str, str]:
    """Return an environment without the passwords with which a key helper signs in as the issuer."""
    return {name: value for name, value in env.items() if name not in _KEY_HELPER_PASSWORDS}


def with_endpoint_instead_of_keys(env: Mapping[str, str], endpoint: Mapping[str, str]) -> dict[str, str]:
    """Return an environment that has the variables of `endpoint`, and no keys, which SDKs prefer."""
    kept = {name: value for name, value in env.items() if name not in _KEY_VARIABLES}
    return {**kept, **_no_proxy_for_loopback(kept), **endpoint}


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
    return_code, exit_signal = _run_and_wait(command, env, is_shell)
    return _shell_status(return_code), exit_signal


def run_then_end_alike(command: list[str], env: Mapping[str, str], cleanup: ExitStack, *, is_shell: bool) -> int:
    """Run a command, close `cleanup`, and return the exit status or die by the command's signal.

    After Ctrl+C, a calling script stops only if its child died by the signal.
    """
    return_code, _ = _run_and_wait(command, env, is_shell)
    cleanup.close()
    if return_code < 0 and sys.platform != "win32":
        number = -return_code
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core dump would contain the issuer's keys.
        if number != signal.SIGKILL:
            signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    return _shell_status(return_code)


def _run_and_wait(command: list[str], env: Mapping[str, str], is_shell: bool) -> tuple[int, int | None]:
    """Return a command's return code, which is -N for signal N, and any signal that asked us to exit."""

    def start(program: str, words: list[str]) -> "subprocess.Popen[bytes]":
        # Only the caller's descriptors are inheritable, such as that of <(…) in a shell.
        return subprocess.Popen([program, *words[1:]], env=env, close_fds=False)

    with forwarding_signals(is_shell=is_shell) as forwarder:
        process = _start(command, start)
        forwarder.attach(process)
        # A signal that the system gives to another thread does not interrupt a wait.
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SIGNAL_CHECK_SECONDS)
    return process.returncode, forwarder.exit_signal


def _shell_status(return_code: int) -> int:
    return _SIGNAL_STATUS_BASE - return_code if return_code < 0 else return_code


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
