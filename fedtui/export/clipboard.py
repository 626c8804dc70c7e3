"""Copying, and saying truthfully where the text went."""

import base64
import subprocess
import sys
from collections.abc import Mapping
from enum import Enum

from fedtui.errors import FedtuiError

_WAIT_SECONDS = 5


class Copied(Enum):
    SYSTEM = "Copied {}."
    TERMINAL = "Sent {} to the terminal's clipboard. Nothing confirms that it arrived."


def copy(text: str, setting: str, environ: Mapping[str, str]) -> Copied:
    """Blocks. On TERMINAL, the caller still has to write `osc52(text)` to its terminal."""
    remote = "SSH_CONNECTION" in environ or "SSH_TTY" in environ
    if setting == "terminal" or (setting == "auto" and remote):
        return Copied.TERMINAL
    if _pyperclip("copy", text):
        return Copied.SYSTEM
    if setting == "system":
        raise FedtuiError(
            "The system clipboard cannot be reached.", 'Install xclip or wl-clipboard, or set clipboard = "auto".'
        )
    return Copied.TERMINAL


def clear(text: str) -> bool:
    """Empty the system clipboard if it still holds `text`."""
    return _pyperclip("clear", text)


def osc52(text: str) -> str:
    return f"\x1b]52;c;{base64.b64encode(text.encode(errors='replace')).decode()}\a"


def _pyperclip(job: str, text: str) -> bool:
    """In a process of its own: pyperclip can hang, and xclip would keep our output open and write on our screen."""
    command = [sys.executable, "-P", "-m", "fedtui.export.clipboard_child", job]
    try:
        quiet = subprocess.DEVNULL
        done = subprocess.run(
            command,
            input=text.encode(errors="replace"),
            stdout=quiet,
            stderr=quiet,
            timeout=_WAIT_SECONDS,
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return done.returncode == 0
