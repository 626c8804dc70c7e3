"""The base of all dialogs, and the dialog that shows a text and a choice of buttons."""

from collections.abc import Mapping
from typing import TypeVar

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, Vertical
from textual.content import Content
from textual.message import Message
from textual.screen import ModalScreen
from textual.widgets import Button, Static

from fedtui.text import one_line
from fedtui.tui.panes.notices import NoticeBar
from fedtui.tui.styling import plain
from fedtui.tui.workarounds import SturdyScroll

_Result = TypeVar("_Result")
CANCEL = "cancel"
LEAVING_KEYS = ("escape", "ctrl+c")


class AnswersRefused(Message):
    """A dialog has finished checking its answers, and stays open."""


class Dialog(ModalScreen[_Result | None]):
    """A titled box over the screen. Esc closes it with the result None."""

    DEFAULT_CSS = """
    Dialog { align: center middle; background: $background 65%; }
    Dialog > .box {
        width: 84; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        background: $background; border: round $primary; border-title-style: bold; border-title-color: $text-primary;
    }
    /* Without a border, which would be copied with the text that the user selects. */
    Dialog.-bare > .box { width: 100%; height: 100%; border: none; padding: 0; }
    Dialog > NoticeBar { dock: bottom; }
    Dialog .body { height: auto; max-height: 100%; }
    Dialog .foot { dock: bottom; height: auto; }
    Dialog .buttons { margin-top: 1; align-horizontal: right; }
    Dialog .buttons Button { margin-left: 2; min-width: 8; background: $panel; text-style: none; }
    Dialog .buttons Button:focus { background: $primary; color: $background; text-style: bold; }
    """
    BINDINGS = [(key, "leave") for key in LEAVING_KEYS]

    def __init__(self, title: str) -> None:
        super().__init__()
        self.box = Vertical(classes="box")
        self.box.border_title = plain(one_line(title))
        # True from the press of a button until its answers are checked. Typed keys wait meanwhile.
        self.is_submitting = False

    def on_mount(self) -> None:
        self.mount(NoticeBar())

    def finish(self, result: _Result | None) -> None:
        """Close the dialog, once only: a double click must not also close the screen below it."""
        if self.is_active:
            self.dismiss(result)

    def action_leave(self) -> None:
        self.finish(None)


def buttons(labels: Mapping[str, str]) -> HorizontalGroup:
    """Return a row of buttons, given the label for the name of each."""
    row = [Button(plain(label), name=name, compact=True) for name, label in labels.items()]
    return HorizontalGroup(*row, classes="buttons")


class ChoiceDialog(Dialog[str]):
    """Shows a text and a button for each answer. Its result is the name of the answer, or None.

    The key `y` gives the first answer. Enter cancels, unless the first answer is marked as `safe`.
    """

    BINDINGS = [
        ("y", "yes"),
        ("n,q,f1", "leave"),
        ("left", "app.focus_previous"),
        ("right", "app.focus_next"),
        ("up", "scroll('up')"),
        ("down", "scroll('down')"),
        ("pageup", "scroll('page_up')"),
        ("pagedown", "scroll('page_down')"),
    ]

    def __init__(self, title: str, text: Content | str, answers: Mapping[str, str], *, safe: bool = False) -> None:
        super().__init__(title)
        self.answers = answers
        self.safe = safe
        self._first_answer = next(iter(answers), None)
        content = plain(text) if isinstance(text, str) else text
        self.body = SturdyScroll(Static(content), classes="body", can_focus=False)

    def compose(self) -> ComposeResult:
        labels = dict(self.answers)
        if self._first_answer:
            labels[self._first_answer] += " (y)"
        labels[CANCEL] = "Cancel (Esc)" if self.answers else "Close (Esc)"
        with self.box:
            yield self.body
            yield buttons(labels).add_class("foot")

    def on_mount(self) -> None:
        row = self.query(Button)
        self.set_focus(row.first() if self.safe else row.last())
        self.watch(self.body, "show_vertical_scrollbar", self._say_whether_it_scrolls)

    def _say_whether_it_scrolls(self, scrolls: bool) -> None:
        self.box.border_subtitle = plain("There is more: press ↓ or PgDn", "bold") if scrolls else ""

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.finish(None if event.button.name == CANCEL else event.button.name)

    def action_yes(self) -> None:
        self.finish(self._first_answer)

    def action_scroll(self, direction: str) -> None:
        """Scroll the text, while the focus stays on the buttons."""
        getattr(self.body, f"scroll_{direction}")(animate=False)
