"""Stores values in JSON files that are safe to lose. A damaged file counts as a cache miss."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from fedtui.errors import FedtuiError
from fedtui.store.writing import write_atomically

_VERSION = 1


class Cache:
    """A folder with one JSON file for each key. Each file has a checksum."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, *key: object) -> Path:
        """Return the path of the file for a key. Its name is a digest, so the key stays secret."""
        return self.folder / f"{_digest(key)}.json"

    def paths(self) -> list[Path]:
        """Return the paths of all entries."""
        try:
            return list(self.folder.glob("*.json"))
        except OSError:
            return []

    def read(self, path: Path) -> dict[str, Any] | None:
        """Return an entry's value, or None if it is missing, damaged or of another version."""
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            stored = json.loads(path.read_bytes())
            is_intact = stored["digest"] == _digest([path.name, stored["value"]])
            if stored["version"] == _VERSION and is_intact:
                return dict(stored["value"])
        return None

    def write(self, path: Path, value: dict[str, Any]) -> FedtuiError | None:
        """Store a value. A failure is returned and not raised, because callers can go on without it."""
        stored = {"version": _VERSION, "digest": _digest([path.name, value]), "value": value}
        try:
            write_atomically(path, json.dumps(stored).encode(), secret=True)
        except FedtuiError as problem:
            return problem
        return None

    def drop(self, path: Path) -> None:
        """Delete an entry, if that is possible."""
        with suppress(OSError):
            path.unlink()


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()
