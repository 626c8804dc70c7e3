"""Writing credentials to one section of the AWS credentials file. Every other byte of it stays."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.export.formats import profile_settings
from fedtui.request.duration import iso_time
from fedtui.session.credentials import Credentials
from fedtui.store.awsfiles import Section, config_path, credentials_path, read_sections, setting
from fedtui.store.writing import check_writable, locked, write_atomically
from fedtui.text import quoted

# Our sections start with a comment, the mark: "# Written by fedtui: KEY_ID expires TIME in REGION".
# It names the key, so a section whose keys someone has replaced is not taken for ours.
_MARKED_KEY = re.compile(rb"# Written by fedtui: (.+) expires ")
_MARKED_REGION = re.compile(rb"# Written by fedtui: .+ in (\S+)")
_KEY_SETTINGS = (b"aws_access_key_id", b"aws_secret_access_key", b"aws_session_token")
# The beginnings of the settings that say where a profile's credentials come from.
_CREDENTIAL_SOURCES = (
    b"aws_access",
    b"aws_secret",
    b"aws_session_token",
    b"aws_security_token",
    b"role_",
    b"source_profile",
    b"credential_",
    b"sso_",
    b"login_session",
    b"web_identity",
    b"mfa_",
    b"granted_",
)
_PROFILE_NAME = re.compile(r"[\w+=,.@-]+", re.ASCII)
_LINE_END = re.compile(rb"\r?\n|\r")


def check_profile(name: str, environ: Mapping[str, str]) -> None:
    """Raise if credentials cannot be saved under this profile name."""
    _find_own_section(name, read_sections(credentials_path(environ)), environ)
    check_writable(credentials_path(environ))


def write_profile(name: str, credentials: Credentials, environ: Mapping[str, str]) -> Path:
    """Add the profile, or refresh the one that fedtui wrote earlier. Return the file's path."""
    path = credentials_path(environ)
    with locked(path):
        sections = read_sections(path)
        own_section = _find_own_section(name, sections, environ)
        old_lines = _all_lines(sections)
        newline = _line_end(old_lines)
        user_lines = _user_lines(own_section) if own_section else []
        # A region in this file would override the one that the user set.
        with_region = not _user_sets_region(name, user_lines, environ)
        our_lines = [line.encode() + newline for line in _our_lines(credentials, with_region)]
        if own_section:
            own_section.lines[1:] = [*our_lines, *user_lines]
        else:
            header = _gap_after(old_lines, newline) + f"[{name}]".encode() + newline
            sections.append(Section(name, [header, *our_lines]))
        write_atomically(path, b"".join(_all_lines(sections)), secret=True)
    return path


def _all_lines(sections: list[Section]) -> list[bytes]:
    return [line for section in sections for line in section.lines]


def _line_end(lines: list[bytes]) -> bytes:
    """Return the line end that the file uses, or this system's for an empty file."""
    match = _LINE_END.search(lines[0]) if lines else None
    return match[0] if match else os.linesep.encode()


def _gap_after(lines: list[bytes], newline: bytes) -> bytes:
    """Return the line ends that leave an empty line between the file's text and a new section."""
    gap = b""
    if lines and not lines[-1].endswith((b"\n", b"\r")):
        gap += newline
    if lines and lines[-1].strip():
        gap += newline
    return gap


def _our_lines(credentials: Credentials, with_region: bool) -> list[str]:
    """Return the mark and the settings, without line ends."""
    settings = profile_settings(credentials)
    if not with_region:
        del settings["region"]
    expiry = iso_time(credentials.expires_at)
    mark = f"# Written by fedtui: {credentials.access_key_id} expires {expiry} in {credentials.issuer.region}"
    return [mark, *(f"{key} = {value}" for key, value in settings.items())]


def _marked_values(section: Section, pattern: re.Pattern[bytes]) -> list[bytes]:
    """Return what the pattern captures in each of the section's marks."""
    matches = map(pattern.match, section.lines)
    return [match[1] for match in matches if match]


def _user_lines(section: Section) -> list[bytes]:
    """Return the lines that the user added to our section, or changed in it."""
    marked_regions = _marked_values(section, _MARKED_REGION)

    def is_ours(line: bytes) -> bool:
        name, value = setting(line) or (None, None)
        if name == b"region":
            # An older mark names no region, and then the region is ours.
            return not marked_regions or value == marked_regions[0]
        return name in _KEY_SETTINGS or bool(_MARKED_KEY.match(line))

    return [line for line in section.lines[1:] if not is_ours(line)]


def _user_sets_region(name: str, user_lines: list[bytes], environ: Mapping[str, str]) -> bool:
    """Check whether the user gave the profile a region, in either AWS file."""
    empty_header = b""
    sections = [Section(name, [empty_header, *user_lines]), *_config_sections(name, environ)]
    return any(b"region" in section.settings for section in sections)


def _config_sections(name: str, environ: Mapping[str, str]) -> list[Section]:
    """Return the profile's sections in the AWS config file."""
    return [section for section in read_sections(config_path(environ)) if section.config_profile == name]


def _find_own_section(name: str, sections: list[Section], environ: Mapping[str, str]) -> Section | None:
    """Return the section that we wrote earlier, or None if the name is free. Raise if it is not ours."""
    if name == "DEFAULT" or not _PROFILE_NAME.fullmatch(name):
        raise FedtuiError(f"{quoted(name)} cannot be a profile's name.", "Use A-Z, a-z, 0-9 and _+=,.@-")
    named = [section for section in sections if section.name == name]
    if len(named) > 1 or (named and not _has_marked_key(named[0])):
        raise FedtuiError(
            f"The profile {name} in {credentials_path(environ)} was not written by fedtui, so it is not changed.",
            "Choose another name.",
        )
    for section in _config_sections(name, environ):
        has_source = any(key.startswith(_CREDENTIAL_SOURCES) for key in section.settings)
        # A default profile with no keys of its own uses the computer's role.
        if has_source or (name == "default" and not named):
            raise FedtuiError(
                f"The profile {name} is defined in {config_path(environ)}, and new keys would override it.",
                "Choose another name.",
            )
    return named[0] if named else None


def _has_marked_key(section: Section) -> bool:
    """Check that the section still has the access key that our mark names."""
    return section.settings.get(b"aws_access_key_id") in _marked_values(section, _MARKED_KEY)
