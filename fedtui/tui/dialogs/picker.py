"""Choosing one of many by fuzzy search, with a preview."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.fuzzy import FuzzySearch
from textual.widgets import Input, Static

from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.dialogs.dialog import Dialog
from fedtui.tui.styling import ACCENT, ERROR, MUTED, fit_to_width, hint, join, plain
from fedtui.tui.workarounds import SturdyOptionList

CHOOSE = "choose"


@dataclass(frozen=True)
class Item:
    name: str
    label: str
    note: str = ""
    key: str = ""
    is_broken: bool = False


@dataclass(frozen=True)
class Verb:
    name: str
    key: str
    shown: str
    label: str


class Picker(Dialog[tuple[str, str]]):
    """Its result is a verb's name and an item's."""

    DEFAULT_CSS = """
    Picker > .box { width: 100; height: 90%; max-height: 34; }
    Picker > .box.-short { height: 15; }
    Picker > .box > Line { margin-bottom: 1; }
    Picker .choices {
        height: 1fr; max-height: 100%; background: $background; text-wrap: nowrap; text-overflow: ellipsis;
    }
    Picker #preview { height: 50%; border-top: solid $foreground 30%; }
    """
    BINDINGS = [
        (key, f"move('{way}')")
        for key, way in {"up": "cursor_up", "down": "cursor_down", "pageup": "page_up", "pagedown": "page_down"}.items()
    ]

    def __init__(
        self,
        title: str,
        items: Sequence[Item],
        choose: str,
        verbs: Sequence[Verb] = (),
        preview: Callable[[str], Content] | None = None,
    ) -> None:
        super().__init__(title)
        self.items, self.preview = items, preview
        self.shown: list[Item] = []
        self.search = Line(placeholder="type to search")
        self.choices = SturdyOptionList(classes="choices", compact=True)
        self.choices.can_focus = False
        self._previewed = Static()
        self.box.set_class(len(items) <= 10 and not preview, "-short")
        hints = [
            hint("Enter", choose, CHOOSE),
            *(hint(verb.shown, verb.label, verb.name) for verb in verbs),
            hint("Esc", "Close", "leave"),
        ]
        self.box.border_subtitle = join(hints, "  ")
        self._verbs = {key: verb.name for verb in verbs for key in verb.key.split(",")}

    def compose(self) -> ComposeResult:
        with self.box:
            yield self.search
            yield self.choices
            if self.preview:
                yield VerticalScroll(self._previewed, id="preview")

    def on_mount(self) -> None:
        self._narrow()

    def replace_items(self, items: Sequence[Item]) -> None:
        self.items = items
        if self.is_mounted:
            kept = self._current()
            self._narrow()
            self.choices.highlighted = next(
                (at for at, item in enumerate(self.shown) if kept and item.name == kept.name), 0
            )

    def _narrow(self) -> None:
        query, fuzzy = self.search.value.strip().lower(), FuzzySearch()

        def score(item: Item) -> float:
            if query in item.label.lower():
                return 1000 + item.label.lower().startswith(query) + (item.label.lower() == query)
            return fuzzy.match(query[:12], item.label[:40])[0] * (len(query) <= 12) or 0.1 * (
                query in item.note.lower()
            )

        self._query = self.search.value
        self.shown = sorted(filter(score, self.items), key=score, reverse=True)
        width = min(32, max((plain(item.label).cell_length for item in self.items), default=0)) + 1
        self.choices.set_options([self._row(item, width) for item in self.shown] or [plain("Nothing matches.", MUTED)])
        self.choices.highlighted = 0 if self.shown else None
        self._show_preview()

    def _row(self, item: Item, width: int) -> Content:
        key = [plain(item.key.ljust(3), f"bold {ACCENT}")] if any(each.key for each in self.items[:5]) else []
        note = plain(f"✗ {one_line(item.note)}", ERROR) if item.is_broken else plain(one_line(item.note), MUTED)
        return join([*key, fit_to_width(plain(one_line(item.label)), width), note], " ")

    def _current(self) -> Item | None:
        at = self.choices.highlighted
        return self.shown[at] if at is not None and at < len(self.shown) else None

    def _show_preview(self) -> None:
        item = self._current()
        self._previewed.update(self.preview(item.name) if self.preview and item else "")

    def _act(self, verb: str) -> None:
        if self._query != self.search.value:  # Typed ahead of the list.
            self._narrow()
        if item := self._current():
            self.finish((verb, item.name))

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        if self._query != self.search.value:
            self._narrow()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._act(CHOOSE)

    def on_key(self, event: events.Key) -> None:
        if event.key in self._verbs:
            event.stop()
            self._act(self._verbs[event.key])

    def on_option_list_option_highlighted(self) -> None:
        self._show_preview()

    def on_option_list_option_selected(self) -> None:
        self._act(CHOOSE)

    def on_click(self, event: events.Click) -> None:
        verb = event.style.meta.get("do")
        if verb == "leave" or not self.box.region.contains(*event.screen_offset):
            self.finish(None)
        elif verb:
            self._act(verb)

    def action_move(self, way: str) -> None:
        getattr(self.choices, f"action_{way}")()
