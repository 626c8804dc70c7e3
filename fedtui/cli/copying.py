"""--copy."""

import os
import sys

from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError
from fedtui.export import clipboard


def copy(text: str, what: str, setting: str) -> None:
    how = clipboard.copy(text, setting, os.environ)
    if how is clipboard.Copied.TERMINAL:
        if not sys.stderr.isatty():
            raise FedtuiError(
                "There is no clipboard to copy to, and no terminal.", "Run it in a terminal, or without --copy."
            )
        print(clipboard.osc52(text), end="", file=sys.stderr, flush=True)
    write_stderr(f"{how.value.format(what)} fedtui is ending, so it cannot clear the clipboard later.")
