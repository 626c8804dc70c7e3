"""Where fedtui's files live."""

import os.path
from pathlib import Path
from typing import NamedTuple

from platformdirs import PlatformDirs


class Places(NamedTuple):
    config: Path
    state: Path
    cache: Path


def user_places() -> Places:
    folders = PlatformDirs("fedtui", appauthor=False)
    return Places(folders.user_config_path, folders.user_state_path, folders.user_cache_path)


def expand(path: str) -> Path:
    """A path as a person typed it. Unlike Path.expanduser, an unknown ~user is no exception."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
