"""The AWS config and credentials files, read without botocore and without changing a byte."""

import os.path
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fedtui.errors import FedtuiError
from fedtui.store.places import expand

_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?\s*\[(.+)\]")
_SETTING = re.compile(rb"\s*([^#;=:\s][^=:]*?)\s*[=:]\s*(.*?)\s*", re.DOTALL)


class Section(NamedTuple):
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
    return expand(os.path.expandvars(environ.get("AWS_SHARED_CREDENTIALS_FILE") or "~/.aws/credentials"))


def config_path(environ: Mapping[str, str]) -> Path:
    return expand(os.path.expandvars(environ.get("AWS_CONFIG_FILE") or "~/.aws/config"))


def read_sections(path: Path) -> list[Section]:
    try:
        data = path.read_bytes()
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


def profile_names(environ: Mapping[str, str]) -> list[str]:
    names = {section.name for section in read_sections(credentials_path(environ))}
    names |= {section.config_profile for section in read_sections(config_path(environ))}
    return sorted(name for name in names if name)


def profile_text(profile: str, environ: Mapping[str, str]) -> list[bytes]:
    """Every line of both files that could change what this profile means."""
    own = [each for each in read_sections(credentials_path(environ)) if each.name in (profile, "DEFAULT")]
    own += [each for each in read_sections(config_path(environ)) if each.config_profile in (profile, None)]
    return [line.strip() for section in own for line in section.lines if line.strip()]
