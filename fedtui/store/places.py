"""Where fedtui's files live."""

import os
import sys
from pathlib import Path
from typing import NamedTuple


class Places(NamedTuple):
    config: Path
    state: Path
    cache: Path


def user_places() -> Places:
    if sys.platform == "linux":  # Importing platformdirs for this would add a tenth to a cached credential-process.
        return Places(_xdg("CONFIG", ".config"), _xdg("STATE", ".local/state"), _xdg("CACHE", ".cache"))
    from platformdirs import PlatformDirs

    folders = PlatformDirs("fedtui", appauthor=False)
    return Places(folders.user_config_path, folders.user_state_path, folders.user_cache_path)


def _xdg(kind: str, usual: str) -> Path:
    named = Path(os.environ.get(f"XDG_{kind}_HOME", ""))
    return (named if named.is_absolute() else expand(f"~/{usual}")) / "fedtui"


def expand(path: str) -> Path:
    """A path as a person typed it."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises for an unknown ~user.
