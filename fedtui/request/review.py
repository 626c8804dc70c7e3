"""Applying every rule to one request. The form, the flags and templates all come through here."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fedtui.findings import Field, Finding, Severity, errors, in_order, info
from fedtui.policy.lint import lint
from fedtui.request import rules
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, check_listed, resolve_policy_names, texts_of
from fedtui.request.method_rules import account_of, check_role, check_safety
from fedtui.request.route import NO_LIMITS, Limits, shorten_duration, with_method_and_role
from fedtui.request.size import UNCALIBRATED, Calibration, Size, measure
from fedtui.request.template import Template, fill, relocate, variable_names
from fedtui.request.variables import check_variables, clean_values


@dataclass(frozen=True)
class ReviewContext:
    """What is known besides the request. A rule is skipped if something that it needs is unknown."""

    issuer: Issuer | None = None
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)  # By the method's name.
    limits: Limits = NO_LIMITS
    managed: ManagedPolicies = field(default_factory=dict)  # The managed policies that have been read.
    listed: Sequence[str] = ()  # The ARNs of the managed policies that IAM listed.


OFFLINE = ReviewContext()


@dataclass(frozen=True)
class Review:
    """The result of checking a request. `variable_errors` and `safety_errors` are also among the `findings`."""

    request: Request  # As it would be sent.
    findings: tuple[Finding, ...]
    size: Size
    values: Mapping[str, str]  # The values of the variables, as they were filled in.
    variable_errors: tuple[Finding, ...] = ()  # Errors in the variables, which leave no request to send.
    safety_errors: tuple[Finding, ...] = ()  # Errors in the request that not even --force overrides.

    @property
    def errors(self) -> list[Finding]:
        return errors(self.findings)

    def failures(self, *, strict: bool) -> list[Finding]:
        """Return the errors, and the warnings too if `strict` is true."""
        if strict:
            return [finding for finding in self.findings if finding.severity is not Severity.INFO]
        return self.errors


def review(
    template: Template,
    values: Mapping[str, str],
    context: ReviewContext = OFFLINE,
    *,
    values_required: bool = True,
) -> Review:
    """Fill in a template, work out the request that would be sent, and check it against every rule.

    To check a template by itself, pass `values_required=False`: a variable without a value is then no error.
    """
    # Fill in the variables. One without a value gets a sample, so that the rest can be checked.
    variable_errors = tuple(check_variables(template, values, values_required=values_required))
    real_values = clean_values(template, values)
    samples = _sample_values(template, real_values)
    all_values = {**samples, **real_values}
    request = fill(template.request, all_values)

    # Work out the call: its method, its role, its managed policies' ARNs and its duration.
    request = with_method_and_role(request, context.issuer)
    usable_arns = _usable_policy_arns(request, context)
    request = replace(request, policy_arns=resolve_policy_names(request.policy_arns, usable_arns))
    request, duration_notes = shorten_duration(request, context.issuer, context.limits)
    size = measure(request, context.calibrations.get(request.method.name, UNCALIBRATED))

    # Check it.
    safety_errors = tuple(check_safety(request, context.issuer))
    findings = [*_check_fields(request, size, usable_arns, context), *duration_notes]
    json_error_is_reported = any(finding.field is Field.POLICY for finding in variable_errors)
    if not json_error_is_reported:
        findings += relocate(_lint_policies(request, context), template.request.policy, all_values)

    # Do not blame the request for the samples.
    findings = _drop_findings_about_samples(findings, template, samples)
    if samples and not values_required:
        message = (
            f"These variables have no value yet: {', '.join(samples)}. "
            "The size of the policy and the token depends on their values."
        )
        findings.append(info("variable-unset", Field.VARIABLES, message))

    return Review(
        request=request,
        findings=tuple(in_order([*variable_errors, *safety_errors, *findings])),
        size=size,
        values=real_values,
        variable_errors=variable_errors,
        safety_errors=safety_errors,
    )


def _sample_values(template: Template, values: Mapping[str, str]) -> dict[str, str]:
    """Return a sample for each variable without a value: its first choice, or else its own name."""
    samples = {}
    for name, variable in template.variables.items():
        if name not in values:
            samples[name] = variable.choices[0] if variable.choices else name
    return samples


def _usable_policy_arns(request: Request, context: ReviewContext) -> list[str]:
    """Return the listed policies that the request could use: AWS's own, and those of the token's account."""
    account = account_of(request, context.issuer)
    return [arn for arn in context.listed if ":aws:policy/" in arn or f":{account}:" in arn]


def _check_fields(
    request: Request, size: Size, usable_arns: Sequence[str], context: ReviewContext
) -> Iterator[Finding]:
    """Check everything except what the policies say."""
    issuer = context.issuer
    yield from rules.check_name(request.name, request.method)
    yield from rules.check_duration(request, issuer)
    yield from check_role(request, issuer)
    yield from rules.check_arns(request.policy_arns, issuer, account_of(request, issuer), usable_arns)
    yield from check_listed(request.policy_arns, context.managed, usable_arns, _listed_account(request, context))
    yield from rules.check_tags(request.tags)
    yield from rules.check_minimum_size(request)
    yield from rules.check_size(request, size)
    if issuer:
        yield from rules.check_issuer(issuer)


def _listed_account(request: Request, context: ReviewContext) -> str:
    """Return the token's account if its own policies were listed, or else "".

    The issuer's account is always listed, but it may not be possible to read a role's account.
    """
    account = account_of(request, context.issuer)
    is_issuer_account = context.issuer is not None and account == context.issuer.account
    if is_issuer_account or any(f":{account}:" in arn for arn in context.listed):
        return account
    return ""


def _lint_policies(request: Request, context: ReviewContext) -> list[Finding]:
    """Check the inline policy, and the risks of the managed policies."""
    return lint(
        request.policy,
        tag_keys=[tag.key for tag in request.tags],
        partition=context.issuer.partition if context.issuer else None,
        principal=request.method.principal,
        managed=texts_of(request.policy_arns, context.managed),
    )


def _drop_findings_about_samples(
    findings: Sequence[Finding], template: Template, samples: Collection[str]
) -> list[Finding]:
    """Drop the findings that a made-up sample may have caused. A sample that is one of the choices is real."""
    made_up = {name for name in samples if not template.variable(name).choices}
    kept = []
    for finding in findings:
        variables_involved = variable_names(_text_at_fault(finding, template.request))
        if made_up.isdisjoint(variables_involved):
            kept.append(finding)
    return kept


def _text_at_fault(finding: Finding, request: Request) -> str:
    """Return the text that a finding points at in the policy, or the field that an error is about."""
    if finding.span:
        start, end = finding.span
        return request.policy[start:end]
    if finding.severity is not Severity.ERROR:
        return ""
    if finding.field is Field.POLICY_ARNS and finding.code != "arn-count":
        return request.policy_arns[finding.row or 0]
    texts = {
        Field.NAME: request.name,
        Field.DURATION: request.duration,
        Field.MINIMUM_SIZE: request.minimum_size,
        Field.ROLE: request.role,
        Field.ROLE_OPTIONS: request.external_id + request.source_identity,
    }
    return texts.get(finding.field, "")
