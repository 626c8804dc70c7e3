"""The parts of a message that must do nothing if they are pasted into a shell.

Every line of text is a comment. That is not enough: zsh has no comments at its prompt by default,
cmd has none, and a mail program may break a line in two. So the sentences avoid the characters
that are special in a shell, and text that fedtui did not write goes through `quote_name`.
"""

import re
import textwrap

_WIDTH = 72  # Mail programs break longer lines.
_LONGEST_NAME = 200
# A policy variable such as ${aws:username}, or else one character that is not in the list.
_VARIABLE_OR_SPECIAL = re.compile(r"(?P<variable>\$\{aws:[A-Za-z0-9/_-]+\})|[^\w+=,.@:/*?-]")


def quote_name(name: str) -> str:
    """Return a name as one word in single quotes, with its special characters written as in a URL."""
    quoted = "'" + _VARIABLE_OR_SPECIAL.sub(_encode, name[:_LONGEST_NAME]) + "'"
    if len(name) > _LONGEST_NAME:
        return f"a long name that starts with {quoted}"
    return quoted


def _encode(match: re.Match[str]) -> str:
    if match["variable"]:
        return match[0]
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="replace"))


def comment(text: str) -> list[str]:
    """Return a paragraph as comment lines."""
    return _wrap(text, "# ", "# ")


def list_item(text: str) -> list[str]:
    """Return one item of a list as comment lines."""
    return _wrap(text, "#   - ", "#     ")


def _wrap(text: str, first_start: str, later_start: str) -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=first_start,
        subsequent_indent=later_start,
        break_long_words=False,
        break_on_hyphens=False,
    )
