"""The console's application: it runs actions, and sees that the terminal is left as it was found."""

import gc
import signal
import threading
from asyncio import get_running_loop, wait_for
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from textual.binding import Binding
from textual.notifications import SeverityLevel
from textual.reactive import Reactive
from textual.theme import BUILTIN_THEMES

from fedtui.errors import FedtuiError
from fedtui.text import printable, quoted, suggest
from fedtui.tui.model.changes import Job
from fedtui.tui.model.console import Model
from fedtui.tui.screens.request import RequestScreen
from fedtui.tui.styling import FLICKER_SECONDS, THEMES, Keys, no_key
from fedtui.tui.type_ahead import TypeAheadApp

Flow = Callable[["FedtuiApp"], Coroutine[Any, Any, None]]
RECOVER = "recover"
_RECOUNT_SECONDS = 10  # Other fedtui processes issue too.


class FedtuiApp(TypeAheadApp, inherit_bindings=False):
    CSS_PATH = "app.tcss"
    TITLE = "fedtui"
    ENABLE_COMMAND_PALETTE = False  # Ours shows each key, and has no Screenshot to save a revealed secret with.
    ALLOW_SELECT = False  # Starting a selection on a widget that is just going, such as a toast, crashes Textual.
    BINDINGS = [
        # With priority, focus moves before the keys that follow are delivered.
        Binding("tab", "focus_next", priority=True),
        Binding("shift+tab", "focus_previous", priority=True),
        Binding("ctrl+c", "do('quit')"),
    ]
    # Here, because a theme that is registered and chosen later has everything styled twice.
    available_themes = {**BUILTIN_THEMES, **{each.name: each for each in THEMES}}
    theme = Reactive(THEMES[0].name)

    def __init__(self, model: Model, flow: Callable[[str], Flow]) -> None:
        super().__init__()
        config = model.broker.config
        self.model = model
        self.keys = Keys(config.keys)
        self.animation_level = "none"
        self._flow = flow
        if config.theme and config.theme not in self.available_themes:
            raise FedtuiError(
                f'{config.path}: "theme" cannot be {quoted(config.theme)}.',
                suggest(config.theme, self.available_themes),
            )
        if config.theme:
            self.theme = config.theme

    def get_default_screen(self) -> RequestScreen:
        self.page = RequestScreen(self.model, self.keys)
        return self.page

    def on_mount(self) -> None:
        if chosen := self.model.broker.config.keys:
            self.set_keymap({action: keys or no_key(action) for action, keys in chosen.items()})

    def on_ready(self) -> None:
        """The first frame is on the screen."""
        gc.freeze()
        gc.set_threshold(100_000)  # botocore and the catalogue load next, and none of that is garbage.
        gc.enable()
        self.model.start(self._spawn)
        self._spawn("draw", self.draw_with_findings)
        self.set_interval(_RECOUNT_SECONDS, self.model.recount)
        if self.model.unsaved.latest():
            self.action_do(RECOVER)
        if warnings := self.model.broker.config.warnings:
            self.notify("\n".join(warnings), severity="warning", timeout=20)
        if not self.is_headless:
            loop = get_running_loop()
            threading.excepthook = lambda crash: self.crash(crash.exc_value or RuntimeError())
            loop.set_exception_handler(self._loop_failed)
            for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"):
                if hasattr(signal, name):
                    signal.signal(
                        getattr(signal, name), lambda number, _: loop.call_soon_threadsafe(self.end_by_signal, number)
                    )

    async def draw_with_findings(self) -> None:
        """Hold the next frame for the findings, unless they are slow to come."""
        with self.batch_update(), suppress(TimeoutError):
            await wait_for(self.model.idle.wait(), FLICKER_SECONDS)

    def _loop_failed(self, _loop: object, about: dict[str, Any]) -> None:
        """asyncio also comes here for a future whose result nobody wanted any more."""
        if "handle" in about and "exception" in about:
            self.crash(about["exception"])

    def _spawn(self, name: str, job: Job) -> None:
        async def run() -> None:
            await job()

        self.run_worker(run, name, group=name, exclusive=True)  # type: ignore[arg-type]

    def end_by_signal(self, number: int) -> None:
        self.exit(return_code=128 + number)

    def action_do(self, action: str) -> None:
        self.start(action, lambda: self._flow(action)(self))

    def start(self, name: str, work: Job) -> None:
        """Run a flow, unless it is running already. This is where the console shows a FedtuiError."""
        if name in self.flows:
            return
        self.flows.add(name)
        self.clear_notifications()  # They are of the last action, and would cover this one's dialog.
        self.page.take_edits()

        async def run() -> None:
            try:
                await work()
            except FedtuiError as problem:
                self.notify(problem.in_full, severity="error", timeout=12)
            finally:
                self.flows.discard(name)
                self.flow_ended()

        self.run_worker(run(), name, group=f"flow {name}")

    def action_focus_next(self) -> None:
        completer = getattr(self.focused, "completer", None)
        if not (completer and completer.accept()):
            self._step(forward=True)

    def action_focus_previous(self) -> None:
        self._step(forward=False)

    def _step(self, *, forward: bool) -> None:
        if self.screen is self.page:
            self.page.step(forward)
        else:
            (self.screen.focus_next if forward else self.screen.focus_previous)()

    def notify(
        self,
        message: str,
        *,
        title: str = "",
        severity: SeverityLevel = "information",
        timeout: float | None = None,
        markup: bool = False,
    ) -> None:
        """One at a time, and never as markup."""
        self.clear_notifications()
        super().notify(printable(message), title=title, severity=severity, timeout=timeout, markup=False)
