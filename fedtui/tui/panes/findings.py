"""The list of findings. Choosing one goes to its field."""

from collections.abc import Sequence
from dataclasses import dataclass

from textual.content import Content
from textual.geometry import Size
from textual.message import Message
from textual.widgets import OptionList

from fedtui.findings import Finding
from fedtui.tui.styling import GOOD, MARKS, MUTED, Keys, join, plain
from fedtui.tui.workarounds import SturdyOptionList

_MOST = 100
_STRIP = 2  # Its lines in the narrow layout, where it has no border, until it gets the focus.


@dataclass
class Chosen(Message):
    finding: Finding


class FindingList(SturdyOptionList):
    HELP = (
        "✗ is an error: AWS refuses it, and it alone stops a request. ! is a warning: legal, but probably not meant. "
        "i is worth knowing.\n\nEnter goes to the finding's field."
    )

    def __init__(self, keys: Keys) -> None:
        super().__init__(id="findings", classes="pane")
        self.keys = keys
        self.findings: Sequence[Finding] = ()
        self._shown: tuple[Sequence[Finding], bool] | None = None
        self._drawn_at = Size()
        self.show((), untouched=True)

    def show(self, findings: Sequence[Finding], *, untouched: bool) -> None:
        if self._shown == (findings, untouched):
            return
        self._shown, self.findings = (findings, untouched), findings[:_MOST]
        self._draw(findings, untouched)

    def on_resize(self) -> None:
        if self._shown and self.findings and self._drawn_at != self.size:
            self._draw(*self._shown)

    def _draw(self, findings: Sequence[Finding], untouched: bool) -> None:
        self._drawn_at = self.size
        if untouched:
            quiet = plain(f"A request needs a name and a policy. {self.keys.shown('templates')} has templates.", MUTED)
        else:
            quiet = plain("✓ Nothing to fix.", GOOD)
        rows: list[Content] = []
        room = self.size.height if self.size.height == _STRIP and self.gutter.top == 0 else 0
        for finding in self.findings:
            rows.append(self._row(finding, room))
            room -= rows[-1].plain.count("\n") + 1
        if len(findings) > _MOST:
            rows.append(plain(f"and {len(findings) - _MOST:,} more", MUTED))
        self.set_options(rows or [quiet])
        self.highlighted = 0 if findings else None
        self.can_focus = bool(findings) or self.has_focus
        self.border_title = f"Findings {len(findings)}" if findings else "Findings"

    def _row(self, finding: Finding, room: int) -> Content:
        mark, style = MARKS[finding.severity]
        place = [plain(finding.place.removeprefix("policy "), MUTED)] if finding.place else []
        fix = [plain(f"({self.keys.shown('fix')} fixes it)", MUTED)] if finding.fix else []
        lines = join([*place, plain(finding.message), *fix], " ").wrap(max(20, self.size.width - 3))
        if 0 < room < len(lines):
            lines = [*lines[: room - 1], lines[room - 1].rstrip() + Content("…")]
        return Content.assemble((f"{mark} ", f"bold {style}"), join((line.rstrip() for line in lines), "\n  "))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if event.option_index < len(self.findings):
            self.post_message(Chosen(self.findings[event.option_index]))
