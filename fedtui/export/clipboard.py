"""Copying, and saying truthfully where the text went."""

import base64
import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from enum import Enum

from fedtui.errors import FedtuiError

HOLDS_OTHER_TEXT = 3  # An exit status of clipboard_child.
_WAIT_SECONDS = 5


class Copied(Enum):
    SYSTEM = "Copied {}."
    TERMINAL = "Sent {} to the terminal's clipboard. Nothing confirms that it arrived."


def uses_desktop(setting: str, environ: Mapping[str, str]) -> bool:
    remote = environ.get("SSH_CONNECTION") or environ.get("SSH_TTY")
    # Without a display, Linux has a clipboard only in WSL. Knowing that saves starting a process to find out.
    has_one = sys.platform != "linux" or any(
        environ.get(each) for each in ("DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME")
    )
    return setting == "system" or (setting == "auto" and has_one and not remote)


def copy(text: str, setting: str, environ: Mapping[str, str]) -> Copied:
    """Blocks. On TERMINAL, the caller still has to write `osc52(text)` to its terminal."""
    if uses_desktop(setting, environ) and _pyperclip("copy", text) == 0:
        return Copied.SYSTEM
    if setting == "system":
        raise FedtuiError(
            "The system clipboard cannot be reached.", 'Install xclip or wl-clipboard, or set clipboard = "auto".'
        )
    return Copied.TERMINAL


def clear(text: str, *, confirmed: bool = True) -> bool:
    """Empty the desktop's clipboard if it still holds `text`, and tell whether that was seen.

    After a copy that could not be read back, it is emptied unless it is seen to hold something else.
    """
    outcome = _pyperclip("clear", text)
    if not confirmed and outcome not in (0, HOLDS_OTHER_TEXT):
        _pyperclip("empty", "")
    return outcome == 0


def osc52(text: str) -> str:
    return f"\x1b]52;c;{base64.b64encode(text.encode(errors='replace')).decode()}\a"


def _pyperclip(job: str, text: str) -> int | None:
    """In a process of its own: pyperclip can hang, and xclip would keep our output open and write on our screen."""
    command = [sys.executable, "-P", "-m", "fedtui.export.clipboard_child", job, str(os.getpid())]
    quiet = subprocess.DEVNULL
    try:
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True)
    except OSError:
        return None
    with child:
        try:
            child.communicate(text.encode(errors="replace"), _WAIT_SECONDS)
        except subprocess.TimeoutExpired:
            if sys.platform != "win32":  # With the wl-copy or xclip that it is waiting for.
                os.killpg(child.pid, signal.SIGKILL)
            child.kill()
    return child.returncode
