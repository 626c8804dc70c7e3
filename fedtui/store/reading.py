"""The one reader of text files: whatever encoding and line ends they were saved with."""

import codecs
import json
import re
import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fedtui.errors import FedtuiError
from fedtui.findings import position
from fedtui.policy.parse import MOST_BYTES, MOST_DEPTH, JsonError, parse
from fedtui.store import inputs
from fedtui.text import quoted, suggest

FORMAT_VERSION = 2  # It added the role. A file that has none stays at 1, which older copies of fedtui read.
_MOST_LOG_BYTES = 64 * 1024 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path) -> str:
    try:
        return _decode(inputs.read_bytes(path, MOST_BYTES + 1), str(path))
    except OSError as failure:
        raise FedtuiError(f"Cannot read {path}: {failure.strerror}.", "Check the path and its permissions.") from None
    except ValueError:
        raise FedtuiError(f"{quoted(str(path))} is not a usable path.", "Check it for stray characters.") from None


def read_standard_input() -> str:
    inputs.not_repeatable()
    return _decode(sys.stdin.buffer.read(MOST_BYTES + 1) if sys.stdin else b"", "Standard input")


def read_log(path: Path | None) -> str:
    """A file, or standard input. A log may be long, and hold stray bytes."""
    try:
        data = inputs.read_bytes(path, _MOST_LOG_BYTES + 1) if path else sys.stdin.buffer.read(_MOST_LOG_BYTES + 1)
    except OSError as failure:
        raise FedtuiError(f"Cannot read {path}: {failure.strerror}.", "Check the path and its permissions.") from None
    if len(data) > _MOST_LOG_BYTES:
        raise FedtuiError("The log is over the limit of 64 MiB.", "Give the part of it that has the error.")
    if data.startswith(b"\x1f\x8b"):
        raise FedtuiError("The log is compressed.", "Pipe it through gunzip.")
    return data.decode(_marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")


def _marked_encoding(data: bytes) -> str | None:
    by_zeros = None if b"\0" not in data[:2] else "utf-16-be" if data[0] == 0 else "utf-16-le"
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), by_zeros)


def _decode(data: bytes, source: str) -> str:
    if len(data) > MOST_BYTES:
        raise FedtuiError(f"{source} is over the limit of 1 MiB.", "Check that it is the right file.")
    for encoding in [marked] if (marked := _marked_encoding(data)) else ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    raise FedtuiError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252.", "Save it as UTF-8.")


def load_json(text: str, source: str) -> Any:
    try:
        parse(text)
        return json.loads(text)
    except JsonError as failure:
        line, column = position(text, failure.offset)
        raise FedtuiError(f"{source}, line {line}, column {column}:", str(failure)) from None
    except ValueError:
        raise FedtuiError(f"{source} holds a number that is too long.", "Shorten it.") from None


def load_toml(path: Path) -> dict[str, Any]:
    """A versioned TOML file of ours, without its version."""
    import tomllib  # It compiles its patterns, which a start with no file to read need not wait for.

    too_deep = FedtuiError(f"{path} is nested deeper than the limit of {MOST_DEPTH}.", "Remove brackets.")
    try:
        table = tomllib.loads(read_text(path))
    except ValueError as failure:
        raise FedtuiError(f"{path} is not valid TOML: {failure}.", "Correct that line.") from None
    except RecursionError:
        raise too_deep from None
    if _deeper(table, MOST_DEPTH):
        raise too_deep
    version = table.pop("version", 1)
    if type(version) is not int or version < 1:
        raise FedtuiError(f"{path}: version must be a whole number from 1.", "Write version = 1.")
    if version > FORMAT_VERSION:
        raise NewerFormatError(f"{path} has version {version}, from a newer fedtui.", "Upgrade fedtui to use it.")
    return table


class NewerFormatError(FedtuiError):
    """Such a file is never written over."""


def _deeper(value: object, limit: int) -> bool:
    children = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
    return children is not None and (limit == 0 or any(_deeper(child, limit - 1) for child in children))


class Table:
    """Typed access to a TOML table, with errors that name the file and the key."""

    def __init__(self, values: Mapping[str, Any], path: Path, prefix: str = "") -> None:
        self.values = values
        self.path = path
        self.prefix = prefix

    def problem(self, key: str, what: str, next_step: str = "") -> FedtuiError:
        return FedtuiError(f"{self.path}: {quoted(self.prefix + key)} {what}", next_step)

    def only(self, known: Collection[str]) -> "Table":
        for key in self.values:
            if key not in known:
                raise self.problem(key, "is not a known key.", suggest(key, known))
        return self

    def text(self, key: str) -> str:
        """Empty when absent. A whole number counts as its digits."""
        value = self.values.get(key, "")
        if type(value) not in (str, int):
            raise self.problem(key, "must be text.", "Put its value in quotes.")
        return str(value)

    def choice(self, key: str, choices: Collection[str]) -> str:
        value = self.text(key)
        if value and value not in choices:
            raise self.problem(key, f"cannot be {quoted(value)}.", suggest(value, choices))
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        value = self.values.get(key, [])
        if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
            raise self.problem(key, "must be a list of text.", 'Write it as ["…", "…"].')
        return tuple(value)

    def flag(self, key: str) -> bool:
        value = self.values.get(key, False)
        if not isinstance(value, bool):
            raise self.problem(key, "must be true or false.", "Write it without quotes.")
        return value

    def table(self, key: str) -> "Table":
        value = self.values.get(key, {})
        if not isinstance(value, dict):
            raise self.problem(key, "must be a table.", f"Write [{self.prefix}{key}] above its entries.")
        return Table(value, self.path, f"{self.prefix}{key}.")
