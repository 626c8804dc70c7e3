"""Parses the AWS config and credentials files without botocore, keeping every byte of them."""

import os.path
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store import inputs
from fedtui.store.folders import expand

# [name], which may follow a UTF-8 byte order mark.
_HEADER = re.compile(r"\ufeff?\s*\[(.+)\]")
# "name = value" or "name: value". A line that begins with # or ; is a comment.
_SETTING = re.compile(r"\s*([^#;=:\s][^=:]*?)\s*[=:]\s*(.*?)\s*", re.DOTALL)
# A profile's section name in the config file: the word profile, then a name that may be quoted.
_PROFILE_SECTION = re.compile(r"""profile\s+(?P<quote>["']?)(?P<name>.+?)(?P=quote)\s*""")


@dataclass(frozen=True)
class Section:
    """One [section] of an AWS file, with its lines exactly as they are in the file."""

    name: str | None  # None for the lines above the first header.
    lines: list[bytes]  # The header comes first. Each line includes its line ending.

    @property
    def settings(self) -> dict[bytes, bytes]:
        """Return the section's values by their lower-case names."""
        parsed = [setting(line) for line in self.lines[1:]]
        return dict(pair for pair in parsed if pair)

    @property
    def config_profile(self) -> str | None:
        """Return the name of the profile that this section of the config file defines, if any."""
        if self.name == "default":
            return "default"
        match = _PROFILE_SECTION.fullmatch(self.name or "")
        return match["name"] if match else None


def setting(line: bytes) -> tuple[bytes, bytes] | None:
    """Return the lower-case name and the value on a line, or None if the line is not a setting."""
    # The line is matched as text, because botocore also ignores white space beyond ASCII, such as a no-break space.
    match = _SETTING.fullmatch(line.decode(errors="surrogateescape"))
    if not match:
        return None
    name, value = (part.encode(errors="surrogateescape") for part in match.groups())
    return name.lower(), value


def credentials_path(environ: Mapping[str, str]) -> Path:
    """Return the path of the shared AWS credentials file."""
    return _expand_path(environ.get("AWS_SHARED_CREDENTIALS_FILE") or "~/.aws/credentials")


def config_path(environ: Mapping[str, str]) -> Path:
    """Return the path of the AWS config file."""
    return _expand_path(environ.get("AWS_CONFIG_FILE") or "~/.aws/config")


def _expand_path(path: str) -> Path:
    """Expand ~ and environment variables in a path, as botocore does."""
    expanded = os.path.expandvars(path)
    if expanded != path or "$" in path:
        inputs.not_repeatable()  # A shortcut would not notice a change to that variable.
    return expand(expanded)


def read_sections(path: Path) -> list[Section]:
    """Split an AWS file into its sections. A missing file is treated as an empty one."""
    try:
        data = inputs.read_bytes(path)
    except (FileNotFoundError, NotADirectoryError):
        data = b""
    except OSError as failure:
        raise FedtuiError(f"Cannot read {path}: {failure.strerror}.", "Check the file's permissions.") from None
    if b"\0" in data:
        raise FedtuiError(f"{path} looks like UTF-16, which AWS tools cannot read.", "Save it as UTF-8.")
    sections = [Section(None, [])]
    for line in data.splitlines(keepends=True):
        header = _HEADER.match(line.decode(errors="replace"))
        if header:
            sections.append(Section(header[1], []))
        sections[-1].lines.append(line)
    return sections


def place_of(name: str, value: str, environ: Mapping[str, str]) -> str | None:
    """Return "FILE, line N" for the first line that gives a setting this value, if there is one."""
    first_line = value.partition("\n")[0]
    wanted = (name.encode(), first_line.encode(errors="replace"))
    for path in (credentials_path(environ), config_path(environ)):
        lines = [line for section in read_sections(path) for line in section.lines]
        for number, line in enumerate(lines, 1):
            if setting(line) == wanted:
                return f"{path}, line {number}"
    return None
