"""Rewriting a policy's own file, with its encoding and line ends, after keeping a copy of it."""

import hashlib
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store.folders import user_folders
from fedtui.store.reading import read_file_bytes
from fedtui.store.rewriting import encode_like
from fedtui.store.writing import write_atomically


def rewrite_policy_file(path: Path, text: str) -> Path:
    """Replace a file's text, and return the path of a copy of its previous version."""
    content = encode_like(path, text)
    backup = _back_up(path, read_file_bytes(path))
    write_atomically(path, content, secret=False)
    return backup


def _back_up(path: Path, content: bytes) -> Path:
    """Copy the content to the state folder, because the file's own folder may be a git checkout."""
    content_id = hashlib.sha256(content).hexdigest()[:12]
    backup = user_folders().state / "policy-backups" / content_id / path.name
    try:
        write_atomically(backup, content, secret=True)
    except FedtuiError as problem:
        what = f"{path} was not changed, because it could not be backed up. {problem.what}"
        raise FedtuiError(what, problem.next_step) from None
    return backup
