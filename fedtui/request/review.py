"""Every rule, applied to one request. The form, flags and templates all come through here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fedtui.findings import Field, Finding, Severity, errors, in_order, info
from fedtui.policy.lint import lint
from fedtui.request import rules
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import Managed, check_listed, texts_of, with_arns
from fedtui.request.size import UNCALIBRATED, Calibration, Size, measure
from fedtui.request.template import PLACEHOLDER, Template, fill, relocate
from fedtui.request.variables import check_variables, clean_values


@dataclass(frozen=True)
class Review:
    request: Request  # With its variables filled in.
    findings: tuple[Finding, ...]
    size: Size
    unfilled: tuple[Finding, ...] = ()  # A variable is missing or unsafe: there is no request to send, even by force.

    @property
    def errors(self) -> list[Finding]:
        return errors(self.findings)

    def failures(self, *, strict: bool) -> list[Finding]:
        return [each for each in self.findings if each.severity is not Severity.INFO] if strict else self.errors


def review(
    template: Template,
    values: Mapping[str, str],
    issuer: Issuer | None = None,
    calibration: Calibration = UNCALIBRATED,
    *,
    all_needed: bool = True,
    managed: Managed | None = None,
    listed: Sequence[str] = (),
) -> Review:
    """Without `all_needed`, a variable with no value is no error: that is how a template is checked by itself.

    `managed` has the managed policies that have been read, and `listed` the ARNs of all that the account has.
    """
    refusals = list(check_variables(template, values, all_needed=all_needed))
    known = clean_values(template, values)
    unset = {
        name: each.choices[0] if each.choices else name
        for name, each in template.variables.items()
        if name not in known
    }
    used = {**unset, **known}
    request = fill(template.request, used)
    request = replace(request, policy_arns=with_arns(request.policy_arns, listed))
    size = measure(request, calibration)
    findings = [
        *rules.check_name(request.name),
        *rules.check_duration(request, issuer),
        *rules.check_arns(request.policy_arns, issuer, listed),
        *check_listed(request.policy_arns, managed or {}, listed, issuer.account if issuer else ""),
        *rules.check_tags(request.tags),
        *rules.check_minimum_size(request),
        *rules.check_size(request, size),
        *(rules.check_issuer(issuer) if issuer else ()),
    ]
    if not any(each.field is Field.POLICY for each in refusals):
        tag_keys, partition = [tag.key for tag in request.tags], issuer.partition if issuer else None
        in_policy = lint(request.policy, tag_keys, partition, managed=texts_of(request.policy_arns, managed or {}))
        findings += relocate(in_policy, template.request.policy, used) if used else in_policy
    invented = {name for name in unset if not template.variables[name].choices}
    findings = [each for each in findings if not invented & set(_variables_under(each, template.request))]
    if unset and not all_needed:
        message = f"Checked without values for: {', '.join(unset)}. The size depends on them."
        findings.append(info("variable-unset", Field.VARIABLES, message))
    return Review(request, tuple(in_order([*refusals, *findings])), size, tuple(refusals))


def _variables_under(finding: Finding, request: Request) -> Iterator[str]:
    """The variables whose values could be the cause of an error."""
    if finding.severity is not Severity.ERROR and finding.span is None:
        return
    texts = {Field.NAME: request.name, Field.DURATION: request.duration, Field.MINIMUM_SIZE: request.minimum_size}
    text = texts.get(finding.field, "")
    if finding.span:
        text = request.policy[slice(*finding.span)]
    elif finding.field is Field.POLICY_ARNS and finding.code != "arn-count":
        text = request.policy_arns[finding.row or 0]
    yield from PLACEHOLDER.findall(text)
