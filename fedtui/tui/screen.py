"""The request screen: where the panes stand, wide or narrow, and what each is shown."""

from datetime import timedelta
from typing import TYPE_CHECKING

from textual import events
from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.screen import Screen
from textual.widget import Widget

from fedtui.actions import ANYWHERE
from fedtui.duration import LONGEST, LONGEST_FOR_ROOT, SHORTEST, local_time
from fedtui.errors import FedtuiError
from fedtui.export.formats import target
from fedtui.findings import Field, Finding, Severity
from fedtui.tui.checking import Assessment, Checker
from fedtui.tui.form import Form
from fedtui.tui.look import ACCENT, MARKS, Keys, clickable, join, plain
from fedtui.tui.panes.bars import KeyBar, TabBar, TopBar
from fedtui.tui.panes.credentials import CredentialsPane, explained
from fedtui.tui.panes.findings import Chosen, FindingList
from fedtui.tui.panes.gauges import Gauges
from fedtui.tui.panes.grants import GrantList
from fedtui.tui.state import Draft, State

if TYPE_CHECKING:
    from fedtui.revocation import Session
    from fedtui.tui.app import FedtuiApp

_WIDE = (110, 34)
_TABS = {"policy": "Policy", "arns": "Managed", "tags": "Tags", "grants": "Grants", "credentials": "Credentials"}
_TAB_OF = {Field.POLICY: "policy", Field.POLICY_ARNS: "arns", Field.TAGS: "tags"}
_DIALOG_OF = {Field.ISSUER: "switch_issuer", Field.VARIABLES: "variables", Field.MINIMUM_SIZE: "minimum_size"}
_NOT_YET = {"name-missing", "no-policy"}  # True of every new form, and no news until the user has had a turn.


