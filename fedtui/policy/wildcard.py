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


class _Branch:
    __slots__ = ("loops", "next", "patterns")

    def __init__(self, loops: bool = False) -> None:
        self.loops = loops  # It stands after a *, and so takes any character.
        self.next: dict[str, _Branch] = {}
        self.patterns: list[str] = []


class PatternIndex:
    """Many patterns in one tree, so that a text is tried against all of them in one walk."""

    def __init__(self, patterns: Iterable[str]) -> None:
        self._plain: set[str] = set()
        self._root = _Branch()
        for pattern in dict.fromkeys(patterns):
            if not has_wildcard(pattern):
                self._plain.add(pattern)
                continue
            branch = self._root
            for character in re.sub(r"\*+", "*", pattern):
                if character not in branch.next:
                    branch.next[character] = _Branch(loops=character == "*")
                branch = branch.next[character]
            branch.patterns.append(pattern)

    def matching(self, text: str) -> list[str]:
        reached = _with_stars({self._root})
        for character in text:
            following = {branch for branch in reached if branch.loops}
            following.update(branch.next[key] for branch in reached for key in (character, "?") if key in branch.next)
            if not (reached := _with_stars(following)):
                break
        return [text] * (text in self._plain) + [pattern for branch in reached for pattern in branch.patterns]


def _with_stars(branches: set[_Branch]) -> set[_Branch]:
    """A * may stand for nothing."""
    return branches.union([branch.next["*"] for branch in branches if "*" in branch.next])
