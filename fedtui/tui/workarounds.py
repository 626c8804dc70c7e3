"""Every use of Textual's private parts. tests/tui/test_workarounds.py tells when one is no longer needed."""

import codecs
import sys
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from rich.console import RenderableType
from rich.text import Text
from textual import constants
from textual.app import App
from textual.driver import Driver
from textual.geometry import Offset
from textual.widgets import OptionList, TextArea
from textual.worker import WorkerFailed

from fedtui.errors import crash_report

_Result = TypeVar("_Result")
_HANG_UP = 129  # The status after a SIGHUP.


class SturdyApp(App[_Result], Generic[_Result], inherit_bindings=False):
    """It reports any crash without its values, and outlasts whatever the terminal sends or fails to."""

    def __init__(self) -> None:
        vars(constants)["LOG_FILE"] = None  # TEXTUAL_LOG would record every key, also those of an MFA code.
        super().__init__()

    def crash(self, cause: BaseException) -> None:
        """From any thread."""
        self.call_later(self._handle_exception, cause)

    def _fatal_error(self) -> None:
        """Textual's own report prints local variables, secrets among them."""
        self.panic()

    def panic(self, *renderables: RenderableType) -> None:
        """Textual's own prints what it is given, and leaves the status at 0."""
        cause = self._exception.error if isinstance(self._exception, WorkerFailed) else self._exception
        self._return_code = 1
        super().panic(Text(crash_report(cause or RuntimeError())))

    async def screen_takes_keys(self) -> bool:
        """It waits. Textual drops keys while a screen is built, and crashes on one after the last is gone."""
        while self.screen_stack and not self.screen._mounted_event.is_set():
            await self.screen._mounted_event.wait()
        return bool(self.screen_stack)

    def on_resize(self) -> None:
        """Textual ignores a size that is the same again, though the terminal has cut the screen in between."""
        if self._dom_ready and self.screen_stack:
            self.screen.refresh()

    def _end_batch(self) -> None:
        """Textual would leave a screen that shows behind a dialog as it was laid out before the batch."""
        super()._end_batch()
        for screen in self.screen_stack:
            screen.check_idle()

    def get_driver_class(self) -> type[Driver]:
        usual = super().get_driver_class()
        if sys.platform != "win32" and usual is linux_driver.LinuxDriver:
            return _SturdyDriver
        return usual


class _KeyDecoder(codecs.getincrementaldecoder("utf-8")):  # type: ignore[misc]
    """A byte that is not UTF-8 shows as U+FFFD. At the end of input, Textual would read again for ever."""

    def __init__(self) -> None:
        super().__init__("replace")

    def decode(self, data: bytes, final: bool = False) -> str:
        if not data:
            raise EOFError
        return str(super().decode(data, final))


class _Output:
    """If a write fails, Textual's writer thread ends, and the app then blocks on its full queue."""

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
        def __init__(self, app: SturdyApp[Any], **options: Any) -> None:
            super().__init__(app, **options)
            self._owner = app
            vars(linux_driver)["getincrementaldecoder"] = lambda _encoding: _KeyDecoder
            vars(self)["_file"] = _Output(sys.__stderr__ or sys.stderr)

        def _run_input_thread(self) -> None:
            while not self.exit_event.is_set():
                try:
                    self.run_input_thread()
                except (ValueError, ArithmeticError):  # Its parser, on a garbled escape sequence. Start it afresh.
                    continue
                except (EOFError, OSError):
                    self._owner.call_later(self._owner.exit, return_code=_HANG_UP)
                except Exception as failure:  # noqa: BLE001 - reported by the app.
                    self._owner.crash(failure)
                return


class SturdyTextArea(TextArea):
    def scroll_cursor_visible(self, center: bool = False, animate: bool = False) -> Offset:
        """Undo and redo scroll before they move the cursor, which by then may be past the end of the text."""
        if self.cursor_location[0] >= self.document.line_count:
            return Offset()
        return super().scroll_cursor_visible(center, animate)


class SturdyOptionList(OptionList):
    def _move_page(self, direction: Any) -> None:
        """A list that has no room on the screen has no lines to page through."""
        if self.scrollable_content_region:
            super()._move_page(direction)
