"""Requests that a console still held when it crashed or was told to end. They hold no secret."""

import json
import os
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template, Variable
from fedtui.store.draft import Draft
from fedtui.store.templates import TemplateFile
from fedtui.store.writing import write_atomically

_VERSION = 1


class Unsaved:
    """One file each, so that two consoles that end together lose nothing."""

    def __init__(self, state: Path) -> None:
        self._folder = state / "unsaved"

    def keep(self, draft: Draft) -> None:
        stored = {
            "version": _VERSION,
            "template": asdict(draft.template),
            "values": dict(draft.values),
            "file": draft.file and str(draft.file.path.absolute()),
        }
        path = self._folder / f"{time.time_ns()}-{os.getpid()}.json"
        write_atomically(path, json.dumps(stored).encode(), secret=True)

    def latest(self) -> tuple[Path, Draft] | None:
        """A file that is damaged, or from a newer fedtui, is passed over and left alone."""
        with suppress(OSError):
            for path in sorted(self._folder.glob("*.json"), reverse=True):
                with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                    if (stored := json.loads(path.read_bytes()))["version"] == _VERSION:
                        file = TemplateFile(Path(named).stem, Path(named)) if (named := stored["file"]) else None
                        return path, Draft(_template(**stored["template"]), dict(stored["values"]), file)
        return None

    def drop(self, path: Path) -> None:
        with suppress(OSError):
            path.unlink()


def _template(request: dict[str, Any], description: str, declared: dict[str, Any]) -> Template:
    lists = {"policy_arns": tuple(request["policy_arns"]), "tags": tuple(Tag(*each) for each in request["tags"])}
    variables = {name: Variable(**{**each, "choices": tuple(each["choices"])}) for name, each in declared.items()}
    return Template(Request(**{**request, **lists}), description, variables)
