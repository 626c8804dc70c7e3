"""A dialog for choosing one of many items by searching, with an optional preview."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.visual import VisualType
from textual.widgets import Input, Static

from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.dialogs.dialog import Dialog
from fedtui.tui.dialogs.search import Item, search
from fedtui.tui.hanging_indent import wrap
from fedtui.tui.styling import ACCENT, ERROR, MUTED, fit_to_width, hint, join, plain
from fedtui.tui.workarounds import SturdyOptionList

__all__ = ["CHOOSE", "Item", "Picker", "Verb"]

CHOOSE = "choose"  # The verb of Enter and of a click.
_LEAVE = "leave"
_MAX_LABEL_COLUMN = 32  # A longer label gets lines of its own, above its note.
_MAX_ITEMS_IN_SHORT_BOX = 10
_BOX_WIDTH = 100
_FRAME_WIDTH = 5  # The box's borders and padding, and the scrollbar.
_SHORTCUT_WIDTH = 4
_GAP = "  "  # Between a label and its note, and before the later lines of a long label.
_NARROWEST_TEXT = 20
_WORD = re.compile(r"[^\W_]+")  # Letters and digits.


@dataclass(frozen=True)
class Verb:
    """Something other than choosing that can be done with the highlighted item."""

    name: str
    key: str  # As Textual names it. Several keys are separated by commas.
    shown: str  # The key as the hint shows it.
    label: str


def _is_long(label: str) -> bool:
    return cell_len(one_line(label)) > _MAX_LABEL_COLUMN


def _words_in_most(labels: Sequence[str]) -> set[str]:
    """Return the words that more than half of the labels contain."""
    counts: Counter[str] = Counter()
    for label in labels:
        counts.update(set(_WORD.findall(label)))
    return {word for word, count in counts.items() if count > len(labels) / 2}


class Picker(Dialog[tuple[str, str]]):
    """Its result is the name of a verb and the name of an item. `choose` is the label of Enter."""

    DEFAULT_CSS = """
    Picker > .box { height: 90%; max-height: 34; }
    Picker > .box.-short { height: 15; }
    Picker > .box > Line { margin-bottom: 1; }
    Picker .choices {
        height: 1fr; max-height: 100%; background: $background; text-wrap: nowrap; text-overflow: ellipsis;
    }
    Picker #preview { height: 50%; border-top: solid $foreground 30%; }
    """
    BINDINGS = [
        ("up", "move('cursor_up')"),
        ("down", "move('cursor_down')"),
        ("pageup", "move('page_up')"),
        ("pagedown", "move('page_down')"),
    ]

    def __init__(
        self,
        title: str,
        items: Sequence[Item],
        choose: str,
        verbs: Sequence[Verb] = (),
        preview: Callable[[str], VisualType] | None = None,
    ) -> None:
        super().__init__(title)
        self.items = items
        self.preview = preview
        self.shown: list[Item] = []
        self.search = Line(placeholder="type to search")
        self.choices = SturdyOptionList(classes="choices", compact=True)
        self.choices.can_focus = False
        self._preview_text = Static()
        self._verbs = verbs
        self._shown_query = ""

        self.box.styles.width = _BOX_WIDTH
        self.box.set_class(len(items) <= _MAX_ITEMS_IN_SHORT_BOX and not preview, "-short")
        verb_hints = [hint(verb.shown, verb.label, verb.name) for verb in verbs]
        hints = [hint("Enter", choose, CHOOSE), *verb_hints, hint("Esc", "Close", _LEAVE)]
        self.box.border_subtitle = join(hints, "  ")

    def compose(self) -> ComposeResult:
        with self.box:
            yield self.search
            yield self.choices
            if self.preview:
                yield VerticalScroll(self._preview_text, id="preview")

    def on_mount(self) -> None:
        self._show_matches()

    def on_resize(self) -> None:
        self.replace_items(self.items)  # Long labels and notes are wrapped to the width.

    def replace_items(self, items: Sequence[Item]) -> None:
        """Show other items, and keep the highlight on the item of the same name."""
        self.items = items
        if not self.is_mounted:
            return
        self._catch_up_with_typing()
        highlighted = self._highlighted_item()
        self._show_matches()
        names = [item.name for item in self.shown]
        if highlighted and highlighted.name in names:
            self.choices.highlighted = names.index(highlighted.name)

    def _catch_up_with_typing(self) -> None:
        if self._shown_query != self.search.value:
            self._show_matches()

    def _show_matches(self) -> None:
        self._shown_query = self.search.value
        self.shown = search(self.items, self._shown_query)
        self.choices.set_options(self._rows() or [plain("Nothing matches.", MUTED)])
        self.choices.highlighted = 0 if self.shown else None
        self._show_preview()

    def _rows(self) -> list[Content]:
        """Return the row of each matching item. No label is ever cut, so similar ones can be told apart."""
        labels = [item.label for item in self.items]
        long_labels = [label for label in labels if _is_long(label)]
        column = max((cell_len(one_line(label)) for label in labels if not _is_long(label)), default=0)
        common_words = _words_in_most(long_labels)
        has_shortcuts = any(item.key for item in self.items)
        rows = []
        for item in self.shown:
            shortcut = Content()
            if has_shortcuts:
                shortcut = plain(f"{item.key} ".ljust(_SHORTCUT_WIDTH), f"bold {ACCENT}")
            if _is_long(item.label):
                rows.append(shortcut + self._long_row(item, common_words))
            else:
                label = fit_to_width(plain(one_line(item.label)), column)
                rows.append(self._short_row(shortcut + self._mark_matches(label) + _GAP, item))
        return rows

    def _room_after(self, columns: int) -> int:
        """Return how many columns of a row are left after that many."""
        row_width = min(_BOX_WIDTH, self.app.size.width) - _FRAME_WIDTH
        return max(_NARROWEST_TEXT, row_width - columns)

    def _short_row(self, start: Content, item: Item) -> Content:
        """Return `start` with the item's note beside it. The note is cut only if a preview can show it."""
        if self.preview:
            return start + self._note(item)
        lines = wrap(self._note(item), self._room_after(start.cell_length))
        return start + join(lines, "\n" + " " * start.cell_length)

    def _long_row(self, item: Item, common_words: set[str]) -> Content:
        """Return the wrapped label, with the words that tell it apart in colour, and the note below."""
        label = self._mark_matches(plain(one_line(item.label)))
        for word in _WORD.finditer(label.plain):
            if word[0] not in common_words:
                label = label.stylize(f"bold {ACCENT}", *word.span())
        lines = wrap(label, self._room_after(len(_GAP)))
        if item.note:
            lines.append(self._note(item))
        return join(lines, f"\n{_GAP}")

    def _note(self, item: Item) -> Content:
        if item.is_broken:
            return plain(f"✗ {one_line(item.note)}", ERROR)
        return self._mark_matches(plain(one_line(item.note), MUTED))

    def _mark_matches(self, text: Content) -> Content:
        for word in self._shown_query.split():
            text = text.highlight_regex(re.compile(re.escape(word), re.IGNORECASE), style="underline")
        return text

    def _highlighted_item(self) -> Item | None:
        index = self.choices.highlighted
        if index is None or index >= len(self.shown):
            return None
        return self.shown[index]

    def _show_preview(self) -> None:
        item = self._highlighted_item()
        self._preview_text.update(self.preview(item.name) if self.preview and item else "")

    def _finish_with(self, verb: str) -> None:
        self._catch_up_with_typing()
        item = self._highlighted_item()
        if item:
            self.finish((verb, item.name))

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._catch_up_with_typing()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._finish_with(CHOOSE)

    def on_key(self, event: events.Key) -> None:
        for verb in self._verbs:
            if event.key in verb.key.split(","):
                event.stop()
                self._finish_with(verb.name)

    def on_option_list_option_highlighted(self) -> None:
        self._show_preview()

    def on_option_list_option_selected(self) -> None:
        self._finish_with(CHOOSE)

    def on_click(self, event: events.Click) -> None:
        verb = event.style.meta.get("do")
        if verb == _LEAVE or not self.box.region.contains_point(event.screen_offset):
            self.finish(None)
        elif verb:
            self._finish_with(verb)

    def action_move(self, movement: str) -> None:
        """Move the highlight of the list, while the focus stays in the search input."""
        getattr(self.choices, f"action_{movement}")()
