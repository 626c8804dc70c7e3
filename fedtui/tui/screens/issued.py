"""The Issued view: who has access right now."""

from collections.abc import Callable
from datetime import datetime

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from fedtui.actions import ACTIONS
from fedtui.errors import FedtuiError
from fedtui.request.access import grants
from fedtui.request.duration import local_time
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import status_of
from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.hanging_indent import HangingIndent
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.console import Model
from fedtui.tui.panes.bars import KeyBar, TopBar
from fedtui.tui.panes.grants import grant_rows
from fedtui.tui.panes.notices import NoticeBar
from fedtui.tui.screens.issued_table import IssuedRow, IssuedTable
from fedtui.tui.styling import MUTED, Keys, bindings, error_content, hint, plain

_MOST_ROWS = 100
_LABEL_WIDTH = 11
_ROW_ACTIONS = ("load", "copy", "open", "revoke", "unblock")


class IssuedScreen(Screen[None]):
    """Lists the tokens in the ledger, and shows the details of the selected one."""

    HELP = (
        "The tokens that were issued from this computer, active ones first. AWS keeps no such list.\n\n"
        "Enter  Load the row's request into the form, to issue it again\n"
        "c      Copy its credentials, if they were issued since fedtui started\n"
        "o      Open them in the Credentials pane, to export them or sign in\n"
        "x      Revoke the tokens that have its name\n"
        "u      Unblock its name, so that revoked tokens work again\n"
        "/      Filter by name, access key, issuer or template\n"
        "Esc    Back to the request"
    )
    DEFAULT_CSS = """
    IssuedScreen > Line { margin-left: 1; }
    IssuedScreen > #details { height: 45%; }
    """
    BINDINGS = [
        ("escape", "back"),
        Binding(ACTIONS["issued"].key, "back", id="issued"),
        ("c", "on_row('copy')"),
        ("o", "on_row('open')"),
        ("x", "on_row('revoke')"),
        ("u", "on_row('unblock')"),
        ("slash", "filter"),
        ("down", "to_rows"),
        *bindings(("help", "quit")),
    ]
    AUTO_FOCUS = "#rows"

    def __init__(self, model: Model, keys: Keys, on_row: Callable[[str, TokenRecord | None], None]) -> None:
        """`on_row` is called with load, copy, open, revoke or unblock, and the selected token."""
        super().__init__()
        self.model = model
        self.keys = keys
        self._on_row = on_row
        self.top = TopBar(on_issued=True)
        self.search = Line(placeholder="/ filter by name, access key, issuer or template")
        self.table = IssuedTable()
        self.details = Static()
        self.key_bar = _make_key_bar(keys)

    def compose(self) -> ComposeResult:
        yield self.top
        yield self.search
        yield self.table
        with VerticalScroll(id="details", classes="pane") as pane:
            pane.border_title = "Details"
            yield self.details
        yield NoticeBar()
        yield self.key_bar

    def on_mount(self) -> None:
        self._tick()
        self.reload()
        self.set_interval(1, self._tick)

    def reload(self) -> None:
        """Read the ledger again, in the background."""
        self.run_worker(self._load, group="load", exclusive=True)  # type: ignore[arg-type]

    async def _load(self) -> None:
        broker, text = self.model.broker, one_line(self.search.value.strip())
        now = broker.clock()
        problem = None
        try:
            recorded = await in_thread(broker.ledger.sessions, now, text=text, limit=_MOST_ROWS)
        except FedtuiError as failure:
            recorded, problem = [], failure
        rows = self._rows_only_in_memory(text, now, ledger_failed=problem is not None)
        rows += [IssuedRow(record, status) for record, status in recorded]
        self._show_rows(rows)
        if problem:
            self.app.notify(str(problem), severity="warning", timeout=12)
        if not rows:
            nothing = "Nothing matches." if text else "Nothing has been issued from this computer yet."
            self.details.update(error_content(problem) if problem else plain(nothing, MUTED))

    def _rows_only_in_memory(self, text: str, now: datetime, *, ledger_failed: bool) -> list[IssuedRow]:
        """Return this run's matching tokens that the ledger cannot give, newest first."""
        rows = []
        for token in reversed(self.model.tokens.held.values()):
            if (token.unrecorded or ledger_failed) and text.lower() in token.record.arn.lower():
                rows.append(IssuedRow(token.record, status_of(token.record, (), now)))
        return rows

    def _show_rows(self, rows: list[IssuedRow]) -> None:
        self.table.show(rows, self.model.broker.clock())
        is_cut = len(rows) >= _MOST_ROWS
        self.table.border_title = f"The first {_MOST_ROWS}; filter to see others" if is_cut else "Issued"
        self._tick()

    def _tick(self) -> None:
        """Update what changes with time: the top bar and the countdowns."""
        model = self.model
        now = model.broker.clock()
        self.top.show(model.issuer.identity, model.issuer.problem, self.keys, sandbox=model.broker.sandbox is not None)
        self.top.live = model.tokens.active_count(now)
        self.table.update_countdowns(now)

    def on_resize(self) -> None:
        self._show_rows(self.table.tokens)

    def on_input_changed(self) -> None:
        self.reload()

    def on_input_submitted(self) -> None:
        self.action_to_rows()

    def on_data_table_row_highlighted(self) -> None:
        self.run_worker(self._describe_selected, group="details", exclusive=True)  # type: ignore[arg-type]

    async def _describe_selected(self) -> None:
        """Show the details at once, and again when the managed policies have been read."""
        record = self.table.selected
        if record is None:
            return
        await self._show_details(record)
        if record.request.policy_arns:
            await self.model.issuer.read_managed(record.request.policy_arns)
            await self._show_details(record)

    async def _show_details(self, record: TokenRecord) -> None:
        sections = await in_thread(grants, record.request, self.model.issuer.managed)
        in_memory = record.access_key_id in self.model.tokens.held
        lines = []
        for label, value in _facts(record, self.model.broker.clock(), in_memory).items():
            if value:
                lines.append((plain(label.ljust(_LABEL_WIDTH), MUTED), plain(one_line(value))))
        lines.append((Content(), plain("Grants at most", MUTED)))
        for row, _ in grant_rows(sections, record.request.method):
            lines += row
        self.details.update(HangingIndent(lines))

    def on_data_table_row_selected(self) -> None:
        self.action_on_row("load")

    async def on_click(self, event: events.Click) -> None:
        """Run the action of a clicked hint in the top bar or the key bar."""
        action = event.style.meta.get("do")
        if action in ("help", "quit"):
            await self.run_action(f"app.do('{action}')")
        elif action in _ROW_ACTIONS:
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

    def action_on_row(self, action: str) -> None:
        self._on_row(action, self.table.selected)


