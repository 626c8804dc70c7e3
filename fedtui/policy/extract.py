"""Finding the policy in what people saved: the output of `aws iam get-…`, URL-encoded text, or a Markdown block."""

import re

from fedtui.policy.layout import pretty
from fedtui.policy.parse import JsonError, Node, parse

_WRAPPERS = ("PolicyVersion", "Document", "PolicyDocument", "Policy")


def extract_policy(text: str) -> str:
    """The bare policy. Text that is already one, or that is broken, comes back unchanged."""
    fenced = re.fullmatch(r"\s*```\w*[ \t]*\n(.*\n)[ \t]*```\s*", text, re.DOTALL)
    bare = _decoded(fenced[1] if fenced else text)
    try:
        root = parse(bare)
    except JsonError:
        return bare
    inner = _unwrapped(root)
    if inner.kind == "string" and _decoded(inner.text).lstrip().startswith("{"):
        return extract_policy(inner.text)
    return bare if inner is root else pretty(bare[inner.start : inner.end])


def _decoded(text: str) -> str:
    if not re.match(r"\s*(%20|%0[AD9])*%7B", text, re.IGNORECASE):
        return text
    from urllib.parse import unquote, unquote_plus

    # IAM encodes a space as %20. Form encoders write +, which then stands between the tokens.
    return (unquote_plus if re.search(r"%(3A|2C|0A)\+", text, re.IGNORECASE) else unquote)(text.strip())


def _unwrapped(node: Node) -> Node:
    if node.get("Statement"):
        return node
    inner = next((child for name in _WRAPPERS if (child := node.get(name))), None)
    return _unwrapped(inner) if inner else node
