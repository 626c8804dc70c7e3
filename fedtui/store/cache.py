"""JSON files that can be lost: whatever is wrong with one is a miss."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from fedtui.errors import FedtuiError
from fedtui.store.writing import write_atomically

_VERSION = 1


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, *key: object) -> Path:
        return self.folder / f"{_digest(key)}.json"

    def paths(self) -> list[Path]:
        try:
            return list(self.folder.glob("*.json"))
        except OSError:
            return []

    def read(self, path: Path) -> dict[str, Any] | None:
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            stored = json.loads(path.read_bytes())
            if stored["version"] == _VERSION and stored["digest"] == _digest([path.name, stored["value"]]):
                return dict(stored["value"])
        return None

    def write(self, path: Path, value: dict[str, Any]) -> FedtuiError | None:
        """Returns what went wrong, which is never worth stopping for."""
        stored = {"version": _VERSION, "digest": _digest([path.name, value]), "value": value}
        try:
            write_atomically(path, json.dumps(stored).encode(), secret=True)
        except FedtuiError as problem:
            return problem
        return None

    def drop(self, path: Path) -> None:
        with suppress(OSError):
            path.unlink()


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()
