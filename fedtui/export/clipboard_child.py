"""Copy standard input, or clear the clipboard if it holds that. Exits 0 only for what it saw happen."""

import sys
import time

import pyperclip


def main(job: str, text: str) -> bool:
    copy, paste = pyperclip.determine_clipboard()
    # Klipper takes the text as a process argument, and Qt's clipboard would end with this process.
    if getattr(copy, "__name__", "") in ("copy_klipper", "copy_qt"):
        return False

    def holds_text() -> bool:
        return paste().split() == text.split()  # Some clipboards change line ends.

    if job == "clear":
        if held := holds_text():
            copy("")
        return held
    copy(text)
    for _ in range(5):  # pyperclip ignores a failure of xclip, so only reading it back proves anything.
        if holds_text():
            return True
        time.sleep(0.05)
    return False


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1], sys.stdin.buffer.read().decode()) else 1)
