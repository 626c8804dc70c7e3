"""Add statements to a policy that someone laid out by hand, and change nothing else in its text."""

from collections.abc import Sequence

from fedtui.policy.append import append_statements
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify, pretty
from fedtui.policy.parse import Node

_PRETTY_INDENT = "  "


def insert_statements(text: str, added: Sequence[str]) -> str:
    """Return the policy with more statements after its last one, laid out like that one."""
    root = read_policy(text).root
    element = root.get("Statement") if root else None
    if element is None or not element.items:
        return append_statements(text, list(added))
    last = element.items[-1]
    last_text = text[last.start : last.end]
    separator = "," + _space_before(text, last)
    statements = [last_text, *(_laid_out_like(statement, last, text) for statement in added)]
    joined = separator.join(statements)
    if element.kind != "array":
        joined = f"[{joined}]"
    return text[: last.start] + joined + text[last.end :]


def _space_before(text: str, node: Node) -> str:
    before = text[: node.start]
    return before[len(before.rstrip()) :]


def _indent_of_line(text: str, offset: int) -> str:
    line = text[text.rfind("\n", 0, offset) + 1 : offset]
    return line[: len(line) - len(line.lstrip())]


def _laid_out_like(statement: str, model: Node, text: str) -> str:
    """Lay out a statement like `model`: minified, on one line, or indented by the same steps."""
    model_text = text[model.start : model.end]
    if model_text == minify(model_text):
        return minify(statement)
    if "\n" not in model_text or not model.children:
        return statement
    outer = _indent_of_line(text, model.start)
    step = _indent_of_line(text, model.children[-1].start).removeprefix(outer) or _PRETTY_INDENT
    lines = []
    for line in pretty(statement).rstrip("\n").split("\n"):
        content = line.lstrip(" ")
        depth = (len(line) - len(content)) // len(_PRETTY_INDENT)
        lines.append(outer + step * depth + content)
    return "\n".join(lines).lstrip()
