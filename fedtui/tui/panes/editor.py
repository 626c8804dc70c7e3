"""The policy editor: highlighting, marks in the gutter, the cause at the cursor, and completion."""

import re
from collections.abc import Sequence

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.color import Color
from textual.content import Content
from textual.geometry import Offset
from textual.strip import Strip
from textual.widgets import TextArea
from textual.widgets.text_area import Location, Selection, TextAreaTheme

from fedtui.findings import Finding, Fix, position
from fedtui.policy.choices import Completion
from fedtui.policy.extract import extract_policy
from fedtui.policy.layout import pretty
from fedtui.policy.parse import MOST_BYTES
from fedtui.request.issuer import Issuer
from fedtui.text import printable
from fedtui.tui.completion import Completer
from fedtui.tui.panes.pane import Edited, mark_errors
from fedtui.tui.styling import MARKS, Keys, finding_content, join
from fedtui.tui.workarounds import SturdyTextArea

# TextArea highlights and wraps the whole text on each key. Past this, ten times what AWS takes, it does neither.
_LARGE = 20_000
_LONG_LINE = 400
_HINTS = {"add_statement": "", "format_policy": "Format", "load_policy": "Load", "edit_policy": "$EDITOR", "shrink": ""}
_SYNTAX = {
    "json.label": "secondary",
    "string": "success",
    "number": "primary",
    "boolean": "primary",
    "json.null": "primary",
}


def readable(policy: str) -> str:
    """Indent a policy that came as one line. Any other keeps its author's layout."""
    lines = policy.strip().split("\n")
    return pretty(policy) if len(lines) == 1 or max(map(len, lines)) > _LONG_LINE else policy


