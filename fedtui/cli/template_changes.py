"""`fedtui templates save` and `fedtui templates edit`."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fedtui.broker.core import Broker
from fedtui.cli import flags
from fedtui.cli.arguments import Arguments
from fedtui.cli.grammar.request import request_flag_names
from fedtui.cli.streams import has_terminal, write_findings, write_stderr
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.export.program import find_program
from fedtui.findings import Finding, errors
from fedtui.request.fields import Request
from fedtui.request.review import review
from fedtui.request.template import Template
from fedtui.store.reading import read_file_bytes
from fedtui.store.template_backups import backup_folder, templates_command, undo_advice
from fedtui.store.template_editing import edit_template
from fedtui.store.template_format import REQUEST_KEYS, require_storable, stored_values, with_new_defaults
from fedtui.store.templates import TemplateFile, is_starter_name
from fedtui.store.writing import write_atomically
from fedtui.text import quoted, suggest

# A template may leave its name and its variables' values to whoever uses it.
_FINE_IN_A_TEMPLATE = ("name-missing", "variable-unset")


def save(broker: Broker, arguments: Arguments) -> None:
    """Save the request flags as a whole new template."""
    name = arguments.target
    warning = broker.templates.replacement_warning(name)
    if warning and not arguments.force:
        edit_command = templates_command("edit", broker.templates.target(name).path, broker.config)
        raise FedtuiError(
            warning,
            f"To change some of the template's fields, use the same flags with: {edit_command}\n"
            "To keep the template under another name, use fedtui templates rename. "
            "To replace all of it, add --force.",
        )
    template = _with_flags(broker, Template(), arguments)
    _check(template, flags.values(arguments), force=arguments.force)
    file = broker.templates.save(name, with_new_defaults(template, flags.values(arguments)))
    write_stderr(f"Saved {file.path}.")
    if arguments.var:
        write_stderr("The --var values were saved as the variables' defaults.")
    if warning:
        write_stderr(
            f"The earlier template with this name was replaced completely. {undo_advice(file.path, broker.config)}"
        )
    elif is_starter_name(name):
        write_stderr(
            f"warning: This template is used instead of the starter template {name}, and has none of its fields. "
            "To change only some fields of the starter, delete this template and use fedtui templates edit."
        )


def edit(broker: Broker, arguments: Arguments) -> None:
    """Change the fields that the flags give or, without any, open the template in an editor."""
    file = broker.templates.find(arguments.target)
    changing_flags = (*request_flag_names(), "description", "remove")
    if any(getattr(arguments, name) is not None for name in changing_flags):
        written = _edit_with_flags(broker, file, arguments)
    else:
        written = _edit_in_editor(broker, file, force=arguments.force)
    if written is None:
        write_stderr("Nothing changed.")
    elif file.is_starter:
        write_stderr(
            f"Saved your changed copy of the starter template as {written.path}. Your copy is used from now on."
        )
        write_stderr(f"To undo this, run: {templates_command('delete', written.path, broker.config)}")
    else:
        write_stderr(f"Changed {written.path}.")
        write_stderr(undo_advice(written.path, broker.config))


def _edit_with_flags(broker: Broker, file: TemplateFile, arguments: Arguments) -> TemplateFile | None:
    """Return the file that was written, or None if the flags change nothing."""
    original = file.load()
    changed = original
    for field in arguments.remove or ():
        changed = _without(changed, field)
    changed = _with_flags(broker, changed, arguments)
    _check(changed, flags.values(arguments), force=arguments.force, original=original)
    changed = with_new_defaults(changed, flags.values(arguments))
    if stored_values(changed) == stored_values(original):
        return None
    return edit_template(broker.templates, file, changed)


def _with_flags(broker: Broker, template: Template, arguments: Arguments) -> Template:
    """Return the template with the fields and the description that the flags give."""
    request = flags.apply_to_template(template, flags.given_fields(arguments), arguments, broker).request
    if request.method_name:
        raise FedtuiError(
            "A template cannot contain a method, because the method depends on the issuer and the role.",
            "Leave out --method.",
        )
    require_storable(request)
    description = template.description if arguments.description is None else arguments.description
    return replace(template, request=request, description=description)


def _without(template: Template, field: str) -> Template:
    """Return the template without the field, tag or default that --remove names."""
    request = template.request
    choices = {"description": replace(template, description="")}
    for key, attribute in REQUEST_KEYS.items():
        emptied = replace(request, **{attribute: getattr(Request(), attribute)})
        choices[key] = replace(template, request=emptied)
    for removed in request.tags:
        others = tuple(tag for tag in request.tags if tag != removed)
        choices[f"tags.{removed.key}"] = replace(template, request=replace(request, tags=others))
    for name, variable in template.declared.items():
        declared = {**template.declared, name: replace(variable, default=None)}
        choices[f"variables.{name}.default"] = replace(template, declared=declared)
    if field not in choices:
        raise FedtuiError(f"The template has no field {quoted(field)} to remove.", suggest(field, choices))
    return choices[field]


def _check(template: Template, values: Mapping[str, str], *, force: bool, original: Template | None = None) -> None:
    """Print the template's findings, and raise if it has errors.

    Errors that `original` already had do not count, so that they can be fixed one at a time.
    """
    findings = _findings(template, values)
    write_findings(findings)
    known = {(error.code, error.message) for error in errors(_findings(original, {}))} if original else set()
    has_new_errors = any((error.code, error.message) not in known for error in errors(findings))
    if has_new_errors and not force:
        raise FedtuiError("The template has errors, so it was not saved.", "Fix them, or add --force.")


def _findings(template: Template, values: Mapping[str, str]) -> list[Finding]:
    findings = review(template, values, values_required=False).findings
    return [finding for finding in findings if finding.code not in _FINE_IN_A_TEMPLATE]


def _edit_in_editor(broker: Broker, file: TemplateFile, *, force: bool) -> TemplateFile | None:
    """Open a working copy in the user's editor, and save it if it is valid.

    Return the file that was written, or None if nothing changed. A working copy that cannot be saved
    is kept, and the next edit continues with it.
    """
    if not has_terminal():
        raise FedtuiError(
            "There is no terminal to open an editor in.",
            "Use flags to change the fields, such as --duration 4h.",
        )
    editor = child.user_editor(os.environ)
    find_program(editor)
    file.refuse_newer_format()
    destination = broker.templates.destination_for_changes(file)
    original = read_file_bytes(file.path)
    working_copy = _working_copy(destination, original)
    status, _signal = child.run([*editor, str(working_copy)], os.environ)
    edited = read_file_bytes(working_copy)
    if edited == original:
        working_copy.unlink()
        if status:
            raise FedtuiError(f"The editor ended with status {status}.", "Check $VISUAL and $EDITOR.")
        return None
    if read_file_bytes(file.path) != original:
        raise FedtuiError(
            f"{file.path} changed while you were editing, so your version was not saved.",
            f"Your version is in {working_copy}.",
        )
    try:
        if status:
            raise FedtuiError(f"The editor ended with status {status}.")
        _check_working_copy(working_copy, file, force=force)
        destination.write(edited)
    except FedtuiError as problem:
        edit_command = templates_command("edit", destination.path, broker.config)
        raise FedtuiError(
            f"{problem}\nThe template is unchanged. Your changes are kept in {working_copy}.",
            f"To discard your changes, delete that file. To continue editing, run: {edit_command}",
        ) from None
    working_copy.unlink()
    return destination


def _working_copy(destination: TemplateFile, original: bytes) -> Path:
    """Return the file to open in the editor: a new copy, or one that an earlier edit left.

    Its name depends on the template's content, so changes to an older version are never continued.
    """
    content_id = hashlib.sha256(original).hexdigest()[:8]
    path = backup_folder(destination.path) / f"unsaved-{content_id}.toml"
    if os.path.lexists(path):
        write_stderr("The editor opens with your unsaved changes from last time.")
    else:
        write_atomically(path, original, secret=True)
    return path


def _check_working_copy(working_copy: Path, file: TemplateFile, *, force: bool) -> None:
    """Raise if the edited text cannot be read as a template, is empty or has new errors."""
    edited = TemplateFile(file.name, working_copy).load()
    if edited == Template():
        raise FedtuiError("The edited template is empty.")
    try:
        original = file.load()
    except FedtuiError:
        original = None
    _check(edited, {}, force=force, original=original)
