"""The two gauges of size."""

from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget

from fedtui.request.fields import Request
from fedtui.request.size import MOST_CHARACTERS, NEARLY_FULL, Size, measure, percent
from fedtui.text import counted
from fedtui.tui.styling import ACCENT, ERROR, MUTED, WARNING, bar, fit_to_width, join, plain


class Gauges(Widget):
    measured: reactive[Size] = reactive(lambda: measure(Request()))

    def __init__(self) -> None:
        super().__init__(id="size", classes="pane")
        self.border_title = "Size"

    def watch_measured(self, size: Size) -> None:
        self.border_subtitle = plain(f"calibrated on {counted(size.samples, 'token')}", MUTED) if size.samples else ""

    def render(self) -> Content:
        size, width = self.measured, self.size.width
        over, full = size.characters > MOST_CHARACTERS, size.percent >= NEARLY_FULL
        text = (
            size.characters / MOST_CHARACTERS,
            f"{'✗ ' * over}{size.characters:,} / {MOST_CHARACTERS:,}",
            ERROR * over,
        )
        packed = (size.percent / 100, f"{'! ' * full}≈ {size.percent} %", WARNING * full)
        if not size.token_bytes:
            unknown = plain("No packed size: a scoped token's is not known ahead.", MUTED)
            if self.size.height > 1:
                return join([_gauge("Policy text", *text, width, 16), unknown])
            return join(
                [_gauge("Text", *text, (width - 14) // 2 + 2, 0), plain("no packed size for a scoped token", MUTED)],
                "  ",
            )
        if self.size.height > 1:
            parts = " · ".join(f"{name} {percent(each) or '<1'} %" for name, each in size.parts)
            gauges = [_gauge("Policy text", *text, width, 16), _gauge("Packed size", *packed, width, 16)]
            return join([*gauges, fit_to_width(plain(parts, MUTED), width)])
        largest = next((name for name, _ in size.parts if name != "overhead"), "")
        note = "calibrated" if size.samples else f"most: {largest}" if largest else ""
        half = (width - 14) // 2
        return join(
            [_gauge("Text", *text, half + 2, 0), _gauge("Packed", *packed, half - 4, 0), plain(note, MUTED)], "  "
        )


def _gauge(label: str, fraction: float, figure: str, alarm: str, width: int, figure_width: int) -> Content:
    figure = figure.rjust(figure_width)
    return join(
        [plain(label), bar(fraction, width - len(label) - len(figure) - 2, alarm or ACCENT), plain(figure, alarm)], " "
    )
