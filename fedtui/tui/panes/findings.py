"""The list of findings. Choosing one goes to its field."""

from collections.abc import Sequence
from dataclasses import dataclass

from textual.content import Content
from textual.geometry import Size
from textual.message import Message
from textual.widgets import OptionList

from fedtui.findings import Finding
from fedtui.tui.hanging_indent import wrap
from fedtui.tui.styling import GOOD, MARKS, MUTED, Keys, join, plain
from fedtui.tui.workarounds import SturdyOptionList

_MOST_SHOWN = 100
_MARGIN = 3  # For a finding's symbol, the space after it, and the scroll bar.
_NARROWEST_TEXT = 20


@dataclass
class Chosen(Message):
    """The user chose a finding, to go to its field."""

    finding: Finding


class FindingList(SturdyOptionList):
    """The pane that lists the request's errors, warnings and notes."""

    HELP = (
        "✗ is an error: AWS would refuse the request, or it is not safe to send. Only errors stop a request. "
        "! is a warning: it is allowed, but probably not what you meant. i is information.\n\n"
        "Enter goes to the finding's field."
    )

    def __init__(self, keys: Keys) -> None:
        super().__init__(id="findings", classes="pane")
        self.keys = keys
        self.findings: Sequence[Finding] = ()
        self._untouched = True
        self._drawn_at_size = Size()
        self._draw()

    def show(self, findings: Sequence[Finding], *, untouched: bool) -> None:
        """List the findings. `untouched` means that the form is still new, and some are held back."""
        if findings != self.findings or untouched != self._untouched:  # Drawing resets the cursor.
            self.findings = findings
            self._untouched = untouched
            self._draw()

    def on_resize(self) -> None:
        if self.findings and self._drawn_at_size != self.size:
            self._draw()

    def _draw(self) -> None:
        self._drawn_at_size = self.size
        if self.findings:
            self.set_options(self._rows())
            self.highlighted = 0
            self.border_title = f"Findings {len(self.findings)}"
        else:
            self.set_options([self._empty_message()])
            self.highlighted = None
            self.border_title = "Findings"
        self.can_focus = bool(self.findings) or self.has_focus

    def _empty_message(self) -> Content:
        if self._untouched:
            key = self.keys.shown("add_statement")
            return plain(f"A request needs a name and a policy. {key} writes the policy.", MUTED)
        return plain("✓ Nothing to fix.", GOOD)

    def _rows(self) -> list[Content]:
        """Return a row for each finding. In the strip, the row that runs past the bottom ends with "…"."""
        # In the narrow layout the list is a strip without a border, until it gets the focus.
        is_strip = self.gutter.top == 0
        lines_left = self.size.height
        rows = []
        for finding in self.findings[:_MOST_SHOWN]:
            lines = self._wrapped_text(finding)
            if is_strip and 0 < lines_left < len(lines):
                lines = lines[:lines_left]
                lines[-1] += Content("…")
            lines_left -= len(lines)
            symbol, style = MARKS[finding.severity]
            rows.append(plain(f"{symbol} ", f"bold {style}") + join(lines, "\n  "))
        if len(self.findings) > _MOST_SHOWN:
            rows.append(plain(f"and {len(self.findings) - _MOST_SHOWN:,} more", MUTED))
        return rows

    def _wrapped_text(self, finding: Finding) -> list[Content]:
        """Return the lines of a finding: its place, its message, and the key that fixes it."""
        parts = []
        if finding.place:
            parts.append(plain(finding.place.removeprefix("policy "), MUTED))
        parts.append(plain(finding.message))
        if finding.fix:
            parts.append(plain(f"({self.keys.shown('fix')} fixes it)", MUTED))
        elif finding.code == "too-long":
            parts.append(plain(f"({self.keys.shown('shrink')} shrinks it)", MUTED))
        return wrap(join(parts, " "), max(_NARROWEST_TEXT, self.size.width - _MARGIN))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if event.option_index < min(len(self.findings), _MOST_SHOWN):
            self.post_message(Chosen(self.findings[event.option_index]))
