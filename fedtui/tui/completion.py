"""The one-line input, and the list of completions that it shares with the policy editor."""

from collections.abc import Callable

from rich.highlighter import Highlighter
from rich.text import Text
from textual import events
from textual.content import Content
from textual.geometry import Offset
from textual.widget import Widget
from textual.widgets import Input, OptionList
from textual.widgets.input import Selection

from fedtui.policy.choices import Completion
from fedtui.text import one_line
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import MUTED, plain
from fedtui.tui.workarounds import SturdyOptionList

# The part of a word that was typed, and the completions of that word.
Offer = tuple[str, list[Completion]]
_NO_OFFER: Offer = ("", [])
_MAX_HEIGHT = 8
_MAX_WIDTH = 76
_MAX_NOTE_COLUMN = 34
_ROWS_MEASURED = 40  # Only the first rows decide where the notes begin.
_PADDING_AND_SCROLLBAR = 4
_HOW_TO_CHOOSE = plain("Press ↓ and Enter to choose", MUTED)
_KEYS_THAT_OPEN_THE_LIST = ("backspace", "ctrl+at", "ctrl+space")  # Besides all printable keys.


class Popup(SturdyOptionList, can_focus=False):
    """The list of completions, which floats over the screen while the input keeps the focus."""

    def __init__(self, completer: "Completer") -> None:
        super().__init__(classes="choices")
        self.completer = completer

    def show_completions(self, completions: list[Completion], word_start: Offset, *, preselect: bool) -> None:
        """Show the completions below the word that is being typed, or above it if there is no room.

        Without `preselect`, no row is highlighted, and the last line says how to choose one.
        """
        longest = max(len(completion.text) for completion in completions[:_ROWS_MEASURED])
        note_column = min(_MAX_NOTE_COLUMN, longest)
        rows = [
            Content.assemble(plain(completion.text.ljust(note_column)), "  ", plain(completion.note, MUTED))
            for completion in completions
        ]
        self.set_options(rows)
        self.highlighted = 0 if preselect else None
        self.set_class(not preselect, "-hinted")
        self.border_subtitle = _HOW_TO_CHOOSE
        lines = rows if preselect else [*rows, _HOW_TO_CHOOSE.pad_right(_PADDING_AND_SCROLLBAR)]
        self._place(lines, word_start)

    def _place(self, lines: list[Content], word_start: Offset) -> None:
        screen = self.screen.size
        width = min(_MAX_WIDTH, screen.width, max(map(len, lines)) + _PADDING_AND_SCROLLBAR)
        height = min(_MAX_HEIGHT, len(lines))
        fits_below = word_start.y + height < screen.height - 1
        x = max(0, min(word_start.x - 1, screen.width - width))
        y = word_start.y + 1 if fits_below else max(0, word_start.y - height)
        self.styles.width = width
        self.styles.height = height
        self.styles.offset = (x, y)
        self.display = True

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.completer.accept()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        event.stop()


