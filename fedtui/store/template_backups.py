"""Copies of template files from before they were replaced, edited or deleted.

They are kept in the state folder, because the templates folder may be a team's git checkout.
"""

import hashlib
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store.config import Config, default_config_path
from fedtui.store.folders import user_folders
from fedtui.store.reading import read_file_bytes
from fedtui.store.writing import locked, write_atomically

BACKUPS_KEPT = 20  # For each template.


@dataclass(frozen=True)
class Backup:
    number: int  # Each new backup of a template gets the next number.
    path: Path

    @property
    def made_at(self) -> datetime:
        return datetime.fromtimestamp(self.path.stat().st_mtime, UTC)


def backup_folder(template_path: Path) -> Path:
    """Return the folder for one template's backups. Templates in different folders never share one."""
    location = os.fsencode(os.path.realpath(template_path.parent))
    location_id = hashlib.sha256(location).hexdigest()[:12]
    return user_folders().state / "template-backups" / location_id / template_path.stem


def list_backups(template_path: Path) -> list[Backup]:
    """Return the backups of a template, oldest first."""
    files = backup_folder(template_path).glob("*.toml")
    backups = [Backup(int(file.stem), file) for file in files if file.stem.isdecimal()]
    return sorted(backups, key=lambda backup: backup.number)


def back_up(template_path: Path) -> None:
    """Copy a template's file, if it exists. Raise if that fails, so that the caller changes nothing."""
    if not os.path.isfile(template_path):  # noqa: PTH113 - Path.is_file can raise.
        return
    folder = backup_folder(template_path)
    try:
        content = read_file_bytes(template_path)
        with locked(folder / "numbers"):
            earlier = list_backups(template_path)
            number = earlier[-1].number + 1 if earlier else 1
            write_atomically(folder / f"{number}.toml", content, secret=True)
    except FedtuiError as problem:
        what = f"The template was not changed, because it could not be backed up. {problem.what}"
        raise FedtuiError(what, problem.next_step) from None
    for oldest in list_backups(template_path)[:-BACKUPS_KEPT]:
        with suppress(OSError):
            oldest.path.unlink()


def templates_command(subcommand: str, template_path: Path, config: Config) -> str:
    """Return a `fedtui templates` command for this template, ready to paste into a shell."""
    name = template_path.stem
    found_by_name = template_path.parent == config.templates_dir and not name.startswith("-")
    words = ["fedtui", "templates", subcommand, name if found_by_name else str(template_path.absolute())]
    if config.path != default_config_path(user_folders()):
        words += ["--config", str(config.path.absolute())]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def undo_advice(template_path: Path, config: Config) -> str:
    """Return the sentence that says how to get the previous version of a template back."""
    return f"To undo this, run: {templates_command('restore', template_path, config)}"
