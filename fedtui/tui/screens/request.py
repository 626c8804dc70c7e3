"""The request screen. It gives the user's edits to the model, and shows the model in the panes."""

from collections.abc import Sequence

from textual import events
from textual.content import Content

from fedtui.actions import ANYWHERE
from fedtui.errors import FedtuiError
from fedtui.export.formats import format_label
from fedtui.findings import Field, Finding, Severity
from fedtui.request.duration import local_time
from fedtui.request.fields import Request
from fedtui.store.draft import Draft
from fedtui.tui.model.assessment import Assessment
from fedtui.tui.model.changes import Change
from fedtui.tui.model.console import Model
from fedtui.tui.panes.findings import Chosen
from fedtui.tui.screens.request_layout import TABS, RequestLayout
from fedtui.tui.styling import ACCENT, MARKS, Keys, bindings, clickable, error_content, join, plain

_TAB_OF_FIELD = {Field.POLICY: "policy", Field.POLICY_ARNS: "arns", Field.TAGS: "tags"}
# The fields that are edited through an action, usually in a dialog.
_ACTION_OF_FIELD = {
    Field.ISSUER: "switch_issuer",
    Field.ROLE: "role",
    Field.ROLE_OPTIONS: "role_options",
    Field.VARIABLES: "variables",
    Field.MINIMUM_SIZE: "minimum_size",
}


