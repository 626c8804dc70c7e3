"""Reading text, JSON and TOML files, in any common encoding and with any line ends."""

import codecs
import json
import re
import sys
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fedtui.errors import FedtuiError
from fedtui.findings import position
from fedtui.policy.parse import MOST_BYTES, MOST_DEPTH, JsonError, parse
from fedtui.store import inputs
from fedtui.text import describe, quoted, suggest

# Of the settings and templates. Version 2 added the role.
FORMAT_VERSION = 2
_MOST_LOG_BYTES = 64 * 1024 * 1024
_GZIP_MAGIC = b"\x1f\x8b"
BYTE_ORDER_MARK = "\ufeff"
DOS_END_OF_FILE = "\x1a"
# A CR alone, or a LF after any number of them, as repeated conversions leave.
LINE_END = re.compile(r"\r*\n|\r")
# Four words in a row with one byte for each letter, which text in UTF-16 does not have.
_SINGLE_BYTE_WORDS = re.compile(rb"(?: [A-Za-z]{2,20}){4}")
_TOML_ERROR_PLACE = re.compile(r"\(at line (?P<line>\d+), column (?P<column>\d+)\)$")
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path) -> str:
    """Return a file's text, with LF line ends."""
    try:
        return decode(inputs.read_bytes(path, MOST_BYTES + 1), str(path))
    except OSError as failure:
        raise _cannot_read(path, failure) from None
    except ValueError:
        raise FedtuiError(
            f"{quoted(str(path))} is not a usable path.", "Check the path for unwanted characters."
        ) from None


def read_file_bytes(path: Path) -> bytes:
    """Return a file's bytes, with its encoding and line ends unchanged."""
    try:
        return path.read_bytes()
    except OSError as failure:
        raise _cannot_read(path, failure) from None


def read_standard_input() -> str:
    inputs.not_repeatable()
    data = sys.stdin.buffer.read(MOST_BYTES + 1) if sys.stdin else b""
    return decode(data, "Standard input")


def read_log(path: Path | None) -> str:
    """Return the text of a log file, or of standard input. Bytes that are not text are replaced."""
    try:
        data = inputs.read_bytes(path, _MOST_LOG_BYTES + 1) if path else sys.stdin.buffer.read(_MOST_LOG_BYTES + 1)
    except OSError as failure:
        raise _cannot_read(path, failure) from None
    if len(data) > _MOST_LOG_BYTES:
        raise FedtuiError("The log is over the limit of 64 MiB.", "Use only the part that contains the error.")
    if data.startswith(_GZIP_MAGIC):
        raise FedtuiError("The log is compressed.", "Decompress the log first, for example with gunzip.")
    encoding = _detect_encoding(data) or "utf-8"
    if encoding.startswith("utf-16") and _SINGLE_BYTE_WORDS.search(data):
        raise FedtuiError(
            "The log begins in UTF-16, but a part of it is in another encoding.",
            "Use one part at a time, or write the whole log as UTF-8.",
        )
    return data.decode(encoding, errors="replace").lstrip(BYTE_ORDER_MARK)


def _cannot_read(path: Path | None, failure: OSError) -> FedtuiError:
    source = path or "standard input"
    return FedtuiError(f"Cannot read {source}: {failure.strerror}.", "Check the path and its permissions.")


