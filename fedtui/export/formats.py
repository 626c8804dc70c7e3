"""Credentials as text, quoted for the shell or program that will read it."""

import json
import os
import re
import shlex
import sys
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePath

from fedtui.errors import FedtuiError
from fedtui.export.message import write_message
from fedtui.request.duration import iso_time
from fedtui.request.issuer import EXPORT_MARK, PROFILE_VARIABLES, REGION_VARIABLES, SANDBOX_FOLDER, SANDBOX_MARK
from fedtui.session.credentials import Credentials
from fedtui.store.config import MESSAGE

# The JavaScript SDK prefers a profile to keys in the environment, and botocore a stale AWS_SECURITY_TOKEN to a
# new token.
UNSET = (*PROFILE_VARIABLES, "AWS_SECURITY_TOKEN")
_ENDPOINT = "AWS_ENDPOINT_URL"
_FORMAT_OF_SHELL = {"fish": "fish", "tcsh": "tcsh", "csh": "tcsh", "pwsh": "powershell"}

DESCRIPTIONS = {
    "env": "sh, bash and zsh",
    "fish": "fish",
    "tcsh": "tcsh and csh",
    "powershell": "PowerShell, as on Windows",
    "windows-cmd": "Windows cmd",
    "dotenv": "a .env file",
    "ini": "a section of ~/.aws/credentials",
    "process": "credential_process JSON",
    "json": "the response, as the AWS CLI prints it",
    MESSAGE: "instructions to send to another person",
}


@dataclass(frozen=True)
class _Shell:
    """How one shell sets and unsets environment variables."""

    assign: Callable[[str, str], str]
    unset: Callable[[tuple[str, ...]], str]
    leave_sandbox: str  # Unsets the endpoint, but only where a sandbox's export set it.


def _escape(value: str, characters: str) -> str:
    """Put a backslash before each of these characters."""
    return "".join(f"\\{character}" if character in characters else character for character in value)


def _quote_fish(value: str) -> str:
    return "'" + _escape(value, "\\'") + "'"


def _quote_tcsh(value: str) -> str:
    # Each of ' ! and \ is escaped outside the quotes, which are closed before it and reopened after it.
    return "'" + re.sub(r"['!\\]", r"'\\\g<0>'", value) + "'"


