"""Requests that a console still held when it crashed or was told to end. They hold no secret."""

import json
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.request import Request, Tag
from fedtui.store.templates import Entry
from fedtui.store.writing import write_atomically
from fedtui.template import Template, Variable

_VERSION = 1


class Unsaved:
    """One file each, so that two consoles that end together lose nothing."""

    def __init__(self, state: Path) -> None:
        self._folder = state / "unsaved"

    def keep(self, template: Template, values: Mapping[str, str], entry: Entry | None) -> None:
        stored = {
            "version": _VERSION,
            "request": template.request._asdict(),
            "description": template.description,
            "declared": {name: each._asdict() for name, each in template.declared.items()},
            "values": dict(values),
            "template": entry and str(entry.path.absolute()),
        }
        path = self._folder / f"{time.time_ns()}-{os.getpid()}.json"
        write_atomically(path, json.dumps(stored).encode(), secret=True)

    def latest(self) -> tuple[Path, Template, dict[str, str], Entry | None] | None:
        """A file that is damaged, or from a newer fedtui, is passed over and left alone."""
        with suppress(OSError):
            for path in sorted(self._folder.glob("*.json"), reverse=True):
                with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, FedtuiError):
                    stored = json.loads(path.read_bytes())
                    if stored["version"] != _VERSION:
                        continue
                    fields = stored["request"]
                    lists = {
                        "policy_arns": tuple(fields["policy_arns"]),
                        "tags": tuple(Tag(*each) for each in fields["tags"]),
                    }
                    declared = {
                        name: Variable(**{**each, "choices": tuple(each["choices"])})
                        for name, each in stored["declared"].items()
                    }
                    entry = Entry(Path(named).stem, Path(named)) if (named := stored["template"]) else None
                    template = Template(Request(**{**fields, **lists}), stored["description"], declared)
                    return path, template, dict(stored["values"]), entry
        return None

    def drop(self, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
