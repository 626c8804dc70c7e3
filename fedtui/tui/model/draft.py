"""Holds the request that is in the form, and tracks whether it has unsaved changes."""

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
    """The draft that the user is editing."""

    def __init__(self, draft: Draft, configured_duration: str, changes: Changes) -> None:
        self.default_duration = configured_duration or _DEFAULT_DURATION
        self._has_configured_duration = bool(configured_duration)
        self._changes = changes
        self.load(draft)

    def load(self, draft: Draft) -> None:
        """Replace the draft. One that has no duration gets the default."""
        self._draft = draft
        self.tried = False  # Whether Issue has been pressed for this request.
        self._duration_was_filled_in = not self.request.duration
        if self._duration_was_filled_in:
            filled_in = draft.with_duration(self.default_duration)
            self._draft = replace(filled_in, duration_is_default=not self._has_configured_duration)
        self.mark_saved()

    @property
    def current(self) -> Draft:
        """Return the draft, with values only for the variables that it still uses.

        The model keeps the other values, in case the user types those variables again.
        """
        in_use = self._draft.template.variables
        values = {name: value for name, value in self._draft.values.items() if name in in_use}
        return replace(self._draft, values=values)

    @property
    def as_entered(self) -> Draft:
        """Return the draft to store. It has no duration if the form only shows the default one."""
        if self._duration_was_filled_in:
            return replace(self.current.with_duration(""), duration_is_default=False)
        return self.current

    @property
    def request(self) -> Request:
        return self._draft.template.request

    @property
    def is_edited(self) -> bool:
        """Check whether the draft has changed since it was loaded or saved."""
        return self._draft.template != self._saved

    @property
    def would_be_lost(self) -> bool:
        """Check whether the draft has unsaved changes, other than an emptied form."""
        empty_form = Request(duration=self.default_duration, role=self._saved.request.role)
        return self.is_edited and self.request != empty_form

    def edit(self, **fields: Any) -> None:
        """Change fields of the request as the user types, without announcing the change."""
        request = replace(self.request, **fields)
        if request.duration != self.request.duration:
            self._duration_was_filled_in = False
            self._draft = replace(self._draft, duration_is_default=False)
        self._set_template(request=request)

    def set_fields(self, **fields: Any) -> None:
        """Change fields of the request from a dialog, and announce the change."""
        self.edit(**fields)
        self._changes.announce(Change.DRAFT)

    def set_values(self, values: Mapping[str, str]) -> None:
        """Replace the values of the variables."""
        self._draft = replace(self._draft, values=values)
        self._changes.announce(Change.DRAFT)

    def set_variables(self, declared: Mapping[str, Variable]) -> None:
        """Replace the declarations of the variables."""
        self._set_template(declared=declared)
        self._changes.announce(Change.DRAFT)

    def set_file(self, file: TemplateFile | None) -> None:
        """Record which template file the draft belongs to."""
        self._draft = replace(self._draft, file=file)
        self._changes.announce(Change.DRAFT)

    def saved_as(self, file: TemplateFile, description: str, in_file: Template | None) -> None:
        """Record that the draft has been saved to a template file, which now contains `in_file`."""
        self._draft = replace(self._draft, in_file=in_file)
        self._set_template(description=description)
        self.mark_saved()
        self.set_file(file)

    def mark_saved(self) -> None:
        """Record that the draft can be loaded again, so that leaving it loses nothing."""
        self._saved = self._draft.template

    def mark_unsaved(self) -> None:
        """Record that the draft exists only in the form."""
        self._saved = Template()

    def mark_tried(self) -> None:
        """Record that Issue has been pressed for this request."""
        self.tried = True

    def _set_template(self, **parts: Any) -> None:
        self._draft = replace(self._draft, template=replace(self._draft.template, **parts))
