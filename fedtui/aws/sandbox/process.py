"""An AWS of our own on loopback, in a child process that cannot outlive us."""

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

# Only these pass to the child: not the user's keys, nor anything that ministack would take for a setting.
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
    """Starting it returns at once; `ready` waits."""

    def __init__(self) -> None:
        if importlib.util.find_spec("ministack") is None:
            raise FedtuiError(
                "The sandbox needs an extra that is not installed.",
                'In the fedtui checkout, run: pipx install --force ".[sandbox]" (or pip install ".[sandbox]")',
            )
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="fedtui-sandbox-"))
        except OSError as failure:
            raise FedtuiError(
                f"The sandbox has nowhere to work: {failure.strerror}.", "Set TMPDIR to a writable folder."
            ) from None
        self._lock = threading.Lock()
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "fedtui.aws.sandbox.server", str(self.folder)],
            stdin=subprocess.PIPE,  # It ends when this closes, which the system does for us if we are killed.
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: os.environ[name] for name in _INHERITED if name in os.environ},
            start_new_session=True,  # Ctrl+C in a shell that we opened is not meant for it.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ready(self) -> tuple[str, str, str]:
        """Its address, and the issuing user's access key id and secret key."""
        with self._lock:
            if len(self._greeting) != 3:
                what = f"The sandbox did not start: {' '.join(self._greeting) or 'it ended without a word'}."
                raise FedtuiError(what, "Reinstall the sandbox extra, and try again.", field=Field.ISSUER)
            url, key, secret = self._greeting
            return url, key, secret

    @cached_property
    def _greeting(self) -> list[str]:
        line = self._child.stdout.readline() if self._child.stdout else b""
        return line.decode(errors="replace").strip().split("\t")

    def close(self) -> None:
        with suppress(OSError):
            if self._child.stdin:
                self._child.stdin.close()
        try:
            self._child.wait(5)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
