"""The request screen: where the panes stand, wide or narrow, and what each is shown."""

from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget

from fedtui.actions import ANYWHERE
from fedtui.errors import FedtuiError
from fedtui.export.formats import format_label
from fedtui.findings import Field, Finding, Severity
from fedtui.request.duration import local_time
from fedtui.store.draft import Draft
from fedtui.tui.model.assessment import Assessment
from fedtui.tui.model.changes import Change
from fedtui.tui.model.console import Model
from fedtui.tui.panes.bars import KeyBar, TabBar, TopBar
from fedtui.tui.panes.credentials import CredentialsPane
from fedtui.tui.panes.findings import Chosen, FindingList
from fedtui.tui.panes.gauges import Gauges
from fedtui.tui.panes.grants import GrantList
from fedtui.tui.panes.rows import Cell
from fedtui.tui.screens.form import Form
from fedtui.tui.styling import ACCENT, MARKS, Keys, bindings, clickable, error_content, join, plain

_WIDE = (110, 34)
_TABS = {"policy": "Policy", "arns": "Managed", "tags": "Tags", "grants": "Grants", "credentials": "Credentials"}
_TAB_OF = {Field.POLICY: "policy", Field.POLICY_ARNS: "arns", Field.TAGS: "tags"}
_DIALOG_OF = {
    Field.ISSUER: "switch_issuer",
    Field.ROLE: "role",
    Field.ROLE_OPTIONS: "role_options",
    Field.VARIABLES: "variables",
    Field.MINIMUM_SIZE: "minimum_size",
}
_NOT_YET = {"name-missing", "no-policy"}  # True of every new form, and no news until the user has had a turn.


