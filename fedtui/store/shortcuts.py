"""Writes the shortcuts with which fedtui.direct answers a cached credential-process."""

import json
import time
from contextlib import suppress
from pathlib import Path

from fedtui import direct
from fedtui.errors import FedtuiError
from fedtui.request.duration import LONGEST
from fedtui.store.inputs import Inputs
from fedtui.store.writing import write_atomically


def leave_shortcut(
    words: list[str], environ: dict[str, str], inputs: Inputs, token_file: Path, text: str, until: float
) -> None:
    """Write a shortcut to the output `text`, which is stored in `token_file` as a JSON string.

    It is valid for the same arguments and environment, until the time `until` or until one of the
    `inputs` changes. Failures are ignored, because without a shortcut the next call is only slower.
    """
    if not inputs.repeatable:
        return
    with suppress(OSError, ValueError, FedtuiError):
        stored = token_file.read_bytes()
        escaped = json.dumps(text)[1:-1].encode()  # Without the quotation marks around it.
        start = stored.index(escaped)
        digests = {**inputs.digests, str(token_file): direct.digest(stored)}
        content = direct.encode(until, start, start + len(escaped), str(token_file), digests)
        path = Path(direct.shortcut_path(words, environ))
        write_atomically(path, content, secret=True)
        _delete_old_shortcuts(path.parent)


def _delete_old_shortcuts(folder: Path) -> None:
    """Delete the shortcuts that are older than any token can be."""
    for path in folder.iterdir():
        if path.stat().st_mtime < time.time() - LONGEST:
            path.unlink()
