"""Find the word that a misspelled word was probably meant to be."""

from collections.abc import Iterable

from fedtui.text import closest

_MINIMUM_LIKENESS = 0.75  # From 0 to 1, as difflib measures it.


def suggest_spelling(word: str, known: Iterable[str], likeness: float = _MINIMUM_LIKENESS) -> tuple[str | None, bool]:
    """Return the most similar known word, if any, and whether it is safe as an automatic fix.

    It is safe if it differs only in case, or if it is the only known word that is one typo away.
    """
    word = word.strip()
    similar = closest(word, known, likeness)
    if not similar:
        return None, False
    one_typo_away = [candidate for candidate in similar if is_typo(word, candidate)]
    if not one_typo_away:
        return similar[0], False
    best = one_typo_away[0]
    return best, len(one_typo_away) == 1 or best.lower() == word.lower()


def is_typo(typed: str, meant: str) -> bool:
    """Check whether two words differ only in case and by at most one typing mistake."""
    typed, meant = typed.lower(), meant.lower()
    shared = shared_prefix_length(typed, meant)
    typed, meant = typed[shared:], meant[shared:]
    is_extra_letter = typed[1:] == meant
    is_missing_letter = typed == meant[1:]
    is_wrong_letter = typed[1:] == meant[1:]
    is_swapped_pair = typed[1:2] + typed[:1] + typed[2:] == meant
    return is_extra_letter or is_missing_letter or is_wrong_letter or is_swapped_pair


def shared_prefix_length(first: str, second: str) -> int:
    """Count the characters at the start of two texts that are the same."""
    shortest = min(len(first), len(second))
    for position in range(shortest):
        if first[position] != second[position]:
            return position
    return shortest
