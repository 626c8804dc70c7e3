"""Writing files safely: a file gets all of its new content, or stays as it was."""

import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store.folders import expand

_LOCK_SECONDS = 120  # Longer than a call to STS with all its retries.
_LOCK_POLL_SECONDS = 0.02
_TEST_WRITE_BYTES = 8192  # More than any export needs.
_WINDOWS_TRIES = 40
_WINDOWS_RETRY_SECONDS = 0.05


def write_atomically(path: Path, data: bytes, *, secret: bool) -> None:
    """Write a temporary file, and then move it into place.

    A symlink stays a symlink. A secret has mode 0600 from its first byte; any other file keeps its mode.
    """
    with explaining_write_errors(path):
        target = _prepare_target(path, secret=secret)
        with _temporary_file(path, target, data, secret=secret) as temporary:
            give_to_owner(temporary, like=target)
            if not secret and target.exists():
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            _move_into_place(temporary, target)


def check_writable(path: Path) -> None:
    """Raise if the disk is full or the folder is read-only. The file itself is not changed."""
    with explaining_write_errors(path):
        target = _prepare_target(path, secret=True)
        with _temporary_file(path, target, bytes(_TEST_WRITE_BYTES), secret=True):
            pass


def _prepare_target(path: Path, *, secret: bool) -> Path:
    """Follow any symlinks, create the folder if needed, and return the real path."""
    target = Path(os.path.realpath(path))
    make_folder(target.parent, 0o700 if secret else 0o777)
    return target


@contextmanager
def _temporary_file(path: Path, target: Path, data: bytes, *, secret: bool) -> Iterator[Path]:
    """Write the data to a new file beside `target`, the real path of `path`. Remove it afterwards."""
    if target.exists() and not target.is_file():
        raise FedtuiError(f"{path} is not a regular file.", "Use the path of a file.")
    temporary = target.with_name(f".fedtui-{os.urandom(6).hex()}.tmp")
    mode = 0o600 if secret else 0o666
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def _move_into_place(temporary: Path, target: Path) -> None:
    if sys.platform == "win32":
        # Windows refuses while any program has the file open, even only to read it.
        for _ in range(_WINDOWS_TRIES):
            with suppress(PermissionError):
                temporary.replace(target)
                return
            time.sleep(_WINDOWS_RETRY_SECONDS)
    temporary.replace(target)


def make_folder(folder: Path, mode: int) -> None:
    """Create a folder and its parents. Under sudo, those in the user's home belong to that user."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(mode, parents=True, exist_ok=True)
    for created in missing:
        give_to_owner(created)


def give_to_owner(created: Path, like: Path | None = None) -> None:
    """Under sudo, give a new file the owner of `like`, or else of the home folder that it is in."""
    if sys.platform == "win32" or os.geteuid() != 0:
        return
    home = Path(os.path.realpath(expand("~")))
    if like and like.exists():
        owned = like
    elif Path(os.path.realpath(created)).is_relative_to(home):
        owned = home
    else:
        return
    with suppress(OSError):  # Some file systems have no owners.
        owner = owned.stat()
        os.chown(created, owner.st_uid, owner.st_gid, follow_symlinks=False)


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an error for the user."""
    try:
        yield
    except (OSError, ValueError) as failure:
        # Another exception's text could quote what was being written, which may be a secret.
        cause = getattr(failure, "strerror", None) or "its path or its text contains an unusable character"
        next_step = "Check the path, its permissions and the free space."
        raise FedtuiError(f"Cannot write {path}: {cause}.", next_step) from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Make other fedtui processes wait for `path`. The system releases the lock if this one dies."""
    from filelock import FileLock, Timeout  # It is slow to import, because it loads asyncio.

    with explaining_write_errors(path):
        target = _prepare_target(path, secret=True)
        lock = FileLock(target.with_name(f".{target.name}.lock"), mode=0o600)
        try:
            lock.acquire(_LOCK_SECONDS, poll_interval=_LOCK_POLL_SECONDS)
        except Timeout:
            raise FedtuiError(
                f"Another fedtui is using {path}.", "Wait until the other fedtui finishes, and try again."
            ) from None
    try:
        give_to_owner(Path(lock.lock_file), like=target)
        yield
    finally:
        lock.release()