def _detect_encoding(data: bytes) -> str | None:
    """Return the encoding that the first bytes show, or None if they show none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if data.startswith(b"\0\0"):  # A log begins with zero bytes if it was emptied while a program wrote to it.
        return None
    # Without a mark, UTF-16 shows itself by the zero byte in its first ASCII character.
    if data[0:1] == b"\0":
        return "utf-16-be"
    if data[1:2] == b"\0":
        return "utf-16-le"
    return None


def decode(data: bytes, source: str) -> str:
    """Return the data as text with LF line ends. Raise if it is too long or is not text."""
    text, _encoding = decode_exactly(data, source)
    return LINE_END.sub("\n", text.lstrip(BYTE_ORDER_MARK).removesuffix(DOS_END_OF_FILE))


def decode_exactly(data: bytes, source: str) -> tuple[str, str]:
    """Return the text, with its byte order mark and its own line ends, and the name of its encoding."""
    if len(data) > MOST_BYTES:
        raise FedtuiError(f"{source} is over the limit of 1 MiB.", "Check that it is the right file.")
    detected = _detect_encoding(data)
    encodings = [detected] if detected else ["utf-8", "windows-1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            continue
        if encoding == "windows-1252":
            _refuse_partly_utf8(data, source)
        return text, encoding
    raise FedtuiError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252.", "Save it as UTF-8.")


def _refuse_partly_utf8(data: bytes, source: str) -> None:
    """Raise if only some of the characters beyond ASCII are in UTF-8. Windows-1252 would misread those."""
    if data.decode(errors="ignore").isascii():
        return
    for number, line in enumerate(data.splitlines(), 1):
        try:
            line.decode()
        except UnicodeDecodeError:
            raise FedtuiError(
                f"{source}, line {number}: some characters are not in UTF-8, but others in the file are.",
                "Open the file as UTF-8, retype the damaged characters, and save it.",
            ) from None


def load_json(text: str, source: str) -> Any:
    """Parse JSON. An error names `source`, the line and the column."""
    try:
        parse(text)  # Our own parser explains mistakes better.
        return json.loads(text)
    except JsonError as failure:
        line, column = position(text, failure.offset)
        raise FedtuiError(f"{source}, line {line}, column {column}:", str(failure)) from None
    except ValueError:
        raise FedtuiError(f"{source} contains a number that is too long.", "Shorten it.") from None


def load_toml(path: Path) -> dict[str, Any]:
    """Parse a settings or template file, check its version, and return its other keys."""
    too_deep = FedtuiError(f"{path} is nested deeper than the limit of {MOST_DEPTH}.", "Remove brackets.")
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except ValueError as failure:
        raise FedtuiError(f"{path} is not valid TOML: {failure}.", _toml_advice(text, str(failure))) from None
    except RecursionError:
        raise too_deep from None
    if _is_nested_deeper(table, MOST_DEPTH):
        raise too_deep
    version = table.pop("version", 1)
    if type(version) is not int or version < 1:
        what = f"{path}: version must be a whole number, 1 or more."
        raise FedtuiError(what, f"Write version = {FORMAT_VERSION}, without quotes.")
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path} has version {version}, from a newer fedtui.", "Upgrade fedtui to use this file."
        )
    return table


def _toml_advice(text: str, message: str) -> str:
    """Return how to fix a TOML error. A pasted character, such as a no-break space, is hard to see, so it is named."""
    place = _TOML_ERROR_PLACE.search(message)
    if place:
        line = text.split("\n")[int(place["line"]) - 1]
        character = line[int(place["column"]) - 1 :][:1]
        if not character.isascii() and not character.isalnum():
            return f"The character there is {describe(character)}. Use only plain spaces and straight quotes."
    return "Correct that line."


class NewerFormatError(FedtuiError):
    """A file is from a newer fedtui, so it must not be read or overwritten."""


def _is_nested_deeper(value: object, limit: int) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    if not isinstance(value, list):
        return False
    return limit == 0 or any(_is_nested_deeper(item, limit - 1) for item in value)


class Table:
    """Typed access to a TOML table, with errors that name the file and the key."""

    def __init__(self, values: Mapping[str, Any], path: Path, prefix: str = "") -> None:
        self.values = values
        self.path = path
        self.prefix = prefix

    def problem(self, key: str, what: str, next_step: str = "") -> FedtuiError:
        """Return an error about one key, for the caller to raise."""
        return FedtuiError(f"{self.path}: {quoted(self.prefix + key)} {what}", next_step)

    def only(self, known: Collection[str]) -> "Table":
        """Raise if the table has a key that is not known, and otherwise return it."""
        for key in self.values:
            if key not in known:
                raise self.problem(key, "is not a known key.", suggest(key, known))
        return self

    def text(self, key: str) -> str:
        """Return a string, or an empty one if the key is absent. A whole number becomes its digits."""
        value = self.values.get(key, "")
        if type(value) not in (str, int):
            raise self.problem(key, "must be text.", "Put its value in quotes.")
        return str(value)

    def choice(self, key: str, choices: Collection[str]) -> str:
        """Return one of the choices, or an empty string if the key is absent."""
        value = self.text(key)
        if value and value not in choices:
            raise self.problem(key, f"cannot be {quoted(value)}.", suggest(value, choices))
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        """Return a list of strings, which is empty if the key is absent."""
        value = self.values.get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
            raise self.problem(key, "must be a list of text.", 'Write it as ["…", "…"].')
        return tuple(value)

    def flag(self, key: str) -> bool:
        """Return a boolean, which is False if the key is absent."""
        value = self.values.get(key, False)
        if not isinstance(value, bool):
            raise self.problem(key, "must be true or false.", "Write it without quotes.")
        return value

    def table(self, key: str) -> "Table":
        """Return a nested table, which is empty if the key is absent."""
        value = self.values.get(key, {})
        if not isinstance(value, dict):
            raise self.problem(key, "must be a table.", f"Write [{self.prefix}{key}] above its entries.")
        return Table(value, self.path, f"{self.prefix}{key}.")
