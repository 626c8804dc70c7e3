"""The form's panes as one thing: a request goes in, and its fields come out."""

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


class Form:
    def __init__(self, keys: Keys, roles: Callable[[], Mapping[str, str]]) -> None:
        self.basics = Basics(keys, roles)
        self.editor = PolicyEditor(keys)
        self.arns = ArnList("arns")
        self.tags = TagTable("tags")

    def load(self, request: Request) -> None:
        basics = self.basics
        basics.show_role_field(bool(request.role))
        lines = {
            basics.name_input: request.name,
            basics.duration_input: request.duration,
            basics.role_input: request.role,
        }
        for line, value in lines.items():
            line.value = value
            line.cursor_position = len(value)
        self.editor.load(request.policy)
        self.arns.load([[arn] for arn in request.policy_arns])
        self.tags.load(request.tags)

    @property
    def fields(self) -> dict[str, Any]:
        return {
            "name": self.basics.name_input.value,
            "duration": self.basics.duration_input.value,
            "role": self.basics.role_input.value.strip(),
            "policy": self.editor.text,
            "policy_arns": tuple(arn.strip() for (arn,) in self.arns.rows),
            "tags": tuple(Tag(*row) for row in self.tags.rows),
        }

    def show_file(self, file: TemplateFile | None) -> None:
        self.basics.border_title = plain(one_line(file.name) if file else "Request")

    def show_findings(self, findings: Sequence[Finding]) -> None:
        def at(*fields: Field) -> list[Finding]:
            return [each for each in findings if each.field in fields]

        self.basics.show_findings(
            at(Field.NAME, Field.DURATION, Field.ROLE, Field.ROLE_OPTIONS, Field.VARIABLES, Field.MINIMUM_SIZE)
        )
        self.editor.show_findings(at(Field.POLICY))
        self.arns.show_findings(at(Field.POLICY_ARNS))
        self.tags.show_findings(at(Field.TAGS))

    def show_extras(self, template: Template, values: Mapping[str, str]) -> None:
        self.basics.show_extras({name: values.get(name) for name in template.variables}, template.request)
