"""The AWS config and credentials files, read without botocore and without changing a byte."""

import os.path
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store import inputs
from fedtui.store.folders import expand

_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?\s*\[(.+)\]")
_SETTING = re.compile(rb"\s*([^#;=:\s][^=:]*?)\s*[=:]\s*(.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Section:
    name: str | None  # None for what stands above the first header.
    lines: list[bytes]  # The header first, each with its line end.

    @property
    def settings(self) -> dict[bytes, bytes]:
        return dict(found for line in self.lines[1:] if (found := setting(line)))

    @property
    def config_profile(self) -> str | None:
        """The profile that this section defines, if it is in the config file."""
        match = re.fullmatch(r"""profile\s+(["']?)(.+?)\1\s*""", self.name or "")
        return match[2] if match else "default" if self.name == "default" else None


def setting(line: bytes) -> tuple[bytes, bytes] | None:
    match = _SETTING.fullmatch(line)
    return (match[1].lower(), match[2]) if match else None


def credentials_path(environ: Mapping[str, str]) -> Path:
    return _located(environ.get("AWS_SHARED_CREDENTIALS_FILE") or "~/.aws/credentials")


def config_path(environ: Mapping[str, str]) -> Path:
    return _located(environ.get("AWS_CONFIG_FILE") or "~/.aws/config")


def _located(named: str) -> Path:
    if (expanded := os.path.expandvars(named)) != named or "$" in named:
        inputs.not_repeatable()  # It depends on some variable that no shortcut is keyed on.
    return expand(expanded)


def read_sections(path: Path) -> list[Section]:
    try:
        data = inputs.read_bytes(path)
    except (FileNotFoundError, NotADirectoryError):
        data = b""
    except OSError as failure:
        raise FedtuiError(f"Cannot read {path}: {failure.strerror}.", "Check its permissions.") from None
    if b"\0" in data:
        raise FedtuiError(f"{path} looks like UTF-16, which AWS tools cannot read.", "Save it as UTF-8.")
    sections = [Section(None, [])]
    for line in data.splitlines(keepends=True):
        if header := _HEADER.match(line):
            sections.append(Section(header[1].decode(errors="replace"), []))
        sections[-1].lines.append(line)
    return sections


def place_of(name: str, value: str, environ: Mapping[str, str]) -> str | None:
    """The file and the line that give a setting this value."""
    for path in (credentials_path(environ), config_path(environ)):
        lines = (line for section in read_sections(path) for line in section.lines)
        for number, line in enumerate(lines, 1):
            if setting(line) == (name.encode(), value.partition("\n")[0].encode(errors="replace")):
                return f"{path}, line {number}"
    return None
