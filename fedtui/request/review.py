"""Every rule, applied to one request. The form, flags and templates all come through here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fedtui.findings import Field, Finding, Severity, errors, in_order, info
from fedtui.policy.lint import lint
from fedtui.request import rules
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, check_listed, texts_of, with_arns
from fedtui.request.method_rules import account_of, check_role, check_safety
from fedtui.request.route import NO_LIMITS, Limits, shortened, with_method_and_role
from fedtui.request.size import UNCALIBRATED, Calibration, Size, measure
from fedtui.request.template import PLACEHOLDER, Template, fill, relocate
from fedtui.request.variables import check_variables, clean_values


@dataclass(frozen=True)
class ReviewContext:
    """What is known beyond the request. A rule that needs something absent is left out."""

    issuer: Issuer | None = None
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)  # By method.
    limits: Limits = NO_LIMITS
    managed: ManagedPolicies = field(default_factory=dict)  # The managed policies that have been read.
    listed: Sequence[str] = ()  # The ARNs of all that the issuer's account has.


OFFLINE = ReviewContext()


@dataclass(frozen=True)
class Review:
    request: Request  # As it would be sent.
    findings: tuple[Finding, ...]
    size: Size
    values: Mapping[str, str]  # Of the variables that have one, as they were filled in.
    unfilled: tuple[Finding, ...] = ()  # A variable is missing or unsafe, so there is no request at all.
    unsafe: tuple[Finding, ...] = ()  # There is one, but it must not be sent, even by force.

    @property
    def errors(self) -> list[Finding]:
        return errors(self.findings)

    def failures(self, *, strict: bool) -> list[Finding]:
        return [each for each in self.findings if each.severity is not Severity.INFO] if strict else self.errors


def review(
    template: Template, values: Mapping[str, str], facts: ReviewContext = OFFLINE, *, all_needed: bool = True
) -> Review:
    """Without `all_needed`, a variable with no value is no error: that is how a template is checked by itself."""
    issuer = facts.issuer
    unfilled = list(check_variables(template, values, all_needed=all_needed))
    known = clean_values(template, values)
    variables = template.variables
    unset = {name: each.choices[0] if each.choices else name for name, each in variables.items() if name not in known}
    used = {**unset, **known}
    request = with_method_and_role(fill(template.request, used), issuer)
    account = account_of(request, issuer)
    # The list is the issuer's account's, of which only AWS's own policies are any use in another.
    listed = [arn for arn in facts.listed if ":aws:policy/" in arn or f":{account}:" in arn]
    request, shortening = shortened(
        replace(request, policy_arns=with_arns(request.policy_arns, listed)), issuer, facts.limits
    )
    size = measure(request, facts.calibrations.get(request.method.name, UNCALIBRATED))
    unsafe = list(check_safety(request, issuer))
    findings = [
        *rules.check_name(request.name, request.method),
        *rules.check_duration(request, issuer),
        *shortening,
        *check_role(request, issuer),
        *rules.check_arns(request.policy_arns, issuer, account, listed),
        *check_listed(request.policy_arns, facts.managed, listed, issuer.account if issuer else ""),
        *rules.check_tags(request.tags),
        *rules.check_minimum_size(request),
        *rules.check_size(request, size),
        *(rules.check_issuer(issuer) if issuer else ()),
    ]
    if not any(each.field is Field.POLICY for each in unfilled):
        tag_keys, partition = [tag.key for tag in request.tags], issuer.partition if issuer else None
        managed = texts_of(request.policy_arns, facts.managed)
        in_policy = lint(request.policy, tag_keys, partition, request.method.principal, managed)
        findings += relocate(in_policy, template.request.policy, used) if used else in_policy
    invented = {name for name in unset if not variables[name].choices}
    findings = [each for each in findings if not invented & set(_variables_under(each, template.request))]
    if unset and not all_needed:
        message = f"Checked without values for: {', '.join(unset)}. The size depends on them."
        findings.append(info("variable-unset", Field.VARIABLES, message))
    return Review(
        request, tuple(in_order([*unfilled, *unsafe, *findings])), size, known, tuple(unfilled), tuple(unsafe)
    )


def _variables_under(finding: Finding, request: Request) -> Iterator[str]:
    """The variables whose values could be the cause of an error."""
    if finding.severity is not Severity.ERROR and finding.span is None:
        return
    texts = {Field.NAME: request.name, Field.DURATION: request.duration, Field.MINIMUM_SIZE: request.minimum_size}
    texts |= {Field.ROLE: request.role, Field.ROLE_OPTIONS: request.external_id + request.source_identity}
    text = texts.get(finding.field, "")
    if finding.span:
        text = request.policy[slice(*finding.span)]
    elif finding.field is Field.POLICY_ARNS and finding.code != "arn-count":
        text = request.policy_arns[finding.row or 0]
    yield from PLACEHOLDER.findall(text)
