"""Keys that arrive on the heels of an action's key, as over a slow link.

Textual hands them to the focused pane before the action has opened its dialog. In Credentials, an r would reveal.
"""

from textual import events
from textual.timer import Timer

from fedtui.tui.workarounds import SturdyApp

_PATIENCE = 0.5  # Seconds. An action that takes longer is waiting for AWS, and must not hold up typing.


class TypeAheadApp(SturdyApp[None], inherit_bindings=False):
    """It holds them until the action has opened a screen or ended."""

    def __init__(self) -> None:
        super().__init__()
        self._held: list[events.Event] = []
        self._holding: Timer | None = None

    def on_mount(self) -> None:
        self.screen_change_signal.subscribe(self, lambda _screen: self.release_keys())
        # These were meant for the program that gets the terminal.
        self.app_suspend_signal.subscribe(self, lambda _app: self._held.clear(), immediate=True)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            if self._holding:
                self._held.append(event)
                return
            if isinstance(event, events.Key) and self._starts_an_action(event.key):
                self._holding = self.set_timer(_PATIENCE, self._deliver)
        await super().on_event(event)

    def _starts_an_action(self, key: str) -> bool:
        """A list of completions may take Esc for itself."""
        active = key != "escape" and self.active_bindings.get(key)
        return bool(active and active.binding.action.startswith("app.do("))

    def release_keys(self) -> None:
        if self._holding:
            self.call_later(self._deliver)

    async def _deliver(self) -> None:
        if self._holding:
            self._holding.stop()
        held, self._held, self._holding = self._held, [], None
        for event in held:
            await self.on_event(event)
