"""How a template's {{variables}} are written."""

import re

_NAME = "[A-Za-z_][A-Za-z0-9_-]*"
# Such as {{folder}} or {{ folder }}. It has no group, so it can be a part of another pattern.
TEMPLATE_VARIABLE = re.compile(rf"\{{\{{ *{_NAME} *\}}\}}")
# The same, with one group: the variable's name.
PLACEHOLDER = re.compile(rf"\{{\{{ *({_NAME}) *\}}\}}")


def escape_variables(json_text: str) -> str:
    """Return equivalent JSON in which no {{ is read as the start of a variable."""
    return json_text.replace("{{", "{\\u007b")