class Completer:
    """Finds and shows completions for one widget, and calls `apply` with the one that is accepted."""

    def __init__(self, owner: Widget, apply: Callable[[str, Completion], None]) -> None:
        self.owner = owner
        self.apply = apply
        self._popup: Popup | None = None
        self._offer = _NO_OFFER

    @property
    def is_open(self) -> bool:
        return self._popup is not None and self._popup.display

    def request(self, find: Callable[[], Offer], at: Callable[[], Offset], *, preselect: bool = True) -> None:
        """Search for completions, and show them at the cursor position that `at` returns.

        `find` may read AWS's list of actions, so it runs on a thread. Until it returns, the
        completions on the screen are out of date and cannot be accepted.
        """
        self._offer = _NO_OFFER

        async def search() -> None:
            typed, completions = await in_thread(find)
            is_complete = any(completion.text == typed for completion in completions)
            if completions and self.owner.has_focus and not is_complete:
                await self._show(typed, completions, at(), preselect)
            else:
                self._hide()

        self.owner.run_worker(search, group="completion", exclusive=True)  # type: ignore[arg-type]

    async def _show(self, typed: str, completions: list[Completion], cursor: Offset, preselect: bool) -> None:
        if self._popup is None:
            self._popup = Popup(self)
            await self.owner.screen.mount(self._popup)
        self._popup.show_completions(completions, cursor - Offset(len(typed), 0), preselect=preselect)
        self._offer = (typed, completions)

    def close(self) -> None:
        """Hide the list, and stop any search."""
        self.owner.workers.cancel_group(self.owner, "completion")
        self._hide()

    def _hide(self) -> None:
        self._offer = _NO_OFFER
        if self._popup:
            self._popup.display = False

    def accept(self) -> bool:
        """Apply the highlighted completion. Return False if there is none."""
        typed, completions = self._offer
        if not completions or self._popup is None or self._popup.highlighted is None:
            return False
        self.close()
        self.apply(typed, completions[self._popup.highlighted])
        return True

    def take(self, event: events.Key) -> bool:
        """Handle a key if it is meant for the open list, and return whether it was."""
        if self._popup is None or not self.is_open:
            return False
        if self._act_on_list_key(event.key, self._popup):
            event.stop()
            event.prevent_default()
            return True
        if not event.is_printable and event.key != "backspace":
            self.close()
        return False

    def _act_on_list_key(self, key: str, popup: Popup) -> bool:
        match key:
            case "up":
                popup.action_cursor_up()
            case "down":
                popup.action_cursor_down()
            case "escape":
                self.close()
            case "enter":
                return self.accept()
            case _:
                return False
        return True


class _ControlCharacterMask(Highlighter):
    """Replaces control characters on the screen, so that the terminal does not obey them."""

    def highlight(self, text: Text) -> None:
        text.plain = one_line(text.plain)


class Line(Input):
    """A one-line input that never drops part of a paste, and offers the completions that `find` returns."""

    def __init__(
        self,
        value: str = "",
        placeholder: str = "",
        find: Callable[[str], Offer] | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(
            value,
            one_line(placeholder),
            highlighter=_ControlCharacterMask(),
            compact=True,
            name=name,
            validate_on=(),
        )
        self.cursor_blink = False
        self.find = find
        self.completer = Completer(self, self._complete)
        # If set, it is offered each paste first, and returns whether it used the text.
        self.take_paste: Callable[[str], bool] | None = None
        # If set, the input contains a list, and pasted lines are joined with this text.
        self.list_separator = ""

    def on_key(self, event: events.Key) -> None:
        if self.completer.take(event):
            return
        if event.is_printable or event.key in _KEYS_THAT_OPEN_THE_LIST:
            self.call_after_refresh(self.offer)

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        event.prevent_default()  # Textual's own handler keeps only the first line.
        self._paste(event.text)

    def action_paste(self) -> None:
        """Handle Ctrl+V, which pastes what was last copied inside the console."""
        self._paste(self.app.clipboard)

    def _paste(self, text: str) -> None:
        """Insert all of the text, or insert nothing and say why."""
        if self.take_paste and self.take_paste(text):
            return
        lines = [line for line in text.splitlines() if line.strip()]
        if len(lines) == 1:
            self.replace(lines[0], *self.selection)
        elif lines and self.list_separator:
            self.replace(self.list_separator.join(map(str.strip, lines)), *self.selection)
        elif lines:
            message = f"Nothing was pasted. The text has {len(lines):,} lines, and this field takes only one."
            self.notify(message, severity="warning")

    def offer(self) -> None:
        """Show the completions of the current value."""
        find, typed = self.find, self.value
        if find is None or not self.has_focus:
            return
        # A whole ARN can be the beginning of another. Enter must not turn it into that one.
        preselect = bool(typed) and "arn:" not in typed
        self.completer.request(lambda: find(typed), lambda: self.cursor_screen_offset, preselect=preselect)

    def _complete(self, typed: str, completion: Completion) -> None:
        self.value = self.value.removesuffix(typed) + completion.text
        self.selection = Selection(len(self.value) - completion.to_replace, len(self.value))
        if not completion.closer:
            self.offer()

    def on_resize(self) -> None:
        if self.completer.is_open:  # The input may have moved, and the list must follow it.
            self.offer()

    def on_blur(self) -> None:
        self.completer.close()