class PolicyEditor(SturdyTextArea):
    HELP = (
        "The inline session policy. The credentials get what both it and the issuer's own policies allow.\n\n"
        "Inside quotes it completes keys, actions, ARN forms and conditions: Enter or Tab accepts, Esc closes, "
        "Ctrl+Space opens. Ctrl+Z undoes and Ctrl+Y redoes.\n\n"
        "In the gutter, ✗ is an error, which AWS refuses, and ! a warning. Move to the line to see the cause."
    )

    def __init__(self, keys: Keys) -> None:
        start = f"Type or paste a policy, or press {keys.shown('add_statement')} to build one."
        super().__init__(show_line_numbers=True, placeholder=Content(start), id="policy", classes="pane")
        self.keys = keys
        self.issuer: Issuer | None = None
        self.completer = Completer(self, self._complete)
        self.cursor_blink = False
        self.indent_width = 2
        self.border_title = "Policy"
        self._findings: Sequence[Finding] = ()
        self._by_row: dict[int, list[Finding]] = {}
        self._typing = False
        self._note = ""

    def on_mount(self) -> None:
        self.watch(self.app, "theme", self._follow_theme)
        self._show_cause()

    def _follow_theme(self) -> None:
        theme = self.app.current_theme
        colours = {
            kind: Color.parse(getattr(theme, role) or theme.primary).rich_color for kind, role in _SYNTAX.items()
        }
        self.register_theme(
            TextAreaTheme(theme.name, syntax_styles={kind: Style(color=each) for kind, each in colours.items()})
        )
        self.theme = theme.name

    def load(self, policy: str) -> None:
        """Start afresh, with nothing to undo."""
        policy, self._typing = readable(policy), False
        self._suit(len(policy))
        self.load_text(policy)

    def rewrite(self, policy: str) -> None:
        """Replace all of it, as one step that undo takes back."""
        self.apply(Fix(0, len(self.text), policy))
        self.move_cursor((0, 0))

    def apply(self, fix: Fix) -> None:
        self._typing = False
        self._suit(len(self.text) + len(fix.text) - (fix.end - fix.start))
        self.history.checkpoint()
        self.replace(fix.text, self._location(fix.start), self._location(fix.end), maintain_selection_offset=False)
        self.history.checkpoint()

    def go_to(self, offset: int) -> None:
        self.move_cursor(self._location(offset), center=True)

    def _location(self, offset: int) -> Location:
        line, column = position(self.text, min(offset, len(self.text)))
        return line - 1, column - 1

    @property
    def cursor_offset(self) -> int:
        return len(self.get_text_range((0, 0), self.cursor_location))

    def _suit(self, length: int) -> None:
        small = length < _LARGE
        language = "json" if small and length else None  # An empty form starts without loading the grammar.
        if (self.soft_wrap, self.language) != (small, language):
            selection = self.selection
            self.soft_wrap = self.match_cursor_bracket = small
            self.language = language
            self.selection = selection

    async def on_paste(self, event: events.Paste) -> None:
        event.stop()
        event.prevent_default()
        text = event.text.replace("\r\n", "\n").replace("\r", "\n")
        if len(text) > MOST_BYTES:
            self.notify("That is over the limit of 1 MiB, so it was not pasted.", severity="error")
        elif self.text.strip() == self.selected_text.strip():
            self.rewrite(readable(extract_policy(text)))
        else:
            start = len(self.get_text_range((0, 0), min(self.selection)))
            self.apply(Fix(start, start + len(self.selected_text), text))

    def on_key(self, event: events.Key) -> None:
        if self.completer.take(event):
            return
        self._typing = event.is_printable or (event.key == "backspace" and self.completer.is_open)
        if event.key in ("ctrl+at", "ctrl+space"):
            self._offer()
        elif event.character == '"' and self.selection.is_empty and self._before_closing_quote():
            event.stop()
            event.prevent_default()
            self.completer.close()
            self.move_cursor_relative(columns=1)
        elif event.key == "enter":
            event.stop()
            event.prevent_default()
            row, column = min(self.selection)
            before = self.document[row][:column]
            indent = before[: len(before) - len(before.lstrip())] + "  " * before.rstrip().endswith(("{", "["))
            self.replace(f"\n{indent}", *self.selection, maintain_selection_offset=False)

    def _in_string(self) -> bool:
        row, column = self.cursor_location
        return re.sub(r"\\.", "", self.document[row][:column]).count('"') % 2 == 1

    def _before_closing_quote(self) -> bool:
        """Then typing a quote steps over it, as after a completion that brought its own."""
        row, column = self.cursor_location
        line = self.document[row]
        return (
            line[column:].startswith('"')
            and line[column:].count('"') % 2 == 1
            and not line[:column].endswith("\\")
            and self._in_string()
        )

    def on_text_area_changed(self, event: TextArea.Changed) -> None:
        event.stop()
        self._suit(len(self.text))
        self.post_message(Edited())
        if self._typing and self.soft_wrap and self._in_string():
            self._offer()
        else:
            self.completer.close()

    def _offer(self) -> None:
        from fedtui.policy.complete import complete  # With the catalogue.

        text, cursor = self.text, self.cursor_offset
        about = (self.issuer.partition, self.issuer.account) if self.issuer else ()
        self.completer.request(lambda: complete(text, cursor, *about), lambda: self.cursor_screen_offset)

    def _complete(self, typed: str, completion: Completion) -> None:
        row, column = self.cursor_location
        rest = self.document[row][column:]
        is_closed = rest.count('"') % 2 == 1  # Then the rest of the old word goes, and its quote stays.
        cursor = self.cursor_offset
        end = cursor + (rest.index('"') if is_closed else 0)
        self.apply(Fix(cursor - len(typed), end, completion.text + ("" if is_closed else completion.closer)))
        self._typing = not completion.closer
        if completion.to_replace:
            end = cursor - len(typed) + len(completion.text)
            self.selection = Selection(self._location(end - completion.to_replace), self._location(end))

    def on_text_area_selection_changed(self, event: TextArea.SelectionChanged) -> None:
        event.stop()
        self._show_cause()

    def on_blur(self) -> None:
        self.completer.close()

    def on_mouse_down(self) -> None:
        self.completer.close()

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if findings != self._findings:
            self._findings, self._by_row = findings, {}
            for finding in findings:
                if finding.line:
                    self._by_row.setdefault(finding.line - 1, []).append(finding)
            mark_errors(self, findings)
            self.notify_style_update()
            self.refresh()
        self._show_cause()

    def _show_cause(self) -> None:
        row, column = self.cursor_location
        here = sorted(self._by_row.get(row, ()), key=lambda each: abs((each.column or 0) - 1 - column))
        whole = [each for each in self._findings if each.line is None and each.code != "no-policy"]
        if finding := next(iter(here or whole), None):
            note = join([*([self.keys.hint("fix")] if finding.fix else []), finding_content(finding)], "  ")
        else:
            note = join((self.keys.hint(*each) for each in _HINTS.items()), "  ")
        if self._note != note.plain:
            self._note = note.plain
            self.border_subtitle = note

    def get_line(self, line_index: int) -> Text:
        text = "\t".join(map(printable, self.document.get_line(line_index).split("\t")))
        line = Text(text, end="", no_wrap=True)
        for finding in self._by_row.get(line_index, ()):
            if finding.span and finding.column:
                line.stylize("underline", finding.column - 1, finding.column - 1 + finding.span[1] - finding.span[0])
        return line

    def render_line(self, y: int) -> Strip:
        strip = super().render_line(y)
        offset = y + self.scroll_offset.y
        if not self._by_row or offset >= self.wrapped_document.height:
            return strip
        row, column = self.wrapped_document.offset_to_location(Offset(0, offset))
        if column or row not in self._by_row:
            return strip
        mark, colour = MARKS[self._by_row[row][0].severity]
        style = self.rich_style + Style(color=Color.parse(self.app.theme_variables[colour[1:]]).rich_color, bold=True)
        at = self.gutter_width - 2
        return Strip.join([strip.crop(0, at), Strip([Segment(mark, style)]), strip.crop(at + 1)])
