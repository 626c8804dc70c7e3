"""Find the strings in a policy that is still being typed, and so may not be valid JSON."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

# A string, whose closing quote may be missing, or one punctuation mark.
_TOKEN = re.compile(r'"(?P<content>(?:[^"\\\n]|\\.)*+)"?|[{}\[\],:]')


@dataclass(frozen=True)
class JsonString:
    """Where a string is, in the text and in the policy's structure."""

    start: int  # Both offsets leave out the quotes.
    end: int
    path: tuple[str, ...]  # The keys that lead to it, such as ("Statement", "Action").
    is_key: bool
    statement_start: int  # The offset of the statement that contains it.

    def is_value_of(self, element: str) -> bool:
        """Check whether this is a value of a statement's element, such as Action, or of its Not form."""
        return not self.is_key and self.path[1:] in ((element,), (f"Not{element}",))


def find_strings(text: str) -> Iterator[JsonString]:
    """Yield every key and string value, in order."""
    open_keys: list[str | None] = []  # The current key of each open object, and None for each open list.
    expects_key = False
    statement_start = 0
    for token in _TOKEN.finditer(text):
        mark = token[0][0]
        if mark == '"':
            path = _path(open_keys[:-1] if expects_key else open_keys)
            yield JsonString(token.start("content"), token.end("content"), path, expects_key, statement_start)
            if expects_key:
                open_keys[-1] = token["content"]
        elif mark == "{":
            if _path(open_keys) == ("Statement",):
                statement_start = token.start()
            open_keys.append("")
        elif mark == "[":
            open_keys.append(None)
        elif mark in "}]" and open_keys:
            open_keys.pop()
        is_in_object = bool(open_keys) and open_keys[-1] is not None
        expects_key = is_in_object and mark in "{,"


def _path(open_keys: list[str | None]) -> tuple[str, ...]:
    return tuple(key for key in open_keys if key is not None)
