"""The first pane of the form: the name, the duration and the role."""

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
from fedtui.tui.panes.pane import Edited, mark_errors
from fedtui.tui.styling import ERROR, MUTED, Keys, clickable, finding_content, join, plain


class Basics(VerticalGroup):
    """The name, duration and role fields, and a summary of the fields that are edited in dialogs."""

    HELP = (
        "The name says who the credentials are for. CloudTrail shows it, and you use it to revoke them.\n\n"
        "The duration is from 15m to 36h. Write it as 900, 15m, 1h30m, 1.5h, 2 hours, 1d or PT2H. "
        "If AWS allows less than you ask for, you get the shorter time.\n\n"
        "With a role, the credentials are a session of that role, limited by the policy.\n\n"
        "Write {{something}} in any field to make a variable. "
        "fedtui asks for its value each time the template is used."
    )

    def __init__(self, keys: Keys, roles: Callable[[], Mapping[str, str]]) -> None:
        """`roles` returns the role ARNs to offer, each with a note on where it comes from."""
        super().__init__(id="basics", classes="pane")
        self.keys = keys
        self._roles = roles
        self.name_input = Line(placeholder="who it is for", name="name")
        self.name_input.id = "name"
        self.duration_input = Line(placeholder="12h", name="duration")
        self.duration_input.id = "duration"
        self.role_input = Line(
            placeholder="optional: the ARN of a role to assume", find=self._complete_role, name="role"
        )
        self._role_row = HorizontalGroup(Static("Role", classes="label"), self.role_input)
        self._role_row.display = False
        self._end_time = Static(id="until")
        self._extras = Static(id="extras")
        self._extras.display = False
        self._method_description = ""
        self._first_problem: Finding | None = None

    def compose(self) -> ComposeResult:
        yield HorizontalGroup(
            Static("Name", classes="label"),
            self.name_input,
            Static("Duration", classes="label"),
            self.duration_input,
            self._end_time,
        )
        yield self._role_row
        yield self._extras

    def load(self, request: Request) -> None:
        """Put a request's name, duration and role in the fields."""
        self.show_role_field(bool(request.role))
        values = {
            self.name_input: request.name,
            self.duration_input: request.duration,
            self.role_input: request.role,
        }
        for line, value in values.items():
            line.value = value
            line.cursor_position = len(value)

    @property
    def has_role_field(self) -> bool:
        return self._role_row.display

    def show_role_field(self, shown: bool) -> None:
        self._role_row.display = shown

    def show_method(self, request: Request) -> None:
        """Describe the method of the request, as it would be sent, under the pane."""
        description = request.method.meaning
        role_is_from_profile = request.role and not self.role_input.value.strip()
        if role_is_from_profile:  # No field shows that role, so name it here.
            role_name = request.role.rpartition("/")[2]
            description = description.replace("the role", f"role {role_name}", 1)
        self._method_description = description
        self._update_subtitle()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.post_message(Edited())

    def on_input_submitted(self) -> None:
        self.app.action_focus_next()

    def show_end(self, text: str) -> None:
        """Show, beside the duration, when the credentials would expire."""
        if str(self._end_time.content) != text:  # This is called every second.
            self._end_time.update(plain(text, MUTED))

    def show_extras(self, variables: Mapping[str, str | None], request: Request) -> None:
        """Show a line each for the variables, the role options and the minimum token size, if they are in use."""
        lines = []
        if variables:
            lines.append(self._variables_line(variables))
        role_options = [request.external_id, request.source_identity, request.serial_number]
        if request.role or any(role_options):
            lines.append(self._dialog_line("role_options", role_options))
        if request.minimum_size:
            lines.append(self._dialog_line("minimum_size", [request.minimum_size]))
        self._extras.update(join(lines))
        self._extras.display = bool(lines)

    def _variables_line(self, variables: Mapping[str, str | None]) -> Content:
        parts = [self.keys.hint("variables")]
        for name, value in variables.items():
            if value is None:
                parts.append(plain(f"{name} = ?", f"bold {ERROR}"))
            else:
                parts.append(plain(f"{name} = ", MUTED) + plain(one_line(value)))
        return clickable(join(parts, "  "), "variables")

    def _dialog_line(self, action: str, values: Sequence[str]) -> Content:
        """Return the hint that opens a dialog, followed by the values that are set in it."""
        shown = [plain(one_line(value)) for value in values if value]
        if not shown:
            shown = [plain("none", MUTED)]
        return join([self.keys.hint(action), *shown], "  ")

    def show_findings(self, findings: Sequence[Finding]) -> None:
        """Mark the fields that have errors, and show the first error or warning under the pane."""
        mark_errors(self, findings)
        for line in (self.name_input, self.duration_input, self.role_input):
            mark_errors(line, [finding for finding in findings if finding.field == line.name])
        problems = [finding for finding in findings if finding.severity is not Severity.INFO]
        self._first_problem = problems[0] if problems else None
        self._update_subtitle()

    def _update_subtitle(self) -> None:
        if self._first_problem:
            self.border_subtitle = finding_content(self._first_problem)
        else:
            self.border_subtitle = plain(one_line(self._method_description), MUTED)

    def _complete_role(self, typed: str) -> Offer:
        choices = [Completion(role_arn, note) for role_arn, note in self._roles().items()]
        return typed, matching_completions(choices, typed)
