"""The [keys] table of the settings file."""

import re
import unicodedata

from fedtui.actions import ACTIONS, YIELDING
from fedtui.store.reading import Table

_KEY = r"((ctrl|alt|shift|super|meta)\+)*\w+"
_WITH_ANY_MODIFIER = "up|down|left|right|home|end|pageup|pagedown|insert|delete|f([1-9]|1[0-9]|2[0-4])"
_MODIFIED = (
    r"(alt\+)?ctrl\+([a-gj-ln-z]|space|at|backslash|underscore|right_square_bracket|circumflex_accent)"
    r"|shift\+tab|alt\+(shift\+)?\w"
)
_NAMED = ("enter", "tab", "escape", "backspace", "slash", "backslash", "at", "minus", "plus", "underscore")


def read_keys(table: Table) -> tuple[dict[str, str], tuple[str, ...]]:
    """With a warning about keys that a terminal may never send. Such an action keeps its usual key as well."""
    chosen = {action: table.text(action).replace(" ", "").lower() for action in table.values}
    taken = {each.key: action for action, each in ACTIONS.items() if action not in (*chosen, *YIELDING)}
    for action, keys in chosen.items():
        for key in keys.split(","):
            if not re.fullmatch(_KEY, key):
                raise table.problem(action, "is not a key.", 'Write one such as "ctrl+b" or "f6".')
            if taken.setdefault(key, action) != action:
                raise table.problem(action, f"takes {key}, the key of {taken[key]}.", "Give one of them another key.")
    yielded = {action: "" for action in YIELDING if action not in chosen and ACTIONS[action].key in taken}
    doubts = []
    for action, keys in chosen.items():
        doubtful = [key for key in keys.split(",") if not _is_sendable(key)]
        doubts += [f"{key} for {action}" for key in doubtful]
        if doubtful == keys.split(",") and (usual := ACTIONS[action].key) and usual not in taken:
            chosen[action] = f"{usual},{keys}"
    warning = f"{table.path}: most terminals cannot send {', '.join(doubts)}. Choose another under [keys]."
    return chosen | yielded, (warning,) * bool(doubts)


def _is_sendable(key: str) -> bool:
    """Ctrl+H, I and M arrive as Backspace, Tab and Enter, and few other modified characters arrive at all."""
    modifiers, _, base = key.rpartition("+")
    if re.fullmatch(_WITH_ANY_MODIFIER, base):
        return not re.search("super|meta", modifiers)
    if not modifiers:
        return len(base) == 1 or base in _NAMED or _names_a_character(base)
    return bool(re.fullmatch(_MODIFIED, key))


def _names_a_character(name: str) -> bool:
    try:
        return bool(unicodedata.lookup(name.replace("_", " ")))
    except KeyError:
        return False
