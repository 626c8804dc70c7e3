"""Copy standard input, clear the clipboard if it holds that, or empty it. Exits 0 only for what it saw happen."""

import os
import signal
import sys
import threading
import time

import pyperclip

from fedtui.export.clipboard import HOLDS_OTHER_TEXT


def main(job: str, text: str) -> int:
    copy, paste = pyperclip.determine_clipboard()
    # Klipper takes the text as a process argument, and Qt's clipboard would end with this process.
    if getattr(copy, "__name__", "") in ("copy_klipper", "copy_qt"):
        return 1
    if job == "clear" and (held := paste().split()) != text.split():  # Some clipboards change line ends.
        return HOLDS_OTHER_TEXT if held else 1
    if job != "copy":
        copy("")
        return 0
    copy(text)
    for _ in range(5):  # pyperclip ignores a failure of xclip, so only reading it back proves anything.
        if paste().split() == text.split():
            return 0
        time.sleep(0.05)
    return 1


def _end_with(parent: int) -> None:
    """A wl-copy that is still blocked holds the secret. One that has done its job is not touched: we end first."""
    if sys.platform != "win32":
        while os.getppid() == parent:
            time.sleep(0.05)
        time.sleep(0.5)  # A copy made just before quitting gets its chance.
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=(int(sys.argv[2]),), daemon=True).start()
    sys.exit(main(sys.argv[1], sys.stdin.buffer.read().decode()))
