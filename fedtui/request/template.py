"""A request with {{variables}}, and how values are put in so that they stay text."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fedtui.findings import Finding
from fedtui.policy.document import with_line_numbers
from fedtui.policy.layout import escape
from fedtui.request.fields import Request, Tag

PLACEHOLDER = re.compile(r"\{\{ *([A-Za-z_][A-Za-z0-9_-]*) *\}\}")


@dataclass(frozen=True)
class Variable:
    help: str = ""
    default: str | None = None
    choices: tuple[str, ...] = ()
    wildcards: bool = False


@dataclass(frozen=True)
class Template:
    """A request without placeholders is a template too, so the form, flags and files all become one of these."""

    request: Request = Request()
    description: str = ""
    declared: Mapping[str, Variable] = field(default_factory=dict)

    @property
    def variables(self) -> dict[str, Variable]:
        """Those in use, in the form's order."""
        each = self.request
        texts = (each.name, each.duration, each.role, each.policy, *each.policy_arns, *sum(each.tags, ()))
        texts += (each.minimum_size, each.external_id, each.source_identity)
        return {name: self.declared.get(name, Variable()) for name in PLACEHOLDER.findall("\n".join(texts))}

    def with_defaults(self, values: Mapping[str, str]) -> dict[str, str]:
        defaults = {name: each.default for name, each in self.variables.items() if each.default is not None}
        return {**defaults, **values}


def fill(request: Request, values: Mapping[str, str]) -> Request:
    """One pass, so a value that looks like a placeholder stays as it is. So does a placeholder with no value."""

    def plain(text: str) -> str:
        return PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text)

    return replace(
        request,
        role=plain(request.role),
        external_id=plain(request.external_id),
        source_identity=plain(request.source_identity),
        name=plain(request.name),
        duration=plain(request.duration),
        policy=PLACEHOLDER.sub(lambda match: _in_policy(match, values), request.policy),
        policy_arns=tuple(map(plain, request.policy_arns)),
        tags=tuple(Tag(plain(key), plain(value)) for key, value in request.tags),
        minimum_size=plain(request.minimum_size),
    )


def _in_policy(match: re.Match[str], values: Mapping[str, str]) -> str:
    return escape(values[match[1]]) if match[1] in values else match[0]


def relocate(findings: Sequence[Finding], policy: str, values: Mapping[str, str]) -> list[Finding]:
    """Move findings from the filled-in policy to the same places in `policy`, which still has its placeholders."""
    starts, spans, grown = [], [], 0  # Where each value begins in the filled text; its end there, and its placeholder.
    for match in PLACEHOLDER.finditer(policy):
        starts.append(match.start() + grown)
        grown += len(_in_policy(match, values)) - len(match[0])
        spans.append((match.end() + grown, match))

    def back(offset: int) -> int:
        if not (before := bisect_left(starts, offset)):
            return offset
        end, match = spans[before - 1]
        return match.start() if offset < end else match.end() + offset - end

    def move(finding: Finding) -> Finding:
        if finding.span is None:
            return finding
        fix = finding.fix and replace(finding.fix, start=back(finding.fix.start), end=back(finding.fix.end))
        if fix and PLACEHOLDER.search(policy, fix.start, fix.end):  # It would put a value in place of the variable.
            fix = None
        return replace(finding, span=(back(finding.span[0]), back(finding.span[1])), fix=fix)

    return with_line_numbers(list(map(move, findings)), policy)
