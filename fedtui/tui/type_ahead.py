"""Keeping keys in order when they arrive together, as over a slow link.

Textual acts on a bound key only after it has handed out the keys behind it. So text would overtake Enter or Backspace,
and what was meant for a dialog would reach the pane behind it, where an r reveals the secret.
"""

from collections import deque
from dataclasses import dataclass
from functools import partial

from textual import events
from textual.message import Message

from fedtui.tui.workarounds import SturdyApp

_PATIENCE = 1  # Second. A slow flow holds up typing for no longer.


@dataclass
class _Hold:
    flows_at_work: int  # Before the key.
    laps: int = 2  # One behind the key, and one behind any message that its action sends.


@dataclass
class Lap(Message):
    """It takes a key's way, from the focused widget up to the app."""

    hold: _Hold


class TypeAheadApp(SturdyApp[None], inherit_bindings=False):
    """After a bound key, input waits until that is acted on, and any flow that it woke has a screen or has ended."""

    def __init__(self) -> None:
        super().__init__()
        self.flows: set[str] = set()  # Those that are running. Whoever ends one calls `flow_ended`.
        self._hold: _Hold | None = None
        self._behind: deque[events.Event] = deque()
        self._resumed_at = 0.0

    @property
    def _flows_at_work(self) -> int:
        """Each screen above the first has a flow that waits for it."""
        return len(self.flows) - len(self.screen_stack[1:])

    def on_mount(self) -> None:
        self.screen_change_signal.subscribe(self, self._screen_changed, immediate=True)
        self.app_resume_signal.subscribe(self, self._resumed, immediate=True)

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.InputEvent | events.Paste):
            await super().on_event(event)
        elif self._hold and not event.is_forwarded:
            self._behind.append(event)
        # Input from before another program had the terminal was meant for that program.
        elif event.time >= self._resumed_at and await self.screen_takes_keys():
            is_bound = isinstance(event, events.Key) and not event.is_forwarded and event.key in self.active_bindings
            if is_bound:
                self._hold = _Hold(self._flows_at_work)
                self.set_timer(_PATIENCE, partial(self._deliver, self._hold))
            await super().on_event(event)
            if is_bound:
                self._send_lap()

    def _send_lap(self) -> None:
        if self._hold and self.screen_stack:
            (self.focused or self.screen).post_message(Lap(self._hold))

    async def on_lap(self, lap: Lap) -> None:
        if lap.hold is self._hold:
            lap.hold.laps -= 1
            if lap.hold.laps > 0:
                self._send_lap()
            await self._deliver_if_due()

    def _screen_changed(self, _screen: object) -> None:
        if self._hold:
            self._hold.laps = 0  # A screen that closes takes its messages with it.
            self.call_later(self._deliver_if_due)

    def _resumed(self, _app: object) -> None:
        self._resumed_at = Message().time

    def flow_ended(self) -> None:
        self.call_later(self._deliver_if_due)

    def release_keys(self) -> None:
        """Before a wait that Esc may cancel, and after which the focus moves to a pane that the keys were not for."""
        if self._hold:
            self.call_later(self._deliver, self._hold)

    async def _deliver_if_due(self) -> None:
        if (hold := self._hold) and hold.laps <= 0 and self._flows_at_work <= hold.flows_at_work:
            await self._deliver(hold)

    async def _deliver(self, hold: _Hold) -> None:
        if hold is self._hold:
            self._hold = None
            while self._behind and not self._hold:
                await self.on_event(self._behind.popleft())
