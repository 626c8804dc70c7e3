"""The name, the duration, and a line for what is tucked away: variables and the minimum token size."""

from collections.abc import Mapping, Sequence

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, VerticalGroup
from textual.content import Content
from textual.widgets import Input, Static

from fedtui.findings import Finding
from fedtui.text import one_line
from fedtui.tui.completion import Line
from fedtui.tui.look import ERROR, MUTED, Keys, clickable, join, marked, plain
from fedtui.tui.panes.pane import Edited, show_gravity


class Basics(VerticalGroup):
    HELP = (
        "The name says who the credentials are for. CloudTrail shows it, and revoking goes by it.\n\n"
        "The duration is 15m to 36h: 900, 15m, 1h30m, 1.5h, 2 hours, 1d or PT2H.\n\n"
        "Write {{something}} in any field to make it a variable, which is asked for whenever the template is used."
    )

    def __init__(self, keys: Keys) -> None:
        super().__init__(id="basics", classes="pane")
        self.keys = keys
        self.name_input = Line(placeholder="who it is for", name="name")
        self.duration_input = Line(placeholder="12h", name="duration")
        self.name_input.id, self.duration_input.id = "name", "duration"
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
        yield self._extras

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.post_message(Edited())

    def on_input_submitted(self) -> None:
        self.app.action_focus_next()

    def show_end(self, text: str) -> None:
        if str(self._until.content) != text:
            self._until.update(plain(text, MUTED))

    def show_extras(self, values: Mapping[str, str | None], minimum_size: str) -> None:
        lines = []
        if values:
            each = (
                plain(f"{name} = ?", f"bold {ERROR}")
                if value is None
                else Content.assemble(plain(f"{name} = ", MUTED), plain(one_line(value)))
                for name, value in values.items()
            )
            lines.append(clickable(join([self.keys.hint("variables"), *each], "  "), "variables"))
        if minimum_size:
            lines.append(join([self.keys.hint("minimum_size"), plain(one_line(minimum_size))], "  "))
        if str(self._extras.content) != str(content := join(lines)):
            self._extras.update(content)
        self._extras.display = bool(lines)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        show_gravity(self, findings)
        for line in (self.name_input, self.duration_input):
            show_gravity(line, [each for each in findings if each.field == line.name])
        self.border_subtitle = marked(findings[0]) if findings else ""
