"""The TOML format of a template file."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.policy.extract import extract_policy
from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template, Variable
from fedtui.store.reading import FORMAT_VERSION, Table

# The keys that each contain one field of the request, and the names of those fields.
REQUEST_KEYS = {
    "name": "name",
    "duration": "duration",
    "role": "role",
    "external_id": "external_id",
    "source_identity": "source_identity",
    "minimum_session_token_size": "minimum_size",
    "policy_arns": "policy_arns",
    "policy": "policy",
    "tags": "tags",
}
_ROLE_KEYS = ("role", "external_id", "source_identity")
# What a '''literal string''' cannot contain: its own delimiter, or a control character.
_NOT_LITERAL = re.compile("'''|'$|[\x00-\x08\x0b-\x1f\x7f]")


def from_table(table: Table) -> Template:
    """Return the template that a file's top-level table describes."""
    table.only(("description", *REQUEST_KEYS, "variables"))
    tags = table.table("tags")
    variables = table.table("variables")
    request = Request(
        name=table.text("name"),
        duration=table.text("duration"),
        policy=extract_policy(table.text("policy")),
        policy_arns=table.texts("policy_arns"),
        tags=tuple(Tag(key, tags.text(key)) for key in tags.values),
        minimum_size=table.text("minimum_session_token_size"),
        role=table.text("role"),
        external_id=table.text("external_id"),
        source_identity=table.text("source_identity"),
    )
    declared = {name: _read_variable(variables.table(name)) for name in variables.values}
    return Template(request, table.text("description"), declared)


def _read_variable(table: Table) -> Variable:
    table.only(("help", "default", "choices", "wildcards"))
    default = table.text("default") if "default" in table.values else None
    return Variable(table.text("help"), default, table.texts("choices"), table.flag("wildcards"))


def with_new_defaults(template: Template, values: Mapping[str, str]) -> Template:
    """Return the template with these values as its variables' defaults."""
    declared = dict(template.declared)
    for name, value in values.items():
        declared[name] = replace(declared.get(name, Variable()), default=value)
    return replace(template, declared=declared)


def require_storable(request: Request) -> None:
    """Raise if the request has something that a template file cannot contain."""
    if len(dict(request.tags)) < len(request.tags):
        raise FedtuiError(
            "Two tags have the same key, and a template can contain only one of them.",
            "Remove one.",
            field=Field.TAGS,
        )
    if request.serial_number:
        raise FedtuiError(
            "A template cannot contain an MFA device, because a device belongs to one person.",
            "Set mfa_serial in an AWS profile, or name the device when you issue.",
            field=Field.ROLE_OPTIONS,
        )


def stored_values(template: Template) -> dict[str, Any]:
    """Return the keys and values of the template's file, without the empty ones."""
    request = template.request
    values = {"description": template.description}
    values |= {key: getattr(request, field) for key, field in REQUEST_KEYS.items()}
    tables = {
        "tags": dict(request.tags),
        "variables": {name: _variable_values(variable) for name, variable in template.declared.items()},
    }
    # A file without a role stays at version 1, so that older releases can read it.
    version = FORMAT_VERSION if any(values[key] for key in _ROLE_KEYS) else 1
    return _without_empty({"version": version, **values, **tables})


def _variable_values(variable: Variable) -> dict[str, Any]:
    values = _without_empty({"help": variable.help, "choices": variable.choices, "wildcards": variable.wildcards})
    if variable.default is not None:  # An empty default is still a default.
        values["default"] = variable.default
    return values


def _without_empty(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def to_toml(template: Template) -> str:
    """Return the text of a new file for the template. Variables that no field uses are left out."""
    require_storable(template.request)
    in_use = {name: variable for name, variable in template.variables.items() if name in template.declared}
    values = stored_values(replace(template, declared=in_use))
    tables: dict[str, Any] = {key: values.pop(key) for key in ("tags", "variables") if key in values}
    policy = values.pop("policy", "")
    text = tomli_w.dumps(values)
    if policy:
        text += policy_assignment(policy)
    if tables:
        text += "\n" + tomli_w.dumps(tables)
    return text


def policy_assignment(policy: str) -> str:
    """Return the TOML that sets `policy`.

    It is a literal string where possible, which reads as JSON. tomli-w would escape every quote.
    """
    if _NOT_LITERAL.search(policy):
        return tomli_w.dumps({"policy": policy})
    return f"policy = '''\n{policy}'''\n"
