"""Turns the locations to protect into the mounts that bubblewrap makes."""

import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fedtui.export.isolation.locations import Locations, is_public_system_file
from fedtui.store.folders import expand

# Kubernetes rotates a token by pointing this link, beside the token, at a new folder.
_KUBERNETES_LINK = "..data"
_ROOT = Path("/")


@dataclass(frozen=True)
class Mounts:
    """What to mount. Every path exists, and has no symbolic link in it."""

    hidden: list[Path]  # Replaced by an empty folder or file.
    read_only: list[Path]
    readable: dict[Path, Path]  # The real path of each exception, by its place in a hidden path.

    def hides(self, path: Path) -> bool:
        return is_inside(real_path(path), self.hidden)

    def hides_without_its_folder(self, file: Path) -> bool:
        """Check whether a file is hidden by its own mount, which ends if the file is replaced."""
        return real_path(file) in self.hidden


def plan_mounts(locations: Locations) -> Mounts:
    """Return the mounts that protect those of the locations that exist."""
    secrets = _with_link_targets(locations.secret)
    hidden = _outermost(_widen_to_folder(path, secrets) for path in secrets)
    read_only = [path for path in _existing(locations.read_only) if not is_inside(path, hidden)]
    return Mounts(hidden, _outermost(read_only), _exceptions(locations.readable, hidden))


def _exceptions(readable: list[Path], hidden: list[Path]) -> dict[Path, Path]:
    """Return the real path of each readable file or folder, by the hidden place where it must appear."""
    exceptions = {}
    for path in readable:
        for source in _existing([path]):
            if source.is_dir() and any(secret.is_relative_to(source) for secret in hidden):
                continue  # That would undo the hiding.
            for place in (source, _place_in_isolation(path.absolute(), hidden)):
                if is_inside(place, hidden):
                    exceptions[place] = source
    return exceptions


def bubblewrap_options(mounts: Mounts, empty_file: Path) -> list[str]:
    """Return the options that show the whole file system, apart from what `mounts` protects."""
    hidden_folders = [path for path in mounts.hidden if path.is_dir()]
    options: list[str | Path] = ["--dev-bind", _ROOT, _ROOT]
    for path in mounts.read_only:
        options += ["--ro-bind", path, path]
    if hidden_folders:
        options += _prevent_renaming(_renamable_parents(mounts), hidden_folders[0])
    for path in mounts.hidden:
        if path in hidden_folders:
            options += ["--tmpfs", path]
        else:
            options += ["--ro-bind", empty_file, path]
    for place, source in mounts.readable.items():
        options += ["--ro-bind", source, place]
    for folder in hidden_folders:
        options += ["--remount-ro", folder]
    return [str(option) for option in options]


def _prevent_renaming(folders: list[Path], hidden_folder: Path) -> list[str | Path]:
    """Return options that keep the command from moving these folders away and making its own.

    Linux does not rename a folder that is a mount point in any view of the file system. A mount in
    the command's own view would make rename() and link() fail for the files in that folder. So the
    mounts go in a second view, inside `hidden_folder`, where a later mount covers them for good.
    """
    view = hidden_folder / "view"
    options: list[str | Path] = ["--tmpfs", hidden_folder, "--bind", _ROOT, view]
    for folder in sorted(folders, reverse=True):  # Children first, because a mount covers them.
        options += ["--tmpfs", view / folder.relative_to(_ROOT)]
    return options


def _renamable_parents(mounts: Mounts) -> list[Path]:
    parents = {parent for path in (*mounts.hidden, *mounts.read_only) for parent in path.parents}
    return [folder for folder in parents if folder != _ROOT and os.access(folder.parent, os.W_OK)]


def _with_link_targets(paths: list[Path]) -> set[Path]:
    """Return the real paths, and those of everything that a symbolic link inside them leads to."""
    volumes = [path.parent for path in paths if os.path.lexists(path.parent / _KUBERNETES_LINK)]
    found: set[Path] = set()
    unvisited = _existing([*paths, *volumes])
    while unvisited:
        path = unvisited.pop()
        if is_inside(path, found):
            continue
        found.add(path)
        if not _is_in_general_use(path):  # Searching the whole home folder would take too long.
            unvisited += [target for target in _existing(_links_in(path)) if not is_public_system_file(target)]
    return found


def _links_in(folder: Path) -> list[Path]:
    links: list[Path] = []
    for parent, folder_names, file_names in os.walk(folder):
        paths = [Path(parent, name) for name in (*folder_names, *file_names)]
        links += filter(os.path.islink, paths)
    return links


def _widen_to_folder(path: Path, secrets: set[Path]) -> Path:
    """Return the folder of a secret file if all files in it are secret, or else the path itself.

    A hidden folder stays hidden when another program replaces a file in it. A hidden file does not.
    """
    folder = path.parent
    if path.is_dir() or _is_in_general_use(folder):
        return path
    try:
        has_only_secrets = secrets.issuperset(folder.iterdir())
    except OSError:
        return path
    return folder if has_only_secrets or folder.name == ".aws" else path


def _is_in_general_use(folder: Path) -> bool:
    """Check whether a folder contains the working folder, the home folder or the temporary folder."""
    needed = (Path(), expand("~"), Path(tempfile.gettempdir()))
    return any(real_path(path).is_relative_to(folder) for path in needed)


def _place_in_isolation(path: Path, hidden: list[Path]) -> Path:
    """Return the path that a file's name leads to for the command.

    A name may pass through a hidden folder, in which the command sees no symbolic links.
    """
    for parent in reversed(path.parents):
        if is_inside(real_path(parent), hidden):
            return real_path(parent) / path.relative_to(parent)
    return real_path(path)


def _existing(paths: Iterable[Path]) -> list[Path]:
    """Return the real paths of those that are files or folders. Pipes and devices are left out."""
    found = []
    for path in paths:
        with suppress(OSError):
            if path.is_file() or path.is_dir():
                found.append(real_path(path))
    return found


def _outermost(paths: Iterable[Path]) -> list[Path]:
    """Return the paths that are not inside another one."""
    kept: list[Path] = []
    for path in sorted(paths):
        if not is_inside(path, kept):
            kept.append(path)
    return kept


def is_inside(path: Path, others: Iterable[Path]) -> bool:
    """Check whether a path is one of the others, or is somewhere in one of them."""
    return any(path.parts[: len(other.parts)] == other.parts for other in others)


def real_path(path: Path) -> Path:
    """Return a path without symbolic links. Unlike Path.resolve, it does not raise for a loop."""
    return Path(os.path.realpath(path))
