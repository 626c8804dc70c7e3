"""`fedtui templates` lists, shows, renames, deletes and restores templates.

`save` and `edit` are in `cli/template_changes.py`.
"""

import os
from dataclasses import asdict, dataclass, field

from fedtui.broker.core import Broker
from fedtui.cli import template_changes
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker
from fedtui.cli.streams import write_json, write_lines, write_stderr, write_table
from fedtui.errors import FedtuiError
from fedtui.store.reading import read_file_bytes, read_text
from fedtui.store.template_backups import Backup, list_backups, templates_command, undo_advice
from fedtui.store.templates import TemplateFile, is_starter_name, looks_like_path
from fedtui.text import quoted


@dataclass(frozen=True)
class _Listed:
    """One template in the list. Its fields are those of the JSON output."""

    name: str
    path: str
    starter: bool
    description: str = ""
    variables: list[str] = field(default_factory=list)
    error: str | None = None


def run(arguments: Arguments) -> int:
    subcommands = {
        "list": _list,
        "show": _show,
        "save": template_changes.save,
        "edit": template_changes.edit,
        "rename": _rename,
        "delete": _delete,
        "restore": _restore,
    }
    subcommands[arguments.job or "list"](make_broker(arguments), arguments)
    return 0


def _list(broker: Broker, arguments: Arguments) -> None:
    listed = [_describe(file) for file in broker.templates.entries()]
    if arguments.json:
        write_json([asdict(template) for template in listed])
    else:
        write_table([("NAME", "VARIABLES", "DESCRIPTION"), *map(_table_row, listed)])


def _describe(file: TemplateFile) -> _Listed:
    try:
        template = file.load()
    except FedtuiError as problem:
        return _Listed(file.name, str(file.path), file.is_starter, error=str(problem))
    return _Listed(file.name, str(file.path), file.is_starter, template.description, list(template.variables))


def _table_row(template: _Listed) -> tuple[str, str, str]:
    description = template.description
    if template.error:
        description = f"broken: {template.error}"
    elif template.starter:
        description += " (starter)"
    return template.name, ", ".join(template.variables), description


def _show(broker: Broker, arguments: Arguments) -> None:
    text = read_text(broker.templates.find(arguments.target).path)
    write_lines(text.removesuffix("\n").split("\n"))


def _rename(broker: Broker, arguments: Arguments) -> None:
    file = broker.templates.find(arguments.target)
    renamed = broker.templates.rename(file, arguments.new_name)
    write_stderr(f"Renamed {file.name} to {renamed.name}. Update any script or AWS profile that uses the old name.")
    if is_starter_name(renamed.name):
        write_stderr(f"note: This template is used instead of the starter template {renamed.name}.")


def _delete(broker: Broker, arguments: Arguments) -> None:
    file = broker.templates.find(arguments.target)
    broker.templates.delete(file)
    write_stderr(f"Deleted {file.path}.")
    if is_starter_name(file.name):
        write_stderr(f"note: The starter template {file.name} is used again.")
    write_stderr(undo_advice(file.path, broker.config))


def _restore(broker: Broker, arguments: Arguments) -> None:
    file = _file_to_restore(broker, arguments.target)
    backups = list_backups(file.path)
    if not backups:
        raise FedtuiError(
            f"There is no backup of the template {quoted(arguments.target)}.",
            "Use the name that the template had when fedtui replaced, edited or deleted it.",
        )
    if arguments.list:
        write_table([("BACKUP", "REPLACED AT", "FILE"), *map(_backup_row, backups)])
        return
    list_command = f"{templates_command('restore', file.path, broker.config)} --list"
    by_number = {backup.number: backup for backup in backups}
    number = backups[-1].number if arguments.backup is None else arguments.backup
    if number not in by_number:
        raise FedtuiError(f"There is no backup {number}.", f"To see the backups, run: {list_command}")
    existed = os.path.lexists(file.path)
    file.write(read_file_bytes(by_number[number].path))
    write_stderr(f"Restored {file.path} from backup {number}.")
    if existed:
        write_stderr(f"The version that was replaced is backed up too. To see all backups, run: {list_command}")


def _file_to_restore(broker: Broker, reference: str) -> TemplateFile:
    """Return the file that a name or path refers to. It may have been deleted."""
    if looks_like_path(reference):
        return broker.templates.find(reference)
    return TemplateFile(reference, broker.templates.folder / f"{reference}.toml")


def _backup_row(backup: Backup) -> tuple[str, str, str]:
    return str(backup.number), f"{backup.made_at.astimezone():%Y-%m-%d %H:%M:%S}", str(backup.path)
