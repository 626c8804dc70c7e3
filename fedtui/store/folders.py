"""Where fedtui's files live."""

import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import PlatformDirs


@dataclass(frozen=True)
class Folders:
    config: Path
    state: Path
    cache: Path


def user_folders() -> Folders:
    folders = PlatformDirs("fedtui", appauthor=False)
    return Folders(folders.user_config_path, folders.user_state_path, folders.user_cache_path)


def expand(path: str) -> Path:
    """A path as a person typed it."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises for an unknown ~user.
