"""Match IAM's wildcards: * for any number of characters, and ? for exactly one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple


class Piece(NamedTuple):
    """A part of a pattern. In a literal part, such as a variable's value, * and ? are plain text."""

    text: str
    is_literal: bool = False


def has_wildcard(text: str) -> bool:
    return "*" in text or "?" in text


def matches(pattern: str, text: str) -> bool:
    """Check whether a pattern matches the whole of a text. Case matters."""
    return _matches(pattern, text, question_mark=".")


def matches_pieces(pieces: Iterable[Piece], text: str) -> bool:
    """Check whether the pattern that these pieces make up matches the whole of a text."""
    return compile_pieces(pieces).fullmatch(text) is not None


def compile_pieces(pieces: Iterable[Piece]) -> re.Pattern[str]:
    """Return the regular expression for the pattern that these pieces make up."""
    return _to_regex(tuple(pieces), ".")


def covers(wide: str, narrow: str) -> bool:
    """Check whether the pattern `wide` matches everything that the pattern `narrow` matches.

    True is always right. False can be wrong for unusual patterns.
    """
    # A ? is one character, so it cannot cover a * in the other pattern.
    return _matches(wide, narrow, question_mark="[^*]")


def _matches(pattern: str, text: str, question_mark: str) -> bool:
    prefix = pattern.partition("*")[0].partition("?")[0]
    if prefix == pattern:
        return pattern == text
    if not text.startswith(prefix):
        return False
    return _to_regex((Piece(pattern),), question_mark).fullmatch(text) is not None


@lru_cache(maxsize=8192)
def _to_regex(pieces: tuple[Piece, ...], question_mark: str) -> re.Pattern[str]:
    """Translate a pattern into a regular expression, with `question_mark` in the place of each ?."""
    between_stars = [""]
    for piece in pieces:
        for character in piece.text:
            if piece.is_literal or character not in "*?":
                between_stars[-1] += re.escape(character)
            elif character == "?":
                between_stars[-1] += question_mark
            else:
                between_stars.append("")
    regex = between_stars[0]
    # The first match of a middle part is always good enough. An atomic group never tries a later
    # one, so a pattern with many stars cannot take exponential time.
    for part in between_stars[1:-1]:
        regex += f"(?>.*?{part})"
    if len(between_stars) > 1:
        regex += f".*{between_stars[-1]}"
    return re.compile(regex, re.DOTALL)


@dataclass(eq=False, slots=True)
class _Branch:
    """One character in a tree of patterns. Patterns that begin alike share their branches."""

    is_star: bool = False
    children: dict[str, "_Branch"] = field(default_factory=dict)
    patterns: list[str] = field(default_factory=list)  # The patterns that end here.


class PatternIndex:
    """Finds which of many patterns match a text, without trying the patterns one by one."""

    def __init__(self, patterns: Iterable[str]) -> None:
        self._without_wildcards: set[str] = set()
        self._root = _Branch()
        for pattern in dict.fromkeys(patterns):
            if has_wildcard(pattern):
                self._add_to_tree(pattern)
            else:
                self._without_wildcards.add(pattern)

    def _add_to_tree(self, pattern: str) -> None:
        branch = self._root
        for character in re.sub(r"\*+", "*", pattern):  # Several stars mean the same as one.
            if character not in branch.children:
                branch.children[character] = _Branch(is_star=character == "*")
            branch = branch.children[character]
        branch.patterns.append(pattern)

    def matching(self, text: str) -> list[str]:
        """Return the patterns that match the whole text."""
        reached = _with_star_children({self._root})
        for character in text:
            reached = _with_star_children(_branches_after(character, reached))
            if not reached:
                break
        found = [text] if text in self._without_wildcards else []
        for branch in reached:
            found += branch.patterns
        return found


def _branches_after(character: str, branches: set[_Branch]) -> set[_Branch]:
    following = set()
    for branch in branches:
        if branch.is_star:
            following.add(branch)
        for key in (character, "?"):
            if key in branch.children:
                following.add(branch.children[key])
    return following


def _with_star_children(branches: set[_Branch]) -> set[_Branch]:
    """Add each * that comes next, because a * can match no characters at all."""
    return branches | {branch.children["*"] for branch in branches if "*" in branch.children}
