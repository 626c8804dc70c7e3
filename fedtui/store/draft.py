"""A request as the user entered it, in the form or with flags."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fedtui.request.template import Template
from fedtui.store.templates import TemplateFile


@dataclass(frozen=True)
class Draft:
    """A template and the values for its variables.

    The values are kept apart from the placeholders, so that saving never loses a variable.
    """

    template: Template = Template()
    values: Mapping[str, str] = field(default_factory=dict)
    file: TemplateFile | None = None  # Where the template came from.
    duration_is_default: bool = False  # The console filled in the duration, and nobody chose it.
    # What the file contained when it was last read or written, to notice a change by another program.
    in_file: Template | None = field(default=None, compare=False)

    def with_duration(self, duration: str) -> "Draft":
        request = replace(self.template.request, duration=duration)
        return replace(self, template=replace(self.template, request=request))
