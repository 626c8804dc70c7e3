"""The bar that shows the result of the last action."""

from dataclasses import dataclass

from textual.app import ComposeResult
from textual.notifications import SeverityLevel
from textual.widgets import Static

from fedtui.tui.styling import plain
from fedtui.tui.workarounds import SturdyScroll

_MARKS = {"information": "", "warning": "! ", "error": "✗ "}


@dataclass(frozen=True)
class Notice:
    """A message that the console shows for a few seconds."""

    text: str
    severity: SeverityLevel


class NoticeBar(SturdyScroll, can_focus=False):
    """Shows the app's `notice` while its screen is the top one. Every screen and dialog has one.

    Textual's toasts lie on top of the panes. This bar has rows of its own, so it covers nothing.
    """

    DEFAULT_CSS = """
    NoticeBar {
        display: none; height: auto; max-height: 50%; padding: 0 1;
        &.-information { display: block; background: $secondary 20%; border-left: outer $secondary; }
        &.-warning { display: block; background: $warning 20%; border-left: outer $warning; }
        &.-error { display: block; background: $error 20%; border-left: outer $error; }
    }
    """

    def __init__(self, bar_id: str | None = None) -> None:
        super().__init__(id=bar_id)
        self._text = Static()
        self._notice: Notice | None = None

    def compose(self) -> ComposeResult:
        yield self._text

    def on_mount(self) -> None:
        self.watch(self.app, "notice", self._show)
        self.app.screen_change_signal.subscribe(self, lambda _screen: self._show(self._notice))

    def _show(self, notice: Notice | None) -> None:
        self._notice = notice
        if notice is None or not self.screen.is_active:
            self.set_classes("")
        else:
            self.set_classes(f"-{notice.severity}")
            self._text.update(plain(_MARKS[notice.severity] + notice.text))
            self.scroll_home(animate=False)

    def on_click(self) -> None:
        self.app.clear_notifications()
