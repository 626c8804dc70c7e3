"""Where the panes of the request screen are, in the wide and the narrow layout, and how the focus moves."""

from collections.abc import Callable, Mapping

from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import Screen
from textual.widget import Widget

from fedtui.policy.tasks.resources import Resource
from fedtui.tui.panes.bars import KeyBar, TabBar, TopBar
from fedtui.tui.panes.credentials import CredentialsPane
from fedtui.tui.panes.findings import FindingList
from fedtui.tui.panes.gauges import Gauges
from fedtui.tui.panes.grants import GrantList
from fedtui.tui.panes.notices import Notice, NoticeBar
from fedtui.tui.screens.form import Form
from fedtui.tui.styling import Keys, hint, join

# The tabs of the narrow layout: the id of each pane, and its label.
TABS = {"policy": "Policy", "arns": "Managed", "tags": "Tags", "grants": "Grants", "credentials": "Credentials"}
_MIN_WIDE_COLUMNS = 110
_MIN_WIDE_ROWS = 34
# The key bar's actions, most needed first, with labels that are short enough for 80 columns.
_HINTS_IF_ROOM = {
    "add_statement": "Allow",
    "can": "Can it?",
    "issued": "Issued",
    "templates": "Templates",
    "save": "Save",
    "switch_issuer": "Issuer",
    "role": "Role",
    "new": "New",
}
_HINTS_ALWAYS = {"help": "Help", "palette": "More", "quit": "Quit"}


class RequestLayout(Screen[None]):
    """The panes of the request screen, without the model. app.tcss places them by the classes set here."""

    AUTO_FOCUS = "#name"

    def __init__(self, keys: Keys, roles: Callable[[], Mapping[str, str]]) -> None:
        super().__init__()
        self.keys = keys
        self.top = TopBar()
        self.form = Form(keys, roles)
        self.tabs = TabBar({"grants": keys.shown("grants")})
        self.tabs.labels = TABS
        self.gauges = Gauges()
        self.findings = FindingList(keys)
        self.grants = GrantList()
        self.grants.border_title = join(
            [keys.hint("grants", "Grants at most"), hint("Del", "Remove", "remove_access")], "  "
        )
        self._before_grants: Widget = self.form.editor
        self.credentials = CredentialsPane(keys)
        self.key_bar = KeyBar(
            [keys.hint(action, label) for action, label in _HINTS_IF_ROOM.items()],
            [keys.hint(action, label) for action, label in _HINTS_ALWAYS.items()],
        )
        self.add_class(f"-on-{self.tabs.current}")
        self._choose_layout(*self.app.size)

    def compose(self) -> ComposeResult:
        form = self.form
        yield self.top
        # In the wide layout, a notice takes its rows from the editor, so nothing moves under the mouse.
        wide_notice = NoticeBar("wide-notice")
        yield Vertical(form.basics, self.tabs, form.editor, wide_notice, form.arns, form.tags, id="left")
        yield Vertical(self.gauges, self.findings, self.grants, self.credentials, id="right")
        yield NoticeBar("narrow-notice")
        yield self.key_bar

    def on_mount(self) -> None:
        self.watch(self.app, "notice", self._make_room_for)

    def _make_room_for(self, notice: Notice | None) -> None:
        self.set_class(notice is not None, "-with-notice")

    def on_resize(self, event: events.Resize) -> None:
        self._choose_layout(*event.size)

    def _choose_layout(self, width: int, height: int) -> None:
        is_wide = width >= _MIN_WIDE_COLUMNS and height >= _MIN_WIDE_ROWS
        self.update_classes({"-wide": is_wide, "-narrow": not is_wide})

    @property
    def is_on_credentials(self) -> bool:
        return self.focused is self.credentials

    @property
    def highlighted_resource(self) -> Resource | None:
        """Return the resource that the user is on in the Grants pane, if any."""
        return self.grants.highlighted_resource if self.focused is self.grants else None

    def step(self, *, forward: bool) -> None:
        """Move the focus to the next or previous field, as Tab and Shift+Tab do."""
        for table in (self.form.arns, self.form.tags):
            if table.cell is self.focused and table.step(forward):
                return
        order = self._tab_order()
        position = order.index(self.focused) if self.focused in order else -1
        position += 1 if forward else -1
        self.visit(order[position % len(order)])

    def _tab_order(self) -> list[Widget]:
        form = self.form
        order: list[Widget] = [form.basics.name_input, form.basics.duration_input]
        if form.basics.has_role_field:
            order.append(form.basics.role_input)
        order += [form.editor, form.arns.cell, form.tags.cell, self.findings, self.grants, self.credentials]
        return [widget for widget in order if widget.can_focus]

    def visit(self, widget: Widget) -> None:
        """Focus a widget, and show the tab that contains it."""
        self._show_tab_of(widget)
        self.set_focus(widget, scroll_visible=False)

    def resume_typing_in(self, widget: Widget | None) -> None:
        """Give the focus back to a widget, with its cursor and selection as they were."""
        if widget:
            self._show_tab_of(widget)
        # On any other kind of focus, an input selects its value, and the next key replaces it.
        self.set_focus(widget, scroll_visible=False, from_app_focus=True)

    def visit_tab(self, tab: str) -> None:
        """Focus the pane that has this id, or its input if it is a table."""
        cells = {"arns": self.form.arns.cell, "tags": self.form.tags.cell}
        self.visit(cells.get(tab) or self.query_one(f"#{tab}"))

    def visit_credentials(self) -> None:
        self.visit(self.credentials)

    def toggle_grants(self) -> None:
        """Focus the Grants pane or, if it has the focus, go back to where the user was."""
        if self.focused is not self.grants:
            self._before_grants = self.focused or self.form.editor
            self.visit(self.grants)
        elif self._before_grants in self._tab_order():
            self.resume_typing_in(self._before_grants)
        else:
            self.visit(self.form.editor)

    def visit_role(self) -> None:
        """Show and focus the Role field, and offer the known roles."""
        basics = self.form.basics
        basics.show_role_field(True)
        self.visit(basics.role_input)
        self.call_after_refresh(basics.role_input.offer)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget is self.focused:  # The focused pane stays visible if the window gets narrow.
            self._show_tab_of(event.widget)

    def _show_tab_of(self, widget: Widget) -> None:
        for container in widget.ancestors_with_self:
            if container.id in TABS:
                self.show_tab(container.id)

    def show_tab(self, tab: str) -> None:
        if tab != self.tabs.current:
            self.update_classes({f"-on-{self.tabs.current}": False, f"-on-{tab}": True})
            self.tabs.current = tab
