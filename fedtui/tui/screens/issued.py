"""The Issued view: who has access right now."""

from collections.abc import Callable

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.content import Content
from textual.coordinate import Coordinate
from textual.screen import Screen
from textual.widgets import DataTable, Static

from fedtui.actions import ACTIONS
from fedtui.errors import FedtuiError
from fedtui.request.access import grants
from fedtui.request.duration import countdown, local_time
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.record import Status, TokenRecord
from fedtui.session.revocation import status_of
from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.hanging_indent import HangingIndent
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.console import Model
from fedtui.tui.panes.bars import KeyBar, TopBar
from fedtui.tui.panes.grants import grant_rows
from fedtui.tui.styling import MUTED, Keys, bindings, error_content, hint, plain

Row = tuple[TokenRecord, Status]
_MOST_ROWS = 100
_FRAME = 7  # The border, the scroll bar, and the padding of the pane and of one column.
_LEFT = 1  # The column that counts down.
_KEYS = {
    "load": ("Enter", "Load"),
    "copy": ("c", "Copy"),
    "open": ("o", "Open"),
    "revoke": ("x", "Revoke"),
    "filter": ("/", "Filter"),
}


class IssuedScreen(Screen[None]):
    HELP = (
        "What was issued from this computer, active tokens first. AWS keeps no such list.\n\n"
        "Enter  Load the row's request into the form, to issue it again\n"
        "c      Copy its credentials, if they were issued since fedtui started\n"
        "o      Open them in the Credentials pane, to export them or sign in\n"
        "x      Revoke its name, or lift a block\n"
        "/      Filter by name, access key, issuer or template\n"
        "Esc    Back to the request"
    )
    DEFAULT_CSS = """
    IssuedScreen > Line { margin-left: 1; }
    IssuedScreen > #rows { width: 100%; height: 1fr; max-height: 100%; }
    IssuedScreen > #details { height: 45%; }
    IssuedScreen > #rows > .datatable--header {
        background: $background; color: $text-muted; background-tint: transparent;
    }
    IssuedScreen > #rows > .datatable--cursor { background: $primary 25%; color: $foreground; }
    IssuedScreen > #rows:nocolor > .datatable--cursor { text-style: reverse; }
    """
    BINDINGS = [
        ("escape", "back"),
        Binding(ACTIONS["issued"].key, "back", id="issued"),
        ("c", "on_row('copy')"),
        ("o", "on_row('open')"),
        ("x", "on_row('revoke')"),
        ("slash", "filter"),
        ("down", "to_rows"),
        *bindings(("help", "quit")),
    ]
    AUTO_FOCUS = "#rows"

    def __init__(self, model: Model, keys: Keys, on_row: Callable[[str, Row | None], None]) -> None:
        """`on_row` is given load, copy, open or revoke."""
        super().__init__()
        self.model, self.keys, self._on_row = model, keys, on_row
        self.rows: list[Row] = []
        self.top = TopBar(on_issued=True)
        self.search = Line(placeholder="/ filter by name, access key, issuer or template")
        self.table: DataTable[Text] = DataTable(id="rows", classes="pane", cursor_type="row")
        self.details = Static()
        self.key_bar = KeyBar(
            [hint(*each, name) for name, each in _KEYS.items()], [keys.hint("help"), keys.hint("quit")]
        )
        self.key_bar.first = Content(" ") + hint("Esc", "Back", "back")

    def compose(self) -> ComposeResult:
        yield self.top
        yield self.search
        yield self.table
        with VerticalScroll(id="details", classes="pane") as pane:
            pane.border_title = "Details"
            yield self.details
        yield self.key_bar

    def on_mount(self) -> None:
        self._tick()
        self.reload()
        self.set_interval(1, self._tick)

    def reload(self) -> None:
        self.run_worker(self._load, group="load", exclusive=True)  # type: ignore[arg-type]

    async def _load(self) -> None:
        broker, text, problem = self.model.broker, self.search.value.strip(), None
        now = broker.clock()
        try:
            rows = await in_thread(lambda: broker.ledger.sessions(now, text=one_line(text), limit=_MOST_ROWS))
        except FedtuiError as failure:
            rows, problem = [], failure
        unrecorded = [each.record for each in reversed(self.model.tokens.held.values()) if each.unrecorded or problem]
        kept = self._current()
        self.rows = [
            *((each, status_of(each, (), now)) for each in unrecorded if text.lower() in each.arn.lower()),
            *rows,
        ]
        self._fill()
        self.table.move_cursor(row=next((at for at, (each, _) in enumerate(self.rows) if kept and each == kept[0]), 0))
        if problem:
            self.app.notify(str(problem), severity="warning", timeout=12)
        if not self.rows:
            nothing = "Nothing matches." if text else "Nothing has been issued from this computer yet."
            self.details.update(error_content(problem) if problem else plain(nothing, MUTED))

    def _fill(self) -> None:
        now, wide = self.model.broker.clock(), self.size.width >= 110
        one_account = len({record.issuer.rpartition(":")[0] for record, _ in self.rows}) == 1  # Then it is left out.
        titles = ["Name", "Status".ljust(15), "Expires", "Method", "Access key", *(["Template", "Issuer"] * wide)]
        rows = [
            [
                Text(one_line(cell), "" if status is Status.ACTIVE else "dim")
                for cell in (
                    record.name,
                    self._status(record, status),
                    local_time(record.expires_at, now),
                    record.request.method.name,
                    record.access_key_id,
                    *[record.template or "", record.issuer.split(":", 4 + one_account)[-1]] * wide,
                )
            ]
            for record, status in self.rows
        ]
        widths = [max(each.cell_len for each in column) for column in zip(map(Text, titles), *rows, strict=True)]
        room = self.size.width - _FRAME - sum(each + 2 for each in widths[:-1])
        widths[-1] = min(widths[-1], max(len(titles[-1]), room))
        for row in rows:  # Cut by the pane's edge, it would look whole.
            row[-1].truncate(widths[-1], overflow="ellipsis")
        self.table.clear(columns=True)
        for title, width in zip(titles, widths, strict=True):
            self.table.add_column(title, width=width)  # Textual measures later, and keeps a frame drawn before that.
        self.table.add_rows(rows)
        self.table.border_title = (
            f"The first {_MOST_ROWS}; filter for others" if len(self.rows) >= _MOST_ROWS else "Issued"
        )
        self._tick()

    def _status(self, record: TokenRecord, status: Status) -> str:
        left = record.seconds_left(self.model.broker.clock())
        if status is Status.REVOKED:
            return "✗ revoked"
        return f"● {countdown(left)} left" if left > 0 else "  expired"

    def _tick(self) -> None:
        self.top.show(
            self.model.issuer.identity,
            self.model.issuer.problem,
            self.keys,
            sandbox=self.model.broker.sandbox is not None,
        )
        self.top.live = self.model.tokens.live_count(self.model.broker.clock())
        first = int(self.table.scroll_y)
        for at, (record, status) in enumerate(self.rows[first : first + self.table.size.height], first):
            if status is Status.ACTIVE:
                self.table.update_cell_at(Coordinate(at, _LEFT), Text(self._status(record, status)))

    def _current(self) -> Row | None:
        return self.rows[self.table.cursor_row] if 0 <= self.table.cursor_row < len(self.rows) else None

    def on_resize(self) -> None:
        at = self.table.cursor_row
        self._fill()
        self.table.move_cursor(row=at)

    def on_input_changed(self) -> None:
        self.reload()

    def on_input_submitted(self) -> None:
        self.action_to_rows()

    def on_data_table_row_highlighted(self) -> None:
        self.run_worker(self._describe, group="details", exclusive=True)  # type: ignore[arg-type]

    async def _describe(self) -> None:
        if (current := self._current()) is None:
            return
        record = current[0]
        await self._show_details(record)
        if record.request.policy_arns:
            await self.model.issuer.read_managed(record.request.policy_arns)
            await self._show_details(record)

    async def _show_details(self, record: TokenRecord) -> None:
        now = self.model.broker.clock()
        sections = await in_thread(grants, record.request, self.model.issuer.managed)
        facts = {
            "User": record.arn,
            "Access key": record.access_key_id,
            "Role": record.request.role,
            "Scoped": ACTS_AS_YOU * record.request.method.acts_as_issuer,
            "Issued": f"{local_time(record.issued_at, now)} by {record.issuer} in {record.region}",
            "Secret": "In memory: c copies it."
            if record.access_key_id in self.model.tokens.held
            else "Not kept. Enter loads the request, to issue it again.",
            "Template": record.template,
            "Tags": ", ".join(f"{key}={value}" for key, value in record.request.tags),
            "Request id": record.request_id
            + (f"; a token of {record.token_bytes:,} bytes" if record.token_bytes else ""),
        }
        lines = [(plain(f"{label:<11}", MUTED), plain(one_line(value))) for label, value in facts.items() if value]
        lines.append((Content(), plain("Grants at most", MUTED)))
        lines += (line for row, _ in grant_rows(sections, record.request.method) for line in row)
        self.details.update(HangingIndent(lines))

    def on_data_table_row_selected(self) -> None:
        self.action_on_row("load")

    async def on_click(self, event: events.Click) -> None:
        action = event.style.meta.get("do")
        if action in ("help", "quit"):
            await self.run_action(f"app.do('{action}')")
        elif action in ("load", "copy", "open", "revoke"):
            self.action_on_row(action)
        elif action:
            await self.run_action(action)

    def action_back(self) -> None:
        if self.is_active:
            self.dismiss()

    def action_filter(self) -> None:
        self.set_focus(self.search)

    def action_to_rows(self) -> None:
        self.set_focus(self.table)

    def action_on_row(self, verb: str) -> None:
        self._on_row(verb, self._current())
