"""Leaving a shortcut for fedtui.direct to find."""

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
    """To `text`, which stands in `token_file` as a JSON string. Without one, the next call is only slower."""
    with suppress(OSError, ValueError, FedtuiError):
        stored, inside = token_file.read_bytes(), json.dumps(text)[1:-1].encode()
        if inputs.repeatable:
            start, files = stored.index(inside), {**inputs.files, str(token_file): direct.digest(stored)}
            path = Path(direct.shortcut_path(words, environ))
            write_atomically(
                path, direct.encode(until, start, start + len(inside), str(token_file), files), secret=True
            )
            for other in path.parent.iterdir():
                if other.stat().st_mtime < time.time() - LONGEST:
                    other.unlink()
