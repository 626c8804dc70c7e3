"""Credentials into a file of their own, or into one section of the shared credentials file."""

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

# The mark names the key, so a section whose keys someone has since replaced is no longer taken for ours.
_MARK = re.compile(rb"# Written by fedtui: (.+) expires ")
_OUR_REGION = re.compile(rb"# Written by fedtui: .+ in (\S+)")
_OUR_SETTINGS = (b"aws_access_key_id", b"aws_secret_access_key", b"aws_session_token")
# Settings that say where a profile's credentials come from. Any other only tunes it.
_SOURCES = re.compile(
    rb"aws_(access|secret|se\w+_token)|role_|source_profile|credential_|sso_|login_session|web_identity|mfa_|granted_"
)


def check_file(path: Path, environ: Mapping[str, str]) -> None:
    if any(_same_file(path, each) for each in (credentials_path(environ), config_path(environ))):
        raise FedtuiError(f"Exporting to {path} would erase your other profiles.", "Save a profile instead.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 - never raises.
        raise FedtuiError(f"There is no folder {path.parent}.", "Check the path, or make the folder.")
    check_writable(path)


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)  # Which also sees through a file system that ignores case.
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def write_file(path: Path, text: str) -> None:
    write_atomically(path, text.encode(), secret=True)


def check_profile(name: str, environ: Mapping[str, str]) -> None:
    _own_section(name, read_sections(credentials_path(environ)), environ)
    check_writable(credentials_path(environ))


def write_profile(name: str, credentials: Credentials, environ: Mapping[str, str]) -> Path:
    path = credentials_path(environ)
    with locked(path):
        sections = read_sections(path)
        own = _own_section(name, sections, environ)
        before = [line for section in sections for line in section.lines]
        ending = re.search(rb"\r?\n|\r", before[0]) if before else None
        newline = ending[0] if ending else os.linesep.encode()
        theirs = _tuning(own) if own else []
        settings = profile_settings(credentials)
        # A region here would beat the user's own in the config file.
        if any(b"region" in each.settings for each in (Section(name, [b"", *theirs]), *_in_config(name, environ))):
            del settings["region"]
        mark = (
            f"# Written by fedtui: {credentials.access_key_id} expires {iso_time(credentials.expires_at)} "
            f"in {credentials.issuer.region}"
        )
        ours = [line.encode() + newline for line in (mark, *(f"{key} = {value}" for key, value in settings.items()))]
        if own:
            own.lines[1:] = [*ours, *theirs]
        else:
            unended = bool(before) and not before[-1].endswith((b"\n", b"\r"))
            gap = newline * (unended + bool(before and before[-1].strip()))
            sections.append(Section(name, [gap + f"[{name}]".encode() + newline, *ours]))
        write_atomically(path, b"".join(line for section in sections for line in section.lines), secret=True)
    return path


def _tuning(section: Section) -> list[bytes]:
    """The lines that the user added to our section, or changed. If the mark names no region, the region is ours."""
    region = next((mark[1] for line in section.lines if (mark := _OUR_REGION.match(line))), None)

    def is_ours(line: bytes) -> bool:
        name, value = setting(line) or (None, None)
        return name in _OUR_SETTINGS or (name == b"region" and region in (None, value)) or bool(_MARK.match(line))

    return [line for line in section.lines[1:] if not is_ours(line)]


def _in_config(name: str, environ: Mapping[str, str]) -> list[Section]:
    return [section for section in read_sections(config_path(environ)) if section.config_profile == name]


def _own_section(name: str, sections: list[Section], environ: Mapping[str, str]) -> Section | None:
    """The section that we wrote before, or None if the name is free. Raises if it is someone else's."""
    if name == "DEFAULT" or not re.fullmatch(r"[\w+=,.@-]+", name, re.ASCII):
        raise FedtuiError(f"{quoted(name)} cannot be a profile's name.", "Use A-Z, a-z, 0-9 and _+=,.@-")
    named = [section for section in sections if section.name == name]
    for section in named:
        marked = {mark[1] for line in section.lines if (mark := _MARK.match(line))}
        if len(named) > 1 or section.settings.get(b"aws_access_key_id") not in marked:
            what = f"The profile {name} in {credentials_path(environ)} was not written by fedtui, so it is left alone."
            raise FedtuiError(what, "Choose another name.")
    for section in _in_config(name, environ):
        # A default with no keys of its own falls back on the computer's role.
        if any(map(_SOURCES.match, section.settings)) or (name == "default" and not named):
            raise FedtuiError(
                f"The profile {name} is defined in {config_path(environ)}, and keys would shadow it.",
                "Choose another name.",
            )
    return named[0] if named else None
