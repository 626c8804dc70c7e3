"""Write JSON with less or more white space. Strings and numbers keep their exact spelling."""

import json
import re
from collections.abc import Iterable, Mapping

from fedtui.policy.parse import JsonError, Node, parse

CURRENT_VERSION = "2012-10-17"
FORBIDDEN = re.compile("[^\t\n\r\x20-\xff]")  # A character that STS refuses in a policy.
_NOT_PRINTABLE_LATIN_1 = re.compile("[^ -~\xa0-\xff]")
_LINE_WIDTH = 64  # A list that fits in this width stays on one line.


def minify(text: str) -> str:
    """Remove the white space between tokens. Text that is not JSON is only trimmed."""
    try:
        return minify_tree(parse(text))
    except JsonError:
        return text.strip()


def minify_tree(root: Node) -> str:
    """Write JSON that is already parsed, with no white space between tokens."""
    return _on_one_line(root, space="")


def pretty(text: str) -> str:
    """Indent JSON. Text that is not JSON is returned unchanged."""
    try:
        return _indented(parse(text), indent="") + "\n"
    except JsonError:
        return text


def escape(text: str) -> str:
    """Escape text for the inside of a JSON string, so that STS accepts it and it is safe to print."""
    escaped = json.dumps(text, ensure_ascii=False)[1:-1]
    return _NOT_PRINTABLE_LATIN_1.sub(lambda match: json.dumps(match[0])[1:-1], escaped)


def json_string(text: str) -> str:
    return f'"{escape(text)}"'


def json_object(members: Mapping[str, str]) -> str:
    """Write a minified object from values that are already JSON."""
    inner = ",".join(f"{json_string(key)}:{value}" for key, value in members.items())
    return "{" + inner + "}"


def json_list(items: Iterable[str]) -> str:
    """Write a minified list from items that are already JSON."""
    return "[" + ",".join(items) + "]"


def json_item_or_list(items: list[str]) -> str:
    """Write a list, but a single item without brackets, which means the same to IAM."""
    return items[0] if len(items) == 1 else json_list(items)


def _on_one_line(node: Node, space: str) -> str:
    """Write a value with `space` after each comma and colon."""
    if node.raw:
        return node.raw
    children = [_key_prefix(child, space) + _on_one_line(child, space) for child in node.children]
    return _in_brackets(node, f",{space}".join(children))


def _indented(node: Node, indent: str) -> str:
    if not node.children:
        return _on_one_line(node, " ")
    if node.kind == "array" and all(child.raw for child in node.children):
        line = _on_one_line(node, " ")
        if len(indent + _key_prefix(node, " ") + line) <= _LINE_WIDTH:
            return line
    deeper = indent + "  "
    lines = [deeper + _key_prefix(child, " ") + _indented(child, deeper) for child in node.children]
    return _in_brackets(node, "\n" + ",\n".join(lines) + "\n" + indent)


def _key_prefix(node: Node, space: str) -> str:
    """Return the key and colon that come before a member of an object."""
    return f"{node.key.raw}:{space}" if node.key else ""


def _in_brackets(node: Node, inner: str) -> str:
    return "{" + inner + "}" if node.kind == "object" else "[" + inner + "]"
