"""The form's panes as one thing: a Draft goes in, and a Draft comes out."""

from collections.abc import Mapping, Sequence

from fedtui.findings import Field, Finding
from fedtui.request import Request, Tag
from fedtui.store.templates import Entry
from fedtui.template import Variable
from fedtui.text import one_line
from fedtui.tui.look import Keys, plain
from fedtui.tui.panes.basics import Basics
from fedtui.tui.panes.editor import PolicyEditor
from fedtui.tui.panes.rows import ArnList, TagTable
from fedtui.tui.state import Draft

_DEFAULT_DURATION = "12h"


class Form:
    def __init__(self, keys: Keys, default_duration: str) -> None:
        self.basics = Basics(keys)
        self.editor = PolicyEditor(keys)
        self.arns = ArnList("arns")
        self.tags = TagTable("tags")
        self.default_duration = default_duration or _DEFAULT_DURATION
        self._rest = Draft()  # What has no widget of its own.
        self._kept = Draft().template  # The last state that is safe elsewhere, or was never edited.

    def load(self, draft: Draft) -> None:
        request = draft.template.request
        self._rest = draft
        for line, value in (
            (self.basics.name_input, request.name),
            (self.basics.duration_input, request.duration or self.default_duration),
        ):
            line.value = value
            line.cursor_position = len(value)
        self.editor.load(request.policy)
        self.arns.load([[arn] for arn in request.policy_arns])
        self.tags.load(request.tags)
        self.keep_as(draft.entry, draft.template.description)

    def keep_as(self, entry: Entry | None, description: str) -> None:
        """The form as it stands was just loaded or saved."""
        self._rest = self._rest._replace(template=self._rest.template._replace(description=description))
        self.set_entry(entry)
        self.keep()

    def keep(self) -> None:
        """The form as it stands can be had again, so leaving it loses nothing."""
        self._kept = self.draft.template

    def mark_unsaved(self) -> None:
        self._kept = Draft().template

    def set_entry(self, entry: Entry | None) -> None:
        self._rest = self._rest._replace(entry=entry)
        self.basics.border_title = plain(one_line(entry.name) if entry else "Request")

    @property
    def draft(self) -> Draft:
        request = Request(
            name=self.basics.name_input.value,
            duration=self.basics.duration_input.value,
            policy=self.editor.text,
            policy_arns=tuple(arn.strip() for (arn,) in self.arns.rows),
            tags=tuple(Tag(*row) for row in self.tags.rows),
            minimum_size=self._rest.template.request.minimum_size,
        )
        template = self._rest.template._replace(request=request)
        in_use = template.variables
        return Draft(
            template, {name: value for name, value in self._rest.values.items() if name in in_use}, self._rest.entry
        )

    @property
    def is_edited(self) -> bool:
        return self.draft.template != self._kept

    @property
    def is_blank(self) -> bool:
        return self.draft.template.request == Request(duration=self.default_duration)

    def set_values(self, values: Mapping[str, str]) -> None:
        self._rest = self._rest._replace(values=values)

    def set_variables(self, declared: Mapping[str, Variable]) -> None:
        self._rest = self._rest._replace(template=self._rest.template._replace(declared=declared))

    def set_minimum_size(self, text: str) -> None:
        self._rest = self._rest._replace(template=self._rest.template._replace(request=Request(minimum_size=text)))

    def show_findings(self, draft: Draft, findings: Sequence[Finding]) -> None:
        def at(*fields: Field) -> list[Finding]:
            return [each for each in findings if each.field in fields]

        self.basics.show_findings(at(Field.NAME, Field.DURATION, Field.VARIABLES, Field.MINIMUM_SIZE))
        self.editor.show_findings(at(Field.POLICY))
        self.arns.show_findings(at(Field.POLICY_ARNS))
        self.tags.show_findings(at(Field.TAGS))
        values = draft.template.with_defaults(draft.values)
        self.basics.show_extras(
            {name: values.get(name) for name in draft.template.variables}, draft.template.request.minimum_size
        )
