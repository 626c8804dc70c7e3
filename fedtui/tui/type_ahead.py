"""Keeping keys in order when they arrive together, as over a slow link.

Textual acts on a bound key only after it has handed out the keys behind it. So text would overtake Enter or Backspace,
and what was meant for a dialog would reach the pane behind it, where an r reveals the secret.
"""

from dataclasses import dataclass, field
from functools import partial

from textual import events
from textual.message import Message

from fedtui.tui.workarounds import SturdyApp

_PATIENCE = 1  # Second. A flow that takes longer is waiting for AWS, and must not hold up typing.


@dataclass
class _Hold:
    flows_at_work: int  # Before the key.
    laps: int = 2  # One behind the key, and one behind any message that its action sends.
    behind: list[events.Event] = field(default_factory=list)


@dataclass
class Lap(Message):
    """It takes a key's way, from the focused widget up to the app."""

    hold: _Hold


class TypeAheadApp(SturdyApp[None], inherit_bindings=False):
    """After a bound key, later ones wait until it is acted on, and any flow that it woke has a screen or has ended."""

    def __init__(self) -> None:
        super().__init__()
        self.flows: set[str] = set()  # Those that are running. Whoever ends one calls `release_keys`.
        self._hold: _Hold | None = None

    @property
    def _flows_at_work(self) -> int:
        """Each screen above the first has a flow that waits for it."""
        return len(self.flows) - len(self.screen_stack[1:])

    def on_mount(self) -> None:
        self.screen_change_signal.subscribe(self, self._screen_changed, immediate=True)
        self.app_suspend_signal.subscribe(self, self._forget_keys, immediate=True)

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key | events.Paste):
            await super().on_event(event)
        elif self._hold and not event.is_forwarded:
            self._hold.behind.append(event)
            await self._deliver_if_due()
        elif await self.screen_takes_keys():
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
            self.release_keys()

    def _forget_keys(self, _app: object) -> None:
        """They were meant for the program that now gets the terminal."""
        if self._hold:
            self._hold.behind.clear()

    def release_keys(self) -> None:
        self.call_later(self._deliver_if_due)

    async def _deliver_if_due(self) -> None:
        if (hold := self._hold) and hold.laps <= 0:
            is_cancelled = any(isinstance(each, events.Key) and each.key == "escape" for each in hold.behind[:1])
            if is_cancelled or self._flows_at_work <= hold.flows_at_work:
                await self._deliver(hold)

    async def _deliver(self, hold: _Hold) -> None:
        if hold is self._hold:
            self._hold = None
            for event in hold.behind:
                await self.on_event(event)