class RequestScreen(RequestLayout):
    """The console's main screen. Flows change the form through its public methods."""

    BINDINGS = bindings(ANYWHERE)

    def __init__(self, model: Model, keys: Keys) -> None:
        super().__init__(keys, model.issuer.roles)
        self.model = model
        self.top.sandbox = model.broker.sandbox is not None
        self.show_progress(None)

    def on_mount(self) -> None:
        self._fill_form()
        self.model.changes.subscribe(self._show_change)
        self.set_interval(1, self._show_times)

    def load(self, draft: Draft) -> None:
        """Replace the whole form with a draft, and focus the name."""
        self.model.draft.load(draft)
        self._fill_form()
        self.model.assess_soon()

    def _fill_form(self) -> None:
        draft = self.model.draft
        was_edited = draft.is_edited
        self.form.load(draft.request)
        self.form.show_file(draft.current.file)
        self.take_edits()  # The editor may have indented the policy, which is not an edit by the user.
        if not was_edited:
            draft.mark_saved()
        self.show_tab("policy")
        self.visit(self.form.basics.name_input)

    def take_edits(self) -> None:
        """Give the model what has been typed, without waiting for the panes' messages."""
        self.model.draft.edit(**self.form.fields)

    def rewrite_policy(self, policy: str) -> None:
        """Replace the policy in one step that can be undone, and focus the editor."""
        self.form.editor.rewrite(policy)
        self.take_edits()
        self.visit(self.form.editor)

    def extend_policy(self, policy: str) -> None:
        """Replace the policy with one that has a new statement at its end, and scroll to it."""
        self.rewrite_policy(policy)
        self.call_after_refresh(self.form.editor.go_to, len(policy))

    def apply_nearest_fix(self, assessment: Assessment) -> bool:
        """Apply the automatic fix that is nearest to the cursor. Return False if there is none."""
        editor = self.form.editor
        cursor = editor.cursor_offset

        def distance(finding: Finding) -> int:
            start, end = finding.span or (0, 0)
            return min(abs(cursor - start), abs(cursor - end))

        fixes = [finding.fix for finding in sorted(assessment.findings, key=distance) if finding.fix]
        # A fix names positions in the text, so it is valid only for the text that was checked.
        if fixes and editor.text == assessment.draft.template.request.policy:
            editor.apply(fixes[0])
            self.take_edits()
            self.visit(editor)
        return bool(fixes)

    def go_to(self, finding: Finding) -> None:
        """Move to the field that a finding is about, or open the dialog of that field."""
        basics = self.form.basics
        if finding.code == "variable-needs-choices":
            self._run_later("define_variables")
        elif finding.field in _ACTION_OF_FIELD:
            self._run_later(_ACTION_OF_FIELD[finding.field])
        elif finding.field in _TAB_OF_FIELD:
            self.visit_tab(_TAB_OF_FIELD[finding.field])
            self._move_cursor_to(finding)
        elif finding.field is Field.DURATION:
            self.visit(basics.duration_input)
        else:
            self.visit(basics.name_input)

    def _move_cursor_to(self, finding: Finding) -> None:
        if finding.span:
            self.form.editor.go_to(finding.span[0])
        elif finding.row is not None:
            table = self.form.tags if finding.field is Field.TAGS else self.form.arns
            column = 1 if finding.code.startswith("tag-value") else 0
            table.move(finding.row, column)

    def on_chosen(self, event: Chosen) -> None:
        self.go_to(event.finding)

    def on_edited(self) -> None:
        self.take_edits()
        self.model.assess_soon(after_typing=True)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget is self.form.arns.cell:
            self.model.issuer.list_policies()

    def on_click(self, event: events.Click) -> None:
        """Handle a click on a tab or a key hint. See `clickable`."""
        action = event.style.meta.get("do", "")
        if action.startswith("show:"):
            self.visit_tab(action.removeprefix("show:"))
        elif action:
            self._run_later(action)

    def _run_later(self, action: str) -> None:
        self.call_later(self.run_action, f"app.do('{action}')")

    def show_notice(self, notice: Content | None, *, visit: bool = False) -> None:
        """Show a notice in the Credentials pane, or remove it. With `visit`, also focus the pane."""
        self.credentials.show_notice(notice)
        if visit:
            self.visit_credentials()

    def show_progress(self, seconds: int | None) -> None:
        """Show in the key bar for how long AWS has been asked. None shows the Issue button again."""
        if seconds is None:
            button = plain(f" {self.keys.shown('issue')} Issue ", f"bold reverse {ACCENT}")
            self.key_bar.first = clickable(button, "issue")
        else:
            progress = plain(f" Issuing… {seconds} s ", "bold reverse")
            self.key_bar.first = join([progress, self.keys.hint("cancel")], "  ")

    def _show_change(self, change: Change) -> None:
        match change:
            case Change.DRAFT:
                self.form.show_file(self.model.draft.current.file)
            case Change.SIDE:
                self._fill_form()
                self.credentials.clear()
            case Change.ASSESSMENT if self.model.assessment:
                self._show_assessment(self.model.assessment)
                self._show_whether_outdated()
            case Change.ISSUER:
                self._show_issuer()
            case Change.POLICY_LIST:
                self._show_policy_list()
            case Change.TOKENS:
                self._show_credentials()
        self._show_times()

    def _show_assessment(self, assessment: Assessment) -> None:
        template, review = assessment.draft.template, assessment.review
        hidden = self._codes_hidden_in_new_form(template.request)
        findings = [finding for finding in assessment.findings if finding.code not in hidden]
        self.form.show_findings(findings)
        self.form.show_extras(template, review.values)
        self.form.basics.show_method(review.request)
        self.findings.show(findings, untouched=len(findings) < len(assessment.findings))
        self.top.method = review.request.method
        self.gauges.measured = review.size
        self.grants.show(assessment.sections, review.request.method)
        self.tabs.labels = _tab_labels(template.request, findings)

    def _codes_hidden_in_new_form(self, request: Request) -> set[str]:
        """Return the findings that every empty form has, until the user has had a chance to fill it in."""
        if self.model.draft.tried:
            return set()
        return {"name-missing"} if request.name else {"name-missing", "no-policy"}

    def _show_issuer(self) -> None:
        issuer = self.model.issuer
        self.set_class(issuer.problem is not None, "-no-issuer")
        if issuer.problem:
            self.show_notice(error_content(issuer.problem))
        elif self.top.trouble:  # The problem that was on the screen is solved.
            self.show_notice(None)
        self.top.show(issuer.identity, issuer.problem, self.keys, sandbox=issuer.broker.sandbox is not None)
        self.form.editor.issuer = issuer.identity
        if issuer.policy_list is None:
            self.form.arns.show_known(())
        if self.form.arns.cell.has_focus:
            issuer.list_policies()
        self._show_credentials()

    def _show_policy_list(self) -> None:
        arns = self.model.issuer.policy_list
        if isinstance(arns, FedtuiError):
            self.notify(f"{arns.what} Type or paste whole ARNs.", title="Cannot list the managed policies")
            self.form.arns.show_known(None)
        elif arns is not None:
            self.form.arns.show_known(arns)

    def _show_credentials(self) -> None:
        model, token = self.model, self.model.tokens.latest
        if token is None:
            return
        self.credentials.show(
            token.credentials,
            token.prepared.review.size,
            format_label(model.format),
            model.broker.clock(),
            revealed=model.tokens.revealed,
            revoked=model.is_revoked(token),
        )
        self._show_whether_outdated()

    def _show_whether_outdated(self) -> None:
        token = self.model.tokens.latest
        if token:
            self.credentials.show_outdated(self.model.is_outdated(token))

    def _show_times(self) -> None:
        """Update all that depends on the clock."""
        now = self.model.broker.clock()
        self.credentials.tick(now)
        self.top.live = self.model.tokens.active_count(now)
        end = self.model.end_if_issued_now()
        self.form.basics.show_end(f"until {local_time(end, now)}" if end else "")


def _tab_labels(request: Request, findings: Sequence[Finding]) -> dict[str, str]:
    """Return the label of each tab, with its number of rows and the mark of its first problem."""
    labels = dict(TABS)
    for tab, rows in (("arns", request.policy_arns), ("tags", request.tags)):
        if rows:
            labels[tab] += f" {len(rows)}"
    problems = [finding for finding in findings if finding.severity is not Severity.INFO]
    for field, tab in _TAB_OF_FIELD.items():
        first = next((finding for finding in problems if finding.field is field), None)
        if first:
            mark, _style = MARKS[first.severity]
            labels[tab] += f" {mark}"
    if len(findings) > 1:  # The narrow layout shows only the first finding until this tab is chosen.
        labels["findings"] = f"{len(findings)} findings"
    return labels
