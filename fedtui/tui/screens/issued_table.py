"""The table of tokens in the Issued view."""

from dataclasses import dataclass
from datetime import datetime

from rich.text import Text
from textual.coordinate import Coordinate
from textual.widgets import DataTable

from fedtui.request.duration import countdown, local_time
from fedtui.session.identities import account_in
from fedtui.session.record import Status, TokenRecord
from fedtui.text import one_line

_WIDE_SCREEN = 110  # From this width on, the template and the issuer are shown too.
_FRAME = 7  # The border, the scroll bar, and the padding of the pane and of one column.
_CELL_PADDING = 2
_STATUS_COLUMN = 1
_STATUS_WIDTH = 15  # The longest countdown, so that the columns do not move as it runs.


@dataclass(frozen=True)
class IssuedRow:
    record: TokenRecord
    status: Status

    def status_text(self, now: datetime) -> str:
        if self.status is Status.REVOKED:
            return "✗ revoked"
        seconds_left = self.record.seconds_left(now)
        return f"● {countdown(seconds_left)} left" if seconds_left > 0 else "  expired"


class IssuedTable(DataTable[Text]):
    """Lists tokens, with a countdown for each active one."""

    DEFAULT_CSS = """
    IssuedTable#rows { width: 100%; height: 1fr; max-height: 100%; }
    IssuedTable#rows > .datatable--header {
        background: $background; color: $text-muted; background-tint: transparent;
    }
    IssuedTable#rows > .datatable--cursor { background: $primary 25%; color: $foreground; }
    IssuedTable#rows:nocolor > .datatable--cursor { text-style: reverse; }
    """

    def __init__(self) -> None:
        super().__init__(id="rows", classes="pane", cursor_type="row")
        self.tokens: list[IssuedRow] = []

    @property
    def selected(self) -> TokenRecord | None:
        """Return the token under the cursor, or None if the table is empty."""
        if 0 <= self.cursor_row < len(self.tokens):
            return self.tokens[self.cursor_row].record
        return None

    def show(self, tokens: list[IssuedRow], now: datetime) -> None:
        """Replace the rows, fit them to the screen, and keep the cursor on the same token."""
        selected = self.selected
        self.tokens = tokens
        self._fill(now)
        records = [token.record for token in tokens]
        self.move_cursor(row=records.index(selected) if selected and selected in records else 0)

    def update_countdowns(self, now: datetime) -> None:
        """Redraw the status of the active tokens that are in view."""
        first = int(self.scroll_y)
        for row, token in enumerate(self.tokens[first : first + self.size.height], first):
            if token.status is Status.ACTIVE:
                self.update_cell_at(Coordinate(row, _STATUS_COLUMN), Text(token.status_text(now)))

    def _fill(self, now: datetime) -> None:
        screen_width = self.screen.size.width
        titles = ["Name", "Status".ljust(_STATUS_WIDTH), "Expires", "Method", "Access key"]
        if screen_width >= _WIDE_SCREEN:
            titles += ["Template", "Issuer"]
        several_accounts = len({account_in(token.record.issuer) for token in self.tokens}) > 1
        rows = [_cells(token, now, several_accounts)[: len(titles)] for token in self.tokens]
        widths = _column_widths(titles, rows, screen_width)
        for row in rows:  # If only the pane's edge cut it, the last cell would look complete.
            row[-1].truncate(widths[-1], overflow="ellipsis")
        self.clear(columns=True)
        for title, width in zip(titles, widths, strict=True):
            # Without a width, Textual measures later, and keeps a frame that it drew before that.
            self.add_column(title, width=width)
        self.add_rows(rows)


def _cells(token: IssuedRow, now: datetime, with_account: bool) -> list[Text]:
    """Return a row's cells for a wide screen."""
    record = token.record
    issuer = record.issuer.rpartition(":")[2]  # Such as user/broker.
    if with_account:
        issuer = f"{account_in(record.issuer)}:{issuer}"
    texts = [
        record.name,
        token.status_text(now),
        local_time(record.expires_at, now),
        record.request.method.name,
        record.access_key_id,
        record.template or "",
        issuer,
    ]
    style = "" if token.status is Status.ACTIVE else "dim"
    return [Text(one_line(text), style) for text in texts]


def _column_widths(titles: list[str], rows: list[list[Text]], screen_width: int) -> list[int]:
    """Return each column's width: that of its widest cell, but the last gets only what is left."""
    widths = [len(title) for title in titles]
    for row in rows:
        widths = [max(width, cell.cell_len) for width, cell in zip(widths, row, strict=True)]
    room = screen_width - _FRAME - sum(width + _CELL_PADDING for width in widths[:-1])
    widths[-1] = min(widths[-1], max(len(titles[-1]), room))
    return widths
