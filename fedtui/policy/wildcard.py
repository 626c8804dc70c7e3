"""IAM's wildcards: * for any run of characters and ? for one."""

import re
from collections.abc import Iterable
from functools import lru_cache

Piece = tuple[str, bool]  # Text, and whether the * and ? in it are wildcards.


def has_wildcard(text: str) -> bool:
    return "*" in text or "?" in text


def matches(pattern: str, text: str) -> bool:
    return _fits(pattern, text, ".")


def matches_pieces(pieces: Iterable[Piece], text: str) -> bool:
    return _compile(tuple(pieces), ".").fullmatch(text) is not None


def covers(wide: str, narrow: str) -> bool:
    """True only if `wide` matches all that `narrow` does. It may miss a cover, and never claims a false one."""
    return _fits(wide, narrow, "[^*]")


def stem(pattern: str) -> str:
    """What all of its matches begin with."""
    return pattern.partition("*")[0].partition("?")[0]


def _fits(pattern: str, text: str, one: str) -> bool:
    start = stem(pattern)
    if start == pattern:
        return pattern == text
    return text.startswith(start) and _compile(((pattern, True),), one).fullmatch(text) is not None


@lru_cache(maxsize=8192)
def _compile(pieces: tuple[Piece, ...], one: str) -> re.Pattern[str]:
    runs = [""]
    for text, wild in pieces:
        for character in text:
            if wild and character == "*":
                runs.append("")
            else:
                runs[-1] += one if wild and character == "?" else re.escape(character)
    # The first place that a middle run fits is always good enough. Atomic groups say so, which rules out backtracking.
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    return re.compile(runs[0] + middle + (f".*{runs[-1]}" if len(runs) > 1 else ""), re.DOTALL)
