"""How the model tells the screens that it has changed, and has its background work run."""

from collections.abc import Callable, Coroutine
from enum import Enum, auto
from typing import Any

Job = Callable[[], Coroutine[Any, Any, None]]
# Runs a job under a name, in place of any earlier one of that name.
Spawn = Callable[[str, Job], None]


class Change(Enum):
    DRAFT = auto()  # Other than by typing.
    ASSESSMENT = auto()
    ISSUER = auto()
    MANAGED_POLICIES = auto()  # The text of one has been read.
    POLICY_LIST = auto()
    TOKENS = auto()
    LIVE_COUNT = auto()


class Changes:
    def __init__(self) -> None:
        self._listeners: list[Callable[[Change], None]] = []
        self.spawn: Spawn = lambda _name, _job: None  # Nothing runs before the first frame.

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def announce(self, change: Change) -> None:
        for listener in list(self._listeners):
            listener(change)
