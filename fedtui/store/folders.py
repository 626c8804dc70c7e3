"""The folders in which fedtui keeps its files."""

import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import PlatformDirs


@dataclass(frozen=True)
class Folders:
    config: Path  # Settings and templates.
    state: Path  # The history, backups and unsaved requests.
    cache: Path  # Files that can be deleted at any time.


def user_folders() -> Folders:
    """Return this user's folders, in the usual places for this system."""
    folders = PlatformDirs("fedtui", appauthor=False)
    return Folders(folders.user_config_path, folders.user_state_path, folders.user_cache_path)


def expand(path: str) -> Path:
    """Return the path that a user typed, with ~ expanded."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises for an unknown ~user.
