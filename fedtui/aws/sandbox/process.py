"""Starting and stopping the sandbox: an emulated AWS on loopback, in a child process that ends with ours."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.findings import Field

_STOP_SECONDS = 5
# The child gets only these variables, so neither the user's keys nor a ministack setting reaches it.
_INHERITED = (
    "PATH",
    "HOME",
    "USERPROFILE",
    "APPDATA",
    "SYSTEMROOT",
    "LANG",
    "LD_LIBRARY_PATH",
    "PYTHONPATH",
    "PYTHONUSERBASE",
)


class Sandbox:
    """A running sandbox. Creating one returns at once, and `ready` waits until it can be used."""

    def __init__(self) -> None:
        if importlib.util.find_spec("ministack") is None:
            raise FedtuiError(
                "The sandbox needs an optional package that is not installed.",
                'In the fedtui checkout, run: pipx install --force ".[sandbox]" (or pip install ".[sandbox]")',
            )
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="fedtui-sandbox-"))
        except OSError as failure:
            raise FedtuiError(
                f"The sandbox cannot create a temporary folder: {failure.strerror}.", "Set TMPDIR to a writable folder."
            ) from None
        self._lock = threading.Lock()
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "fedtui.aws.sandbox.server", str(self.folder)],
            # The child ends when this pipe closes, which also happens if we are killed.
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: os.environ[name] for name in _INHERITED if name in os.environ},
            start_new_session=True,  # Ctrl+C in a shell that we opened is not meant for it.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ready(self) -> tuple[str, str, str]:
        """Wait for the sandbox, and return its URL and its IAM user's access key id and secret key."""
        with self._lock:
            line = self._first_line
        match line.split("\t"):
            case [url, key_id, secret]:
                return url, key_id, secret
        reason = line.removesuffix(".") or "its process ended with no message"
        raise FedtuiError(
            f"The sandbox did not start: {reason}.",
            "Reinstall fedtui with its sandbox extra, and try again.",
            field=Field.ISSUER,
        )

    @cached_property
    def _first_line(self) -> str:
        """The one line that the child prints: three values with tabs between them, or why it failed."""
        line = self._child.stdout.readline() if self._child.stdout else b""
        return line.decode(errors="replace").strip()

    def close(self) -> None:
        """Stop the sandbox, and wait until its process has ended."""
        with suppress(OSError):
            if self._child.stdin:
                self._child.stdin.close()
        try:
            self._child.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
