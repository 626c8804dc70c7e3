"""A program in a real pseudo-terminal, with the screen that a person would see."""

import base64
import fcntl
import os
import re
import select
import signal
import struct
import subprocess
import termios
import time

import pyte

KEYS = {
    "enter": "\r",
    "tab": "\t",
    "escape": "\x1b",
    "down": "\x1b[B",
    "end": "\x1b[F",
    "left": "\x1b[D",
    "backspace": "\x7f",
    "f2": "\x1bOQ",
    "f9": "\x1b[20~",
    "f12": "\x1b[24~",
    "pagedown": "\x1b[6~",
}


class Terminal:
    def __init__(self, command, size=(120, 40), env=None, controlling=True):
        self.master, self.slave = os.openpty()
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.output = b""
        self._drawn, self._text = 0, ""
        self.resize(*size)
        self.modes = termios.tcgetattr(self.slave)
        self.process = subprocess.Popen(
            command,
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            env=env or os.environ,  # Not None: readline puts LINES and COLUMNS where os.environ does not show them.
            start_new_session=True,
            preexec_fn=lambda: controlling and fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        self.hang_up()
        os.close(self.slave)

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
        self.master = None

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def type(self, text):
        data = text if isinstance(text, bytes) else text.encode()
        while data:
            data = data[os.write(self.master, data[:512]) :]
            self.read(0)

    def press(self, *keys):
        self.type("".join(chr(ord(key[-1]) - 96) if key.startswith("ctrl+") else KEYS.get(key, key) for key in keys))

    def click(self, text):
        self.expect(text)
        row, line = next((row, line) for row, line in enumerate(self.screen.display, 1) if text in line)
        place = f"{line.index(text) + 1};{row}"
        self.type(f"\x1b[<0;{place}M\x1b[<0;{place}m")

    def commit_word(self, word):
        """Send a word from an input method as a terminal with the kitty keyboard protocol does."""
        flags = int(re.findall(rb"\x1b\[>(\d+)u", self.output)[-1])
        report_all_keys = 8
        if flags & report_all_keys:
            self.type(f"\x1b[32;;{':'.join(str(ord(character)) for character in word)}u")
        else:
            self.type(word)

    def read(self, timeout=0.02):
        if ready := self.master is not None and select.select([self.master], [], [], timeout)[0]:
            self.output += os.read(self.master, 1 << 16)
        return bool(ready)

    def pause(self, seconds):
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.read(left)

    @property
    def text(self):
        if self._drawn < len(self.output):
            self._stream.feed(self.output[self._drawn :])
            self._drawn, self._text = len(self.output), "\n".join(self.screen.display)
        return self._text

    def until(self, condition, timeout=30):
        deadline = time.monotonic() + timeout
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting at:\n{self.text}"
            self.read()

    def expect(self, text):
        self.until(lambda: text in self.text)

    def expect_bytes(self, data, start=0):
        """Without drawing the screen, so it can be timed."""
        self.until(lambda: self.output.find(data, start) >= 0)

    def finish(self):
        self.until(lambda: self.process.poll() is not None)
        while self.read(0):
            pass
        return self.process.returncode

    @property
    def clipboard(self):
        sent = re.findall(rb"\x1b\]52;c;([^\a]*)\a", self.output)
        return base64.b64decode(sent[-1]).decode() if sent else None

    @property
    def is_restored(self):
        def last(on, off):
            return self.output.rfind(off) > self.output.rfind(on)

        screen, cursor, mouse = last(b"[?1049h", b"[?1049l"), last(b"[?25l", b"[?25h"), last(b"[?1000h", b"[?1000l")
        return screen and cursor and mouse and termios.tcgetattr(self.slave) == self.modes
