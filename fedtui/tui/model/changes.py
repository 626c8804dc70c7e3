"""The model's link to the app: it announces changes, and starts background jobs."""

from collections.abc import Callable, Coroutine
from enum import Enum, auto
from typing import Any

Job = Callable[[], Coroutine[Any, Any, None]]
# Starts a job under a name, and cancels any earlier job of that name.
Spawn = Callable[[str, Job], None]


class Change(Enum):
    """The part of the model that changed."""

    DRAFT = auto()  # Not announced for typing, which the screen knows of already.
    SIDE = auto()  # The console has entered or left the sandbox, so it has another draft and other tokens.
    ASSESSMENT = auto()
    ISSUER = auto()
    MANAGED_POLICIES = auto()  # The text of one has been read.
    POLICY_LIST = auto()
    TOKENS = auto()
    LIVE_COUNT = auto()  # The number of active tokens.


class Changes:
    """Passes each change on to every listener. Every part of the model shares one of these."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[Change], None]] = []
        # Jobs are ignored until Model.start replaces this, after the first frame.
        self.spawn: Spawn = lambda _name, _job: None

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def announce(self, change: Change) -> None:
        for listener in list(self._listeners):
            listener(change)
