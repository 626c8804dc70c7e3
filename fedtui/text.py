"""Putting text that we did not write into a message."""

import difflib
import re
from collections.abc import Iterable

# C0 and C1 controls, line and direction overrides, and lone surrogates (which UTF-8 cannot encode).
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Replace, one for one, each character that a terminal would obey. Line feeds stay."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\t", " "))


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def quoted(text: str, limit: int = 70) -> str:
    return f'"{one_line(text if len(text) <= limit else text[: limit - 1] + "…")}"'


def describe(character: str) -> str:
    code = f"U+{ord(character):04X}"
    if character == " ":
        return "a space"
    if "\u0300" <= character <= "\u036f":
        return f"a separate accent ({code}; retype its letter as one character)"
    return f"{quoted(character)} ({code})" if character.isprintable() else code


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def closest(word: str, known: Iterable[str], likeness: float = 0.6) -> list[str]:
    """The known words most like `word`, ignoring case, best first."""
    spellings = {each.lower(): each for each in known}
    return [spellings[match] for match in difflib.get_close_matches(word.lower()[:200], spellings, 3, likeness)]


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    known = list(known)
    if matches := closest(word, known):
        return f"Did you mean {matches[0]}?"
    return f"Choose from: {', '.join(known[:12])}{', …' if len(known) > 12 else '.'}" if known else "There are none."