class RequestScreen(Screen[None]):
    AUTO_FOCUS = "#name"
    BINDINGS = bindings(ANYWHERE)

    def __init__(self, model: Model, keys: Keys) -> None:
        super().__init__()
        self.model, self.keys = model, keys
        self.form = Form(keys, model.issuer.roles)
        self.top = TopBar()
        self.top.sandbox = model.broker.sandbox is not None
        self.tabs = TabBar()
        self.gauges, self.findings, self.grants = Gauges(), FindingList(keys), GrantList()
        self.credentials = CredentialsPane(keys)
        optional = ("templates", "save", "can", "new", "issued", "switch_issuer", "role")
        self.key_bar = KeyBar(list(map(keys.hint, optional)), list(map(keys.hint, ("help", "palette", "quit"))))
        self.tabs.labels = _TABS
        self.show_progress(None)
        self._arrange(*self.app.size)

    def compose(self) -> ComposeResult:
        form = self.form
        yield self.top
        yield Vertical(form.basics, self.tabs, form.editor, form.arns, form.tags, id="left")
        yield Vertical(self.gauges, self.findings, self.grants, self.credentials, id="right")
        yield self.key_bar

    def on_mount(self) -> None:
        self._fill_form()
        self.model.changes.subscribe(self._show)
        self.set_interval(1, self._tick)

    def on_resize(self, event: events.Resize) -> None:
        self._arrange(*event.size)

    def _arrange(self, width: int, height: int) -> None:
        narrow = width < _WIDE[0] or height < _WIDE[1]
        self.set_class(narrow, "-narrow")
        self.set_class(not narrow, "-wide")
        self.add_class(f"-on-{self.tabs.current}")

    def load(self, draft: Draft) -> None:
        self.model.draft.load(draft)
        self._fill_form()
        self.model.assess_soon()
        self._turn_to("policy")
        self.visit(self.form.basics.name_input)

    def _fill_form(self) -> None:
        self.form.load(self.model.draft.request)
        self.form.show_file(self.model.draft.current.file)
        self.take_edits()  # The editor may have indented the policy, which is no edit of the user's.
        self.model.draft.mark_saved()

    def take_edits(self) -> None:
        """Give the model what has been typed, without waiting for the panes' messages."""
        self.model.draft.edit(**self.form.fields)

    def rewrite_policy(self, policy: str) -> None:
        self.form.editor.rewrite(policy)
        self._after_editing()

    def extend_policy(self, policy: str) -> None:
        """The same, for a policy that has gained a statement at its end, which comes into view."""
        self.rewrite_policy(policy)
        self.call_after_refresh(self.form.editor.go_to, len(policy))

    def apply_nearest_fix(self, assessment: Assessment) -> bool:
        editor = self.form.editor
        cursor = editor.cursor_offset
        by_distance = sorted(
            assessment.findings, key=lambda each: min(abs(cursor - edge) for edge in each.span or (0,))
        )
        fix = next((each.fix for each in by_distance if each.fix), None)
        if fix and editor.text == assessment.draft.template.request.policy:
            editor.apply(fix)
            self._after_editing()
        return fix is not None

    def _after_editing(self) -> None:
        self.take_edits()
        self.visit(self.form.editor)

    def show_notice(self, notice: Content | None, *, visit: bool = False) -> None:
        """In the Credentials pane."""
        self.credentials.show_notice(notice)
        if visit:
            self.visit_credentials()

    def visit_role(self) -> None:
        self.form.basics.show_role_field(True)
        self.visit(self.form.basics.role_input)
        self.call_after_refresh(self.form.basics.role_input.offer)

    def visit_credentials(self) -> None:
        self.visit(self.credentials)

    @property
    def is_on_credentials(self) -> bool:
        return self.focused is self.credentials

    @property
    def _stops(self) -> list[Widget]:
        form = self.form
        basics = [
            form.basics.name_input,
            form.basics.duration_input,
            *[form.basics.role_input] * form.basics.has_role_field,
        ]
        stops = [*basics, form.editor, form.arns.cell, form.tags.cell]
        return [*stops, self.findings, self.grants, self.credentials]

    def step(self, forward: bool) -> None:
        """Tab and Shift+Tab. In the narrow layout they also turn to the next tab."""
        if any(table.cell is self.focused and table.step(forward) for table in (self.form.arns, self.form.tags)):
            return
        stops = [each for each in self._stops if each.can_focus]
        here = stops.index(self.focused) if self.focused in stops else -1
        self.visit(stops[(here + (1 if forward else -1)) % len(stops)])

    def visit(self, widget: Widget) -> None:
        if isinstance(widget, Cell):
            widget.table.open_cell()
        if tab := next((each.id for each in widget.ancestors_with_self if each.id in _TABS), None):
            self._turn_to(tab)
        self.set_focus(widget, scroll_visible=False)

    def _turn_to(self, tab: str) -> None:
        if tab != self.tabs.current:
            self.remove_class(f"-on-{self.tabs.current}", update=False)
            self.add_class(f"-on-{tab}", update=self.has_class("-narrow"))  # Restyling is slow, and only tabs need it.
            self.tabs.current = tab

    def visit_tab(self, tab: str) -> None:
        self.visit({"arns": self.form.arns.cell, "tags": self.form.tags.cell}.get(tab) or self.query_one(f"#{tab}"))

    def go_to(self, finding: Finding) -> None:
        form = self.form
        if finding.field in _DIALOG_OF:
            self._do("define_variables" if finding.code == "variable-needs-choices" else _DIALOG_OF[finding.field])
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
        self.take_edits()
        self.model.assess_soon(after_typing=True)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget is self.focused:
            self.visit(event.widget)  # So that the same pane shows if the window turns narrow.
        if event.widget is self.form.arns.cell:
            self.model.issuer.list_policies()

    def on_click(self, event: events.Click) -> None:
        action = event.style.meta.get("do", "")
        if action.startswith("show:"):
            self.visit_tab(action.removeprefix("show:"))
        elif action:
            self._do(action)

    def _do(self, action: str) -> None:
        self.call_later(self.run_action, f"app.do('{action}')")

    def _show(self, change: Change) -> None:
        model = self.model
        match change:
            case Change.DRAFT:
                self.form.show_file(model.draft.current.file)
            case Change.ASSESSMENT if model.assessment:
                self._show_assessment(model.assessment)
                self._show_outdated()
            case Change.ISSUER:
                self._show_issuer()
            case Change.POLICY_LIST if isinstance(problem := model.issuer.policy_list, FedtuiError):
                self.notify(f"{problem.what} Type or paste whole ARNs.", title="No list of managed policies")
                self.form.arns.show_known(None)
            case Change.POLICY_LIST if isinstance(arns := model.issuer.policy_list, list):
                self.form.arns.show_known(arns)
            case Change.TOKENS:
                self._show_credentials()
        self._tick()

    def _show_assessment(self, assessment: Assessment) -> None:
        request = assessment.draft.template.request
        early = set() if self.model.draft.tried else _NOT_YET - ({"no-policy"} if request.name else set())
        findings = [each for each in assessment.findings if each.code not in early]
        self.form.show_findings(findings)
        self.form.show_extras(assessment.draft.template, assessment.review.values)
        self.findings.show(findings, untouched=len(findings) < len(assessment.findings))
        self.top.method = assessment.review.request.method
        self.form.basics.show_method(assessment.review.request)
        self.gauges.measured = assessment.review.size
        self.grants.show(assessment.sections, assessment.review.request.method)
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

    def _show_issuer(self) -> None:
        issuer = self.model.issuer
        if issuer.problem or self.top.trouble:
            self.show_notice(error_content(issuer.problem) if issuer.problem else None)
        self.top.show(issuer.identity, issuer.problem, self.keys, sandbox=issuer.broker.sandbox is not None)
        self.form.editor.issuer = issuer.identity
        if issuer.policy_list is None:
            self.form.arns.show_known(())
        if self.form.arns.cell.has_focus:
            issuer.list_policies()
        self._show_credentials()

    def _show_credentials(self) -> None:
        model = self.model
        if token := model.tokens.latest:
            self.credentials.show(
                token.credentials,
                token.prepared.review.size,
                format_label(model.format),
                model.broker.clock(),
                revealed=model.tokens.revealed,
                revoked=model.is_revoked(token),
            )
            self._show_outdated()

    def _show_outdated(self) -> None:
        if token := self.model.tokens.latest:
            self.credentials.show_outdated(self.model.is_outdated(token))

    def show_progress(self, seconds: int | None) -> None:
        if seconds is None:
            self.key_bar.first = clickable(
                plain(f" {self.keys.shown('issue')} Issue ", f"bold reverse {ACCENT}"), "issue"
            )
        else:
            self.key_bar.first = join(
                [plain(f" Issuing… {seconds} s ", "bold reverse"), self.keys.hint("cancel")], "  "
            )

    def _tick(self) -> None:
        now = self.model.broker.clock()
        self.credentials.tick(now)
        self.top.live = self.model.tokens.live_count(now)
        end = self.model.end_if_issued_now()
        self.form.basics.show_end(f"until {local_time(end, now)}" if end else "")
