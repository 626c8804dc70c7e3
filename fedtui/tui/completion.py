"""A list of completions under the cursor, for an input or the editor."""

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

# What was typed of the word, and what it could become. It may read the catalogue, so it runs on a thread.
Offer = tuple[str, list[Completion]]
_ROWS = 8
_WIDTH = 76
_COLUMN = 34  # Where the notes begin, at the latest.


class Popup(SturdyOptionList, can_focus=False):
    def __init__(self, completer: "Completer") -> None:
        super().__init__(compact=True, classes="choices")
        self.completer = completer

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.completer.accept()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        event.stop()


class Completer:
    def __init__(self, owner: Widget, apply: Callable[[str, Completion], None]) -> None:
        self.owner = owner
        self.apply = apply
        self._popup: Popup | None = None
        self._offer: Offer = ("", [])

    @property
    def is_open(self) -> bool:
        return self._popup is not None and self._popup.display

    def request(self, find: Callable[[], Offer], at: Callable[[], Offset], *, preselect: bool = True) -> None:
        """What is on show is out of date from now, so it can no longer be accepted."""
        self._offer = ("", [])

        async def search() -> None:
            typed, found = await in_thread(find)
            if not found or not self.owner.has_focus or any(each.text == typed for each in found):
                self._hide()
            else:
                await self._show((typed, found), at(), preselect)

        self.owner.run_worker(search, group="completion", exclusive=True)  # type: ignore[arg-type]

    async def _show(self, offer: Offer, cursor: Offset, preselect: bool) -> None:
        screen, (typed, found) = self.owner.screen, offer
        if self._popup is None:
            self._popup = Popup(self)
            await screen.mount(self._popup)
        column = min(_COLUMN, max(len(each.text) for each in found[:40])) + 2
        rows = [Content.assemble(plain(each.text.ljust(column - 2) + "  "), plain(each.note, MUTED)) for each in found]
        width, height = min(_WIDTH, screen.size.width, max(len(row) for row in rows) + 4), min(_ROWS, len(rows))
        below = cursor.y + height < screen.size.height - 1
        self._popup.set_options(rows)
        self._popup.highlighted = 0 if preselect else None
        self._popup.styles.width, self._popup.styles.height = width, height
        x = max(0, min(cursor.x - len(typed) - 1, screen.size.width - width))
        self._popup.styles.offset = (x, cursor.y + 1 if below else max(0, cursor.y - height))
        self._popup.display = True
        self._offer = offer

    def close(self) -> None:
        self.owner.workers.cancel_group(self.owner, "completion")
        self._hide()

    def _hide(self) -> None:
        self._offer = ("", [])
        if self._popup:
            self._popup.display = False

    def accept(self) -> bool:
        typed, found = self._offer
        if not found or self._popup is None or self._popup.highlighted is None:
            return False
        self.close()
        self.apply(typed, found[self._popup.highlighted])
        return True

    def take(self, event: events.Key) -> bool:
        """Handle a key that is meant for the open list."""
        if not self.is_open or self._popup is None:
            return False
        if event.key in ("up", "down"):
            (self._popup.action_cursor_up if event.key == "up" else self._popup.action_cursor_down)()
        elif event.key == "escape":
            self.close()
        elif not (event.key == "enter" and self.accept()):
            if not event.is_printable and event.key != "backspace":
                self.close()
            return False
        event.stop()
        event.prevent_default()
        return True


class _Harmless(Highlighter):
    def highlight(self, text: Text) -> None:
        text.plain = one_line(text.plain)


class Line(Input):
    """One line of input. It shows control characters without obeying them, and completes if given a way to."""

    def __init__(
        self,
        value: str = "",
        placeholder: str = "",
        find: Callable[[str], Offer] | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(value, one_line(placeholder), highlighter=_Harmless(), compact=True, name=name, validate_on=())
        self.cursor_blink = False
        self.find = find
        self.take_paste: Callable[[str], bool] | None = None
        self.completer = Completer(self, self._complete)

    def on_key(self, event: events.Key) -> None:
        if not self.completer.take(event) and (
            event.is_printable or event.key in ("backspace", "ctrl+at", "ctrl+space")
        ):
            self.call_after_refresh(self.offer)

    def on_paste(self, event: events.Paste) -> None:
        """An input keeps only the first line of a paste, so whoever wants it whole gets it first."""
        if self.take_paste and self.take_paste(event.text):
            event.stop()
            event.prevent_default()

    def offer(self) -> None:
        if (find := self.find) and self.has_focus:
            typed = self.value
            # A whole ARN that happens to begin another must not turn into that one on Enter.
            self.completer.request(
                lambda: find(typed), lambda: self.cursor_screen_offset, preselect=bool(typed) and "arn:" not in typed
            )

    def _complete(self, typed: str, completion: Completion) -> None:
        self.value = self.value.removesuffix(typed) + completion.text
        self.selection = Selection(len(self.value) - completion.to_replace, len(self.value))
        if not completion.closer:
            self.offer()

    def on_resize(self) -> None:
        if self.completer.is_open:  # The list follows the input, which may only now have got its place.
            self.offer()

    def on_blur(self) -> None:
        self.completer.close()
