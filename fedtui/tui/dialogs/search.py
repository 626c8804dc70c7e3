"""The items of a picker, and how a search finds and orders them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from textual.fuzzy import FuzzySearch

# Fuzzy matching gets very slow on long texts.
_MAX_FUZZY_QUERY = 12
_MAX_FUZZY_LABEL = 40


@dataclass(frozen=True)
class Item:
    """One row of a picker."""

    name: str  # What the picker returns.
    label: str
    note: str = ""
    key: str = ""  # A keyboard shortcut to show before the label.
    is_broken: bool = False  # Then the note is an error.


def search(items: Sequence[Item], query: str) -> list[Item]:
    """Return the items whose label or note contains every word of the query, best first.

    If there are none, return those whose label contains its letters in order, so that "s3up"
    finds "s3-upload-only".
    """
    words = query.lower().split()
    if not words:
        return list(items)
    found = [item for item in items if all(word in _searched_text(item) for word in words)]
    if not found:
        return _fuzzy_search(items, " ".join(words))
    return sorted(found, key=lambda item: _rank(item, words), reverse=True)


def _searched_text(item: Item) -> str:
    return f"{item.label} {item.note}".lower()


def _rank(item: Item, words: list[str]) -> tuple[int, ...]:
    """Return how well an item matches, as values to compare in order. Higher is better."""
    label, query = item.label.lower(), " ".join(words)
    return (
        label == query,
        label.startswith(query),
        sum(word in label for word in words),
        sum(_contains_whole_word(label, word) for word in words),
        sum(_contains_whole_word(item.note.lower(), word) for word in words),
        query in label,
    )


def _contains_whole_word(text: str, word: str) -> bool:
    """Check for the word with no letter or digit beside it: "prod" in "a-prod", but not in "nonprod"."""
    return re.search(rf"(?<![a-z0-9]){re.escape(word)}(?![a-z0-9])", text) is not None


def _fuzzy_search(items: Sequence[Item], query: str) -> list[Item]:
    if len(query) > _MAX_FUZZY_QUERY:
        return []
    fuzzy = FuzzySearch()
    scores = {}
    for item in items:
        score, _positions = fuzzy.match(query, item.label[:_MAX_FUZZY_LABEL])
        if score:
            scores[item] = score
    return sorted(scores, key=lambda item: scores[item], reverse=True)
