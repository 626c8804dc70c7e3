"""The request being written, and whether leaving it would lose anything."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fedtui.request.fields import Request
from fedtui.request.template import Template, Variable
from fedtui.store.draft import Draft
from fedtui.store.templates import TemplateFile
from fedtui.tui.model.changes import Change, Changes

_DEFAULT_DURATION = "12h"


class DraftModel:
    def __init__(self, draft: Draft, default_duration: str, changes: Changes) -> None:
        self.default_duration = default_duration or _DEFAULT_DURATION
        self._changes = changes
        self.load(draft)

    def load(self, draft: Draft) -> None:
        self._draft = draft
        self.tried = False  # Issue has been pressed for this request.
        self.edit(duration=draft.template.request.duration or self.default_duration)
        self.mark_saved()

    @property
    def current(self) -> Draft:
        """The value of a variable that is gone from the text is kept, but not shown, in case it comes back."""
        in_use = self._draft.template.variables
        return replace(
            self._draft, values={name: value for name, value in self._draft.values.items() if name in in_use}
        )

    @property
    def request(self) -> Request:
        return self._draft.template.request

    @property
    def is_edited(self) -> bool:
        return self._draft.template != self._saved

    @property
    def would_be_lost(self) -> bool:
        return self.is_edited and self.request != Request(duration=self.default_duration, role=self._saved.request.role)

    def edit(self, **fields: Any) -> None:
        """Fields of the request, as the user types them."""
        self._set_template(request=replace(self.request, **fields))

    def set_fields(self, **fields: Any) -> None:
        """Those that have no pane of their own."""
        self.edit(**fields)
        self._changes.announce(Change.DRAFT)

    def set_values(self, values: Mapping[str, str]) -> None:
        self._draft = replace(self._draft, values=values)
        self._changes.announce(Change.DRAFT)

    def set_variables(self, declared: Mapping[str, Variable]) -> None:
        self._set_template(declared=declared)
        self._changes.announce(Change.DRAFT)

    def set_file(self, file: TemplateFile | None) -> None:
        self._draft = replace(self._draft, file=file)
        self._changes.announce(Change.DRAFT)

    def saved_as(self, file: TemplateFile, description: str) -> None:
        self._set_template(description=description)
        self.mark_saved()
        self.set_file(file)

    def mark_saved(self) -> None:
        """As it stands it can be had again, so leaving it loses nothing."""
        self._saved = self._draft.template

    def mark_unsaved(self) -> None:
        self._saved = Template()

    def mark_tried(self) -> None:
        self.tried = True

    def _set_template(self, **parts: Any) -> None:
        self._draft = replace(self._draft, template=replace(self._draft.template, **parts))
