"""Forwards the signals that fedtui receives to a child process."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# By name, because Windows has only some of them.
_FORWARDED = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2")
_EXIT_REQUESTS = ("SIGTERM", "SIGHUP")


class SignalForwarder:
    """Sends signals on to a child process, including those that arrived while it was starting."""

    def __init__(self, is_shell: bool) -> None:
        self._is_shell = is_shell
        self._process: subprocess.Popen[bytes] | None = None
        self._received: list[int] = []

    @property
    def exit_signal(self) -> int | None:
        """Return the first signal that asked fedtui to exit, if there was one."""
        for number in self._received:
            if signal.Signals(number).name in _EXIT_REQUESTS:
                return number
        return None

    def attach(self, process: "subprocess.Popen[bytes]") -> None:
        """Start forwarding to a process, beginning with the signals that have already arrived."""
        self._process = process
        for number in list(self._received):
            self._forward(number)

    def receive(self, number: int, _frame: object) -> None:
        """Handle a signal by recording and forwarding it."""
        self._received.append(number)
        self._forward(number)

    def _forward(self, number: int) -> None:
        if sys.platform == "win32":
            return  # The console sends Ctrl+C to both processes.
        if self._process is None:
            return
        if number in (signal.SIGINT, signal.SIGQUIT) and _is_in_foreground():
            return  # The terminal has sent it to both processes.
        if self._is_shell and number == signal.SIGTERM:
            self._process.send_signal(signal.SIGHUP)  # An interactive shell ignores SIGTERM.
        else:
            self._process.send_signal(number)


@contextmanager
def forwarding_signals(*, is_shell: bool = False) -> Iterator[SignalForwarder]:
    """Handle signals with a SignalForwarder inside the block, then restore the old handlers."""
    forwarder = SignalForwarder(is_shell)
    numbers = [getattr(signal, name) for name in _FORWARDED if hasattr(signal, name)]
    # A signal that is ignored, as under nohup, stays ignored: the child inherits that.
    numbers = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    old_handlers = {number: signal.signal(number, forwarder.receive) for number in numbers}
    try:
        yield forwarder
    finally:
        for number, handler in old_handlers.items():
            signal.signal(number, handler)


def _is_in_foreground() -> bool:
    """Check whether this process is the foreground job of a terminal on its standard streams."""
    if sys.platform != "win32":
        for descriptor in (0, 1, 2):
            with suppress(OSError):
                return os.tcgetpgrp(descriptor) == os.getpgrp()
    return False
