"""The process that uses the desktop's clipboard for `clipboard.py`.

Its arguments are a job and fedtui's process id, and the text is on standard input. "copy" copies the
text, "clear" empties the clipboard if it contains the text, and "empty" empties it in any case.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable

import pyperclip

from fedtui.export.clipboard import HOLDS_OTHER_TEXT

_DONE = 0
_FAILED = 1
_READ_BACK_TRIES = 5
_POLL_SECONDS = 0.05
_LAST_COPY_SECONDS = 0.5  # Time for a copy that was started just before fedtui ended.


def main(job: str, text: str) -> int:
    """Do one job, and return the exit status."""
    copy, paste = pyperclip.determine_clipboard()
    # Klipper takes the text as a process argument, and Qt's clipboard would end with this process.
    if getattr(copy, "__name__", "") in ("copy_klipper", "copy_qt"):
        return _FAILED
    if job == "copy":
        copy(text)
        return _DONE if _has_arrived(text, paste) else _FAILED
    if job == "clear":
        content = paste()
        if not _is_same_text(content, text):
            return HOLDS_OTHER_TEXT if content.strip() else _FAILED
    copy("")
    return _DONE


def _has_arrived(text: str, paste: Callable[[], str]) -> bool:
    """Check that the clipboard contains the text. pyperclip does not report a failure of xclip."""
    for _ in range(_READ_BACK_TRIES):
        if _is_same_text(paste(), text):
            return True
        time.sleep(_POLL_SECONDS)
    return False


def _is_same_text(one: str, other: str) -> bool:
    return one.split() == other.split()  # Some clipboards change line ends.


def _end_with(parent: int) -> None:
    """Wait for fedtui to end, and then kill this process and its children.

    A wl-copy that is still blocked has the secret in its memory. One that has finished copying is not
    killed, because this process exits before that.
    """
    if sys.platform != "win32":
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        time.sleep(_LAST_COPY_SECONDS)
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=(int(sys.argv[2]),), daemon=True).start()
    sys.exit(main(sys.argv[1], sys.stdin.buffer.read().decode()))
