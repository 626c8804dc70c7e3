"""Creates empty files and folders in place of missing ones, so that the command cannot create them.

Only a path that exists can be a mount point. And removing a mount point ends its protection for
every command that relies on it, so a placeholder is removed only when none does.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.export.isolation.locations import Locations
from fedtui.export.isolation.mounts import is_inside, real_path
from fedtui.store.folders import expand
from fedtui.store.writing import give_to_owner

if sys.platform != "win32":
    import fcntl

# With these errors, the command cannot create the path either. ENOENT is for a pipe in /proc.
_COMMAND_CANNOT_CREATE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOTDIR, errno.ENOENT)
_MOUNT_POINT_FIELD = 4  # In a line of /proc/PID/mountinfo.
_ESCAPED_IN_MOUNTINFO = b"\\ \t\n"


@contextmanager
def placeholders(locations: Locations) -> Iterator[None]:
    """Make the reserved folders and files exist inside the block."""
    created: list[Path] = []
    with _shared_lock_on_home() as lock:
        try:
            folders = [real_path(path) for path in locations.reserved_folders]
            for folder in sorted(folders):
                if not is_inside(folder.parent, folders):
                    _create(folder, created, is_folder=True)
            for file in map(real_path, locations.reserved_files):
                if not is_inside(file, folders):
                    _create(file, created, is_folder=False)
            yield
        finally:
            if created and _take_lock_alone(lock) and not _any_is_mounted(created):
                _remove_if_empty(created)


@contextmanager
def _shared_lock_on_home() -> Iterator[int | None]:
    """Provide the lock that every isolating fedtui has until its command ends, or None if it cannot."""
    with ExitStack() as stack:
        descriptor = None
        if sys.platform != "win32":
            with suppress(OSError):  # There may be no home folder, or no locks on its file system.
                descriptor = os.open(expand("~"), os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield descriptor


def _take_lock_alone(descriptor: int | None) -> bool:
    """Try to make the lock exclusive. That succeeds only if no other fedtui is isolating a command."""
    if sys.platform != "win32" and descriptor is not None:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False


def _create(path: Path, created: list[Path], *, is_folder: bool) -> None:
    """Create a path and its parents if they are missing, and add each new one to `created`."""
    for step in (*reversed(path.parents), path):
        if os.path.lexists(step):
            continue
        try:
            if step == path and not is_folder:
                step.touch(0o600, exist_ok=False)
            else:
                step.mkdir(0o700)
        except FileExistsError:  # Another fedtui has just created it.
            continue
        except OSError as failure:
            if failure.errno in _COMMAND_CANNOT_CREATE:
                return
            raise FedtuiError(
                f"Cannot isolate the command, because {step} cannot be created: {failure.strerror}.",
                "Check the path and the free space.",
            ) from None
        give_to_owner(step)
        created.append(step)


def _any_is_mounted(paths: list[Path]) -> bool:
    """Check whether any process has a mount on one of the paths, such as a command's background job."""
    wanted = {_as_in_mountinfo(path) for path in paths}
    for table in Path("/proc").glob("[0-9]*/mountinfo"):
        with suppress(OSError):  # The process has ended.
            mount_points = {line.split(b" ")[_MOUNT_POINT_FIELD] for line in table.read_bytes().splitlines()}
            if mount_points & wanted:
                return True
    return False


def _as_in_mountinfo(path: Path) -> bytes:
    """Return a path as Linux writes it in a table of mounts, with octal escapes such as \\040."""
    text = os.fsencode(path)
    for character in _ESCAPED_IN_MOUNTINFO:
        text = text.replace(bytes([character]), b"\\%03o" % character)
    return text


def _remove_if_empty(created: list[Path]) -> None:
    for path in reversed(created):
        with suppress(OSError):  # Something has been saved in the folder.
            if path.is_dir():
                path.rmdir()
            elif path.stat().st_size == 0:
                path.unlink()
