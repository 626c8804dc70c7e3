"""The panes in which a request is edited, as one form."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fedtui.findings import Field, Finding
from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template
from fedtui.store.templates import TemplateFile
from fedtui.text import one_line
from fedtui.tui.panes.basics import Basics
from fedtui.tui.panes.editor import PolicyEditor
from fedtui.tui.panes.rows import ArnList, TagTable
from fedtui.tui.styling import Keys, plain

_BASIC_FIELDS = (
    Field.NAME,
    Field.DURATION,
    Field.ROLE,
    Field.ROLE_OPTIONS,
    Field.VARIABLES,
    Field.MINIMUM_SIZE,
)


class Form:
    """Loads a request into the panes, reads its fields back, and gives each pane its findings."""

    def __init__(self, keys: Keys, roles: Callable[[], Mapping[str, str]]) -> None:
        self.basics = Basics(keys, roles)
        self.editor = PolicyEditor(keys)
        self.arns = ArnList("arns")
        self.tags = TagTable("tags")

    def load(self, request: Request) -> None:
        self.basics.load(request)
        self.editor.load(request.policy)
        self.arns.load([[arn] for arn in request.policy_arns])
        self.tags.load(request.tags)

    @property
    def fields(self) -> dict[str, Any]:
        """Return what the panes contain, by the names of the fields of Request."""
        return {
            "name": self.basics.name_input.value,
            "duration": self.basics.duration_input.value,
            "role": self.basics.role_input.value.strip(),
            "policy": self.editor.text,
            "policy_arns": tuple(arn.strip() for (arn,) in self.arns.rows),
            "tags": tuple(Tag(*row) for row in self.tags.rows),
        }

    def show_file(self, file: TemplateFile | None) -> None:
        """Use the name of the open template, if there is one, as the form's title."""
        title = one_line(file.name) if file else "Request"
        self.basics.border_title = plain(title)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        def about(*fields: Field) -> list[Finding]:
            return [finding for finding in findings if finding.field in fields]

        self.basics.show_findings(about(*_BASIC_FIELDS))
        self.editor.show_findings(about(Field.POLICY))
        self.arns.show_findings(about(Field.POLICY_ARNS))
        self.tags.show_findings(about(Field.TAGS))

    def show_extras(self, template: Template, values: Mapping[str, str]) -> None:
        """Show the variables' values and the other fields that are edited in dialogs."""
        variables = {name: values.get(name) for name in template.variables}
        self.basics.show_extras(variables, template.request)
