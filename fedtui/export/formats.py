"""Credentials as text, quoted by the rules of whatever will read it."""

import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePath

from fedtui.errors import FedtuiError
from fedtui.request.duration import iso_time
from fedtui.request.issuer import EXPORT_MARK, PROFILE_VARIABLES, REGION_VARIABLES, SANDBOX_MARK
from fedtui.session.credentials import Credentials

# The JavaScript SDK prefers a profile to keys in the environment, and botocore a stale AWS_SECURITY_TOKEN to a
# new token.
UNSET = (*PROFILE_VARIABLES, "AWS_SECURITY_TOKEN")
_ENDPOINT = "AWS_ENDPOINT_URL"

DESCRIPTIONS = {
    "env": "sh, bash and zsh",
    "fish": "fish",
    "tcsh": "tcsh and csh",
    "powershell": "PowerShell",
    "windows-cmd": "Windows cmd",
    "dotenv": "a .env file",
    "ini": "a section of ~/.aws/credentials",
    "process": "credential_process JSON",
    "json": "the response, as the AWS CLI prints it",
}


@dataclass(frozen=True)
class _Shell:
    assign: Callable[[str, str], str]
    unset: Callable[[tuple[str, ...]], str]
    leave_sandbox: str  # Unsets the endpoint, but only where a sandbox's export set it.


def _fish(value: str) -> str:
    return "'" + re.sub(r"[\\']", r"\\\g<0>", value) + "'"


def _tcsh(value: str) -> str:
    return "'" + re.sub(r"['!\\]", r"'\\\g<0>'", value) + "'"


def _powershell(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def _cmd(name: str, value: str) -> str:
    if re.search('["%!]', value):  # Each needs one escape at the prompt and another in a batch file.
        raise FedtuiError(f"{name} holds a character that cmd cannot quote safely.", "Use the powershell format.")
    return f'set "{name}={value}"'


def _dotenv(value: str) -> str:
    """Bare where possible: docker --env-file takes quotes for part of the value."""
    if re.fullmatch(r"[\w+/=:.@,-]*", value):
        return value
    return f"'{value}'" if "'" not in value else '"' + re.sub(r'[\\"$`]', r"\\\g<0>", value) + '"'


_SHELLS = {
    "env": _Shell(
        lambda name, value: f"export {name}={shlex.quote(value)}",
        lambda names: f"unset {' '.join(names)}",
        f'[ -z "${{{SANDBOX_MARK}-}}" ] || unset {_ENDPOINT} {SANDBOX_MARK}',
    ),
    "fish": _Shell(
        lambda name, value: f"set -gx {name} {_fish(value)};",
        # Emptied and unexported: erasing would fail on one that is not set, and delete a universal one for good.
        lambda names: " ".join(f"set -gu {name};" for name in names),
        f"if set -q {SANDBOX_MARK}; set -e {_ENDPOINT} {SANDBOX_MARK}; end;",
    ),
    "tcsh": _Shell(
        lambda name, value: f"setenv {name} {_tcsh(value)};",
        lambda names: f"unsetenv {' '.join(names)};",
        f"if ($?{SANDBOX_MARK}) unsetenv {_ENDPOINT} {SANDBOX_MARK};",
    ),
    "powershell": _Shell(
        lambda name, value: f"$Env:{name} = {_powershell(value)}",
        lambda names: "; ".join(f"$Env:{name} = $null" for name in names),
        f"if ($Env:{SANDBOX_MARK}) {{ $Env:{_ENDPOINT} = $null; $Env:{SANDBOX_MARK} = $null }}",
    ),
    "windows-cmd": _Shell(
        _cmd,
        lambda names: "\n".join(f'set "{name}="' for name in names),
        f'if defined {SANDBOX_MARK} (set "{_ENDPOINT}=" & set "{SANDBOX_MARK}=")',
    ),
}


def variables(credentials: Credentials) -> dict[str, str]:
    found = {
        "AWS_ACCESS_KEY_ID": credentials.access_key_id,
        "AWS_SECRET_ACCESS_KEY": credentials.secret_access_key,
        "AWS_SESSION_TOKEN": credentials.session_token,
        "AWS_CREDENTIAL_EXPIRATION": iso_time(credentials.expires_at),
        **dict.fromkeys(REGION_VARIABLES, credentials.issuer.region),
    }
    if credentials.sandbox_url:
        found |= dict.fromkeys((_ENDPOINT, SANDBOX_MARK), credentials.sandbox_url)
    return found


def shell_variables(credentials: Credentials) -> dict[str, str]:
    """With a mark by which a later fedtui tells these from the user's own settings."""
    return {**variables(credentials), EXPORT_MARK: f"{credentials.access_key_id}:{credentials.issuer.region}"}


def profile_settings(credentials: Credentials) -> dict[str, str]:
    return {
        "aws_access_key_id": credentials.access_key_id,
        "aws_secret_access_key": credentials.secret_access_key,
        "aws_session_token": credentials.session_token,
        "region": credentials.issuer.region,
        **({"endpoint_url": credentials.sandbox_url} if credentials.sandbox_url else {}),
    }


def render(credentials: Credentials, format_name: str) -> str:
    if shell := _SHELLS.get(format_name):
        lines = [shell.unset(UNSET), *([] if credentials.sandbox_url else [shell.leave_sandbox])]
        lines += [shell.assign(*each) for each in shell_variables(credentials).items()]
    elif format_name == "ini":
        lines = [
            f"[{re.sub(r'[^A-Za-z0-9_+=,.@-]', '-', credentials.request.name)}]",  # A description may hold anything.
            *(f"{key} = {value}" for key, value in profile_settings(credentials).items()),
        ]
    elif format_name == "json":
        lines = [json.dumps(credentials.response, indent=4, ensure_ascii=False)]
    elif format_name == "process":
        process = {
            "Version": 1,
            "AccessKeyId": credentials.access_key_id,
            "SecretAccessKey": credentials.secret_access_key,
            "SessionToken": credentials.session_token,
            "Expiration": iso_time(credentials.expires_at),
            "AccountId": credentials.account,
        }
        lines = [json.dumps(process, indent=2)]
    else:
        lines = [f"{name}={_dotenv(value)}" for name, value in variables(credentials).items()]
    return "\n".join(lines) + "\n"


def for_pasting(credentials: Credentials, format_name: str) -> str:
    """A leading space keeps a line out of the history of shells that are set to allow that."""
    text = render(credentials, format_name)
    return re.sub(r"(?m)^(?=.)", " ", text) if format_name in ("env", "fish") else text


def default_format(configured: str, environ: Mapping[str, str]) -> str:
    if configured:
        return "dotenv" if configured == "env-no-export" else configured
    shell = PurePath(environ.get("SHELL", "")).stem
    known = {"fish": "fish", "tcsh": "tcsh", "csh": "tcsh", "pwsh": "powershell"}
    if sys.platform == "win32" and not shell:
        return "windows-cmd" if "PROMPT" in environ else "powershell"  # Only cmd sets PROMPT.
    return known.get(shell, "env")


def format_label(format_name: str) -> str:
    """What a format is for, in a word."""
    shell = PurePath(os.environ.get("SHELL", "")).stem
    names = {"env": shell if shell in ("bash", "zsh") else "sh", "powershell": "PowerShell", "windows-cmd": "cmd"}
    return names.get(format_name, format_name)
