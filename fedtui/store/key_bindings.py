"""The [keys] table of the settings file."""

import re
import unicodedata
from collections.abc import Mapping

from fedtui.actions import ACTIONS, YIELDING
from fedtui.store.reading import Table

# A key as Textual names it: any modifiers, and then a word.
_KEY = re.compile(r"((ctrl|alt|shift|super|meta)\+)*\w+")
# Keys that terminals send with any of Ctrl, Alt and Shift. The last part matches F1 to F24.
_SENT_WITH_MODIFIERS = re.compile("up|down|left|right|home|end|pageup|pagedown|insert|delete|f([1-9]|1[0-9]|2[0-4])")
# The other combinations that terminals send. Ctrl+H, I and M arrive as Backspace, Tab and Enter.
_SENT_COMBINATIONS = re.compile(
    r"(alt\+)?ctrl\+([a-gj-ln-z]|space|at|backslash|underscore|right_square_bracket|circumflex_accent)"
    r"|shift\+tab"
    r"|alt\+(shift\+)?\w"
)
# Keys whose names in Textual are not Unicode's names.
_NAMED_KEYS = ("enter", "tab", "escape", "backspace", "slash", "backslash", "at", "minus", "plus", "underscore")


def read_keys(table: Table) -> tuple[dict[str, str], tuple[str, ...]]:
    """Return the keys of each action that differs from its default, and any warnings.

    An action's keys are joined with commas. If a terminal can send none of them, the default key stays too.
    """
    chosen = {action: table.text(action).replace(" ", "").lower().split(",") for action in table.values}
    action_of_key = _assign_keys(table, chosen)
    bindings = {action: "" for action in YIELDING if action not in chosen and ACTIONS[action].key in action_of_key}
    doubts = []
    for action, keys in chosen.items():
        unsendable = [key for key in keys if not _is_sendable(key)]
        doubts += [f"{key} for {action}" for key in unsendable]
        default = ACTIONS[action].key
        keeps_default = unsendable == keys and default and default not in action_of_key
        bindings[action] = ",".join([default, *keys] if keeps_default else keys)
    if not doubts:
        return bindings, ()
    warning = f"{table.path}: most terminals cannot send {', '.join(doubts)}. Choose another key under [keys]."
    return bindings, (warning,)


def _assign_keys(table: Table, chosen: Mapping[str, list[str]]) -> dict[str, str]:
    """Return the action of every key in use. Raise if a chosen key is malformed or already used."""
    unchanged = [action for action in ACTIONS if action not in chosen and action not in YIELDING]
    action_of_key = {ACTIONS[action].key: action for action in unchanged}
    for action, keys in chosen.items():
        for key in keys:
            if not _KEY.fullmatch(key):
                raise table.problem(
                    action, "is not the name of a keyboard key.", 'Write a key such as "ctrl+b" or "f6".'
                )
            owner = action_of_key.setdefault(key, action)
            if owner != action:
                raise table.problem(
                    action,
                    f"uses {key}, which is already the key for {owner}.",
                    "Choose another key for one of the two actions.",
                )
    return action_of_key


def _is_sendable(key: str) -> bool:
    """Check whether most terminals can send this key."""
    modifiers, _, base = key.rpartition("+")
    if _SENT_WITH_MODIFIERS.fullmatch(base):
        return "super" not in modifiers and "meta" not in modifiers
    if not modifiers:
        return len(base) == 1 or base in _NAMED_KEYS or _is_unicode_name(base)
    return bool(_SENT_COMBINATIONS.fullmatch(key))


def _is_unicode_name(name: str) -> bool:
    try:
        return bool(unicodedata.lookup(name.replace("_", " ")))
    except KeyError:
        return False
