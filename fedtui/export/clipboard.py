"""Copying text to the desktop's or the terminal's clipboard, and reporting which one got it."""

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
# Linux has a desktop clipboard only with a display, or in WSL.
_LINUX_DESKTOP_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME")


class Copied(Enum):
    """Which clipboard got the text.

    Each value is the message for the user. Its {} is filled in with what was copied.
    """

    SYSTEM = "Copied {}."  # The desktop's clipboard, which the `clipboard` setting calls "system".
    TERMINAL = "Sent {} to the terminal's clipboard. fedtui cannot confirm that the copy worked."


def uses_desktop(setting: str, environ: Mapping[str, str]) -> bool:
    """Check whether to try the desktop's clipboard, given the `clipboard` setting."""
    if setting != "auto":
        return setting == "system"
    if environ.get("SSH_CONNECTION") or environ.get("SSH_TTY"):
        return False
    return sys.platform != "linux" or any(environ.get(name) for name in _LINUX_DESKTOP_VARIABLES)


def copy(text: str, setting: str, environ: Mapping[str, str]) -> Copied:
    """Copy the text, which can take seconds. On TERMINAL, the caller must still write `osc52(text)`."""
    if uses_desktop(setting, environ) and _run_child("copy", text) == 0:
        return Copied.SYSTEM
    if setting == "system":
        raise FedtuiError(
            "The system clipboard cannot be reached.", 'Install xclip or wl-clipboard, or set clipboard = "auto".'
        )
    return Copied.TERMINAL


def clear(text: str, *, confirmed: bool = True) -> bool:
    """Empty the desktop's clipboard if it still contains `text`, and return whether it did contain it.

    If the copy was not `confirmed` by reading it back, empty it unless it is seen to contain other text.
    """
    outcome = _run_child("clear", text)
    if not confirmed and outcome not in (0, HOLDS_OTHER_TEXT):
        _run_child("empty", "")
    return outcome == 0


def osc52(text: str) -> str:
    """Return the escape sequence that asks a terminal to copy the text."""
    return f"\x1b]52;c;{base64.b64encode(text.encode(errors='replace')).decode()}\a"


def _run_child(job: str, text: str) -> int | None:
    """Run a job of clipboard_child, and return its exit status, or None if it cannot be started.

    It is a separate process because pyperclip can hang, and because xclip would keep our output open
    and write on our screen.
    """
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
            if sys.platform != "win32":  # Also end the wl-copy or xclip that it is waiting for.
                os.killpg(child.pid, signal.SIGKILL)
            child.kill()
    return child.returncode
