"""fedtui templates"""

from dataclasses import replace
from typing import Any

from fedtui.cli import flags
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker
from fedtui.cli.streams import write_findings, write_json, write_lines, write_stderr, write_table
from fedtui.errors import FedtuiError
from fedtui.request.review import review
from fedtui.request.template import Template, Variable
from fedtui.store.reading import read_text
from fedtui.store.templates import TemplateFile, Templates


def run(arguments: Arguments) -> int:
    templates = make_broker(arguments).templates
    if arguments.job == "show":
        write_lines(read_text(templates.find(arguments.target).path).removesuffix("\n").split("\n"))
    elif arguments.job == "save":
        _save(templates, arguments)
    elif arguments.job == "delete":
        entry = templates.find(arguments.target)
        templates.delete(entry)
        write_stderr(f"Deleted {entry.path}.")
    else:
        listed = [_described(entry) for entry in templates.entries()]
        if arguments.json:
            write_json(listed)
        else:
            write_table([("NAME", "VARIABLES", "DESCRIPTION"), *map(_row, listed)])
    return 0


def _save(templates: Templates, arguments: Arguments) -> None:
    if (loss := templates.overwriting(arguments.target)) and not arguments.force:
        raise FedtuiError(loss, "Give --force to replace it.")
    template = flags.overlay(Template(), flags.given_fields(arguments), arguments)
    if template.request.method_name:
        raise FedtuiError(
            "A template cannot hold a method: its issuer and its role decide that.", "Leave out --method."
        )
    values = flags.values(arguments)
    result = review(template, values, all_needed=False)
    findings = [each for each in result.findings if each.code not in ("name-missing", "variable-unset")]
    write_findings(findings)
    if set(findings) & set(result.errors) and not arguments.force:
        raise FedtuiError("The request has errors, so it was not saved.", "Correct them, or give --force.")
    defaults = {name: Variable(default=value) for name, value in values.items()}
    entry = templates.save(
        arguments.target, replace(template, description=arguments.description or "", declared=defaults)
    )
    write_stderr(f"Saved {entry.path}.{' The --var values are its defaults.' if defaults else ''}")


def _described(entry: TemplateFile) -> dict[str, Any]:
    about = {"name": entry.name, "path": str(entry.path), "starter": entry.is_starter}
    try:
        template = entry.load()
    except FedtuiError as problem:
        return {**about, "description": "", "variables": [], "error": str(problem)}
    return {**about, "description": template.description, "variables": list(template.variables), "error": None}


def _row(each: dict[str, Any]) -> tuple[str, str, str]:
    about = f"broken: {each['error']}" if each["error"] else each["description"] + " (starter)" * each["starter"]
    return each["name"], ", ".join(each["variables"]), about
