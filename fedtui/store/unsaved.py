"""Requests that were not saved when a console crashed or was stopped. They contain no secret."""

import json
import os
import time
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template, Variable
from fedtui.store.draft import Draft
from fedtui.store.templates import TemplateFile
from fedtui.store.writing import write_atomically

_VERSION = 1


class Unsaved:
    """The folder of unsaved requests. Each has its own file, because two consoles may end together."""

    def __init__(self, state: Path, *, in_sandbox: bool = False) -> None:
        """The sandbox has its own folder, so that a request for it is never offered for real AWS."""
        self._folder = state / ("unsaved-in-sandbox" if in_sandbox else "unsaved")

    def keep(self, draft: Draft) -> None:
        """Store a request, so that the next console can offer to restore it."""
        stored = {
            "version": _VERSION,
            "template": asdict(draft.template),
            "values": dict(draft.values),
            "file": str(draft.file.path.absolute()) if draft.file else None,
        }
        path = self._folder / f"{time.time_ns()}-{os.getpid()}.json"
        write_atomically(path, json.dumps(stored).encode(), secret=True)

    def latest(self) -> tuple[Path, Draft] | None:
        """Return the newest request and its file. A file that cannot be read is skipped and kept."""
        try:
            newest_first = sorted(self._folder.glob("*.json"), reverse=True)
        except OSError:
            return None
        for path in newest_first:
            draft = _read_draft(path)
            if draft:
                return path, draft
        return None

    def drop(self, path: Path) -> None:
        """Delete a file that `latest` returned."""
        with suppress(OSError):
            path.unlink()


def _read_draft(path: Path) -> Draft | None:
    """Return the request in a file, or None if the file is damaged or from a newer fedtui."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] != _VERSION:
            return None
        file = None
        if stored["file"]:
            template_path = Path(stored["file"])
            file = TemplateFile(template_path.stem, template_path)
        return Draft(_read_template(stored["template"]), dict(stored["values"]), file)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _read_template(stored: dict[str, Any]) -> Template:
    """Rebuild a template from its JSON, in which every tuple became a list."""
    fields = dict(stored["request"])
    fields["policy_arns"] = tuple(fields["policy_arns"])
    fields["tags"] = tuple(Tag(key, value) for key, value in fields["tags"])
    declared = {}
    for name, settings in stored["declared"].items():
        declared[name] = replace(Variable(**settings), choices=tuple(settings["choices"]))
    return Template(Request(**fields), stored["description"], declared)
