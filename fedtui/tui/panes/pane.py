"""What the form's panes have in common."""

from collections.abc import Sequence

from textual.message import Message
from textual.widget import Widget

from fedtui.findings import Finding, errors


class Edited(Message):
    """The user changed a field."""


def mark_errors(pane: Widget, findings: Sequence[Finding]) -> None:
    """Give a pane the CSS class -error while one of its findings is an error."""
    pane.set_class(bool(errors(findings)), "-error")
