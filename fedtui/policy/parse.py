"""A strict JSON parser that keeps positions and names the usual causes of a failure."""

import json
import re
from typing import Literal, NoReturn

from fedtui.findings import Fix
from fedtui.text import describe, quoted

MOST_DEPTH = 64
MOST_BYTES = 1024 * 1024

_STRING_BODY = r'"(?:[^"\\\x00-\x1f]++|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+'
_TOKEN = re.compile(
    rf'[ \t\n\r]*+({_STRING_BODY}"|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?|true|false|null|.|\Z)',
    re.DOTALL,
)
_CURLY = "“”„‟"

Kind = Literal["object", "array", "string", "number", "boolean", "null"]
_WORDS: dict[str, Kind] = {"true": "boolean", "false": "boolean", "null": "null"}


class Node:
    """A JSON value and where it stands. Members of an object are its children, each with a `key`."""

    __slots__ = ("children", "end", "key", "kind", "raw", "start", "text")

    def __init__(
        self, kind: Kind, start: int, end: int, raw: str = "", text: str = "", children: tuple["Node", ...] = ()
    ) -> None:
        self.kind, self.start, self.end = kind, start, end
        self.raw = raw  # A scalar as it was spelled.
        self.text = text  # A string's value; any other scalar's spelling.
        self.children = children
        self.key: Node | None = None

    @property
    def name(self) -> str:
        return self.key.text if self.key else ""

    def get(self, name: str) -> "Node | None":
        return next((child for child in self.children if child.key and child.key.text == name), None)

    @property
    def items(self) -> tuple["Node", ...]:
        """IAM takes one value wherever it takes a list."""
        return self.children if self.kind == "array" else (self,)


class JsonError(Exception):
    def __init__(self, code: str, message: str, offset: int, fix: Fix | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.offset = offset
        self.fix = fix


def parse(text: str) -> Node:
    if len(text) > MOST_BYTES:
        raise JsonError("json-limit", "The text is over the limit of 1 MiB. Check that it is the right one.", 0)
    parser = _Parser(text)
    root = parser.value(1)
    if parser.token:
        parser.fail(None)
    return root


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _TOKEN.finditer(text)
        self.token = ""
        self.start = self.end = self.previous_end = 0
        self.advance()

    def advance(self) -> None:
        self.previous_end = self.end
        if match := next(self.tokens, None):
            self.token = match[1]
            self.start, self.end = match.span(1)

    def value(self, depth: int) -> Node:
        token = self.token
        if token in ("{", "["):
            return self.container(depth)
        if len(token) > 1 and token[0] == '"':
            node = Node("string", self.start, self.end, token, json.loads(token) if "\\" in token else token[1:-1])
        elif len(token) > 1 or "0" <= token <= "9":
            node = Node(_WORDS.get(token, "number"), self.start, self.end, token, token)
        else:
            self.fail("a value")
        self.advance()
        return node

    def container(self, depth: int) -> Node:
        start, is_object = self.start, self.token == "{"
        if depth > MOST_DEPTH:
            raise JsonError("json-limit", f"Nested deeper than the limit of {MOST_DEPTH}. Remove brackets.", start)
        closer = "}" if is_object else "]"
        children: list[Node] = []
        names: set[str] = set()
        self.advance()
        while self.token != closer:
            if children:
                self.comma(closer)
            key = self.key(names) if is_object else None
            child = self.value(depth + 1)
            child.key = key
            children.append(child)
        node = Node("object" if is_object else "array", start, self.end, children=tuple(children))
        self.advance()
        return node

    def comma(self, closer: str) -> None:
        at, after = self.start, self.previous_end
        if self.token != ",":
            if (len(self.token) > 1 and self.token[0] == '"') or (self.token == "{" and closer == "]"):
                raise JsonError("json-missing-comma", "A comma is missing. Add it.", after, Fix(after, after, ","))
            self.fail(f"a comma or {closer}")
        self.advance()
        if self.token == closer:
            message = "JSON allows no trailing comma. Remove it."
            raise JsonError("json-trailing-comma", message, at, Fix(at, at + 1, ""))

    def key(self, names: set[str]) -> Node:
        if len(self.token) < 2 or self.token[0] != '"':
            self.fail("a key in double quotes")
        key = self.value(0)
        if key.text in names:
            message = f"Duplicate key {quoted(key.text)}. Keep one, and put several values in a list."
            raise JsonError("json-duplicate-key", message, key.start)
        names.add(key.text)
        if self.token != ":":
            self.fail("a colon")
        self.advance()
        return key

    def fail(self, expected: str | None) -> NoReturn:
        """None: the text should have ended."""
        text, at, token = self.text, self.start, self.token
        if not token:
            raise JsonError("json-syntax", f"The text ends early. Add {expected}.", self.previous_end)
        if token == '"':
            raise self.bad_string()
        if token in _CURLY:
            raise self.curly(at)
        if comment := re.compile(r"(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL).match(text, at):
            raise JsonError("json-comment", "JSON allows no comment. Remove it.", at, Fix(at, comment.end(), ""))
        if token in "'‘’":
            raise JsonError("json-single-quote", 'JSON has no single quotes. Use double quotes (").', at)
        if token.isspace() or token in "\u200b\ufeff":
            message = f"{describe(token)} looks like white space, but JSON forbids it. Replace it with a space."
            raise JsonError("json-odd-space", message, at, Fix(at, at + 1, " "))
        word = re.compile(r"[\w:*.-]+").match(text, at)
        found = f"Found {quoted(word[0] if word else token, 30)}"
        message = f"{found}. Put {expected} here." if expected else f"{found} after the end of the JSON. Remove it."
        raise JsonError("json-syntax", message, at)

    def bad_string(self) -> JsonError:
        body = re.compile(_STRING_BODY).match(self.text, self.start)
        stop = body.end() if body else self.start
        if curly := re.compile(f"[{_CURLY}]").search(self.text, self.start, stop):
            return self.curly(curly.start())
        culprit = self.text[stop : stop + 1]
        if culprit == "\\":
            return JsonError("json-string", "JSON has no such escape. Write a backslash as \\\\.", stop)
        if culprit in ("", "\n", "\r"):
            return JsonError("json-string", 'This string is not closed. Add a " at its end.', self.start)
        return JsonError("json-string", f"A string cannot hold {describe(culprit)}. Remove it.", stop)

    def curly(self, at: int) -> JsonError:
        end = max(map(self.text.rfind, _CURLY)) + 1
        straight = re.sub(f"[{_CURLY}]", '"', self.text[at:end])
        message = 'A curly quote, as word processors write. Use straight quotes (").'
        return JsonError("json-curly-quote", message, at, Fix(at, end, straight))
