"""Keeps typing from becoming commands when the focus moves without the user asking.

When AWS answers, the focus moves to the Credentials pane or to a confirmation, where single
letters are commands. The user may still be typing in the form. So the first key that arrives
there counts as a command only if the user has had time to look, and no more text follows it.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from textual import events
from textual.message import Message
from textual.timer import Timer
from textual.widget import Widget

from fedtui.tui.type_ahead import TypeAheadApp

LOOK_SECONDS = 1.0  # The time that a user needs to notice that the focus has moved.
WORD_GAP_SECONDS = 0.4  # Letters that follow each other within this time are part of a word.


@dataclass(frozen=True)
class FocusMove:
    """A move of the focus that the user may not have noticed."""

    target: Widget  # The pane that has got the focus, or the dialog that has opened.
    command_keys: Collection[str]
    # The keys that a practised user presses without looking. Alone, they count even that early.
    expected_keys: Collection[str]
    # Gives the focus back to the form. If None, the focus stays and the typing is ignored.
    undo: Callable[[], None] | None = None
    time: float = field(default_factory=lambda: Message().time)  # The clock that events use.


def _is_text(event: events.Event) -> bool:
    if isinstance(event, events.Key):
        return event.is_printable or event.key in ("backspace", "delete")
    return isinstance(event, events.Paste)


class TypingGuard:
    """Sees each input event before it is delivered, and decides whether it is typing or a command."""

    def __init__(self, app: TypeAheadApp, action_keys: Collection[str]) -> None:
        """`action_keys` are the keys that work everywhere, such as Ctrl+R. They are never typing."""
        self._app = app
        self._action_keys = action_keys
        self._move: FocusMove | None = None
        self._held_key: events.Key | None = None
        self._release_timer: Timer | None = None
        self.user_is_typing = False  # True if the form has had input since the last action key or click.

    def watch(self, move: FocusMove) -> None:
        """Start to guard the target of a move."""
        self.stop()
        self._move = move

    def stop(self) -> list[events.Event]:
        """Stop guarding, and return the key that was held, if there is one."""
        held: list[events.Event] = [self._held_key] if self._held_key else []
        if self._release_timer:
            self._release_timer.stop()
        self._move = self._held_key = self._release_timer = None
        return held

    def intercept(self, event: events.Event) -> bool:
        """Return True if the event must not be delivered now. It may be put back in the queue."""
        if not isinstance(event, events.Key | events.Paste | events.MouseDown):
            return False
        if self._move and self._move.target not in (self._app.focused, self._app.screen):
            self.stop()
        if self._move and self._intercept_after_move(event, self._move):
            return True
        if self._is_deliberate(event):
            self.user_is_typing = False
        elif len(self._app.screen_stack) == 1:
            self.user_is_typing = True
        return False

    def _is_deliberate(self, event: events.Event) -> bool:
        if isinstance(event, events.Key):
            return event.key in self._action_keys
        return isinstance(event, events.MouseDown)

    def _intercept_after_move(self, event: events.Event, move: FocusMove) -> bool:
        look_time_left = move.time + LOOK_SECONDS - event.time
        has_looked = look_time_left <= 0
        is_deliberate = self._is_deliberate(event)

        if is_deliberate and isinstance(event, events.Key) and not self._held_key:
            return False  # A second Ctrl+R does not show that the user has looked.
        if is_deliberate or (has_looked and not _is_text(event)):
            self._app.put_back([*self.stop(), event])
        elif isinstance(event, events.Key) and self._may_be_command(event, move, has_looked):
            self._held_key = event
            self._release_timer = self._app.set_timer(max(WORD_GAP_SECONDS, look_time_left), self._release)
        elif move.undo:
            move.undo()
            self._app.put_back([*self.stop(), event])
        else:
            self.user_is_typing = True
            self.watch(FocusMove(move.target, move.command_keys, move.expected_keys))
        return True

    def _may_be_command(self, key: events.Key, move: FocusMove, has_looked: bool) -> bool:
        if self._held_key:
            return False
        if has_looked:
            return key.key in move.command_keys
        return key.key in move.expected_keys and not self.user_is_typing

    def _release(self) -> None:
        """Deliver the held key as a command, because no text has followed it."""
        self._app.put_back(self.stop())
