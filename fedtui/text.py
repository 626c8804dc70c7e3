"""Building blocks for messages, above all for showing text that fedtui did not write."""

import difflib
import re
from collections.abc import Iterable, Sequence

# C0 and C1 controls, line and direction overrides, and lone surrogates (which UTF-8 cannot encode).
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_REPLACEMENT_CHARACTER = "\ufffd"
_COMBINING_ACCENT = re.compile("[\u0300-\u036f]")
_MOST_COMPARED_CHARACTERS = 200  # difflib is very slow on long text.
_MOST_CLOSE_WORDS = 3
_MOST_LISTED_CHOICES = 12


def printable(text: str) -> str:
    """Replace each character that a terminal would treat as a command.

    Line feeds are kept. Each character is replaced by exactly one, so a position in the original
    text is the same position in the result.
    """
    return _UNPRINTABLE.sub(_REPLACEMENT_CHARACTER, text.replace("\t", " "))


def one_line(text: str) -> str:
    """Return the text in printable form, with spaces in place of line feeds."""
    return printable(text).replace("\n", " ")


def quoted(text: str, limit: int = 70) -> str:
    """Return the text on one line in double quotes, shortened to `limit` characters."""
    if len(text) > limit:
        text = text[: limit - 1] + "…"
    return f'"{one_line(text)}"'


def describe(character: str) -> str:
    """Name a character so that the reader can find it, even if it is invisible."""
    code_point = f"U+{ord(character):04X}"
    if character == " ":
        return "a space"
    if _COMBINING_ACCENT.match(character):
        return f"a separate accent ({code_point}; retype its letter as one character)"
    if character.isprintable():
        return f"{quoted(character)} ({code_point})"
    return code_point


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 tag" or "2 tags"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def join_words(words: Sequence[str]) -> str:
    """Return words as in "a, b and c"."""
    if len(words) <= 1:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def capitalised(text: str) -> str:
    """Return the text with a capital first letter. str.capitalize would turn the rest into lower case."""
    return text[0].upper() + text[1:]


def closest(word: str, known: Iterable[str], likeness: float = 0.6) -> list[str]:
    """Return the known words that are most like `word`, best first, ignoring case.

    `likeness` is how similar a word must be, from 0 to 1.
    """
    spellings = {known_word.lower(): known_word for known_word in known}
    compared = word.lower()[:_MOST_COMPARED_CHARACTERS]
    matches = difflib.get_close_matches(compared, spellings, n=_MOST_CLOSE_WORDS, cutoff=likeness)
    return [spellings[match] for match in matches]


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the closest known word, or lists the known words if none is close."""
    choices = list(known)
    if not choices:
        return "There is nothing to choose from."
    matches = closest(word, choices)
    if matches:
        return f"Did you mean {matches[0]}?"
    listed = ", ".join(choices[:_MOST_LISTED_CHOICES])
    if len(choices) > _MOST_LISTED_CHOICES:
        return f"Choose from: {listed}, …"
    return f"Choose from: {listed}."
