"""The Size pane: gauges for the length of the policies and for the estimated size of the token."""

from dataclasses import dataclass

from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget

from fedtui.request.fields import Request
from fedtui.request.size import EMPTY_TOKEN, MOST_CHARACTERS, NEARLY_FULL, Size, measure, percent
from fedtui.text import counted
from fedtui.tui.styling import ACCENT, ERROR, MUTED, WARNING, bar, fit_to_width, join, plain

_FIGURE_WIDTH = 16  # In the wide layout, so that the two bars line up.
_NOTE_WIDTH = 17  # In the narrow layout: enough for "padding adds 83 %".
_TEXT_GAUGE_SHARE = 0.55  # Of the narrow layout's room for gauges. Its figure is the longer one.
_GAP = "  "


@dataclass(frozen=True)
class _Gauge:
    """How much of a limit is used."""

    fraction: float
    figure: str
    alarm_style: str = ""  # Set when the limit is near or passed.

    def draw(self, label: str, width: int, figure_width: int = 0) -> Content:
        """Return the label, a bar and the figure, in `width` cells."""
        left = plain(f"{label} ")
        right = plain(f" {self.figure.rjust(figure_width)}", self.alarm_style)
        bar_width = width - left.cell_length - right.cell_length
        return left + bar(self.fraction, bar_width, self.alarm_style or ACCENT) + right


class Gauges(Widget):
    """The Size pane. It has three lines in the wide layout, and one in the narrow layout."""

    measured: reactive[Size] = reactive(lambda: measure(Request()))

    def __init__(self) -> None:
        super().__init__(id="size", classes="pane")
        self.border_title = "Size"

    def watch_measured(self, size: Size) -> None:
        if size.samples:
            self.border_subtitle = plain(f"calibrated on {counted(size.samples, 'token')}", MUTED)
        else:
            self.border_subtitle = ""

    def render(self) -> Content:
        if self.size.height > 1:
            return _wide_layout(self.measured, self.size.width)
        return _narrow_layout(self.measured, self.size.width)


def _wide_layout(size: Size, width: int) -> Content:
    text_gauge = _text_gauge(size).draw("Policy text", width, _FIGURE_WIDTH)
    if not size.token_bytes:
        return join([text_gauge, plain("A scoped token's size cannot be estimated.", MUTED)])
    token_gauge = _token_gauge(size).draw("Packed size", width, _FIGURE_WIDTH)
    parts = " + ".join(f"{name} {_share(part_bytes)}" for name, part_bytes in size.parts)
    return join([text_gauge, token_gauge, fit_to_width(plain(parts, MUTED), width)])


def _narrow_layout(size: Size, width: int) -> Content:
    room = width - _NOTE_WIDTH - 2 * len(_GAP)
    text_width = round(room * _TEXT_GAUGE_SHARE)
    text_gauge = _text_gauge(size).draw("Text", text_width)
    if not size.token_bytes:
        return join([text_gauge, plain("no packed size for a scoped token", MUTED)], _GAP)
    token_gauge = _token_gauge(size).draw("Packed", room - text_width)
    return join([text_gauge, token_gauge, plain(_short_note(size), MUTED)], _GAP)


def _text_gauge(size: Size) -> _Gauge:
    fraction = size.characters / MOST_CHARACTERS
    figure = f"{size.characters:,} / {MOST_CHARACTERS:,}"
    if size.characters > MOST_CHARACTERS:
        return _Gauge(fraction, f"✗ {figure}", ERROR)
    return _Gauge(fraction, figure)


def _token_gauge(size: Size) -> _Gauge:
    fraction = size.percent / 100
    figure = f"≈ {size.percent} %"
    if size.percent >= NEARLY_FULL:
        return _Gauge(fraction, f"! {figure}", WARNING)
    return _Gauge(fraction, figure)


def _short_note(size: Size) -> str:
    """Say that the estimate is calibrated, or else which part of the request adds most to the token."""
    if size.samples:
        return "calibrated"
    for name, part_bytes in size.parts:
        if name != EMPTY_TOKEN:
            verb = "add" if name.endswith("s") else "adds"
            return f"{name} {verb} {_share(part_bytes)}"
    return ""


def _share(part_bytes: int) -> str:
    """Return a part's share of the token's limit, such as "5 %" or "<1 %"."""
    return f"{percent(part_bytes) or '<1'} %"
