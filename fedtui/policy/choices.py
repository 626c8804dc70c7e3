"""Filter a list of completions by what the user has typed."""

from collections.abc import Iterable
from dataclasses import dataclass

_MAX_COMPLETIONS = 200


@dataclass(frozen=True)
class Completion:
    """One entry in a completion menu."""

    text: str
    note: str = ""  # Shown beside the text.
    closer: str = '"'  # Inserted after the text. Empty when there is more to type inside the quotes.
    to_replace: int = 0  # How many characters at the end are placeholders, for the user to type over.


def matching_completions(offered: Iterable[Completion], typed: str, skip: int = 0) -> list[Completion]:
    """Return the completions that begin with the typed text, then those that contain it.

    Case is ignored, and so are the first `skip` characters of each completion.
    """
    typed = typed.lower()
    beginning, containing = [], []
    for completion in offered:
        text = completion.text[skip:].lower()
        if text.startswith(typed):
            beginning.append(completion)
        elif typed in text:
            containing.append(completion)
    return (beginning + containing)[:_MAX_COMPLETIONS]
