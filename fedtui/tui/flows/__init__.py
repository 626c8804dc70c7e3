"""What each action does, as a coroutine named after it. A module is imported when first needed."""

from collections.abc import Callable, Coroutine
from importlib import import_module
from typing import Any

_MODULES = {
    "issuing": ("issue", "send_anyway", "reissue"),
    "templates": ("templates", "save", "new", "copy_stanza"),
    "fields": ("variables", "define_variables", "minimum_size", "switch_issuer"),
    "editing": ("fix", "format_policy", "load_policy", "edit_policy", "add_statement", "shrink"),
    "asking": ("can",),
    "copying": ("copy", "copy_key_id", "copy_secret", "copy_token", "choose_format", "reveal"),
    "exporting": ("export", "shell", "sign_in"),
    "revoking": ("revoke",),
    "general": ("cancel", "issued", "help", "palette", "theme", "quit"),
}


def flow(action: str) -> Callable[..., Coroutine[Any, Any, None]]:
    module = next(module for module, actions in _MODULES.items() if action in actions)
    name = f"{action}_" if action in ("help", "quit") else action  # Those two are Python's own.
    found: Callable[..., Coroutine[Any, Any, None]] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
