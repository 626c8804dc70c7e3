"""The settings file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fedtui.actions import ACTIONS
from fedtui.errors import FedtuiError
from fedtui.request.duration import LONGEST, SHORTEST, parse_duration
from fedtui.request.issuer import Source
from fedtui.request.method_rules import ROLE_ARN
from fedtui.store import inputs
from fedtui.store.folders import Folders, expand
from fedtui.store.key_bindings import read_keys
from fedtui.store.reading import Table, load_toml

FORMATS = ("env", "fish", "tcsh", "powershell", "windows-cmd", "dotenv", "env-no-export", "ini", "process", "json")
# A format that is for people. It is not in FORMATS, because a shell runs the output of the default
# format and of --print.
MESSAGE = "message"
CLIPBOARDS = ("auto", "system", "terminal")
SETTINGS = (
    "profile",
    "region",
    "endpoint_url",
    "signin_url",
    "templates_dir",
    "duration",
    "role",
    "format",
    "clipboard",
    "clipboard_clear",
    "theme",
    "keys",
)
_DEFAULT_CLEAR_SECONDS = 90
# http or https, a host and an optional path, with no query or fragment.
_ENDPOINT_URL = re.compile(r"https?://[^\s/?#]+(/[^\s?#]*)?")


@dataclass(frozen=True)
class Config:
    """The settings. An empty text means that the file does not set that one."""

    path: Path
    templates_dir: Path
    source: Source = Source()
    signin_url: str = ""
    duration: str = ""
    role: str = ""
    format: str = ""
    clipboard: str = "auto"
    clipboard_clear: int = _DEFAULT_CLEAR_SECONDS  # Seconds; 0 is never.
    theme: str = ""
    keys: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def default_config_path(folders: Folders) -> Path:
    return folders.config / "config.toml"


def load_config(folders: Folders, named: Path | None = None) -> Config:
    """Read and check the settings. The default file may be absent, but one that the user named may not."""
    path = named or default_config_path(folders)
    values = load_toml(path) if named or inputs.exists(path) else {}
    table = Table(values, path).only(SETTINGS)
    templates_dir = table.text("templates_dir")
    keys, warnings = read_keys(table.table("keys").only(ACTIONS))
    return Config(
        path=path,
        templates_dir=path.parent / expand(templates_dir) if templates_dir else folders.config / "templates",
        source=_read_source(table),
        signin_url=_read_url(table, "signin_url"),
        duration=_read_duration(table),
        role=_read_role(table),
        format=_read_format(table),
        clipboard=table.choice("clipboard", CLIPBOARDS) or "auto",
        clipboard_clear=_read_clear_seconds(table),
        theme=table.text("theme"),
        keys=keys,
        warnings=warnings,
    )


def _read_source(table: Table) -> Source:
    return Source(
        profile=table.text("profile") or None,
        region=table.text("region") or None,
        endpoint_url=_read_url(table, "endpoint_url") or None,
    )


def _read_duration(table: Table) -> str:
    duration = table.text("duration")
    if duration and not SHORTEST <= _read_seconds(table, "duration") <= LONGEST:
        raise table.problem("duration", "is out of range.", 'Use "15m" to "36h", or a number of seconds.')
    return duration


def _read_role(table: Table) -> str:
    role = table.text("role")
    if role and not ROLE_ARN.fullmatch(role):
        raise table.problem("role", "is not a role's ARN.", "Write arn:aws:iam::ACCOUNT:role/NAME.")
    return role


def _read_format(table: Table) -> str:
    if table.text("format") == MESSAGE:
        raise table.problem(
            "format",
            f'cannot be "{MESSAGE}", because scripts run the default format as commands.',
            f"Remove the setting, and use fedtui issue --format {MESSAGE} when you need a message.",
        )
    return table.choice("format", FORMATS)


def _read_clear_seconds(table: Table) -> int:
    if table.text("clipboard_clear"):
        return _read_seconds(table, "clipboard_clear")
    return _DEFAULT_CLEAR_SECONDS


def _read_seconds(table: Table, key: str) -> int:
    try:
        return parse_duration(table.text(key))
    except FedtuiError as problem:
        raise table.problem(key, "is not a duration.", problem.next_step) from None


def _read_url(table: Table, key: str) -> str:
    url = table.text(key)
    if url and not _ENDPOINT_URL.fullmatch(url):
        raise table.problem(key, "is not an address.", "Write https://HOST, with a path if it needs one.")
    return url
