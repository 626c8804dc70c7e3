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
_CLIPBOARD_CLEAR = 90


@dataclass(frozen=True)
class Config:
    path: Path
    templates_dir: Path
    source: Source = Source()
    signin_url: str = ""
    duration: str = ""
    role: str = ""
    format: str = ""
    clipboard: str = "auto"
    clipboard_clear: int = _CLIPBOARD_CLEAR  # Seconds; 0 is never.
    theme: str = ""
    keys: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def load_config(places: Folders, named: Path | None = None) -> Config:
    """The usual file may be absent; one that the user named may not."""
    path = named or places.config / "config.toml"
    table = Table(load_toml(path) if named or inputs.exists(path) else {}, path).only(SETTINGS)
    if table.text("duration") and not SHORTEST <= _seconds(table, "duration") <= LONGEST:
        raise table.problem("duration", "is out of range.", 'Use "15m" to "36h"; a bare number is seconds.')
    if table.text("role") and not ROLE_ARN.fullmatch(table.text("role")):
        raise table.problem("role", "is not a role's ARN.", "Write arn:aws:iam::ACCOUNT:role/NAME.")
    folder = table.text("templates_dir")
    keys, warnings = read_keys(table.table("keys").only(ACTIONS))
    return Config(
        path=path,
        templates_dir=path.parent / expand(folder) if folder else places.config / "templates",
        source=Source(table.text("profile") or None, table.text("region") or None, _url(table, "endpoint_url") or None),
        signin_url=_url(table, "signin_url"),
        duration=table.text("duration"),
        role=table.text("role"),
        format=table.choice("format", FORMATS),
        clipboard=table.choice("clipboard", CLIPBOARDS) or "auto",
        clipboard_clear=_seconds(table, "clipboard_clear") if table.text("clipboard_clear") else _CLIPBOARD_CLEAR,
        theme=table.text("theme"),
        keys=keys,
        warnings=warnings,
    )


def _seconds(table: Table, key: str) -> int:
    try:
        return parse_duration(table.text(key))
    except FedtuiError as problem:
        raise table.problem(key, "is not a duration.", problem.next_step) from None


def _url(table: Table, key: str) -> str:
    url = table.text(key)
    if url and not re.fullmatch(r"https?://[^\s/?#]+(/[^\s?#]*)?", url):
        raise table.problem(key, "is not an address.", "Write https://HOST, with a path if it needs one.")
    return url
