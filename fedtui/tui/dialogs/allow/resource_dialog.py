"""The first dialog for allowing access, which asks for the resource."""

from collections.abc import Callable

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import Input, Static

from fedtui.actions import ACTIONS
from fedtui.policy.tasks.addresses import is_address
from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.dialogs.allow.suggestions import ByAction, Suggestion, Suggestions, Target, as_by_action
from fedtui.tui.dialogs.dialog import Dialog
from fedtui.tui.hanging_indent import HangingIndent
from fedtui.tui.styling import MUTED, Keys, error_content, hint, join, plain
from fedtui.tui.workarounds import SturdyOptionList

# The input has one line, so this shows where a pasted line ended. A space could be part of an S3 key.
_LINE_END = " ↵ "
_LABEL_COLUMN = 28  # A longer label has its note on the next line.


class ResourceDialog(Dialog[tuple[Target, ...]]):
    """Takes addresses or search words, and lists what `suggest` makes of them.

    Its result is the targets of the chosen row. The key that opened it leads to the way by action.
    """

    DEFAULT_CSS = """
    ResourceDialog > .box { height: 100%; max-height: 32; }
    ResourceDialog #question, ResourceDialog #message { margin-top: 1; }
    ResourceDialog .choices { height: 1fr; max-height: 100%; background: $background; scrollbar-gutter: stable; }
    """
    BINDINGS = [
        ("up", "move('cursor_up')"),
        ("down", "move('cursor_down')"),
        ("pageup", "move('page_up')"),
        ("pagedown", "move('page_down')"),
        Binding(ACTIONS["add_statement"].key, "by_action", id="add_statement"),
    ]

    def __init__(self, suggest: Callable[[str], Suggestions], keys: Keys, text: str = "") -> None:
        super().__init__("Allow access to a resource")
        self._suggest = suggest
        self._line = Line(text.replace("\n", _LINE_END), placeholder="arn:aws:…, s3://…, a URL, or a word like table")
        self._line.list_separator = _LINE_END
        self._line.take_paste = self._separate_from_earlier_address
        self._message = Static(id="message")
        self._choices = SturdyOptionList(classes="choices", compact=True)
        self._choices.can_focus = False
        self._rows: list[Suggestion] = []
        self._shown_text: str | None = None
        hints = [
            hint("Enter", "Next", "choose"),
            hint(keys.shown("add_statement"), "By service and action", "by_action"),
            hint("Esc", "Close", "leave"),
        ]
        self.box.border_subtitle = join(hints, "  ")

    @property
    def text(self) -> str:
        """Return what is in the input, with its pasted lines."""
        return self._line.value.replace(_LINE_END.strip(), "\n")

    def compose(self) -> ComposeResult:
        with self.box:
            yield Static(plain("Paste the resource's ARN or address. You can paste several."), id="question")
            yield self._line
            yield self._message
            yield self._choices

    def on_mount(self) -> None:
        self._catch_up_with_typing()

    def _separate_from_earlier_address(self, pasted: str) -> bool:
        """Start a new line if an address is pasted after another. The input then pastes as usual."""
        is_at_end = self._line.selection.is_empty and self._line.cursor_at_end
        if is_at_end and is_address(self._line.value) and is_address(pasted):
            self._line.insert_text_at_cursor(_LINE_END)
        return False

    def _catch_up_with_typing(self) -> None:
        if self._shown_text == self.text:
            return
        self._shown_text = self.text
        suggestions = self._suggest(self.text)
        if suggestions.problem:
            self._message.update(error_content(suggestions.problem))
        else:
            self._message.update(plain(suggestions.message))
        self._rows = list(suggestions.rows)
        self._choices.set_options([_draw_row(row) for row in self._rows])
        self._choices.highlighted = 0 if self._rows else None

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._catch_up_with_typing()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.action_choose()

    def on_option_list_option_selected(self) -> None:
        self.action_choose()

    async def on_click(self, event: events.Click) -> None:
        action = event.style.meta.get("do")
        if action in ("choose", "by_action", "leave"):
            await self.run_action(action)

    def action_move(self, movement: str) -> None:
        """Move the highlight of the list, while the focus stays in the input."""
        self._catch_up_with_typing()
        getattr(self._choices, f"action_{movement}")()

    def action_choose(self) -> None:
        self._catch_up_with_typing()
        if self._choices.highlighted is not None:
            self.finish(self._rows[self._choices.highlighted].targets)

    def action_by_action(self) -> None:
        """Go to the way by service and action, and take along what was pasted."""
        self._catch_up_with_typing()
        if not is_address(self.text):
            self.finish((ByAction(),))
        elif self._choices.highlighted is None:  # No task takes it, but a policy might: it may have a wildcard.
            self.finish((ByAction(arn=" ".join(self.text.split())),))
        else:
            self.finish(tuple(map(as_by_action, self._rows[self._choices.highlighted].targets)))


def _draw_row(row: Suggestion) -> HangingIndent:
    label, note = one_line(row.label), plain(one_line(row.note), MUTED)
    if cell_len(label) > _LABEL_COLUMN:
        return HangingIndent([(Content(" "), plain(label)), (Content("   "), note)])
    padding = " " * (_LABEL_COLUMN - cell_len(label))
    return HangingIndent([(plain(f" {label}{padding} "), note)])
