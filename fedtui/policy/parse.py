"""Parse JSON strictly, keep the position of every value, and name the usual causes of a failure."""

import json
import re
from dataclasses import dataclass
from typing import Literal

from fedtui.findings import Fix
from fedtui.text import describe, quoted

MOST_DEPTH = 64
MOST_BYTES = 1024 * 1024

# An opening quote and all the valid text after it, without the closing quote.
_STRING_START = re.compile(r'"(?:[^"\\\x00-\x1f]++|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+')
_NUMBER = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
# After any white space: a whole scalar, or else any one character, or else the end of the text.
_TOKEN = re.compile(rf'[ \t\n\r]*+({_STRING_START.pattern}"|{_NUMBER}|true|false|null|.|\Z)', re.DOTALL)
_COMMENT = re.compile(r"(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)  # In the style of //, # or /* */.
_UNQUOTED_WORD = re.compile(r"[\w:*.-]+")
# Such as ${jsonencode(var.arns)}, $ARNS, var.arns or <your-arn>.
_UNQUOTED_EXPRESSION = re.compile(r"\$\{[^{}\n]*\}|\$\w+|(var|local|data|module|aws_\w+)\.[\w.]+|<[\w -]+>")
_MAX_WORD_SHOWN = 30
_CURLY_QUOTES = "“”„‟"
_CURLY_QUOTE = re.compile(f"[{_CURLY_QUOTES}]")
_ZERO_WIDTH_SPACES = "\u200b\ufeff"

Kind = Literal["object", "array", "string", "number", "boolean", "null"]
_KEYWORD_KINDS: dict[str, Kind] = {"true": "boolean", "false": "boolean", "null": "null"}


@dataclass(eq=False, slots=True)
class Node:
    """A JSON value and its offsets in the text."""

    kind: Kind
    start: int
    end: int
    raw: str = ""  # A scalar exactly as it was written. Empty for an object or an array.
    text: str = ""  # A string's value. For any other scalar, the same as `raw`.
    children: tuple["Node", ...] = ()  # An array's items, or an object's values.
    key: "Node | None" = None  # The key that this value has, if it is in an object.

    @property
    def name(self) -> str:
        """Return the text of this value's key, or "" if it has none."""
        return self.key.text if self.key else ""

    def get(self, name: str) -> "Node | None":
        """Return the value that this object has for a key, if any."""
        for child in self.children:
            if child.key and child.key.text == name:
                return child
        return None

    @property
    def items(self) -> tuple["Node", ...]:
        """Return an array's items, or else this value alone, which IAM treats as a list of one."""
        return self.children if self.kind == "array" else (self,)


class JsonError(Exception):
    """Invalid JSON, with the code of its finding, its offset and any automatic fix."""

    def __init__(self, code: str, message: str, offset: int, fix: Fix | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.offset = offset
        self.fix = fix


def parse(text: str) -> Node:
    """Return the root value of a JSON text, or raise JsonError at its first mistake."""
    if len(text) > MOST_BYTES:
        raise JsonError("json-limit", "The text is over the limit of 1 MiB. Check that it is the right text.", 0)
    parser = _Parser(text)
    root = parser.read_value(depth=1)
    if parser.token:
        raise parser.unexpected_token(expected=None)
    return root


class _Parser:
    """A recursive parser. Each `read_…` method starts at the current token and moves past its part."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _TOKEN.finditer(text)
        self.token = ""  # Empty at the end of the text.
        self.start = 0
        self.end = 0
        self.previous_end = 0
        self.advance()

    def advance(self) -> None:
        self.previous_end = self.end
        match = next(self.tokens, None)
        if match:
            self.token = match[1]
            self.start, self.end = match.span(1)

    def is_at_string(self) -> bool:
        """Check for a valid string. The token of an invalid one is only its opening quote."""
        return self.token.startswith('"') and self.token != '"'

    def read_value(self, depth: int) -> Node:
        token = self.token
        if token in ("{", "["):
            return self.read_container(depth)
        if self.is_at_string():
            return self.read_string()
        # Only a number or a keyword is longer than one character.
        if len(token) > 1 or "0" <= token <= "9":
            node = Node(_KEYWORD_KINDS.get(token, "number"), self.start, self.end, raw=token, text=token)
            self.advance()
            return node
        raise self.unexpected_token("a value")

    def read_string(self) -> Node:
        has_escapes = "\\" in self.token
        value = json.loads(self.token) if has_escapes else self.token[1:-1]
        node = Node("string", self.start, self.end, raw=self.token, text=value)
        self.advance()
        return node

    def read_container(self, depth: int) -> Node:
        """Read an object or an array."""
        start = self.start
        if depth > MOST_DEPTH:
            message = f"The JSON is nested deeper than the limit of {MOST_DEPTH}. Remove some brackets."
            raise JsonError("json-limit", message, start)
        is_object = self.token == "{"
        closer = "}" if is_object else "]"
        children: list[Node] = []
        seen_keys: set[str] = set()
        self.advance()
        while self.token != closer:
            if children:
                self.read_comma(closer)
            key = self.read_key(seen_keys) if is_object else None
            child = self.read_value(depth + 1)
            child.key = key
            children.append(child)
        node = Node("object" if is_object else "array", start, self.end, children=tuple(children))
        self.advance()
        return node

    def read_comma(self, closer: str) -> None:
        if self.token != ",":
            raise self.missing_comma(closer)
        comma = self.start
        self.advance()
        if self.token == closer:
            message = "JSON does not allow a trailing comma. Remove it."
            raise JsonError("json-trailing-comma", message, comma, Fix(comma, comma + 1, ""))

    def read_key(self, seen_keys: set[str]) -> Node:
        """Read a key and its colon, and add the key to those that its object already has."""
        if not self.is_at_string():
            raise self.unexpected_token("a key in double quotes")
        key = self.read_string()
        if key.text in seen_keys:
            message = f"Duplicate key {quoted(key.text)}. Keep one, and put several values in a list."
            raise JsonError("json-duplicate-key", message, key.start)
        seen_keys.add(key.text)
        if self.token != ":":
            raise self.unexpected_token("a colon")
        self.advance()
        return key

    def missing_comma(self, closer: str) -> JsonError:
        """Explain a missing comma, with an automatic fix if another item clearly starts here."""
        starts_object_in_list = self.token == "{" and closer == "]"
        if self.is_at_string() or starts_object_in_list:
            offset = self.previous_end
            return JsonError("json-missing-comma", "A comma is missing. Add it.", offset, Fix(offset, offset, ","))
        return self.unexpected_token(f"a comma or {closer}")

    def unexpected_token(self, expected: str | None) -> JsonError:
        """Explain why the current token is wrong. `expected` is None if the text should have ended."""
        if not self.token:
            return JsonError("json-syntax", f"The text ends early. Add {expected}.", self.previous_end)
        common_mistake = None if self.is_at_string() else _common_mistake(self.text, self.start)
        if common_mistake:
            return common_mistake
        word = _UNQUOTED_WORD.match(self.text, self.start)
        found = quoted(word[0] if word else self.token, _MAX_WORD_SHOWN)
        if expected:
            return JsonError("json-syntax", f"Found {found}. Put {expected} here.", self.start)
        return JsonError("json-syntax", f"Found {found} after the end of the JSON. Remove it.", self.start)


def _common_mistake(text: str, offset: int) -> JsonError | None:
    """Recognise an invalid string, wrong quotes, a comment or an unusual space at an offset."""
    character = text[offset]
    if character == '"':
        return _invalid_string(text, offset)
    if character in _CURLY_QUOTES:
        return _curly_quote(text, offset)
    comment = _COMMENT.match(text, offset)
    if comment:
        message = "JSON does not allow comments. Remove the comment."
        return JsonError("json-comment", message, offset, Fix(offset, comment.end(), ""))
    expression = _UNQUOTED_EXPRESSION.match(text, offset)
    if expression:
        message = f"{quoted(expression[0])} is for another tool to fill in. Replace it with its value, in quotes."
        return JsonError("json-syntax", message, offset)
    if character in "'‘’":
        return JsonError("json-single-quote", 'JSON does not allow single quotes. Use double quotes (").', offset)
    if character.isspace() or character in _ZERO_WIDTH_SPACES:
        message = f"{describe(character)} looks like white space, but JSON does not allow it. Replace it with a space."
        return JsonError("json-odd-space", message, offset, Fix(offset, offset + 1, " "))
    return None


def _invalid_string(text: str, start: int) -> JsonError:
    """Explain why the string that opens at `start` is not valid."""
    valid_part = _STRING_START.match(text, start)
    stop = valid_part.end() if valid_part else start
    curly_quote = _CURLY_QUOTE.search(text, start, stop)
    if curly_quote:
        return _curly_quote(text, curly_quote.start())
    character = text[stop : stop + 1]
    if text.startswith("\\${", stop):
        message = "\\$ is a shell's escape, which JSON does not allow. Remove the backslash."
        return JsonError("json-string", message, stop, Fix(stop, stop + 1, ""))
    if character == "\\":
        return JsonError("json-string", "This is not a valid escape in JSON. Write a backslash as \\\\.", stop)
    if character in ("", "\n", "\r"):
        return JsonError("json-string", 'This string is not closed. Add a " at its end.', start)
    return JsonError("json-string", f"A string cannot contain {describe(character)}. Remove it.", stop)


def _curly_quote(text: str, offset: int) -> JsonError:
    """Report a curly quote, with a fix that replaces it and all the later ones."""
    end = max(text.rfind(quote) for quote in _CURLY_QUOTES) + 1
    straightened = _CURLY_QUOTE.sub('"', text[offset:end])
    message = 'This is a curly quote, which JSON does not allow. Use straight quotes (").'
    return JsonError("json-curly-quote", message, offset, Fix(offset, end, straightened))