def _quote_powershell(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def _assign_cmd(name: str, value: str) -> str:
    if re.search('["%!]', value):  # Each needs one escape at the prompt and another in a batch file.
        raise FedtuiError(f"{name} contains a character that cmd cannot quote safely.", "Use the powershell format.")
    return f'set "{name}={value}"'


def _quote_dotenv(value: str) -> str:
    """Quote a value only if it needs that, because docker --env-file keeps the quotes."""
    if re.fullmatch(r"[\w+/=:.@,-]*", value):
        return value
    if "'" not in value:
        return f"'{value}'"
    return '"' + _escape(value, '\\"$`') + '"'


_SHELLS = {
    "env": _Shell(
        assign=lambda name, value: f"export {name}={shlex.quote(value)}",
        unset=lambda names: f"unset {' '.join(names)}",
        leave_sandbox=f'[ -z "${{{SANDBOX_MARK}-}}" ] || unset {_ENDPOINT} {SANDBOX_MARK}',
    ),
    "fish": _Shell(
        assign=lambda name, value: f"set -gx {name} {_quote_fish(value)};",
        # Emptied and unexported: erasing would fail on one that is not set, and delete a universal one for good.
        unset=lambda names: " ".join(f"set -gu {name};" for name in names),
        leave_sandbox=f"if set -q {SANDBOX_MARK}; set -e {_ENDPOINT} {SANDBOX_MARK}; end;",
    ),
    "tcsh": _Shell(
        assign=lambda name, value: f"setenv {name} {_quote_tcsh(value)};",
        unset=lambda names: f"unsetenv {' '.join(names)};",
        leave_sandbox=f"if ($?{SANDBOX_MARK}) unsetenv {_ENDPOINT} {SANDBOX_MARK};",
    ),
    "powershell": _Shell(
        assign=lambda name, value: f"$Env:{name} = {_quote_powershell(value)}",
        unset=lambda names: "; ".join(f"$Env:{name} = $null" for name in names),
        leave_sandbox=f"if ($Env:{SANDBOX_MARK}) {{ $Env:{_ENDPOINT} = $null; $Env:{SANDBOX_MARK} = $null }}",
    ),
    "windows-cmd": _Shell(
        assign=_assign_cmd,
        unset=lambda names: "\n".join(f'set "{name}="' for name in names),
        leave_sandbox=f'if defined {SANDBOX_MARK} (set "{_ENDPOINT}=" & set "{SANDBOX_MARK}=")',
    ),
}


def variables(credentials: Credentials) -> dict[str, str]:
    """Return the environment variables from which an AWS SDK reads the credentials."""
    found = {
        "AWS_ACCESS_KEY_ID": credentials.access_key_id,
        "AWS_SECRET_ACCESS_KEY": credentials.secret_access_key,
        "AWS_SESSION_TOKEN": credentials.session_token,
        "AWS_CREDENTIAL_EXPIRATION": iso_time(credentials.expires_at),
        **dict.fromkeys(REGION_VARIABLES, credentials.issuer.region),
    }
    if credentials.sandbox_url:
        found |= dict.fromkeys((_ENDPOINT, SANDBOX_MARK), credentials.sandbox_url)
    if credentials.sandbox_folder:
        found[SANDBOX_FOLDER] = credentials.sandbox_folder
    return found


def shell_variables(credentials: Credentials) -> dict[str, str]:
    """Return `variables`, and a mark by which a later fedtui recognises its own export."""
    return {**variables(credentials), EXPORT_MARK: f"{credentials.access_key_id}:{credentials.issuer.region}"}


def profile_settings(credentials: Credentials) -> dict[str, str]:
    """Return the settings of a profile in the AWS credentials file."""
    settings = {
        "aws_access_key_id": credentials.access_key_id,
        "aws_secret_access_key": credentials.secret_access_key,
        "aws_session_token": credentials.session_token,
        "region": credentials.issuer.region,
    }
    if credentials.sandbox_url:
        settings["endpoint_url"] = credentials.sandbox_url
    return settings


def render(credentials: Credentials, format_name: str) -> str:
    """Return the credentials in one of the formats that DESCRIPTIONS lists."""
    if format_name in _SHELLS:
        lines = _shell_lines(credentials, _SHELLS[format_name])
    elif format_name == MESSAGE:
        for_bash = _shell_lines(credentials, _SHELLS["env"])
        for_powershell = _shell_lines(credentials, _SHELLS["powershell"])
        lines = write_message(credentials, for_bash, for_powershell)
    elif format_name == "ini":
        lines = _ini_lines(credentials)
    elif format_name == "json":
        lines = [json.dumps(credentials.response, indent=4, ensure_ascii=False)]
    elif format_name == "process":
        lines = [json.dumps(_process_output(credentials), indent=2)]
    else:
        lines = [f"{name}={_quote_dotenv(value)}" for name, value in variables(credentials).items()]
    return "\n".join(lines) + "\n"


def _shell_lines(credentials: Credentials, shell: _Shell) -> list[str]:
    lines = [shell.unset(UNSET)]
    if not credentials.sandbox_url:
        lines.append(shell.leave_sandbox)
    lines += [shell.assign(name, value) for name, value in shell_variables(credentials).items()]
    return lines


def _ini_lines(credentials: Credentials) -> list[str]:
    # The name of a scoped token may contain characters that a profile's name may not.
    profile = re.sub(r"[^A-Za-z0-9_+=,.@-]", "-", credentials.request.name)
    settings = [f"{key} = {value}" for key, value in profile_settings(credentials).items()]
    return [f"[{profile}]", *settings]


def _process_output(credentials: Credentials) -> dict[str, object]:
    """Return the JSON object that an SDK expects from a credential_process."""
    return {
        "Version": 1,
        "AccessKeyId": credentials.access_key_id,
        "SecretAccessKey": credentials.secret_access_key,
        "SessionToken": credentials.session_token,
        "Expiration": iso_time(credentials.expires_at),
        "AccountId": credentials.account,
    }


def for_pasting(credentials: Credentials, format_name: str) -> str:
    """Return the text to copy. Lines start with a space where that can keep them out of the history."""
    text = render(credentials, format_name)
    return textwrap.indent(text, " ") if format_name in ("env", "fish") else text


def default_format(configured: str, environ: Mapping[str, str]) -> str:
    """Return the format that a flag or setting names, or else the one for the user's shell."""
    if configured == "env-no-export":  # The AWS CLI's name for it.
        return "dotenv"
    if configured:
        return configured
    shell = _shell_name(environ)
    if sys.platform == "win32" and not shell:
        return "windows-cmd" if "PROMPT" in environ else "powershell"  # Only cmd sets PROMPT.
    return _FORMAT_OF_SHELL.get(shell, "env")


def format_label(format_name: str) -> str:
    """Return one word for what a format is for, such as bash."""
    if format_name == "env":
        shell = _shell_name(os.environ)
        return shell if shell in ("bash", "zsh") else "sh"
    return {"powershell": "PowerShell", "windows-cmd": "cmd", MESSAGE: "sending"}.get(format_name, format_name)


def describe_export(format_name: str) -> str:
    """Return what a copy in this format is called in a sentence, such as "the credentials for bash"."""
    if format_name == MESSAGE:
        return "the message"
    return f"the credentials for {format_label(format_name)}"


def _shell_name(environ: Mapping[str, str]) -> str:
    return PurePath(environ.get("SHELL", "")).stem
