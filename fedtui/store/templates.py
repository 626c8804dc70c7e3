"""Templates on disk: the user's folder, over the read-only starters."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.policy.extract import extract_policy
from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template, Variable
from fedtui.store import inputs
from fedtui.store.folders import expand
from fedtui.store.reading import FORMAT_VERSION, NewerFormatError, Table, load_toml, read_text
from fedtui.store.writing import explaining_write_errors, write_atomically
from fedtui.text import quoted, suggest

STARTERS = Path(__file__).parent.parent / "starters"
_ROLE_KEYS = ("role", "external_id", "source_identity")
_KEYS = ("description", "name", "duration", "policy", "policy_arns", "minimum_session_token_size", "tags", "variables")
# What some system forbids in a file name, so that a team's folder checks out everywhere.
_UNSAFE_NAME = r'^[.\s-]|[.\s]$|[\\/:*?"<>|\x00-\x1f\x7f-\x9f]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|\.toml$'
_TOML_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''


@dataclass(frozen=True)
class TemplateFile:
    name: str
    path: Path

    @property
    def is_starter(self) -> bool:
        return self.path.parent == STARTERS

    def load(self) -> Template:
        table = Table(load_toml(self.path), self.path).only(_KEYS + _ROLE_KEYS)
        tags, variables = table.table("tags"), table.table("variables")
        request = Request(
            name=table.text("name"),
            duration=table.text("duration"),
            policy=extract_policy(table.text("policy")),
            policy_arns=table.texts("policy_arns"),
            tags=tuple(Tag(key, tags.text(key)) for key in tags.values),
            minimum_size=table.text("minimum_session_token_size"),
            **{key: table.text(key) for key in _ROLE_KEYS},
        )
        declared = {name: _variable(variables.table(name)) for name in variables.values}
        return Template(request, table.text("description"), declared)


def _variable(table: Table) -> Variable:
    table.only(("help", "default", "choices", "wildcards"))
    default = table.text("default") if "default" in table.values else None
    return Variable(table.text("help"), default, table.texts("choices"), table.flag("wildcards"))


class Templates:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def entries(self) -> list[TemplateFile]:
        """The user's own first. No file is opened, so a broken one hides no other."""
        own = _listing(self.folder)
        names = {entry.name for entry in own}
        return own + [entry for entry in _listing(STARTERS) if entry.name not in names]

    def find(self, reference: str) -> TemplateFile:
        """By path if it looks like one, else by name."""
        if reference.endswith(".toml") or "/" in reference or os.sep in reference:
            return TemplateFile(expand(reference).stem, expand(reference))
        for folder in (self.folder, STARTERS):
            path = folder / f"{reference}.toml"
            if inputs.exists(path) and path.parent == folder:
                if os.path.isfile(path):  # noqa: PTH113 - never raises.
                    return TemplateFile(reference, path)
                inputs.not_repeatable()
        names = [entry.name for entry in self.entries()]
        raise FedtuiError(f"There is no template {quoted(reference)}.", suggest(reference, names), field=Field.TEMPLATE)

    def target(self, name: str) -> TemplateFile:
        """Where a template of this name would be saved: always inside the folder."""
        if not name or len(name.encode(errors="replace")) > 200 or re.search(_UNSAFE_NAME, name, re.IGNORECASE):
            raise FedtuiError(
                f"{quoted(name)} cannot be a template's name." if name else "The template needs a name.",
                "Use a plain file name without .toml, such as s3-audit.",
            )
        return TemplateFile(name, self.folder / f"{name}.toml")

    def overwriting(self, name: str) -> str | None:
        """What the user should know before saving under this name, or None if it is free."""
        path = self.target(name).path
        if not os.path.lexists(path):
            return None
        try:
            load_toml(path)
            commented = "#" in re.sub(_TOML_STRING, "", read_text(path), flags=re.DOTALL)
        except NewerFormatError:
            raise
        except FedtuiError:
            return f"The template {quoted(name)} exists but cannot be read. All that it holds would be lost."
        return f"The template {quoted(name)} exists.{' Its comments would be lost.' if commented else ''}"

    def save(self, name: str, template: Template) -> TemplateFile:
        entry = self.target(name)
        self.overwriting(name)
        write_atomically(entry.path, to_toml(template).encode(errors="replace"), secret=False)
        return entry

    def rename(self, entry: TemplateFile, name: str) -> TemplateFile:
        renamed = self.target(name)
        self.require_own(entry)
        with explaining_write_errors(renamed.path):
            if renamed.path.exists() and not renamed.path.samefile(entry.path):
                raise FedtuiError(f"The template {quoted(name)} exists.", "Choose another name, or delete it first.")
            entry.path.rename(renamed.path)
        return renamed

    def delete(self, entry: TemplateFile) -> None:
        self.require_own(entry)
        with explaining_write_errors(entry.path):
            entry.path.unlink()

    def require_own(self, entry: TemplateFile) -> None:
        if entry.is_starter:
            raise FedtuiError(f"{entry.name} is a starter, and read-only.", "Save a copy under a name of your own.")
        if entry.path.parent != self.folder:
            raise FedtuiError(f"{entry.path} is not in {self.folder}.", "Give the name of a template there.")


def _listing(folder: Path) -> list[TemplateFile]:
    try:
        files = sorted(os.listdir(folder), key=str.casefold)  # noqa: PTH208 - sorting names is faster than paths.
    except FileNotFoundError:
        return []
    except OSError as failure:
        raise FedtuiError(f"Cannot list {folder}: {failure.strerror}.", "Check the templates_dir setting.") from None
    return [
        TemplateFile(file[:-5], folder / file) for file in files if file.endswith(".toml") and not file.startswith(".")
    ]


def to_toml(template: Template) -> str:
    request = template.request
    if len(dict(request.tags)) < len(request.tags):
        raise FedtuiError("Two tags have the same key, and a file can hold only one.", "Remove one.", field=Field.TAGS)
    if request.serial_number:
        what = "A template cannot hold an MFA device, which is one person's."
        raise FedtuiError(
            what, "Put it in a profile's mfa_serial, or give it when you issue.", field=Field.ROLE_OPTIONS
        )
    role = {key: getattr(request, key) for key in _ROLE_KEYS}
    head = {
        "version": FORMAT_VERSION if any(role.values()) else 1,
        "description": template.description,
        "name": request.name,
        "duration": request.duration,
        **role,
        "minimum_session_token_size": request.minimum_size,
        "policy_arns": request.policy_arns,
    }
    variables = {name: _variable_table(each) for name, each in template.variables.items() if name in template.declared}
    tables = {"tags": dict(request.tags), "variables": variables}
    # tomli-w escapes every quote of a multi-line string. A literal string, where one can hold the policy, reads
    # as JSON.
    if re.search("'''|'$|[\x00-\x08\x0b-\x1f\x7f]", request.policy):
        policy = tomli_w.dumps({"policy": request.policy})
    else:
        policy = f"policy = '''\n{request.policy}'''\n" if request.policy else ""
    return f"{tomli_w.dumps(_present(head))}{policy}\n{tomli_w.dumps(_present(tables))}".rstrip("\n") + "\n"


def _variable_table(variable: Variable) -> dict[str, Any]:
    table = _present({"help": variable.help, "choices": variable.choices, "wildcards": variable.wildcards})
    return table if variable.default is None else {**table, "default": variable.default}


def _present(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value}
