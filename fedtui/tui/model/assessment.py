"""Checking the console's draft: its review, its findings and its grants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fedtui.broker.core import Broker, KnownIssuer
from fedtui.broker.issuing import review_draft
from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, error, in_order, info, warning
from fedtui.request.access import Section, grants
from fedtui.request.fields import Request
from fedtui.request.managed import ManagedPolicies
from fedtui.request.review import Review
from fedtui.store.draft import Draft


@dataclass(frozen=True)
class Refusal:
    """The last request that AWS refused. The error is shown for as long as the request stays the same."""

    request: Request
    problem: FedtuiError


@dataclass(frozen=True)
class AwsAnswers:
    """What the console has learned from AWS so far."""

    issuer: KnownIssuer | None
    issuer_problem: FedtuiError | None  # Why the issuer is not known.
    managed: ManagedPolicies
    listed: Sequence[str]  # The ARNs of the account's managed policies.
    refusal: Refusal | None


@dataclass(frozen=True)
class Assessment:
    """Everything that the console shows about one draft."""

    draft: Draft
    review: Review
    findings: list[Finding]  # The review's, plus those about the issuer and AWS's last refusal.
    sections: list[Section]  # What each policy grants.


def assess(broker: Broker, draft: Draft, answers: AwsAnswers) -> Assessment:
    """Check a draft and summarise its grants, without calling AWS."""
    review = review_draft(broker, draft, answers.issuer, answers.managed, answers.listed)
    findings = in_order([*review.findings, *_console_findings(broker, review.request, answers)])
    return Assessment(draft, review, findings, grants(review.request, answers.managed))


def _console_findings(broker: Broker, request: Request, answers: AwsAnswers) -> Iterator[Finding]:
    """Yield, as findings, the errors and notices that the command line would simply print."""
    issuer_problem, refusal = answers.issuer_problem, answers.refusal
    if issuer_problem:
        yield error("issuer", Field.ISSUER, f"{issuer_problem.what}\n{issuer_problem.next_step}")
    if broker.source.notice:
        yield info("earlier-export", Field.ISSUER, broker.source.notice)
    if refusal and refusal.request == request and refusal.problem is not issuer_problem:
        if refusal.problem.field:
            yield error("refused", refusal.problem.field, str(refusal.problem))
        else:  # No field is at fault, so the same request may succeed next time.
            yield warning("refused", Field.ISSUER, str(refusal.problem))
