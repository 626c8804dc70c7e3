"""The ARN list and the tag table: a small spreadsheet, with one input that moves to the current cell."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.geometry import Region, Size
from textual.widget import Widget
from textual.widgets import Input

from fedtui.findings import Finding
from fedtui.policy.choices import Completion, matching_completions
from fedtui.request.rules import MOST_ARNS, MOST_TAGS
from fedtui.text import one_line
from fedtui.tui.completion import Line, Offer
from fedtui.tui.panes.pane import Edited, mark_errors, show_child
from fedtui.tui.styling import MARKS, MUTED, finding_content, fit_to_width, hint, join, plain

_MARGIN = 2  # For a finding's mark on the left, and the delete mark on the right.


class Cell(Line):
    """It handles its keys itself: a binding would run after keys that were typed later."""

    def __init__(self, table: "RowTable") -> None:
        super().__init__()
        self.table = table
        self.take_paste = self._add_rows
        self.select_on_focus = False  # Or the first key after Tab would replace a row, with no undo.

    def on_key(self, event: events.Key) -> None:
        if self.completer.take(event):
            return
        table = self.table
        adding_value = (
            event.character == "="
            and table.column + 1 < table.columns
            and self.cursor_at_end
            and self.selection.is_empty
        )
        if event.key in ("up", "down"):
            table.move(table.row + (1 if event.key == "down" else -1), table.column)
        elif event.key == "enter" or (adding_value and not table.cells[table.row][1]):
            table.advance()
        elif event.key == "ctrl+d":
            table.delete(table.row)
        else:
            return
        event.stop()
        event.prevent_default()

    def _add_rows(self, pasted: str) -> bool:
        if rows := self.table.rows_in(pasted):
            self.table.add(rows)
        return bool(rows)


class _Drawing(Widget):
    def __init__(self, lines: Callable[[], Iterable[Content]]) -> None:
        super().__init__()
        self._lines = lines

    def render(self) -> Content:
        return join(self._lines())


class RowTable(VerticalScroll, can_focus=False, inherit_bindings=False):
    TITLE: str
    MOST: int
    PROMPTS: tuple[str, ...]  # One for each column.

    def __init__(self, pane: str) -> None:
        super().__init__(id=pane, classes="pane")
        self.columns = len(self.PROMPTS)
        self.cells = [[""] * self.columns]  # The last row is always blank: typing in it adds one.
        self.row = self.column = 0
        self.cell = Cell(self)
        self._drawing = _Drawing(self._lines)
        self._findings: Sequence[Finding] = ()
        self._prompts = self.PROMPTS

    def prompt(self, *prompts: str) -> None:
        if self._prompts != (prompts := prompts or self.PROMPTS):
            self._prompts = prompts
            self._draw()

    def rows_in(self, pasted: str) -> list[list[str]]:
        """The rows that pasted text holds. None: it is plain text for the current cell."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield self._drawing

    def open_cell(self) -> Cell:
        show_child(self, self.cell)
        return self.cell

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self.cells)  # The input lies over a row, and takes no room of its own.

    @property
    def rows(self) -> list[list[str]]:
        self.cells[self.row][self.column] = self.cell.value
        return [row for row in self.cells if any(row)]

    def load(self, rows: Sequence[Sequence[str]], row: int | None = None, column: int = 0) -> None:
        self.cells = [*map(list, rows), [""] * self.columns]
        self.row, self.column = max(0, min(len(rows), len(rows) if row is None else row)), column
        self.cell.value = self.cells[self.row][self.column]
        self.cell.cursor_position = len(self.cell.value)
        self.cell.completer.close()
        self._draw()
        self.post_message(Edited())
        self.call_after_refresh(self._keep_in_view)

    def move(self, row: int, column: int) -> None:
        """A row that was emptied goes when it is left."""
        rows = self.rows
        self.load(rows, row - (row > self.row and not any(self.cells[self.row])), column)

    def advance(self) -> None:
        if self.column + 1 < self.columns and self.cell.value:
            self.move(self.row, self.column + 1)
        else:
            self.move(self.row + 1, 0)

    def step(self, forward: bool) -> bool:
        """Tab goes from a key to its value, and then leaves the table."""
        column = self.column + (1 if forward else -1)
        if stays := 0 <= column < self.columns and bool(self.cell.value or any(self.cells[self.row])):
            self.move(self.row, column)
        return stays

    def delete(self, row: int) -> None:
        doomed = self.cells[row]
        self.load([each for each in self.rows if each is not doomed], row)

    def add(self, rows: list[list[str]]) -> None:
        self.load([*self.rows, *rows])

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        if self.rows and any(self.cells[-1]):
            self.cells.append([""] * self.columns)
        self._draw()
        self.post_message(Edited())

    def on_click(self, event: events.Click) -> None:
        if event.style.meta.get("do") == "delete_row":
            event.stop()
            self.delete(self.row)
        elif self.content_region.contains(*event.screen_offset) and not self.cell.region.contains(*event.screen_offset):
            x, y = event.screen_offset - self._drawing.region.offset
            row = max(0, min(y, len(self.cells) - 1))
            if x >= self._drawing.size.width - _MARGIN:
                self.delete(row)
            else:
                self.move(row, int(self.columns > 1 and x >= _MARGIN + self._widths()[0]))
        self.open_cell().focus()

    def on_resize(self) -> None:
        self._place_cell()

    def on_descendant_focus(self) -> None:
        self.call_after_refresh(self._keep_in_view)
        self._draw()

    def on_descendant_blur(self) -> None:
        self._draw()

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if findings != self._findings:
            self._findings = findings
            mark_errors(self, findings)
            self._draw()

    def _keep_in_view(self) -> None:
        self.scroll_to_region(Region(0, self.row if self.cell.has_focus else 0, 1, 1), animate=False)

    def _widths(self) -> list[int]:
        room = max(2, self.size.width - 2 * _MARGIN - 1)
        return [room] if self.columns == 1 else [room * 2 // 5, room - room * 2 // 5]

    def _findings_by_row(self) -> dict[int, Finding]:
        filled = self.rows
        return {
            id(filled[each.row]): each
            for each in reversed(self._findings)
            if each.row is not None and each.row < len(filled)
        }

    def _lines(self) -> Iterator[Content]:
        widths, by_row = self._widths(), self._findings_by_row()
        for row in self.cells:
            finding = by_row.get(id(row))
            mark = plain(*MARKS[finding.severity]) if finding else plain(" " if any(row) else "+", MUTED)
            texts = [
                plain(one_line(text)) if any(row) else plain(prompt, MUTED)
                for text, prompt in zip(row, self._prompts, strict=True)
            ]
            cells = [fit_to_width(text, width - 1) + Content(" ") for text, width in zip(texts, widths, strict=True)]
            yield join([mark, Content(" "), *cells, plain(" ×" if any(row) else "", MUTED)], "")

    def _place_cell(self) -> None:
        widths = self._widths()
        self.cell.placeholder = self._prompts[self.column]
        self.cell.styles.offset = (_MARGIN + sum(widths[: self.column]), self.row)
        self.cell.styles.width = max(1, widths[self.column] - 1)

    def _draw(self) -> None:
        filled, by_row = self.rows, self._findings_by_row()
        self._drawing.styles.height = len(self.cells)
        self._drawing.refresh()
        self._place_cell()
        self.border_title = f"{self.TITLE} {len(filled)}/{self.MOST}"
        if finding := by_row.get(id(self.cells[self.row])) or next(iter(self._findings), None):
            self.border_subtitle = finding_content(finding)
        else:
            keys = [hint("↑↓", "Row", ""), hint("Enter", "Next", ""), hint("^D", "Delete", "delete_row")]
            self.border_subtitle = join(keys, "  ") if self.cell.has_focus and filled else ""


class ArnList(RowTable):
    HELP = (
        "Managed policies, AWS's own or the account's. What they allow adds to the inline policy.\n\n"
        "Type part of a name to complete it from the account's list, or paste several ARNs at once. "
        "↑ and ↓ move, Enter goes to the next row, and Ctrl+D or × deletes one."
    )
    TITLE, MOST, PROMPTS = "Managed policies", MOST_ARNS, ("add: type a policy's name, or paste ARNs",)

    def __init__(self, pane: str) -> None:
        super().__init__(pane)
        self._known: Sequence[str] = ()
        self.cell.find = self._complete

    def show_known(self, arns: Sequence[str] | None) -> None:
        """None: there is no list to be had."""
        self._known = arns or ()
        self.prompt(*["add: type or paste whole ARNs"] * (arns is None))
        if arns and self.cell.value:
            self.cell.offer()

    def _complete(self, typed: str) -> Offer:
        by_name = sorted(
            self._known, key=lambda arn: (not arn.rpartition("/")[2].lower().startswith(typed.lower()), len(arn))
        )
        return typed, matching_completions(map(Completion, by_name), typed) if typed else []

    def rows_in(self, pasted: str) -> list[list[str]]:
        words = [
            word.strip("\"',[]{}").removeprefix("arn=")
            for word in re.split(r"""\s+|,(?=["'{]|arn)|(?<="):(?=")""", pasted)
        ]
        return [[word] for word in words if word not in ("", "arn", 'arn":')] if "arn:" in pasted else []


class TagTable(RowTable):
    HELP = (
        "Session tags. Policies read them as aws:PrincipalTag/KEY, and CloudTrail records them. "
        "The issuer needs sts:TagSession. Tags are what fills a token up.\n\n"
        "Type a key, then = or Enter, then its value; or paste key=value lines. ↑ and ↓ move, "
        "and Ctrl+D or × deletes a row."
    )
    TITLE, MOST, PROMPTS = "Tags", MOST_TAGS, ("add: key", "value")

    def rows_in(self, pasted: str) -> list[list[str]]:
        lines = [line for line in pasted.splitlines() if line.strip()]
        pairs = [[part.strip() for part in [*re.split("[=\t]", line, maxsplit=1), ""][:2]] for line in lines]
        return pairs if len(lines) > 1 or (self.column == 0 and any(value for _, value in pairs)) else []
