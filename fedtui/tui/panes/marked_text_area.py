"""A text area for JSON that follows the app's theme and marks the places of findings."""

from collections.abc import Sequence

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.color import Color
from textual.geometry import Offset
from textual.strip import Strip
from textual.widgets.text_area import TextAreaTheme

from fedtui.findings import Finding, Severity
from fedtui.text import printable
from fedtui.tui.styling import MARKS
from fedtui.tui.workarounds import SturdyTextArea

_MARK_FROM_GUTTER_END = 2  # The mark goes in the margin after the line number.


class MarkedTextArea(SturdyTextArea):
    """Underlines the text that each finding is about, and shows the finding's symbol in the gutter."""

    _marked: Sequence[Finding] = ()

    def on_mount(self) -> None:
        self.watch(self.app, "theme", self._follow_app_theme)

    def on_resize(self) -> None:
        if self.has_focus:  # A notice may have taken the rows in which the cursor was.
            self.call_after_refresh(self.scroll_cursor_visible)

    def _follow_app_theme(self) -> None:
        theme = self.app.current_theme
        colours = {
            "json.label": theme.secondary or theme.primary,
            "string": theme.success or theme.primary,
            "number": theme.primary,
            "boolean": theme.primary,
            "json.null": theme.primary,
        }
        styles = {token: Style(color=Color.parse(colour).rich_color) for token, colour in colours.items()}
        self.register_theme(TextAreaTheme(theme.name, syntax_styles=styles))
        self.theme = theme.name

    def mark_findings(self, findings: Sequence[Finding]) -> None:
        """Mark these findings, which come most serious first, in place of the earlier ones."""
        self._marked = findings
        self.notify_style_update()  # This empties TextArea's cache of drawn lines.
        self.refresh()

    def findings_on_row(self, row: int) -> list[Finding]:
        """Return the marked findings on a line of the text, counted from 0."""
        return [finding for finding in self._marked if finding.line == row + 1]

    def get_line(self, line_index: int) -> Text:
        """Return a line for TextArea to draw, in printable form and with its findings underlined."""
        between_tabs = self.document.get_line(line_index).split("\t")
        text = "\t".join(printable(part) for part in between_tabs)  # TextArea expands the tabs.
        line = Text(text, end="", no_wrap=True)
        for finding in self.findings_on_row(line_index):
            if finding.span and finding.column:
                start = finding.column - 1
                length = finding.span[1] - finding.span[0]
                line.stylize("underline", start, start + length)
        return line

    def render_line(self, y: int) -> Strip:
        """Draw a line of the screen, with a symbol in the gutter if it starts a line that has a finding."""
        strip = super().render_line(y)
        wrapped_row = y + self.scroll_offset.y
        if not self._marked or wrapped_row >= self.wrapped_document.height:
            return strip
        row, column = self.wrapped_document.offset_to_location(Offset(0, wrapped_row))
        findings = self.findings_on_row(row)
        if column > 0 or not findings:
            return strip
        x = self.gutter_width - _MARK_FROM_GUTTER_END
        return Strip.join([strip.crop(0, x), self._gutter_mark(findings[0].severity), strip.crop(x + 1)])

    def _gutter_mark(self, severity: Severity) -> Strip:
        symbol, style = MARKS[severity]
        variable = style.split()[0].removeprefix("$")  # Such as "foreground" in "$foreground 62%".
        colour = Color.parse(self.app.theme_variables[variable]).rich_color
        return Strip([Segment(symbol, self.rich_style + Style(color=colour, bold=True))])
