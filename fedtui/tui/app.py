"""The console's application. It runs the flow of each action, and ends cleanly on a crash or signal."""

import asyncio
import signal
import threading
from collections.abc import Callable, Coroutine
from typing import Any

from textual import events
from textual.binding import Binding
from textual.notifications import SeverityLevel
from textual.reactive import var
from textual.timer import Timer

from fedtui.actions import ANYWHERE
from fedtui.errors import FedtuiError
from fedtui.text import quoted, suggest
from fedtui.tui.model.changes import Job
from fedtui.tui.model.console import Model
from fedtui.tui.panes.notices import Notice
from fedtui.tui.screens.request import RequestScreen
from fedtui.tui.styling import THEMES, Keys, no_key
from fedtui.tui.type_ahead import TypeAheadApp
from fedtui.tui.typing_guard import TypingGuard

Flow = Callable[["FedtuiApp"], Coroutine[Any, Any, None]]
RECOVER = "recover"  # The name of the flow that offers an unsaved request at the start.
_RECOUNT_SECONDS = 10  # How often to count the active tokens, which other processes also issue.
_NOTICE_SECONDS = 8
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")
_SIGNAL_STATUS_BASE = 128  # Shells report a program that a signal ended as 128 plus its number.


class FedtuiApp(TypeAheadApp, inherit_bindings=False):
    """Connects the model, the request screen (`page`) and the flows. It contains no rules."""

    CSS_PATH = "app.tcss"
    TITLE = "fedtui"
    # Textual's palette has a Screenshot command, which could save a revealed secret.
    ENABLE_COMMAND_PALETTE = False
    # Textual crashes if a selection starts on a widget that is closing, such as a dialog.
    ALLOW_SELECT = False
    BINDINGS = [
        # With priority, the focus moves before the keys that follow are delivered.
        Binding("tab", "focus_next", priority=True),
        Binding("shift+tab", "focus_previous", priority=True),
        Binding("ctrl+c", "do('quit')"),
    ]

    notice: var[Notice | None] = var(None)  # The NoticeBar of the top screen shows it.

    def __init__(self, model: Model, find_flow: Callable[[str], Flow]) -> None:
        super().__init__()
        self.model = model
        self.keys = Keys(model.broker.config.keys)
        self.typing_guard = TypingGuard(self, {"ctrl+c", *self.keys_of(*ANYWHERE)})
        self.animation_level = "none"
        self._find_flow = find_flow
        self._notice_timer: Timer | None = None
        self._apply_configured_theme()

    def _apply_configured_theme(self) -> None:
        for theme in THEMES:
            self.register_theme(theme)
        config = self.model.broker.config
        name = config.theme or THEMES[0].name
        if name not in self.available_themes:
            what = f'{config.path}: "theme" cannot be {quoted(name)}.'
            raise FedtuiError(what, suggest(name, self.available_themes))
        self.theme = name

    def keys_of(self, *actions: str) -> set[str]:
        """Return every key that is bound to one of the actions."""
        keys: set[str] = set()
        for action in actions:
            keys.update(key.strip() for key in self.keys.bound[action].split(","))
        return keys

    def get_default_screen(self) -> RequestScreen:
        self.page = RequestScreen(self.model, self.keys)
        return self.page

    def on_mount(self) -> None:
        configured = self.model.broker.config.keys
        if configured:
            self.set_keymap({action: keys or no_key(action) for action, keys in configured.items()})

    def on_ready(self) -> None:
        """Start the work that waits for the first frame, such as loading boto3."""
        self.model.start(self._run_model_job)
        self.set_interval(_RECOUNT_SECONDS, self.model.recount)
        if self.model.side.unsaved.latest():
            self.action_do(RECOVER)
        warnings = self.model.broker.config.warnings
        if warnings:
            self.notify("\n".join(warnings), severity="warning", timeout=20)
        if not self.is_headless:
            self._handle_crashes_and_signals()

    def _handle_crashes_and_signals(self) -> None:
        """Make a crash anywhere, or a signal, end the app in a way that restores the terminal."""
        loop = asyncio.get_running_loop()

        def on_thread_crash(crash: threading.ExceptHookArgs) -> None:
            self.crash(crash.exc_value or RuntimeError())

        def on_loop_error(_loop: object, details: dict[str, Any]) -> None:
            # Without a handle, it is only a future whose result nobody wanted any more.
            if "handle" in details and "exception" in details:
                self.crash(details["exception"])

        def on_signal(number: int, _frame: object) -> None:
            loop.call_soon_threadsafe(self.end_by_signal, number)

        threading.excepthook = on_thread_crash
        loop.set_exception_handler(on_loop_error)
        for name in _ENDING_SIGNALS:
            if hasattr(signal, name):  # Windows lacks some.
                signal.signal(getattr(signal, name), on_signal)

    def end_by_signal(self, number: int) -> None:
        """Exit with the status that a shell reports for a program that this signal ended."""
        self.exit(return_code=_SIGNAL_STATUS_BASE + number)

    def _run_model_job(self, name: str, job: Job) -> None:
        """Run a background job of the model, and cancel any earlier job of the same name."""

        async def run() -> None:
            await job()

        self.run_worker(run, name, group=name, exclusive=True)  # type: ignore[arg-type]

    def intercept_input(self, event: events.Event) -> bool:
        return self.typing_guard.intercept(event)

    def action_do(self, action: str) -> None:
        """Run the flow of one of the actions in fedtui.actions."""
        self.start(action, lambda: self._find_flow(action)(self))

    def start(self, name: str, work: Job) -> None:
        """Run a flow, unless it is running already, and show any FedtuiError that it raises."""
        if name in self.running_flows:
            return
        self.running_flows.add(name)
        self.clear_notifications()  # A notice is about the last action.
        self.page.take_edits()

        async def run() -> None:
            try:
                await work()
            except FedtuiError as problem:
                self.show_error(problem)
            finally:
                self.flow_ended(name)

        self.run_worker(run(), name, group=f"flow {name}")

    def show_error(self, problem: FedtuiError) -> None:
        self.notify(problem.in_full, severity="error", timeout=12)

    def action_focus_next(self) -> None:
        """Handle Tab: accept the highlighted completion if there is one, or else move on."""
        completer = getattr(self.focused, "completer", None)
        if completer and completer.accept():
            return
        if self.screen is self.page:
            self.page.step(forward=True)
        else:
            self.screen.focus_next()

    def action_focus_previous(self) -> None:
        if self.screen is self.page:
            self.page.step(forward=False)
        else:
            self.screen.focus_previous()

    def notify(
        self,
        message: str,
        *,
        title: str = "",
        severity: SeverityLevel = "information",
        timeout: float | None = None,
        markup: bool = False,
    ) -> None:
        """Show a notice in place of any earlier one. The message is never read as markup."""
        self.clear_notifications()
        self.notice = Notice(f"{title}: {message}" if title else message, severity)
        self._notice_timer = self.set_timer(timeout or _NOTICE_SECONDS, self.clear_notifications)

    def clear_notifications(self) -> None:
        if self._notice_timer:
            self._notice_timer.stop()
        self.notice = None
