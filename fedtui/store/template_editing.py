"""Changing some fields of a template file, while its comments and layout stay."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array

from fedtui.errors import FedtuiError
from fedtui.request.template import Template
from fedtui.store.reading import Table, read_text
from fedtui.store.rewriting import encode_like
from fedtui.store.template_format import from_table, policy_assignment, require_storable, stored_values
from fedtui.store.templates import TemplateFile, Templates


def edit_template(templates: Templates, file: TemplateFile, changed: Template) -> TemplateFile:
    """Rewrite only the fields in which `changed` differs from the file, and return the file written.

    Make `changed` from `file.load()`. Comments, layout, encoding and line ends stay, and the previous version
    is backed up. A starter template is read-only, so the result goes to the user's folder under its name.
    """
    require_storable(changed.request)
    destination = templates.destination_for_changes(file)
    before = stored_values(file.load())
    after = stored_values(changed)
    if before == after and destination == file:
        return file
    destination.write(encode_like(file.path, _edited_text(file, before, after)))
    return destination


def _edited_text(file: TemplateFile, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """Return the file's text with the changes, after checking that it reads back as intended."""
    text = read_text(file.path)
    # [tags] and [variables] stay when they become empty, because comments may belong to them.
    tables: dict[str, Any] = {"tags": {}, "variables": {}}
    with suppress(TOMLKitError, ValueError):
        for keys, value in _differences({**tables, **before}, {**tables, **after}):
            text = _with_value(text, keys, value)
        written = tomllib.loads(text)
        written.pop("version", None)
        if stored_values(from_table(Table(written, file.path))) == after:
            return text
    raise FedtuiError(
        f"fedtui cannot make this change in {file.path} safely, so the file is unchanged.",
        "Make the change in a text editor.",
    )


def _differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """Yield the keys that lead to each value that differs, and the new value. None means removed.

    Removals come last, so that a table written with dotted keys does not vanish before it is added to.
    """
    for key in {**after, **before}:
        old, new = before.get(key), after.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            for inner_keys, value in _differences(old, new):
                yield [key, *inner_keys], value
        elif old != new:
            yield [key], new


def _with_value(text: str, keys: Sequence[str], value: Any) -> str:
    """Return the TOML text with one value set, or removed if the value is None."""
    document = tomlkit.parse(text)
    *table_names, key = keys
    if not table_names and key not in document:
        return _with_top_level_line(text, _assignment(key, value))
    table: Any = document
    for name in table_names:
        if name not in table:
            table[name] = tomlkit.table() if table is document else tomlkit.inline_table()
        table = table[name]
    existing = table.get(key)
    if value is None:
        del table[key]
    elif isinstance(existing, Array) and existing:
        _update_array(existing, value)
    elif keys == ["policy"]:
        table[key] = tomlkit.parse(policy_assignment(value)).item(key)
    else:
        table[key] = _toml_value(value)
    return document.as_string()


def _assignment(key: str, value: Any) -> str:
    return policy_assignment(value) if key == "policy" else tomli_w.dumps({key: value})


def _with_top_level_line(text: str, assignment: str) -> str:
    """Return the text with an assignment added after the last top-level key.

    tomlkit would put it between the first table and the comment above that table.
    """
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    end = _first_table_line(lines)
    while end and _is_blank_or_comment(lines[end - 1]) and _is_toml(lines[: end - 1]):
        end -= 1
    return "".join([*lines[:end], assignment, *lines[end:]])


def _first_table_line(lines: list[str]) -> int:
    """Return the index of the first table header, or the number of lines if there is none."""
    for index, line in enumerate(lines):
        # Inside a string of several lines, the text so far is not valid by itself.
        if line.lstrip().startswith("[") and _is_toml(lines[:index]):
            return index
    return len(lines)


def _is_blank_or_comment(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("#")


def _is_toml(lines: list[str]) -> bool:
    try:
        tomllib.loads("".join(lines))
    except tomllib.TOMLDecodeError:
        return False
    return True


def _update_array(array: Array, values: Sequence[str]) -> None:
    """Make the array equal to `values`. Items that stay in the same order keep their comments."""
    for index in reversed(range(len(array))):
        if array[index] not in values:
            del array[index]
    for index, value in enumerate(values):
        if index == len(array) or array[index] != value:
            array.insert(index, _toml_value(value))
    del array[len(values) :]


def _toml_value(value: object) -> Any:
    """Convert a value with tomli-w. tomlkit's own escapes include some that only TOML 1.1 has."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _toml_value(item) for key, item in value.items()})
        return table
    return tomlkit.parse(tomli_w.dumps({"value": value})).item("value")
