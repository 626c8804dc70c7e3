"""The console's application: it runs actions, and sees that the terminal is left as it was found."""

import gc
import os
import signal
import threading
from asyncio import get_running_loop
from collections.abc import Callable, Coroutine
from typing import Any

from textual.binding import Binding
from textual.notifications import SeverityLevel

from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.export.formats import default_format
from fedtui.store.unsaved import Unsaved
from fedtui.text import printable, quoted, suggest
from fedtui.tui.flows import flow
from fedtui.tui.look import THEMES, Keys
from fedtui.tui.prompts import console_prompts
from fedtui.tui.screen import RequestScreen
from fedtui.tui.state import Draft, State
from fedtui.tui.workarounds import SturdyApp


class FedtuiApp(SturdyApp[None], inherit_bindings=False):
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

    def __init__(
        self, broker: Broker, draft: Draft | None = None, format_name: str = "", *, printing: bool = False
    ) -> None:
        super().__init__()
        config = broker.config
        self.state = State(broker, default_format(format_name or config.format, os.environ), printing)
        self.keys = Keys(config.keys)
        self.unsaved = Unsaved(broker.user_places.state)
        broker.prompts = console_prompts(self)
        self.animation_level = "none"
        self._draft = draft or Draft()
        self._busy: set[str] = set()
        for theme in THEMES:
            self.register_theme(theme)
        if config.theme and config.theme not in self.available_themes:
            raise FedtuiError(
                f'{config.path}: "theme" cannot be {quoted(config.theme)}.',
                suggest(config.theme, self.available_themes),
            )
        if config.theme:
            self.theme = config.theme
        else:  # Dark like Textual's own, so only the colours change. Assigning it would style everything twice.
            self.set_reactive(FedtuiApp.theme, THEMES[0].name)
            self.stylesheet.set_variables(self.get_css_variables())

    def get_default_screen(self) -> RequestScreen:
        self.page = RequestScreen(self.state, self.keys, self._draft)
        return self.page

    def on_ready(self) -> None:
        """The first frame is on the screen. Only now may boto3 and the catalogue load."""
        gc.freeze()
        gc.enable()
        self.page.checker.start()
        self.set_interval(1, self.page.tick)
        for warning in self.state.broker.config.warnings[:1]:
            self.notify(warning, severity="warning", timeout=20)
        if found := self.unsaved.latest():
            from fedtui.tui.flows.recovering import offer_unsaved

            self.start("recover", lambda: offer_unsaved(self, self.unsaved, found[0], Draft(*found[1:])))
        if not self.is_headless:
            loop = get_running_loop()
            threading.excepthook = lambda crash: self.crash(crash.exc_value or RuntimeError())
            loop.set_exception_handler(self._loop_failed)
            for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"):
                if hasattr(signal, name):
                    signal.signal(
                        getattr(signal, name), lambda number, _: loop.call_soon_threadsafe(self.end_by_signal, number)
                    )

    def _loop_failed(self, _loop: object, about: dict[str, Any]) -> None:
        """asyncio also comes here for a future whose result nobody wanted any more."""
        if "handle" in about and "exception" in about:
            self.crash(about["exception"])

    def keep_unsaved(self) -> bool:
        """After a crash or a signal. A request into which a secret was pasted is not written anywhere."""
        form = self.page.form
        secrets = [each.credentials.secret_access_key for each in self.state.held.values()]
        if not form.is_edited or form.is_blank or any(each in repr(form.draft) for each in secrets):
            return False
        self.unsaved.keep(*form.draft)
        return True

    def end_by_signal(self, number: int) -> None:
        self.exit(return_code=128 + number)

    def action_do(self, action: str) -> None:
        self.start(action, lambda: flow(action)(self))

    def start(self, name: str, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Run a flow, unless it is running already. This is where the console shows a FedtuiError."""
        if name in self._busy:
            return
        self._busy.add(name)

        async def run() -> None:
            try:
                await work()
            except FedtuiError as problem:
                self.notify(problem.in_full, severity="error", timeout=12)
            finally:
                self._busy.discard(name)

        self.run_worker(run(), name, group=name)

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
