"""The name, the duration, the role if there is one, and lines for what is tucked away in dialogs."""

from collections.abc import Callable, Mapping, Sequence

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, VerticalGroup
from textual.content import Content
from textual.widgets import Input, Static

from fedtui.findings import Finding, Severity
from fedtui.policy.choices import Completion, matching_completions
from fedtui.request.fields import Request
from fedtui.text import one_line
from fedtui.tui.completion import Line, Offer
from fedtui.tui.panes.pane import Edited, mark_errors, show_child
from fedtui.tui.styling import ERROR, MUTED, Keys, clickable, finding_content, join, plain


class Basics(VerticalGroup):
    HELP = (
        "The name says who the credentials are for. CloudTrail shows it, and revoking goes by it.\n\n"
        "The duration is 15m to 36h: 900, 15m, 1h30m, 1.5h, 2 hours, 1d or PT2H. "
        "Where AWS allows less, you get that.\n\n"
        "With a role, the credentials are a session of that role, cut down by the policy.\n\n"
        "Write {{something}} in any field to make it a variable, which is asked for whenever the template is used."
    )

    def __init__(self, keys: Keys, roles: Callable[[], Mapping[str, str]]) -> None:
        """`roles` gives the ARNs to offer, each with a note."""
        super().__init__(id="basics", classes="pane")
        self.keys, self._roles = keys, roles
        self.name_input = Line(placeholder="who it is for", name="name")
        self.duration_input = Line(placeholder="12h", name="duration")
        self.name_input.id, self.duration_input.id = "name", "duration"
        self.role_input = Line(
            placeholder="optional: the ARN of a role to assume", find=self._complete_role, name="role"
        )
        self._role_row = HorizontalGroup()
        self._meaning = ""
        self._finding: Finding | None = None
        self._until = Static(id="until")
        self._extras = Static(id="extras")

    def compose(self) -> ComposeResult:
        yield HorizontalGroup(
            Static("Name", classes="label"),
            self.name_input,
            Static("Duration", classes="label"),
            self.duration_input,
            self._until,
        )

    @property
    def has_role_field(self) -> bool:
        return self._role_row.is_attached and self._role_row.display

    def show_role_field(self, shown: bool) -> None:
        show_child(self, self._role_row, shown, before=1)
        if shown and not self._role_row.children:  # Children given to the row itself could not take the focus at once.
            self._role_row.mount(Static("Role", classes="label"), self.role_input)

    def show_method(self, request: Request) -> None:
        """The request as it would be sent."""
        from_profile = request.role and not self.role_input.value.strip()
        self._meaning = request.method.meaning.replace(
            "the role", f"role {request.role.rpartition('/')[2]}", int(bool(from_profile))
        )
        self._show_subtitle()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.post_message(Edited())

    def on_input_submitted(self) -> None:
        self.app.action_focus_next()

    def show_end(self, text: str) -> None:
        if str(self._until.content) != text:
            self._until.update(plain(text, MUTED))

    def show_extras(self, values: Mapping[str, str | None], request: Request) -> None:
        lines = []
        if values:
            each = (
                plain(f"{name} = ?", f"bold {ERROR}")
                if value is None
                else Content.assemble(plain(f"{name} = ", MUTED), plain(one_line(value)))
                for name, value in values.items()
            )
            lines.append(clickable(join([self.keys.hint("variables"), *each], "  "), "variables"))
        options = [
            plain(one_line(each))
            for each in (request.external_id, request.source_identity, request.serial_number)
            if each
        ]
        if options or request.role:
            lines.append(join([self.keys.hint("role_options"), *(options or [plain("none", MUTED)])], "  "))
        if request.minimum_size:
            lines.append(join([self.keys.hint("minimum_size"), plain(one_line(request.minimum_size))], "  "))
        if str(self._extras.content) != str(content := join(lines)):
            self._extras.update(content)
        show_child(self, self._extras, bool(lines))

    def show_findings(self, findings: Sequence[Finding]) -> None:
        mark_errors(self, findings)
        for line in (self.name_input, self.duration_input, self.role_input):
            mark_errors(line, [each for each in findings if each.field == line.name])
        self._finding = next((each for each in findings if each.severity is not Severity.INFO), None)
        self._show_subtitle()

    def _show_subtitle(self) -> None:
        self.border_subtitle = (
            finding_content(self._finding) if self._finding else plain(one_line(self._meaning), MUTED)
        )

    def _complete_role(self, typed: str) -> Offer:
        return typed, matching_completions((Completion(*each) for each in self._roles().items()), typed)
