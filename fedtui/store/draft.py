"""A request as the operator has it, in the form or in flags."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fedtui.request.template import Template
from fedtui.store.templates import TemplateFile


@dataclass(frozen=True)
class Draft:
    """Placeholders stay in it, with their values beside them, so saving never loses a variable."""

    template: Template = Template()
    values: Mapping[str, str] = field(default_factory=dict)
    file: TemplateFile | None = None  # Where the template came from.
    duration_is_default: bool = False  # The console filled in the duration, and nobody chose it.
