"""Find the policy in the output of `aws iam get-…`, in URL-encoded text, or in a Markdown block."""

import re
from urllib.parse import unquote, unquote_plus

from fedtui.policy.layout import pretty
from fedtui.policy.parse import JsonError, Node, parse

_WRAPPER_KEYS = ("PolicyVersion", "Document", "PolicyDocument", "Policy")
_MARKDOWN_BLOCK = re.compile(r"\s*```\w*[ \t]*\n(?P<content>.*\n)[ \t]*```\s*", re.DOTALL)
_ENCODED_OPENING_BRACE = re.compile(r"\s*(%20|%0[AD9])*%7B", re.IGNORECASE)  # After any white space.
_PLUS_BETWEEN_TOKENS = re.compile(r"%(3A|2C|0A)\+", re.IGNORECASE)  # After a colon, comma or line break.


def extract_policy(text: str) -> str:
    """Return the policy without what surrounds it. Other text, even invalid JSON, is unchanged."""
    block = _MARKDOWN_BLOCK.fullmatch(text)
    if block:
        text = block["content"]
    text = _url_decode(text)
    try:
        root = parse(text)
    except JsonError:
        return text
    policy = _unwrap(root)
    if policy.kind == "string" and _url_decode(policy.text).lstrip().startswith("{"):
        return extract_policy(policy.text)
    if policy is root:
        return text
    return pretty(text[policy.start : policy.end])


def _url_decode(text: str) -> str:
    """Decode the text if it is URL-encoded JSON."""
    if not _ENCODED_OPENING_BRACE.match(text):
        return text
    # IAM encodes a space as %20, so its + is a real one. Web forms encode a space as +.
    if _PLUS_BETWEEN_TOKENS.search(text):
        return unquote_plus(text.strip())
    return unquote(text.strip())


def _unwrap(node: Node) -> Node:
    """Follow the keys under which AWS's responses put a policy."""
    if node.get("Statement"):
        return node
    for key in _WRAPPER_KEYS:
        child = node.get(key)
        if child:
            return _unwrap(child)
    return node
