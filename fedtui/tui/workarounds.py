"""Fixes for crashes, leaks, lost input and hidden text in Textual. All use of its private names is here.

Each fix has a test in tests/tui/test_workarounds.py that fails when Textual no longer needs it.
"""

import codecs
import sys
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from rich.console import RenderableType
from rich.text import Text
from textual import constants
from textual.app import App
from textual.containers import VerticalScroll
from textual.driver import Driver
from textual.geometry import Offset, Size
from textual.widgets import OptionList, TextArea
from textual.worker import WorkerFailed

from fedtui.errors import crash_report

_Result = TypeVar("_Result")
_HANG_UP_STATUS = 129  # The exit status after a SIGHUP.


class SturdyApp(App[_Result], Generic[_Result], inherit_bindings=False):
    """An app that keeps secrets out of crash reports, and survives bad input or a lost terminal."""

    def __init__(self) -> None:
        # With TEXTUAL_LOG set, Textual would record every key, including those of an MFA code.
        vars(constants)["LOG_FILE"] = None
        super().__init__()

    def crash(self, cause: BaseException) -> None:
        """End the app with a crash report. Any thread may call this."""
        self.call_later(self._handle_exception, cause)

    def _fatal_error(self) -> None:
        """Replace Textual's crash report, which prints local variables and so could print secrets."""
        self.panic()

    def panic(self, *renderables: RenderableType) -> None:
        """Exit with status 1 and our crash report. Textual would print `renderables` and exit with 0."""
        cause: BaseException | None = self._exception
        if isinstance(cause, WorkerFailed):
            cause = cause.error
        self._return_code = 1
        super().panic(Text(crash_report(cause or RuntimeError())))

    async def wait_for_screen(self) -> bool:
        """Wait until the top screen can take keys. Return False if there is no screen.

        Textual drops keys while it builds a screen, and crashes on a key after the last one closes.
        """
        while self.screen_stack and not self.screen._mounted_event.is_set():
            await self.screen._mounted_event.wait()
        return bool(self.screen_stack)

    def on_resize(self) -> None:
        """Redraw after every resize.

        If a window shrinks and is restored at once, Textual sees no change of size, although the
        terminal has erased part of the screen.
        """
        if self._dom_ready and self.screen_stack:
            self.screen.refresh()

    def get_driver_class(self) -> type[Driver]:
        usual = super().get_driver_class()
        if sys.platform != "win32" and usual is linux_driver.LinuxDriver:
            return _SturdyDriver
        return usual


class _KeyDecoder(codecs.getincrementaldecoder("utf-8")):  # type: ignore[misc]
    """Decodes a byte that is not UTF-8 as U+FFFD, and raises EOFError at the end of input.

    Textual would crash on such a byte, and would read a closed terminal for ever.
    """

    def __init__(self) -> None:
        super().__init__("replace")

    def decode(self, data: bytes, final: bool = False) -> str:
        if not data:
            raise EOFError
        return str(super().decode(data, final))


class _ErrorIgnoringOutput:
    """A stream that ignores failed writes.

    One failure would end Textual's writer thread, and the app would then block on its full queue.
    """

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self.fileno = stream.fileno

    def write(self, text: str) -> None:
        with suppress(OSError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()


if sys.platform != "win32":
    from textual.drivers import linux_driver

    class _SturdyDriver(linux_driver.LinuxDriver):
        """The driver for Linux and macOS, made safe against bad input and a lost terminal."""

        def __init__(self, app: SturdyApp[Any], **options: Any) -> None:
            super().__init__(app, **options)
            self._owner = app
            vars(linux_driver)["getincrementaldecoder"] = lambda _encoding: _KeyDecoder
            vars(self)["_file"] = _ErrorIgnoringOutput(sys.__stderr__ or sys.stderr)
            # With these two flags of the kitty keyboard protocol, a word from an input method
            # arrives as one long escape sequence, which Textual's parser gives up on. Without
            # them text arrives as text, and keys such as Ctrl+Enter can still be bound.
            vars(linux_driver).update(KITTY_REPORT_ALL_KEYS=0, KITTY_REPORT_ASSOCIATED_TEXT=0)

        def _run_input_thread(self) -> None:
            while not self.exit_event.is_set():
                try:
                    self.run_input_thread()
                except (ValueError, ArithmeticError):
                    continue  # The parser failed on a garbled escape sequence. Start a new one.
                except (EOFError, OSError):
                    self._owner.call_later(self._owner.exit, return_code=_HANG_UP_STATUS)
                except Exception as failure:  # noqa: BLE001 - reported by the app.
                    self._owner.crash(failure)
                return


class SturdyTextArea(TextArea):
    """A text area that does not crash on undo or redo."""

    def scroll_cursor_visible(self, center: bool = False, animate: bool = False) -> Offset:
        # Undo and redo scroll before they move the cursor, which may be past the end of the text.
        if self.cursor_location[0] >= self.document.line_count:
            return Offset()
        return super().scroll_cursor_visible(center, animate)


class SturdyOptionList(OptionList):
    """A list that does not crash on Page Up or Page Down when it has no room on the screen."""

    def _move_page(self, direction: Any) -> None:
        if self.scrollable_content_region:
            super()._move_page(direction)


class SturdyScroll(VerticalScroll):
    """A scrolling area for `height: auto`, which drops its scroll bar when there is room for all its text.

    Textual measures the text as if there were no scroll bar. But a scroll bar takes a column, so a full
    line wraps and the last line is hidden. The scroll bar then stays, however large the window is.
    """

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        width_of_text = max(0, width - self.scrollbar_size_vertical)
        return super().get_content_height(container, viewport, width_of_text)
