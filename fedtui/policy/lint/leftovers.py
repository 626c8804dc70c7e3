"""Turn placeholders and other tools' variables that were left in a policy into warnings."""

from dataclasses import replace

from fedtui.findings import Finding, Fix
from fedtui.policy.document import replace_text_fix
from fedtui.policy.foreign_variables import find_miswritten_variable
from fedtui.policy.layout import escape
from fedtui.policy.lint.wording import warning
from fedtui.policy.parse import Node
from fedtui.policy.placeholders import Leftover, find_placeholder


def leftover_warning(code: str, node: Node, leftover: Leftover) -> Finding:
    """Return a warning that points at the leftover alone, and not at the whole string.

    It is then still reported, and can be fixed, when the rest of the string has a template's variable.
    """
    finding = warning(code, node, leftover.message)
    written = escape(leftover.text)
    offset = node.raw.find(written)
    if offset < 0:  # The string has JSON escapes, such as \u0026 for &.
        if leftover.replacement is None:
            return finding
        corrected = node.text.replace(leftover.text, leftover.replacement)
        return replace(finding, fix=replace_text_fix(node, escape(corrected)))
    start = node.start + offset
    end = start + len(written)
    fix = Fix(start, end, escape(leftover.replacement)) if leftover.replacement else None
    return replace(finding, span=(start, end), fix=fix)


def placeholder_in(node: Node) -> Leftover | None:
    """Return a placeholder in a string, unless the rule for variables has a better explanation."""
    if find_miswritten_variable(node.text):
        return None
    return find_placeholder(node.text)
