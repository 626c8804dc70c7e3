"""The same JSON with other white space. Strings and numbers keep their spelling."""

import json
import re
from functools import lru_cache

from fedtui.policy.parse import JsonError, Node, parse

CURRENT_VERSION = "2012-10-17"
FORBIDDEN = re.compile("[^\t\n\r\x20-\xff]")  # What STS does not take in a policy.
_WIDTH = 64  # A list that fits stays on one line.


@lru_cache(maxsize=8)
def minify(text: str) -> str:
    """Remove the white space between tokens. Text that is not JSON has no tokens to go by, and is only trimmed."""
    try:
        return _flat(parse(text), "")
    except JsonError:
        return text.strip()


def pretty(text: str) -> str:
    """Indent. Text that is not JSON is returned as it is."""
    try:
        return _indented(parse(text), "") + "\n"
    except JsonError:
        return text


def escape(text: str) -> str:
    """Text as it stands inside a JSON string, in characters that STS takes and a terminal does not obey."""
    inner = json.dumps(text, ensure_ascii=False)[1:-1]
    return re.sub("[^ -~\xa0-\xff]", lambda match: json.dumps(match[0])[1:-1], inner)


def _flat(node: Node, space: str) -> str:
    if node.raw:
        return node.raw
    inner = f",{space}".join(_label(child, space) + _flat(child, space) for child in node.children)
    return f"{{{inner}}}" if node.kind == "object" else f"[{inner}]"


def _label(node: Node, space: str) -> str:
    return f"{node.key.raw}:{space}" if node.key else ""


def _indented(node: Node, indent: str) -> str:
    if not node.children:
        return _flat(node, " ")
    if node.kind == "array" and all(child.raw for child in node.children):
        flat = _flat(node, " ")
        if len(indent + _label(node, " ") + flat) <= _WIDTH:
            return flat
    deeper = indent + "  "
    inner = ",\n".join(deeper + _label(child, " ") + _indented(child, deeper) for child in node.children)
    opener, closer = "{}" if node.kind == "object" else "[]"
    return f"{opener}\n{inner}\n{indent}{closer}"
