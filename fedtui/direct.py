"""Answers a cached credential-process without loading the rest of fedtui.

An SDK may run that command before each of its calls. So the full command leaves a shortcut: a file
whose name is a digest of the arguments, the working folder, the environment and fedtui's version.
It lists every file that the command read or looked for, with a digest of its content, and is valid
only while they all stay the same. One of them is the cached token, so deleting or replacing the token
also invalidates the shortcut. A shortcut itself contains no secret.

To start quickly, this module imports only fedtui's version and small parts of the standard library.
"""

import hashlib
import os
import sys
import time

from fedtui import __version__

ABSENT = "absent"  # Takes the place of the digest for a file that does not exist.
_VARIABLE_PREFIXES = ("AWS_", "FEDTUI_", "XDG_", "HOME", "USERPROFILE", "LOCALAPPDATA")
_MAX_FILE_BYTES = 16 * 1024 * 1024
_SEPARATOR = "\0"  # No path can contain it.


def digest(data: bytes) -> str:
    """Return the SHA-256 digest of `data` in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def shortcut_path(words: list[str], environ: dict[str, str]) -> str:
    """Return the path of the shortcut for these command-line arguments and this environment."""
    variables = [(name, environ[name]) for name in sorted(environ) if name.startswith(_VARIABLE_PREFIXES)]
    key = ascii((__version__, words, os.getcwd(), variables))
    return os.path.join(_cache_folder(environ), "shortcuts", digest(key.encode()))


def _cache_folder(environ: dict[str, str]) -> str:
    """Return fedtui's cache folder, without platformdirs, which is slow to import."""
    if sys.platform == "win32":
        return os.path.join(environ.get("LOCALAPPDATA", ""), "fedtui", "Cache")
    folder = environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(folder):
        folder = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    return os.path.join(folder, "fedtui")


def encode(until: float, start: int, end: int, token_file: str, digests: dict[str, str]) -> bytes:
    """Return the content of a shortcut: a line with a checksum, and then its fields.

    It is valid before the time `until`, while each file has its digest in `digests`. The answer is
    the bytes from `start` to `end` of `token_file`, which are the inside of a JSON string.
    """
    fields = [repr(until), str(start), str(end), token_file]
    for path, file_digest in digests.items():
        fields += [path, file_digest]
    body = os.fsencode(_SEPARATOR.join(fields))
    return f"{digest(body)}\n".encode() + body


def answer(words: list[str]) -> bytes | None:
    """Return what the full command would print, or None if there is no valid shortcut."""
    try:
        shortcut = _read(shortcut_path(words, dict(os.environ)))
        return _follow(shortcut) if shortcut else None
    except (OSError, ValueError):
        return None


def _follow(shortcut: bytes) -> bytes | None:
    """Return the answer that a shortcut points to, or None if it is damaged or out of date."""
    checksum, _, body = shortcut.partition(b"\n")
    if checksum.decode() != digest(body):
        return None
    until, start, end, token_file, *pairs = os.fsdecode(body).split(_SEPARATOR)
    if time.time() >= float(until):
        return None
    paths, digests = pairs[::2], pairs[1::2]
    token_data = None
    for path, expected in zip(paths, digests, strict=True):
        data = _read(path)
        found = ABSENT if data is None else digest(data)
        if found != expected:
            return None
        if path == token_file:
            token_data = data
    if token_data is None:
        return None
    escaped = token_data[int(start) : int(end)]
    return escaped.decode("unicode_escape").encode()


def _read(path: str) -> bytes | None:
    """Return a file's content, or None if it does not exist. Raise ValueError for a special file."""
    if not os.path.lexists(path):
        return None
    if not os.path.isfile(path):  # Opening a pipe would block, and reading it would empty it.
        raise ValueError(path)
    with open(path, "rb") as file:
        return file.read(_MAX_FILE_BYTES)
