"""Rewriting a policy's own file, with its encoding and line ends, after keeping a copy of it."""

import hashlib
from itertools import product
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store.folders import user_folders
from fedtui.store.reading import read_exactly, read_text
from fedtui.store.writing import write_atomically

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1252")
_BYTE_ORDER_MARKS = ("", "\ufeff")
_LINE_ENDS = ("\n", "\r\n")


def rewrite_policy_file(path: Path, text: str) -> Path:
    """Replace a file's text, and return the path of a copy of its previous version."""
    previous = read_exactly(path)
    backup = _back_up(path, previous)
    write_atomically(path, _encoded_like(text, previous, read_text(path)), secret=False)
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


def _encoded_like(text: str, previous: bytes, previous_text: str) -> bytes:
    """Encode text as the previous version was. If that mixed its line ends, use UTF-8 and LF."""
    for encoding, mark, line_end in product(_ENCODINGS, _BYTE_ORDER_MARKS, _LINE_ENDS):
        if (mark + previous_text.replace("\n", line_end)).encode(encoding, errors="replace") == previous:
            return (mark + text.replace("\n", line_end)).encode(encoding)
    return text.encode()
