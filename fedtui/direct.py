"""A shortcut to a cached credential-process, which an SDK may run before each of its calls.

Like ccache's direct mode, it knows nothing of what a command means. A shortcut is found by the arguments, the folder,
the environment and the version. It lists every file that the slow path read or looked for, with a digest of what it
held. One of them is the cached token, so whatever drops or replaces that also closes the shortcut. A shortcut itself
holds no secret.

This module imports nothing of ours but the version, and nothing that is slow to load.
"""

import hashlib
import os
import sys
import time

from fedtui import __version__

ABSENT = "absent"
_VARIABLES = ("AWS_", "FEDTUI_", "XDG_", "HOME", "USERPROFILE", "LOCALAPPDATA")
_MOST_BYTES = 1 << 24


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def shortcut_path(words: list[str], environ: dict[str, str]) -> str:
    """Under the usual cache folder, found by hand: platformdirs takes longer to import than all the rest."""
    variables = sorted(each for each in environ.items() if each[0].startswith(_VARIABLES))
    key = digest(ascii((__version__, words, os.getcwd(), variables)).encode())
    if sys.platform == "win32":
        folder = os.path.join(environ.get("LOCALAPPDATA", ""), "fedtui", "Cache")
    else:
        usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
        named = environ.get("XDG_CACHE_HOME", "")
        folder = os.path.join(named if os.path.isabs(named) else os.path.expanduser(usual), "fedtui")
    return os.path.join(folder, "shortcuts", key)


def encode(until: float, start: int, end: int, token_file: str, files: dict[str, str]) -> bytes:
    """The answer stands from `start` to `end` of `token_file`, as the inside of a JSON string."""
    fields = [repr(until), str(start), str(end), token_file, *(part for each in files.items() for part in each)]
    body = os.fsencode("\0".join(fields))
    return f"{digest(body)}\n".encode() + body


def answer(words: list[str]) -> bytes | None:
    """What the slow path would print, or None if anything at all is in doubt."""
    try:
        check, _, body = (_read(shortcut_path(words, dict(os.environ))) or b"").partition(b"\n")
        if check.decode() != digest(body):
            return None
        until, start, end, token_file, *files = os.fsdecode(body).split("\0")
        if time.time() >= float(until):
            return None
        contents = {path: _read(path) for path in files[::2]}
        if [ABSENT if data is None else digest(data) for data in contents.values()] != files[1::2]:
            return None
        return (contents[token_file] or b"")[int(start) : int(end)].decode("unicode_escape").encode() or None
    except (OSError, ValueError, KeyError):
        return None


def _read(path: str) -> bytes | None:
    if not os.path.lexists(path):
        return None
    if not os.path.isfile(path):  # Opening a pipe would block, and reading it would empty it.
        raise ValueError(path)
    with open(path, "rb") as file:
        return file.read(_MOST_BYTES)
