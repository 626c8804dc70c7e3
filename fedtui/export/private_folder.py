"""A folder for the files that one command gets, which is removed when the command ends."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fedtui.store.writing import explaining_write_errors, make_folder

_PREFIX = "fedtui-command-"


@dataclass(frozen=True)
class PrivateFolder:
    path: Path

    @property
    def empty_file(self) -> Path:
        """The file that the command gets in place of each AWS file."""
        return self.path / "empty"

    @property
    def token_file(self) -> Path:
        """The file with the authorization token of the command's credentials endpoint."""
        return self.path / "token"


@contextmanager
def private_folder(cache_folder: Path) -> Iterator[PrivateFolder]:
    """Provide a new folder that only this user can open, with its empty file."""
    with explaining_write_errors(cache_folder):
        folder = PrivateFolder(_make_folder(cache_folder))
    try:
        with explaining_write_errors(folder.empty_file):
            folder.empty_file.touch(0o600)
        yield folder
    finally:
        shutil.rmtree(folder.path, ignore_errors=True)


def _make_folder(cache_folder: Path) -> Path:
    """Create the folder in fedtui's cache, which other isolated commands cannot read.

    If the cache is read-only, the folder goes in the system's temporary folder.
    """
    try:
        make_folder(cache_folder, 0o700)
        return Path(tempfile.mkdtemp(prefix=_PREFIX, dir=cache_folder)).absolute()
    except OSError:
        return Path(tempfile.mkdtemp(prefix=_PREFIX))
