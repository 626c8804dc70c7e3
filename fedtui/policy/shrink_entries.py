"""Compare the Action and Resource lists of many statements, for `shrink`.

An entry is one action or resource, which may have wildcards. It covers another entry if it matches
everything that the other matches.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fedtui.policy import arn
from fedtui.policy.wildcard import PatternIndex, covers


class Vocabulary:
    """All the actions of a policy, or all its resources, and which of them cover which."""

    def __init__(self, entries: Iterable[str], *, ignores_case: bool) -> None:
        self._ignores_case = ignores_case
        self.use_count = Counter(self.normalise(entry) for entry in entries)
        self.covering: dict[str, list[str]] = {}  # For each entry, itself and those that cover it.
        index = PatternIndex(self.use_count)
        for entry in self.use_count:
            self.covering[entry] = [wide for wide in index.matching(entry) if _safely_covers(wide, entry)]

    def normalise(self, entry: str) -> str:
        """Return an entry as IAM compares it."""
        return entry.lower() if self._ignores_case else entry


def _safely_covers(wide: str, narrow: str) -> bool:
    """Check whether one entry covers another, however AWS reads the unclear cases."""
    if wide in ("*", narrow):
        return True
    has_variable = "${" in wide + narrow or "{{" in wide + narrow
    if has_variable or arn.is_short(narrow):
        return False
    # Compare field by field, so that it does not matter whether AWS lets a wildcard match a colon.
    wide_fields, narrow_fields = arn.split(wide), arn.split(narrow)
    return len(wide_fields) == len(narrow_fields) and all(map(covers, wide_fields, narrow_fields))


class EntryList:
    """A statement's Action, NotAction, Resource or NotResource, without its redundant entries."""

    def __init__(self, key: str, entries: Iterable[str], vocabulary: Vocabulary) -> None:
        self.key = key
        self.negated = key.startswith("Not")
        self.vocabulary = vocabulary
        self.spellings: dict[str, str] = {}  # From each normalised entry to how it was written.
        # The entries in this list that another entry would make redundant, if it were added.
        self._replaced_by: dict[str, list[str]] = defaultdict(list)
        self.extend(entries)

    def extend(self, spellings: Iterable[str]) -> None:
        """Add the entries that are not covered yet, and remove the entries that they cover."""
        for spelling in spellings:
            entry = self.vocabulary.normalise(spelling)
            if entry in self.spellings:
                continue
            for narrow in self._replaced_by.pop(entry, ()):
                self.spellings.pop(narrow, None)
            if not self._covers(entry):
                self.spellings[entry] = spelling
                for wide in self.vocabulary.covering[entry]:
                    self._replaced_by[wide].append(entry)

    def includes(self, other: "EntryList") -> bool:
        """Check whether this list applies to everything that another with the same key applies to."""
        if self.negated:  # Fewer exceptions apply to more.
            return all(other._covers(entry) for entry in self.spellings)
        return all(self._covers(entry) for entry in other.spellings)

    def is_equivalent_to(self, other: "EntryList") -> bool:
        return self.includes(other) and other.includes(self)

    def _covers(self, entry: str) -> bool:
        return any(wide in self.spellings for wide in self.vocabulary.covering[entry])


# A set of positions in a list, in which bit N is set if position N is a member. Every statement
# needs unions and intersections of sets that may contain most other statements. With `set`, the
# time for a large policy would grow with the square of its length.
PositionSet = int
_ALL_POSITIONS: PositionSet = -1


def positions_in(positions: PositionSet) -> Iterator[int]:
    """Yield the members of a set of positions, lowest first."""
    while positions:
        lowest_bit = positions & -positions
        yield lowest_bit.bit_length() - 1
        positions ^= lowest_bit


@dataclass(frozen=True)
class RelatedLists:
    """The positions of the lists that may include a given list, and that it may include."""

    wider: PositionSet
    narrower: PositionSet

    @property
    def equivalent(self) -> PositionSet:
        return self.wider & self.narrower


class EntryListIndex:
    """Finds the lists that are related to a given list, without comparing it with all of them.

    It may report a list that is not related, so the caller must check with `EntryList.includes`.
    """

    def __init__(self) -> None:
        self._containing: dict[str, PositionSet] = defaultdict(int)
        # For each entry, the lists whose least used entry it covers. To cover a whole list, one must
        # cover that entry too, and few other lists will.
        self._covering_rarest_of: dict[str, PositionSet] = defaultdict(int)

    def add_list(self, position: int, entries: EntryList) -> None:
        """Record that `entries` is now the list at a position."""
        self.add_entries(position, entries)
        vocabulary = entries.vocabulary
        rarest = min(entries.spellings, key=lambda entry: vocabulary.use_count[entry])
        for wide in vocabulary.covering[rarest]:
            self._covering_rarest_of[wide] |= 1 << position

    def add_entries(self, position: int, entries: EntryList) -> None:
        """Record that `entries` were merged into the list at a position.

        That list still contains or covers its rarest entry, so the record of that stays true.
        """
        for entry in entries.spellings:
            self._containing[entry] |= 1 << position

    def related_to(self, entries: EntryList) -> RelatedLists:
        covering_all = _ALL_POSITIONS
        maybe_covered = 0
        for entry in entries.spellings:
            covering_entry = 0
            for wide in entries.vocabulary.covering[entry]:
                covering_entry |= self._containing[wide]
            covering_all &= covering_entry
            maybe_covered |= self._covering_rarest_of[entry]
        if entries.negated:  # More exceptions apply to less.
            return RelatedLists(wider=maybe_covered, narrower=covering_all)
        return RelatedLists(wider=covering_all, narrower=maybe_covered)