class RequestScreen(Screen[None]):
    AUTO_FOCUS = "#name"
    app: "FedtuiApp"

    def __init__(self, state: State, keys: Keys, draft: Draft) -> None:
        super().__init__()
        self.state, self.keys = state, keys
        self.form = Form(keys, state.broker.config.duration)
        self.checker = Checker(self, state)
        self.form.arns.cell.find = self.checker.complete_arn
        self.top = TopBar(sandbox=state.broker.sandbox is not None)
        self.tabs = TabBar()
        self.gauges, self.findings, self.grants = Gauges(), FindingList(keys), GrantList()
        self.credentials = CredentialsPane(keys)
        optional = ("templates", "save", "can", "new", "issued", "switch_issuer")
        self.key_bar = KeyBar(list(map(keys.hint, optional)), list(map(keys.hint, ("help", "palette", "quit"))))
        self.live: list[Session] = []
        self.tried = False  # Issue has been pressed for this request.
        self._first_draft = draft
        self.tabs.labels = _TABS
        self.show_progress(None)
        for action in ANYWHERE:
            if keys.bound[action]:
                self._bindings.bind(keys.bound[action], f"app.do('{action}')")

    def compose(self) -> ComposeResult:
        form = self.form
        self._arrange(*self.app.size)
        yield self.top
        with Container(id="body"):
            yield Vertical(form.basics, self.tabs, form.editor, form.arns, form.tags, id="left")
            yield Vertical(self.gauges, self.findings, self.grants, self.credentials, id="right")
        yield self.key_bar

    def on_mount(self) -> None:
        self.form.load(self._first_draft)

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        if not self.stack_updates:  # The first time, every widget has only just been styled.
            event.refresh_styles = False

    def on_resize(self, event: events.Resize) -> None:
        self._arrange(*event.size)

    def _arrange(self, width: int, height: int) -> None:
        narrow = width < _WIDE[0] or height < _WIDE[1]
        self.set_class(narrow, "-narrow")
        self.set_class(not narrow, "-wide")
        self.add_class(f"-on-{self.tabs.current}")

    def load(self, draft: Draft) -> None:
        self.tried = False
        self.form.load(draft)
        self.checker.check_soon()
        self.visit(self.form.editor)
        self.visit(self.form.basics.name_input)

    @property
    def _stops(self) -> list[Widget]:
        form = self.form
        stops = [form.basics.name_input, form.basics.duration_input, form.editor, form.arns.cell, form.tags.cell]
        return [*stops, self.findings, self.grants, self.credentials]

    def step(self, forward: bool) -> None:
        """Tab and Shift+Tab. In the narrow layout they also turn to the next tab."""
        if any(table.cell is self.focused and table.step(forward) for table in (self.form.arns, self.form.tags)):
            return
        stops = [each for each in self._stops if each.can_focus]
        here = stops.index(self.focused) if self.focused in stops else -1
        self.visit(stops[(here + (1 if forward else -1)) % len(stops)])

    def visit(self, widget: Widget) -> None:
        tab = next((each.id for each in widget.ancestors_with_self if each.id in _TABS), None)
        if tab and tab != self.tabs.current:
            self.remove_class(f"-on-{self.tabs.current}").add_class(f"-on-{tab}")
            self.tabs.current = tab
        self.set_focus(widget, scroll_visible=False)

    def visit_tab(self, tab: str) -> None:
        self.visit({"arns": self.form.arns.cell, "tags": self.form.tags.cell}.get(tab) or self.query_one(f"#{tab}"))

    def go_to(self, finding: Finding) -> None:
        form = self.form
        if finding.field in _DIALOG_OF:
            self.app.action_do(
                "define_variables" if finding.code == "variable-needs-choices" else _DIALOG_OF[finding.field]
            )
        elif finding.field in _TAB_OF:
            self.visit_tab(_TAB_OF[finding.field])
            if finding.span:
                form.editor.go_to(finding.span[0])
            elif finding.row is not None:
                (form.tags if finding.field is Field.TAGS else form.arns).move(
                    finding.row, int(finding.code.startswith("tag-value"))
                )
        else:
            self.visit(form.basics.duration_input if finding.field is Field.DURATION else form.basics.name_input)

    def on_chosen(self, event: Chosen) -> None:
        self.go_to(event.finding)

    def on_edited(self) -> None:
        self.checker.check_after_typing()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget is self.focused:
            self.visit(event.widget)  # So that the same pane shows if the window turns narrow.
        if event.widget is self.form.arns.cell:
            self.checker.list_arns()

    def on_click(self, event: events.Click) -> None:
        action = event.style.meta.get("do", "")
        if action.startswith("show:"):
            self.visit_tab(action.removeprefix("show:"))
        elif action:
            self.app.action_do(action)

    def show_assessment(self, assessment: Assessment) -> None:
        request = assessment.draft.template.request
        early = set() if self.tried else _NOT_YET - ({"no-policy"} if request.name else set())
        findings = [each for each in assessment.findings if each.code not in early]
        self.form.show_findings(assessment.draft, findings)
        self.findings.show(findings, untouched=len(findings) < len(assessment.findings))
        self.gauges.measured = assessment.review.size
        self.grants.show(assessment.sections)
        counts = {"arns": len(request.policy_arns), "tags": len(request.tags)}
        marks = {
            _TAB_OF.get(each.field): MARKS[each.severity][0]
            for each in reversed(findings)
            if each.severity is not Severity.INFO
        }
        self.tabs.labels = {
            tab: " ".join(filter(None, (label, str(counts.get(tab) or ""), marks.get(tab))))
            for tab, label in _TABS.items()
        }
        if len(findings) > 1:  # The narrow layout shows only the first until it is asked.
            self.tabs.labels = {**self.tabs.labels, "findings": f"{len(findings)} findings"}
        self.tick()

    def show_issuer(self) -> None:
        problem = self.state.issuer_problem
        had_problem = bool(self.top.trouble)
        self.top.issuer = self.form.editor.issuer = self.state.issuer
        self.top.trouble = f"cannot issue: {self.keys.shown('switch_issuer')} to switch" if problem else ""
        if problem or had_problem:
            self.credentials.tell(explained(problem) if problem else None)
        if self.form.arns.cell.has_focus:
            self.checker.list_arns()
        self.show_credentials()

    def show_credentials(self) -> None:
        if latest := self.state.latest:
            standing, now = self.state.standing, self.state.broker.clock()
            held = self.state.held[latest.access_key_id]
            self.credentials.countdown.revoked = bool(
                standing and held.session.is_ended(standing.revocations, now + latest.skew)
            )
            self.credentials.show(latest, self.state.estimates[latest.access_key_id], target(self.state.format), now)

    def show_progress(self, seconds: int | None) -> None:
        if seconds is None:
            self.key_bar.first = clickable(
                plain(f" {self.keys.shown('issue')} Issue ", f"bold reverse {ACCENT}"), "issue"
            )
        else:
            self.key_bar.first = join(
                [plain(f" Issuing… {seconds} s ", "bold reverse"), self.keys.hint("cancel")], "  "
            )

    def tick(self) -> None:
        now = self.state.broker.clock()
        self.credentials.tick(now)
        self.top.live = sum(session.seconds_left(now) > 0 for session in self.live)
        try:
            seconds = self.checker.latest.review.request.seconds if self.checker.latest else 0
        except FedtuiError:
            seconds = 0
        lasts = min(seconds, LONGEST_FOR_ROOT) if self.top.issuer and self.top.issuer.is_root else seconds
        self.form.basics.show_end(
            f"until {local_time(now + timedelta(seconds=lasts), now)}" if SHORTEST <= seconds <= LONGEST else ""
        )
