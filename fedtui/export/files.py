"""Writing credentials to a file of their own."""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store.awsfiles import config_path, credentials_path
from fedtui.store.folders import user_folders
from fedtui.store.writing import check_writable, write_atomically


def check_file(path: Path, environ: Mapping[str, str]) -> None:
    """Raise if credentials cannot be exported to this path."""
    if _is_same_file(path, credentials_path(environ)) or _is_same_file(path, config_path(environ)):
        raise FedtuiError(f"Exporting to {path} would erase the AWS profiles in that file.", "Save a profile instead.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 - Path.is_dir can raise.
        raise FedtuiError(f"There is no folder {path.parent}.", "Check the path, or create the folder.")
    check_writable(path)


def _is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)  # This also works on a file system that ignores case.
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def write_file(path: Path, text: str) -> None:
    """Write a file that only its owner can read, and remember a digest of its content."""
    content = text.encode()
    write_atomically(path, content, secret=True)
    with suppress(FedtuiError):  # Without the digest, the file is only treated as someone else's.
        write_atomically(_digest_path(path), hashlib.sha256(content).digest(), secret=True)


def is_own_export(path: Path) -> bool:
    """Check that fedtui wrote this file, and that nobody has changed it since."""
    try:
        written_digest = _digest_path(path).read_bytes()
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest() == written_digest
    except OSError:
        return False


def _digest_path(path: Path) -> Path:
    """Return where the digest of an export is kept. A mark inside it would not suit every format."""
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()
    return user_folders().cache / "exports" / name
