"""Templates: requests with {{variables}}, and filling in their values."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fedtui.findings import Finding, Fix
from fedtui.policy.document import with_line_numbers
from fedtui.policy.layout import escape
from fedtui.policy.template_syntax import PLACEHOLDER
from fedtui.request.fields import Request, Tag


@dataclass(frozen=True)
class Variable:
    """What a template declares about one of its variables."""

    help: str = ""
    default: str | None = None
    choices: tuple[str, ...] = ()
    wildcards: bool = False  # Accept any value as it is, even one that makes the policy allow more.


@dataclass(frozen=True)
class Template:
    """A request that may contain placeholders. The form, the flags and the files all become one of these."""

    request: Request = Request()
    description: str = ""
    declared: Mapping[str, Variable] = field(default_factory=dict)

    @property
    def variables(self) -> dict[str, Variable]:
        """Return the variables that the request uses, declared or not, in the order of the form."""
        request = self.request
        names = variable_names(
            request.name,
            request.duration,
            request.role,
            request.policy,
            *request.policy_arns,
            *tag_texts(request.tags),
            request.minimum_size,
            request.external_id,
            request.source_identity,
        )
        return {name: self.variable(name) for name in names}

    def variable(self, name: str) -> Variable:
        """Return a variable's declaration, or the default settings if it has none."""
        return self.declared.get(name, Variable())

    def with_defaults(self, values: Mapping[str, str]) -> dict[str, str]:
        """Return `values`, plus the default of each variable that has no value."""
        defaults = {name: variable.default for name, variable in self.variables.items() if variable.default is not None}
        return {**defaults, **values}


def variable_names(*texts: str) -> list[str]:
    """Return the name of each variable in the texts once, in order."""
    return list(dict.fromkeys(PLACEHOLDER.findall("\n".join(texts))))


def tag_texts(tags: Sequence[Tag]) -> list[str]:
    """Return the keys and values of the tags as one list."""
    return [text for tag in tags for text in (tag.key, tag.value)]


def fill(request: Request, values: Mapping[str, str]) -> Request:
    """Return the request with its placeholders replaced by their values.

    A placeholder without a value stays. A value that looks like a placeholder is not replaced again.
    """

    def fill_text(text: str) -> str:
        return PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text)

    return replace(
        request,
        role=fill_text(request.role),
        external_id=fill_text(request.external_id),
        source_identity=fill_text(request.source_identity),
        name=fill_text(request.name),
        duration=fill_text(request.duration),
        policy=fill_policy(request.policy, values),
        policy_arns=tuple(fill_text(arn) for arn in request.policy_arns),
        tags=tuple(Tag(fill_text(key), fill_text(value)) for key, value in request.tags),
        minimum_size=fill_text(request.minimum_size),
    )


def fill_policy(policy: str, values: Mapping[str, str]) -> str:
    """Replace a policy's placeholders with their values, escaped so that none can end its JSON string."""
    return PLACEHOLDER.sub(lambda placeholder: _escaped_value(placeholder, values), policy)


def _escaped_value(placeholder: re.Match[str], values: Mapping[str, str]) -> str:
    name = placeholder[1]
    return escape(values[name]) if name in values else placeholder[0]


@dataclass(frozen=True)
class _Substitution:
    """Where a value is in the filled-in policy, and which placeholder of the template it replaced."""

    value_start: int
    value_end: int
    placeholder: re.Match[str]


def relocate(findings: Sequence[Finding], policy: str, values: Mapping[str, str]) -> list[Finding]:
    """Move findings from the filled-in policy to the same places in `policy`, which has the placeholders."""
    substitutions = _find_substitutions(policy, values)
    moved = [_move_finding(finding, policy, substitutions) for finding in findings]
    return with_line_numbers(moved, policy)


def _find_substitutions(policy: str, values: Mapping[str, str]) -> list[_Substitution]:
    substitutions = []
    growth = 0  # How much longer the filled-in policy is, up to this placeholder.
    for placeholder in PLACEHOLDER.finditer(policy):
        value = _escaped_value(placeholder, values)
        value_start = placeholder.start() + growth
        substitutions.append(_Substitution(value_start, value_start + len(value), placeholder))
        growth += len(value) - len(placeholder[0])
    return substitutions


def _move_finding(finding: Finding, policy: str, substitutions: Sequence[_Substitution]) -> Finding:
    if finding.span is None:
        return finding
    start, end = finding.span
    span = (_template_offset(start, substitutions), _template_offset(end, substitutions))
    fix = _move_fix(finding.fix, policy, substitutions) if finding.fix else None
    return replace(finding, span=span, fix=fix)


def _move_fix(fix: Fix, policy: str, substitutions: Sequence[_Substitution]) -> Fix | None:
    """Move a fix to the template, or drop it if it would overwrite a variable with its value."""
    start = _template_offset(fix.start, substitutions)
    end = _template_offset(fix.end, substitutions)
    if PLACEHOLDER.search(policy, start, end):
        return None
    return replace(fix, start=start, end=end)


def _template_offset(filled_offset: int, substitutions: Sequence[_Substitution]) -> int:
    """Convert an offset in the filled-in policy to one in the template.

    An offset inside a value becomes the start of its placeholder.
    """
    count_before = bisect_left(substitutions, filled_offset, key=lambda found: found.value_start)
    if count_before == 0:
        return filled_offset
    previous = substitutions[count_before - 1]
    if filled_offset < previous.value_end:
        return previous.placeholder.start()
    return previous.placeholder.end() + filled_offset - previous.value_end
