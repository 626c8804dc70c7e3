"""The list of findings. Choosing one goes to its field."""

from collections.abc import Sequence
from dataclasses import dataclass

from textual.content import Content
from textual.message import Message
from textual.widgets import OptionList

from fedtui.findings import Finding
from fedtui.tui.look import GOOD, MARKS, MUTED, Keys, join, plain

_MOST = 100


@dataclass
class Chosen(Message):
    finding: Finding


class FindingList(OptionList):
    HELP = (
        "✗ is an error: AWS refuses it, and it alone stops a request. ! is a warning: legal, but probably not meant. "
        "i is worth knowing.\n\nEnter goes to the finding's field."
    )

    def __init__(self, keys: Keys) -> None:
        super().__init__(id="findings", classes="pane")
        self.keys = keys
        self.findings: Sequence[Finding] = ()
        self._shown: tuple[Sequence[Finding], bool] | None = None
        self._width = 0
        self.show((), untouched=True)

    def show(self, findings: Sequence[Finding], *, untouched: bool) -> None:
        if self._shown == (findings, untouched):
            return
        self._shown, self.findings = (findings, untouched), findings[:_MOST]
        self._draw(findings, untouched)

    def on_resize(self) -> None:
        if self._shown and self._width != self.size.width:
            self._draw(*self._shown)

    def _draw(self, findings: Sequence[Finding], untouched: bool) -> None:
        self._width = self.size.width
        if untouched:
            quiet = plain(f"Give a name and a policy, or press {self.keys.shown('templates')} for a template.", MUTED)
        else:
            quiet = plain("✓ Nothing to fix.", GOOD)
        rows = [self._row(each) for each in self.findings]
        if len(findings) > _MOST:
            rows.append(plain(f"and {len(findings) - _MOST:,} more", MUTED))
        self.set_options(rows or [quiet])
        self.highlighted = 0 if findings else None
        self.can_focus = bool(findings) or self.has_focus
        self.border_title = f"Findings {len(findings)}" if findings else "Findings"

    def _row(self, finding: Finding) -> Content:
        mark, style = MARKS[finding.severity]
        place = [plain(finding.place.removeprefix("policy "), MUTED)] if finding.place else []
        fix = [plain(f"({self.keys.shown('fix')} fixes it)", MUTED)] if finding.fix else []
        lines = join([*place, plain(finding.message), *fix], " ").wrap(max(20, self._width - 3))
        return Content.assemble((f"{mark} ", f"bold {style}"), join((line.rstrip() for line in lines), "\n  "))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if event.option_index < len(self.findings):
            self.post_message(Chosen(self.findings[event.option_index]))
