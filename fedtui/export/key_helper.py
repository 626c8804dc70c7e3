"""Runs a key helper: the program that a profile names as its credential_process."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import IO

from fedtui.export.signals import forwarding_signals

_STDERR = 2
_TERMINAL_DEVICE = "CONOUT$" if sys.platform == "win32" else "/dev/tty"
_CHUNK_BYTES = 4096
_LAST_MESSAGES_SECONDS = 1


def run_on_terminal(command: list[str], env: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    """Run a key helper that may talk to the user, and return all of its output.

    What it writes to standard error, such as "touch your key", is also shown on the terminal.
    """
    messages = bytearray()
    process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    reader = threading.Thread(target=_collect_and_show, args=(process.stderr, messages), daemon=True)
    reader.start()
    with forwarding_signals() as forwarder:
        forwarder.attach(process)
        output = process.stdout.read() if process.stdout else b""
        process.wait()
    # The wait is limited, because an agent that the helper started may never close the pipe.
    reader.join(_LAST_MESSAGES_SECONDS)
    if forwarder.exit_signal:
        signal.raise_signal(forwarder.exit_signal)
    return subprocess.CompletedProcess(command, process.returncode, output, bytes(messages))


def _collect_and_show(stream: IO[bytes], messages: bytearray) -> None:
    """Add everything from `stream` to `messages`, and show it on the terminal as it arrives."""
    while chunk := os.read(stream.fileno(), _CHUNK_BYTES):
        messages.extend(chunk)
        with suppress(OSError):  # There may be no terminal.
            _write_to_terminal(chunk)


def _write_to_terminal(data: bytes) -> None:
    """Write to the terminal, and never to a redirected standard error.

    When fedtui is itself a credential_process, an SDK may read standard error as part of the JSON.
    """
    if os.isatty(_STDERR):
        os.write(_STDERR, data)
        return
    terminal = os.open(_TERMINAL_DEVICE, os.O_WRONLY)
    try:
        os.write(terminal, data)
    finally:
        os.close(terminal)
