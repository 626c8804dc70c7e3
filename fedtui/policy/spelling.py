"""The word that was probably meant, and whether that is certain enough to offer as a fix."""

from collections.abc import Iterable

from fedtui.text import closest

_WORTH_SAYING = 0.75


def nearest(word: str, known: Iterable[str], likeness: float = _WORTH_SAYING) -> tuple[str | None, bool]:
    """Certain means that one slip explains the word, and that no second word does as well."""
    word = word.strip()
    matches = closest(word, known, likeness)
    slips = [match for match in matches if is_typo(word, match)]
    if not slips:
        return next(iter(matches), None), False
    return slips[0], len(slips) == 1 or slips[0].lower() == word.lower()


def is_typo(typed: str, meant: str) -> bool:
    """Equal but for case and one key: missing, extra, wrong, or swapped with its neighbour."""
    typed, meant = typed.lower(), meant.lower()
    same = next((at for at, pair in enumerate(zip(typed, meant, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return abs(len(typed) - len(meant)) <= 1
    typed, meant = typed[same:], meant[same:]
    return meant in (typed[1:], meant[0] + typed, meant[0] + typed[1:], typed[1:2] + typed[0] + typed[2:])
