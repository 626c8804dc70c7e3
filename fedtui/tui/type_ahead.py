"""Keeps keys in order when several arrive together, as they do over a slow connection.

Textual runs a key's binding only after it has delivered the keys that came behind it. Text would
overtake Enter or Backspace, and text for a dialog that is about to open would reach the pane
behind it, where an "r" reveals the secret.

So all input goes through one queue, and a key that has a binding pauses the queue. The pause
ends when all of these are true:

1. The key has been handled. To find out, a marker message follows it along the same path.
2. Any flow that the key started or woke has ended, or is waiting for its dialog.
3. The top dialog is not checking answers that were submitted.

A flow that waits for something else calls `release_keys`. No pause is longer than a second, except
for a dialog's check. After that second, Esc or a click interrupts the check.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from textual import events
from textual.message import Message

from fedtui.tui.dialogs.dialog import LEAVING_KEYS, Dialog
from fedtui.tui.workarounds import SturdyApp

_LONGEST_PAUSE_SECONDS = 1


@dataclass
class _Pause:
    """One pause of the queue, caused by one key."""

    busy_flows_before: int
    # One marker follows the key. A second follows any message that the key's binding sends.
    markers_left: int = 2
    is_overdue: bool = False


@dataclass
class Marker(Message):
    """A message that travels as a key does, from the focused widget up to the app."""

    pause: _Pause


def _interrupts(event: events.Event) -> bool:
    """Check whether an event may be meant to cancel a dialog."""
    if isinstance(event, events.Key):
        return event.key in LEAVING_KEYS
    return isinstance(event, events.MouseDown)


class TypeAheadApp(SturdyApp[None], inherit_bindings=False):
    """An app that delivers the next key only when the previous one has had its effect."""

    def __init__(self) -> None:
        super().__init__()
        self.running_flows: set[str] = set()
        self._input_queue: deque[events.Event] = deque()
        self._pause: _Pause | None = None
        self._terminal_regained_at = 0.0

    def on_mount(self) -> None:
        self.screen_change_signal.subscribe(self, self._note_screen_change, immediate=True)
        self.app_resume_signal.subscribe(self, self._note_terminal_regained, immediate=True)

    def intercept_input(self, event: events.Event) -> bool:
        """Return True to keep an event from being delivered. Subclasses override this."""
        return False

    def put_back(self, earlier: Sequence[events.Event]) -> None:
        """Return intercepted events to the front of the queue."""
        self._input_queue.extendleft(reversed(earlier))
        self.call_later(self._deliver_queue)

    def flow_ended(self, name: str) -> None:
        """Note that a flow has ended, which may end the pause."""
        self.running_flows.discard(name)
        self.call_later(self._end_pause_if_done)

    def release_keys(self) -> None:
        """End the pause at once. A flow calls this before a long wait, so that Esc can cancel it."""
        if self._pause:
            self.call_later(self._end_pause, self._pause)

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.InputEvent | events.Paste):
            await super().on_event(event)
        elif not event.is_forwarded:
            self._input_queue.append(event)
            await self._end_pause_if_done()
            await self._deliver_queue()
        elif await self._can_deliver(event):
            # No widget used this event, and it has come back up to be matched with the bindings.
            await super().on_event(event)

    async def _can_deliver(self, event: events.Event) -> bool:
        was_for_another_program = event.time < self._terminal_regained_at
        return not was_for_another_program and await self.wait_for_screen()

    async def _deliver_queue(self) -> None:
        while self._input_queue and not self._pause:
            event = self._input_queue.popleft()
            if not await self._can_deliver(event) or self.intercept_input(event):
                continue
            if isinstance(event, events.Key) and event.key in self.active_bindings:
                await self._deliver_and_pause(event)
            else:
                await super().on_event(event)

    async def _deliver_and_pause(self, key: events.Key) -> None:
        self._pause = _Pause(self._count_busy_flows())
        self.set_timer(_LONGEST_PAUSE_SECONDS, partial(self._note_overdue, self._pause))
        await super().on_event(key)
        self._send_marker()

    def _count_busy_flows(self) -> int:
        """Count the flows that are not waiting for a dialog. Each open dialog has one that is."""
        dialogs = self.screen_stack[1:]
        return len(self.running_flows) - len(dialogs)

    def _send_marker(self) -> None:
        if self._pause and self.screen_stack:
            (self.focused or self.screen).post_message(Marker(self._pause))

    async def on_marker(self, marker: Marker) -> None:
        if marker.pause is not self._pause:
            return
        marker.pause.markers_left -= 1
        if marker.pause.markers_left > 0:
            self._send_marker()
        await self._end_pause_if_done()

    async def on_answers_refused(self) -> None:
        await self._end_pause_if_done()

    async def _note_overdue(self, pause: _Pause) -> None:
        pause.is_overdue = True
        await self._end_pause_if_done()

    async def _end_pause_if_done(self) -> None:
        if self._pause and self._is_done(self._pause):
            await self._end_pause(self._pause)

    def _is_done(self, pause: _Pause) -> bool:
        if self.screen_stack and isinstance(self.screen, Dialog) and self.screen.is_submitting:
            return pause.is_overdue and any(map(_interrupts, self._input_queue))
        if pause.is_overdue:
            return True
        return pause.markers_left <= 0 and self._count_busy_flows() <= pause.busy_flows_before

    async def _end_pause(self, pause: _Pause) -> None:
        if pause is self._pause:
            self._pause = None
            await self._deliver_queue()

    def _note_screen_change(self, _screen: object) -> None:
        if self._pause:
            self._pause.markers_left = 0  # A marker on a screen that has closed never arrives.
            self.call_later(self._end_pause_if_done)

    def _note_terminal_regained(self, _app: object) -> None:
        self._terminal_regained_at = Message().time  # The same clock as the time of each event.
