"""A small spreadsheet. Its rows are drawn as text, and one input moves to the current cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.geometry import Offset, Region, Size
from textual.widget import Widget
from textual.widgets import Input

from fedtui.findings import Finding
from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.panes.pane import Edited, mark_errors
from fedtui.tui.styling import MARKS, MUTED, finding_content, fit_to_width, hint, join, plain

Row = list[str]
_MARGIN = 2  # The room for a finding's mark on the left, and for the delete mark on the right.


class Cell(Line):
    """The input that edits the current cell of a table.

    It handles its keys without bindings, which would run after keys that were typed later.
    """

    def __init__(self, table: "RowTable") -> None:
        super().__init__()
        self.table = table
        self.take_paste = self._paste_as_rows
        self.select_on_focus = False  # Otherwise the first key after Tab replaces a row, with no undo.

    def on_key(self, event: events.Key) -> None:
        if self.completer.take(event):
            return
        table = self.table
        if event.key == "up":
            table.move(table.row - 1, table.column)
        elif event.key == "down":
            table.move(table.row + 1, table.column)
        elif event.key == "enter" or (event.character == "=" and self._is_at_end_of_new_key()):
            table.advance()
        elif event.key == "ctrl+d":
            table.delete(table.row)
        else:
            return
        event.stop()
        event.prevent_default()

    def _is_at_end_of_new_key(self) -> bool:
        """Check whether the cursor is at the end of a key that has no value yet."""
        table = self.table
        if table.column + 1 >= table.columns:
            return False
        value = table.cells[table.row][table.column + 1]
        return self.cursor_at_end and self.selection.is_empty and not value

    def _paste_as_rows(self, pasted: str) -> bool:
        rows = self.table.rows_in(pasted)
        if rows:
            self.table.load([*self.table.rows, *rows])
        return bool(rows)


class _RowText(Widget):
    """Draws the rows behind the input."""

    def __init__(self, lines: Callable[[], Iterable[Content]]) -> None:
        super().__init__()
        self._lines = lines

    def render(self) -> Content:
        return join(self._lines())


class RowTable(VerticalScroll, can_focus=False, inherit_bindings=False):
    """A pane of editable rows. Its last row is always blank, and typing there adds a row."""

    TITLE: str
    MAX_ROWS: int  # AWS's limit, for the title. More rows are accepted, and get a finding.
    PLACEHOLDERS: tuple[str, ...]  # One for each column.

    def __init__(self, pane_id: str) -> None:
        super().__init__(id=pane_id, classes="pane")
        self.columns = len(self.PLACEHOLDERS)
        self.cells = [self._blank_row()]
        self.row = 0
        self.column = 0
        self.cell = Cell(self)
        self._text = _RowText(self._lines)
        self._findings: Sequence[Finding] = ()
        self._placeholders = self.PLACEHOLDERS

    def rows_in(self, pasted: str) -> list[Row]:
        """Return the rows in pasted text, or no rows if it is plain text for the current cell."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield self._text
        yield self.cell

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self.cells)  # The input lies over a row, and needs no room of its own.

    def _blank_row(self) -> Row:
        return [""] * self.columns

    def _store_typed_text(self) -> None:
        self.cells[self.row][self.column] = self.cell.value

    @property
    def rows(self) -> list[Row]:
        """The rows that are not blank, including what has just been typed."""
        self._store_typed_text()
        return [row for row in self.cells if any(row)]

    def load(self, rows: Sequence[Sequence[str]], row: int | None = None, column: int = 0) -> None:
        """Replace all rows, and put the input in the given cell. The default is the blank row."""
        self.cells = [*map(list, rows), self._blank_row()]
        self.row = len(rows) if row is None else max(0, min(row, len(rows)))
        self.column = column
        self.cell.value = self.cells[self.row][self.column]
        self.cell.cursor_position = len(self.cell.value)
        self.cell.completer.close()
        self._draw()
        self.post_message(Edited())
        self.call_after_refresh(self._scroll_to_cell)

    def move(self, row: int, column: int) -> None:
        """Move the input to another cell. If the row that it leaves is blank, remove that row."""
        rows = self.rows
        if row > self.row and not any(self.cells[self.row]):
            row -= 1
        self.load(rows, row, column)

    def advance(self) -> None:
        """Move to the next cell, as Enter does."""
        if self.column + 1 < self.columns and self.cell.value:
            self.move(self.row, self.column + 1)
        else:
            self.move(self.row + 1, 0)

    def step(self, forward: bool) -> bool:
        """Move within the row, as Tab does. Return False if the focus should leave the table."""
        self._store_typed_text()
        column = self.column + 1 if forward else self.column - 1
        if not (0 <= column < self.columns and any(self.cells[self.row])):
            return False
        self.move(self.row, column)
        return True

    def delete(self, index: int) -> None:
        deleted = self.cells[index]
        self.load([row for row in self.rows if row is not deleted], index)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._store_typed_text()
        if any(self.cells[-1]):
            self.cells.append(self._blank_row())
        self._draw()
        self.post_message(Edited())

    def on_click(self, event: events.Click) -> None:
        point = event.screen_offset
        if event.style.meta.get("do") == "delete_row":
            event.stop()
            self.delete(self.row)
        elif self.content_region.contains_point(point) and not self.cell.region.contains_point(point):
            self._click_on_rows(point - self._text.region.offset)
        self.cell.focus()

    def _click_on_rows(self, point: Offset) -> None:
        row = max(0, min(point.y, len(self.cells) - 1))
        if point.x >= self._text.size.width - _MARGIN:
            self.delete(row)
        elif self.columns > 1 and point.x >= _MARGIN + self._column_widths()[0]:
            self.move(row, 1)
        else:
            self.move(row, 0)

    def on_resize(self) -> None:
        self._place_cell()

    def on_descendant_focus(self) -> None:
        self.call_after_refresh(self._scroll_to_cell)
        self._draw()

    def on_descendant_blur(self) -> None:
        self._draw()

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if findings != self._findings:
            self._findings = findings
            mark_errors(self, findings)
            self._draw()

    def show_placeholders(self, placeholders: tuple[str, ...]) -> None:
        if placeholders != self._placeholders:
            self._placeholders = placeholders
            self._draw()

    def _scroll_to_cell(self) -> None:
        row = self.row if self.cell.has_focus else 0
        self.scroll_to_region(Region(0, row, 1, 1), animate=False)

    def _column_widths(self) -> list[int]:
        room = max(2, self.size.width - 2 * _MARGIN - 1)
        if self.columns == 1:
            return [room]
        key_width = room * 2 // 5
        return [key_width, room - key_width]

    def _findings_by_row(self) -> dict[int, Finding]:
        """Return the first finding of each row, by the row's index in `cells`."""
        # A finding counts only the rows that are not blank.
        indexes = [index for index, row in enumerate(self.cells) if any(row)]
        by_row: dict[int, Finding] = {}
        for finding in self._findings:
            if finding.row is not None and finding.row < len(indexes):
                by_row.setdefault(indexes[finding.row], finding)
        return by_row

    def _lines(self) -> Iterator[Content]:
        findings = self._findings_by_row()
        for index, row in enumerate(self.cells):
            if not any(row):
                placeholders = [plain(text, MUTED) for text in self._placeholders]
                yield self._line(plain("+", MUTED), placeholders)
                continue
            mark = plain(*MARKS[findings[index].severity]) if index in findings else plain(" ")
            texts = [plain(one_line(text)) for text in row]
            yield self._line(mark, texts) + plain(" ×", MUTED)

    def _line(self, mark: Content, texts: list[Content]) -> Content:
        widths = self._column_widths()
        cells = [fit_to_width(text, width - 1) + " " for text, width in zip(texts, widths, strict=True)]
        return Content.assemble(mark, " ", *cells)

    def _place_cell(self) -> None:
        widths = self._column_widths()
        self.cell.placeholder = self._placeholders[self.column]
        self.cell.styles.offset = (_MARGIN + sum(widths[: self.column]), self.row)
        self.cell.styles.width = max(1, widths[self.column] - 1)

    def _draw(self) -> None:
        self.border_title = f"{self.TITLE} {len(self.rows)}/{self.MAX_ROWS}"
        self.border_subtitle = self._subtitle()
        self._text.styles.height = len(self.cells)
        self._text.refresh()
        self._place_cell()

    def _subtitle(self) -> Content:
        """Return the finding of the current row, or else the first finding, or else the key hints."""
        if self._findings:
            return finding_content(self._findings_by_row().get(self.row, self._findings[0]))
        if self.cell.has_focus and self.rows:
            hints = [hint("↑↓", "Row", ""), hint("Enter", "Next", ""), hint("^D", "Delete", "delete_row")]
            return join(hints, "  ")
        return Content()
