"""What every dialog has: a titled box, a row of buttons, and Esc to leave."""

from collections.abc import Mapping
from typing import TypeVar

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Button, Static

from fedtui.text import one_line
from fedtui.tui.styling import plain

_Result = TypeVar("_Result")
CANCEL = "cancel"


class Dialog(ModalScreen[_Result | None]):
    # Here rather than in app.tcss, which is parsed before the first frame.
    DEFAULT_CSS = """
    Dialog { align: center middle; background: $background 65%; }
    Dialog > .box {
        width: 84; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        background: $background; border: round $primary; border-title-style: bold; border-title-color: $text-primary;
    }
    /* No border to get into what the user selects. */
    Dialog.-bare > .box { width: 100%; height: 100%; border: none; padding: 0; }
    Dialog .body { height: auto; max-height: 100%; }
    Dialog .foot { dock: bottom; height: auto; }
    Dialog .buttons { margin-top: 1; align-horizontal: right; }
    Dialog .buttons Button { margin-left: 2; min-width: 8; background: $panel; text-style: none; }
    Dialog .buttons Button:focus { background: $primary; color: $background; text-style: bold; }
    """
    BINDINGS = [("escape", "leave"), ("ctrl+c", "leave")]

    def __init__(self, title: str) -> None:
        super().__init__()
        self.box = Vertical(classes="box")
        self.box.border_title = plain(one_line(title))

    def finish(self, result: _Result | None) -> None:
        """A double click or a held key must not close the screen below as well."""
        if self.is_active:
            self.dismiss(result)

    def action_leave(self) -> None:
        self.finish(None)


def buttons(labels: Mapping[str, str]) -> HorizontalGroup:
    return HorizontalGroup(
        *(Button(plain(label), name=name, compact=True) for name, label in labels.items()), classes="buttons"
    )


class ChoiceDialog(Dialog[str]):
    """Its result is the name of the answer, or None. `y` gives the first answer; Enter, the safe one."""

    BINDINGS = [
        ("y", "yes"),
        ("n,q,f1", "leave"),
        ("left", "app.focus_previous"),
        ("right", "app.focus_next"),
        *(
            (key, f"scroll('{way}')")
            for key, way in {"up": "up", "down": "down", "pageup": "page_up", "pagedown": "page_down"}.items()
        ),
    ]

    def __init__(self, title: str, text: Content | str, answers: Mapping[str, str], *, safe: bool = False) -> None:
        super().__init__(title)
        self.answers, self.safe = answers, safe
        self.body = VerticalScroll(
            Static(plain(text) if isinstance(text, str) else text), classes="body", can_focus=False
        )

    def compose(self) -> ComposeResult:
        labels = {
            name: f"{label} (y)" if index == 0 else label for index, (name, label) in enumerate(self.answers.items())
        }
        with self.box:
            yield self.body
            yield buttons({**labels, CANCEL: "Cancel (Esc)" if labels else "Close (Esc)"}).add_class("foot")

    def on_mount(self) -> None:
        self.set_focus(self.query(Button)[0 if self.safe else -1])

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.finish(None if event.button.name == CANCEL else event.button.name)

    def action_yes(self) -> None:
        self.finish(next(iter(self.answers), None))

    def action_scroll(self, way: str) -> None:
        getattr(self.body, f"scroll_{way}")(animate=False)
