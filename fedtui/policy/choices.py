"""What is offered for completion, and which of it fits what was typed."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

_MOST = 200


@dataclass(frozen=True)
class Completion:
    text: str
    note: str = ""
    closer: str = '"'  # What follows it. Empty when there is more to type inside the quotes.
    to_replace: int = 0  # How many characters at its end are placeholders, for the user to type over.


def matching_completions(offered: Iterable[Completion], typed: str, skip: int = 0) -> list[Completion]:
    """Those that begin with what was typed, then those that hold it."""
    typed = typed.lower()
    holding = [each for each in offered if typed in each.text[skip:].lower()]
    return list(islice(sorted(holding, key=lambda each: not each.text[skip:].lower().startswith(typed)), _MOST))
