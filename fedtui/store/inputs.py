"""Reads files, and records what was read for the shortcuts of fedtui.direct.

A shortcut is valid only while every file that the command read stays the same.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from fedtui.direct import ABSENT, digest

_SPECIAL_FOLDERS = ("/dev", "/proc")  # /dev/stdin can be a regular file, but a different one each time.


@dataclass
class Inputs:
    """The files that a command read or looked for."""

    digests: dict[str, str] = field(default_factory=dict)  # Of each file's content, by its path.
    repeatable: bool = True  # False if checking the files again cannot show that the input is the same.


_watched: ContextVar[Inputs | None] = ContextVar("watched", default=None)


@contextmanager
def watching() -> Iterator[Inputs]:
    """Record every file that is read through this module inside the block."""
    inputs = Inputs()
    previous = _watched.set(inputs)
    try:
        yield inputs
    finally:
        _watched.reset(previous)


def read_bytes(path: Path, limit: int = -1) -> bytes:
    """Read a file, or its first `limit` bytes, and record it as an input."""
    try:
        with path.open("rb") as file:
            data = file.read(limit)
    except (FileNotFoundError, NotADirectoryError):
        _record(path, ABSENT)
        raise
    except OSError:
        not_repeatable()
        raise
    _record(path, digest(data))
    if not _is_ordinary_file(path):
        not_repeatable()
    return data


def exists(path: Path) -> bool:
    """Check whether a file exists. A missing file is recorded now, and any other when it is read."""
    try:
        found = path.exists()
    except OSError:
        return True  # Reading it will say what is wrong.
    if not found:
        _record(path, ABSENT)
    return found


def not_repeatable() -> None:
    """Record that some input cannot be checked again later, such as the content of a pipe."""
    inputs = _watched.get()
    if inputs:
        inputs.repeatable = False


def _is_ordinary_file(path: Path) -> bool:
    if any(path.absolute().is_relative_to(folder) for folder in _SPECIAL_FOLDERS):
        return False
    return os.path.isfile(path)  # noqa: PTH113 - unlike Path.is_file, it never raises.


def _record(path: Path, file_digest: str) -> None:
    inputs = _watched.get()
    if inputs is None:
        return
    first_digest = inputs.digests.setdefault(str(path), file_digest)
    if first_digest != file_digest:  # The file changed while the command ran.
        inputs.repeatable = False
