"""Copying to the clipboard from the command line, for --copy."""

import os
import sys

from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError
from fedtui.export import clipboard


def copy(text: str, description: str, setting: str) -> None:
    """Copy the text as the `clipboard` setting says, and tell the user where it went."""
    outcome = clipboard.copy(text, setting, os.environ)
    if outcome is clipboard.Copied.TERMINAL:
        if not sys.stderr.isatty():
            raise FedtuiError(
                "There is no clipboard to copy to, and no terminal.",
                "Run the command in a terminal, or without --copy.",
            )
        print(clipboard.osc52(text), end="", file=sys.stderr, flush=True)
    write_stderr(f"{outcome.value.format(description)} fedtui exits now, so it cannot clear the clipboard later.")
