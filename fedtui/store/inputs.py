"""Reading files in a way that can be watched: a shortcut holds only while all that was read stays the same."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from fedtui.direct import ABSENT, digest


@dataclass
class Inputs:
    files: dict[str, str] = field(default_factory=dict)  # Each path, and the digest of what it held.
    repeatable: bool = True


_watched: ContextVar[Inputs | None] = ContextVar("watched", default=None)


@contextmanager
def watching() -> Iterator[Inputs]:
    token = _watched.set(inputs := Inputs())
    try:
        yield inputs
    finally:
        _watched.reset(token)


def read_bytes(path: Path, limit: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit)
    except (FileNotFoundError, NotADirectoryError):
        _note(path, ABSENT)
        raise
    except OSError:
        not_repeatable()
        raise
    _note(path, digest(data))
    if not os.path.isfile(path) or path.absolute().parts[1:2] in (("dev",), ("proc",)):  # noqa: PTH113 - never raises.
        not_repeatable()
    return data


def exists(path: Path) -> bool:
    """A file that is there counts as an input once it is read."""
    try:
        found = path.exists()
    except OSError:
        return True  # Reading it will say what is wrong.
    if not found:
        _note(path, ABSENT)
    return found


def not_repeatable() -> None:
    """The input came from something that a second look cannot check, such as a pipe."""
    if inputs := _watched.get():
        inputs.repeatable = False


def _note(path: Path, content: str) -> None:
    if (inputs := _watched.get()) and inputs.files.setdefault(str(path), content) != content:
        inputs.repeatable = False  # It changed while we ran.