def _make_key_bar(keys: Keys) -> KeyBar:
    hints = [
        hint("Enter", "Load", "load"),
        hint("c", "Copy", "copy"),
        hint("x", "Revoke", "revoke"),
        hint("u", "Unblock", "unblock"),
        hint("o", "Open", "open"),
        hint("/", "Filter", "filter"),
    ]
    key_bar = KeyBar(hints, [keys.hint("help"), keys.hint("quit")])
    key_bar.first = Content(" ") + hint("Esc", "Back", "back")
    return key_bar


def _facts(record: TokenRecord, now: datetime, in_memory: bool) -> dict[str, str]:
    """Return the details of a token, by label. A value is empty where it does not apply."""
    request_id = record.request_id
    if record.token_bytes:
        request_id += f"; a token of {record.token_bytes:,} bytes"
    if in_memory:
        secret = "In memory. Press c to copy it."
    else:
        secret = "Not kept. Press Enter to load the request and issue it again."
    return {
        "User": record.arn,
        "Access key": record.access_key_id,
        "Role": record.request.role,
        "Scoped": ACTS_AS_YOU if record.is_scoped else "",
        "Issued": f"{local_time(record.issued_at, now)} by {record.issuer} in {record.region}",
        "Secret": secret,
        "Template": record.template or "",
        "Tags": ", ".join(f"{key}={value}" for key, value in record.request.tags),
        "Request id": request_id,
    }
