"""The Issued view: who has access right now."""

from typing import TYPE_CHECKING

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.coordinate import Coordinate
from textual.screen import Screen
from textual.widgets import DataTable, Static

from fedtui.access import grants
from fedtui.broker.policies import read_managed
from fedtui.credentials import Credentials
from fedtui.duration import countdown, local_time
from fedtui.errors import FedtuiError
from fedtui.revocation import Session, Status
from fedtui.template import Template
from fedtui.text import one_line
from fedtui.tui.background import in_thread
from fedtui.tui.completion import Line
from fedtui.tui.flows import copying, revoking
from fedtui.tui.flows.shared import live, may_replace_form
from fedtui.tui.look import MUTED, Keys, hint, join, plain
from fedtui.tui.panes.bars import KeyBar, TopBar
from fedtui.tui.panes.credentials import explained
from fedtui.tui.panes.grants import grant_rows
from fedtui.tui.state import Draft, State

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp

_MOST_ROWS = 100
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
        ("c", "copy"),
        ("o", "open"),
        ("x", "revoke"),
        ("slash", "filter"),
        ("down", "to_rows"),
    ]
    AUTO_FOCUS = "#rows"
    app: "FedtuiApp"

    def __init__(self, state: State, keys: Keys) -> None:
        super().__init__()
        self.state = state
        self.rows: list[tuple[Session, Status]] = []
        self.top = TopBar(sandbox=state.broker.sandbox is not None, on_issued=True)
        self.search = Line(placeholder="/ filter by name, access key, issuer or template")
        self.table: DataTable[Text] = DataTable(id="rows", classes="pane", cursor_type="row")
        self.details = Static()
        self.key_bar = KeyBar(
            [hint(*each, name) for name, each in _KEYS.items()], [keys.hint("help"), keys.hint("quit")]
        )
        self.key_bar.first = Content(" ") + hint("Esc", "Back", "back")
        self._bindings.bind(keys.bound["issued"], "back")
        for action in ("help", "quit"):
            self._bindings.bind(keys.bound[action], f"app.do('{action}')")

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
        self._reload()
        self.set_interval(1, self._tick)

    def _reload(self) -> None:
        self.run_worker(self._load, group="load", exclusive=True)  # type: ignore[arg-type]

    async def _load(self) -> None:
        broker, text, problem = self.state.broker, self.search.value.strip(), None
        now = broker.clock()
        try:
            rows = await in_thread(lambda: broker.ledger.sessions(now, text=one_line(text), limit=_MOST_ROWS))
        except FedtuiError as failure:
            rows, problem = [], failure
        unrecorded = [each.session for each in reversed(self.state.held.values()) if each.unrecorded or problem]
        kept = self._current()
        self.rows = [*((each, each.status((), now)) for each in unrecorded if text.lower() in each.arn.lower()), *rows]
        self._fill()
        self.table.move_cursor(row=next((at for at, (each, _) in enumerate(self.rows) if kept and each == kept[0]), 0))
        if problem:
            self.app.notify(str(problem), severity="warning", timeout=12)
        if not self.rows:
            nothing = "Nothing matches." if text else "Nothing has been issued from this computer yet."
            self.details.update(explained(problem) if problem else plain(nothing, MUTED))

    def _fill(self) -> None:
        now, wide = self.state.broker.clock(), self.size.width >= 110
        self.table.clear(columns=True)
        self.table.add_columns("Name", "Status".ljust(15), "Expires", "Access key", *(["Template", "Issuer"] * wide))
        for session, status in self.rows:
            more = [session.template or "", session.issuer.partition(":iam::")[2]] * wide
            cells = [
                session.name,
                self._standing(session, status),
                local_time(session.expires_at, now),
                session.access_key_id,
                *more,
            ]
            self.table.add_row(*(Text(one_line(cell), "" if status is Status.ACTIVE else "dim") for cell in cells))
        self.table.border_title = (
            f"The first {_MOST_ROWS}; filter for others" if len(self.rows) >= _MOST_ROWS else "Issued"
        )
        self._tick()

    def _standing(self, session: Session, status: Status) -> str:
        left = session.seconds_left(self.state.broker.clock())
        if status is Status.REVOKED:
            return "✗ revoked"
        return f"● {countdown(left)} left" if left > 0 else "  expired"

    def _tick(self) -> None:
        source = self.app.page.top
        self.top.issuer, self.top.trouble, self.top.live = source.issuer, source.trouble, source.live
        first = int(self.table.scroll_y)
        for at, (session, status) in enumerate(self.rows[first : first + self.table.size.height], first):
            if status is Status.ACTIVE:
                self.table.update_cell_at(Coordinate(at, _LEFT), Text(self._standing(session, status)))

    def _current(self) -> tuple[Session, Status] | None:
        return self.rows[self.table.cursor_row] if 0 <= self.table.cursor_row < len(self.rows) else None

    def on_resize(self) -> None:
        at = self.table.cursor_row
        self._fill()
        self.table.move_cursor(row=at)

    def on_input_changed(self) -> None:
        self._reload()

    def on_input_submitted(self) -> None:
        self.action_to_rows()

    def on_data_table_row_highlighted(self) -> None:
        self.run_worker(self._describe, group="details", exclusive=True)  # type: ignore[arg-type]

    async def _describe(self) -> None:
        if (current := self._current()) is None:
            return
        session, broker = current[0], self.state.broker
        await self._show_details(session)
        if unread := tuple(arn for arn in session.request.policy_arns if arn not in self.state.managed):
            self.state.managed.update(await in_thread(read_managed, broker, unread))
            await self._show_details(session)

    async def _show_details(self, session: Session) -> None:
        now = self.state.broker.clock()
        sections = await in_thread(grants, session.request, dict(self.state.managed))
        facts = {
            "User": session.arn,
            "Issued": f"{local_time(session.issued_at, now)} by {session.issuer} in {session.region}",
            "Secret": "In memory: c copies it."
            if session.access_key_id in self.state.held
            else "Not kept. Enter loads the request, to issue it again.",
            "Template": session.template,
            "Tags": ", ".join(f"{key}={value}" for key, value in session.request.tags),
            "Request id": session.request_id
            + (f"; a token of {session.token_bytes:,} bytes" if session.token_bytes else ""),
        }
        lines = [
            Content.assemble((f"{label:<11}", MUTED), plain(one_line(value))) for label, value in facts.items() if value
        ]
        self.details.update(join([*lines, plain("Grants at most", MUTED), *(row for row, _ in grant_rows(sections))]))

    def on_data_table_row_selected(self) -> None:
        self.action_load()

    async def on_click(self, event: events.Click) -> None:
        action = event.style.meta.get("do")
        if action in ("help", "quit"):
            self.app.action_do(action)
        elif action:
            await self.run_action(action)

    def action_back(self) -> None:
        if self.is_active:
            self.dismiss()

    def action_filter(self) -> None:
        self.set_focus(self.search)

    def action_to_rows(self) -> None:
        self.set_focus(self.table)

    def action_load(self) -> None:
        async def load() -> None:
            if (current := self._current()) and await may_replace_form(self.app):
                self.action_back()
                self.app.page.load(Draft(Template(current[0].request)))

        self.app.start("load", load)

    def _held(self) -> Credentials:
        current = self._current()
        if current is None or (held := self.state.held.get(current[0].access_key_id)) is None:
            raise FedtuiError(
                "fedtui keeps secrets only until it quits, so it has none for this row.",
                "Enter loads the request, to issue it again.",
            )
        return live(self.app, held.credentials)

    def action_copy(self) -> None:
        self.app.start("copy", lambda: copying.copy(self.app, self._held()))

    def action_open(self) -> None:
        async def show() -> None:
            self.state.latest, page = self._held(), self.app.page
            page.credentials.revealed = False
            page.show_credentials()
            page.credentials.tell(None)
            self.action_back()
            page.visit(page.credentials)

        self.app.start("open", show)

    def action_revoke(self) -> None:
        async def revoke() -> None:
            session, status = self._current() or (None, None)
            await revoking.revoke(self.app, session, is_revoked=status is Status.REVOKED)
            self._reload()

        self.app.start("revoke", revoke)
