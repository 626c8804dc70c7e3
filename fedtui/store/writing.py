"""The one writer of files: all of the new content or none of it."""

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
_PROBE_BYTES = 8192
_WINDOWS_TRIES = 40


def write_atomically(path: Path, data: bytes, *, secret: bool) -> None:
    """A symlink stays a symlink. A secret is 0600 from its first byte; any other file keeps its mode."""
    with _draft(path, data, secret) as (draft, target):
        give_to_owner(draft, like=target)
        if not secret and target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        for _ in range(_WINDOWS_TRIES if sys.platform == "win32" else 0):
            with suppress(PermissionError):  # Windows refuses while any program has the file open, even to read.
                draft.replace(target)
                return
            time.sleep(0.05)
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Find a full disk or a read-only folder now, while there is still nothing to lose."""
    with _draft(path, bytes(_PROBE_BYTES), secret=True):
        pass


@contextmanager
def _draft(path: Path, data: bytes, secret: bool) -> Iterator[tuple[Path, Path]]:
    with explaining_write_errors(path):
        target = _prepared(path, secret)
        if target.exists() and not target.is_file():
            raise FedtuiError(f"{path} is not a regular file.", "Give the path of a file.")
        draft = target.with_name(f".fedtui-{os.urandom(6).hex()}.tmp")
        try:
            mode = 0o600 if secret else 0o666
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            yield draft, target
        finally:
            with suppress(OSError):
                draft.unlink()


def _prepared(path: Path, secret: bool) -> Path:
    target = Path(os.path.realpath(path))
    make_folder(target.parent, 0o700 if secret else 0o777)
    return target


def make_folder(folder: Path, mode: int) -> None:
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(mode, parents=True, exist_ok=True)
    for each in missing:
        give_to_owner(each)


def give_to_owner(made: Path, like: Path | None = None) -> None:
    """Under sudo, a file that replaces `like` keeps its owner, and a new one in a user's home is that user's."""
    if sys.platform != "win32" and os.geteuid() == 0:
        home = Path(os.path.realpath(expand("~")))
        model = like if like and like.exists() else home if Path(os.path.realpath(made)).is_relative_to(home) else None
        with suppress(OSError):  # Some file systems have no owners.
            if model:
                os.chown(made, model.stat().st_uid, model.stat().st_gid, follow_symlinks=False)


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as failure:
        cause = getattr(failure, "strerror", None) or failure
        raise FedtuiError(
            f"Cannot write {path}: {cause}.", "Check the path, its permissions and the free space."
        ) from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other fedtui processes away from `path`. The system releases the lock if this one dies."""
    from filelock import FileLock, Timeout  # It imports asyncio, which no other command needs.

    with explaining_write_errors(path):
        target = _prepared(path, secret=True)
        lock = FileLock(target.with_name(f".{target.name}.lock"), mode=0o600)
        try:
            lock.acquire(_LOCK_SECONDS, poll_interval=0.02)
        except Timeout:
            raise FedtuiError(f"Another fedtui is holding {path}.", "Let it finish, and try again.") from None
    try:
        give_to_owner(Path(lock.lock_file), like=target)
        yield
    finally:
        lock.release()
