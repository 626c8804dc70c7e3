"""Template files: those in the user's folder, and the read-only starter templates."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.template import Template
from fedtui.store import inputs
from fedtui.store.folders import expand
from fedtui.store.reading import NewerFormatError, Table, load_toml, read_text
from fedtui.store.template_backups import back_up
from fedtui.store.template_format import from_table, to_toml
from fedtui.store.writing import explaining_write_errors, write_atomically
from fedtui.text import quoted, suggest

STARTERS = Path(__file__).parent.parent / "starters"
_LONGEST_NAME_BYTES = 200
# Names that some system forbids. Without them, a team's folder can be checked out everywhere.
_UNSAFE_NAME = re.compile(
    r"""
    ^[.\s-] | [.\s]$                          # hidden, taken for a flag, or trimmed by Windows
    | [\\/:*?"<>|\x00-\x1f\x7f-\x9f]          # not allowed in a file name
    | ^(con|prn|aux|nul|com\d|lpt\d)(\.|$)    # a device on Windows
    | \.toml$                                 # taken for a path
    """,
    re.IGNORECASE | re.VERBOSE,
)
# TOML's four kinds of string: multi-line basic, multi-line literal, basic and literal.
_TOML_STRING = re.compile(r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\'''', re.DOTALL)


@dataclass(frozen=True)
class TemplateFile:
    name: str
    path: Path

    @property
    def is_starter(self) -> bool:
        return self.path.parent == STARTERS

    def load(self) -> Template:
        return from_table(Table(load_toml(self.path), self.path))

    def write(self, content: bytes) -> None:
        """Replace the file's content, and keep a backup of what it contained."""
        self.refuse_newer_format()
        back_up(self.path)
        write_atomically(self.path, content, secret=False)

    def refuse_newer_format(self) -> None:
        """Raise if a newer fedtui wrote the file. A file that is absent or broken passes."""
        try:
            load_toml(self.path)
        except NewerFormatError:
            raise
        except FedtuiError:
            return


class Templates:
    """The templates in the user's folder. One of them hides a starter template of the same name."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def entries(self) -> list[TemplateFile]:
        """List all templates, the user's own first. No file is opened, so a broken one hides no other."""
        own = _list_folder(self.folder)
        own_names = {file.name for file in own}
        return own + [file for file in _list_folder(STARTERS) if file.name not in own_names]

    def find(self, reference: str) -> TemplateFile:
        """Return the template with this name, or at this path if it looks like a path."""
        if looks_like_path(reference):
            path = expand(reference)
            return TemplateFile(path.stem, path)
        for folder in (self.folder, STARTERS):
            path = folder / f"{reference}.toml"
            # On Windows, a name such as C:x would lead out of the folder.
            if inputs.exists(path) and path.parent == folder:
                if os.path.isfile(path):  # noqa: PTH113 - Path.is_file can raise.
                    return TemplateFile(reference, path)
                inputs.not_repeatable()
        names = [file.name for file in self.entries()]
        raise FedtuiError(f"There is no template {quoted(reference)}.", suggest(reference, names), field=Field.TEMPLATE)

    def target(self, name: str) -> TemplateFile:
        """Return the file that a template of this name is saved in. Raise if the name is not usable."""
        advice = "Use a plain file name without .toml, such as s3-audit."
        if not name:
            raise FedtuiError("The template needs a name.", advice)
        if len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES or _UNSAFE_NAME.search(name):
            raise FedtuiError(f"{quoted(name)} cannot be a template's name.", advice)
        return TemplateFile(name, self.folder / f"{name}.toml")

    def destination_for_changes(self, file: TemplateFile) -> TemplateFile:
        """Return the file that changes to a template go to: its own, or for a starter the user's copy."""
        if not file.is_starter:
            return file
        copy = self.target(file.name)
        if os.path.lexists(copy.path):
            raise FedtuiError(
                f"Starter templates are read-only, and you already have a copy of {file.name}.",
                f"Edit {copy.path} instead.",
            )
        return copy

    def replacement_warning(self, name: str) -> str | None:
        """Return what to tell the user before saving under this name, or None if the name is free."""
        file = self.target(name)
        if not os.path.lexists(file.path):
            return None
        file.refuse_newer_format()
        try:
            load_toml(file.path)
            has_comments = "#" in _TOML_STRING.sub("", read_text(file.path))
        except FedtuiError:
            return f"The template {quoted(name)} exists, but cannot be read."
        if has_comments:
            return f"The template {quoted(name)} exists. Replacing it removes its comments."
        return f"The template {quoted(name)} exists."

    def save(self, name: str, template: Template) -> TemplateFile:
        """Write a whole new file. To change an existing one, see `template_editing.edit_template`."""
        file = self.target(name)
        file.write(to_toml(template).encode(errors="replace"))
        return file

    def rename(self, file: TemplateFile, name: str) -> TemplateFile:
        """Rename one of the user's templates. Another template is never replaced."""
        renamed = self.target(name)
        self.require_own(file)
        with explaining_write_errors(renamed.path):
            # Where file names ignore case, a change of case alone finds the same file.
            if renamed.path.exists() and not renamed.path.samefile(file.path):
                raise FedtuiError(
                    f"The template {quoted(name)} exists.", "Choose another name, or delete that template first."
                )
            if renamed.path.exists() and name.casefold() != file.name.casefold():
                raise FedtuiError(f"The template {quoted(name)} is a link to the same file.", "Choose another name.")
            file.path.rename(renamed.path)
        return renamed

    def delete(self, file: TemplateFile) -> None:
        """Delete one of the user's templates, and keep a backup of it."""
        self.require_own(file)
        back_up(file.path)
        with explaining_write_errors(file.path):
            file.path.unlink()

    def require_own(self, file: TemplateFile) -> None:
        """Raise unless the file is in the user's templates folder."""
        if file.is_starter:
            raise FedtuiError(
                f"{file.name} is a starter template, and is read-only.",
                "Edit or save the template to get a copy of your own.",
            )
        if file.path.parent != self.folder:
            raise FedtuiError(f"{file.path} is not in {self.folder}.", "Use the name of a template in that folder.")


def looks_like_path(reference: str) -> bool:
    """Check whether a reference to a template is a path rather than a name."""
    return reference.lower().endswith(".toml") or "/" in reference or os.sep in reference


def is_starter_name(name: str) -> bool:
    return any(starter.name == name for starter in _list_folder(STARTERS))


def _list_folder(folder: Path) -> list[TemplateFile]:
    try:
        paths = sorted(folder.iterdir(), key=lambda path: path.name.casefold())
    except FileNotFoundError:
        return []
    except OSError as failure:
        raise FedtuiError(f"Cannot list {folder}: {failure.strerror}.", "Check the templates_dir setting.") from None
    return [TemplateFile(path.stem, path) for path in paths if path.suffix == ".toml" and not path.name.startswith(".")]
