"""All that the console says about one draft."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fedtui.broker.core import Broker, KnownIssuer
from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, error, in_order, info, warning
from fedtui.request.fields import Request
from fedtui.request.managed import ManagedPolicies
from fedtui.store.draft import Draft

if TYPE_CHECKING:  # The rules load after the first frame.
    from fedtui.request.access import Section
    from fedtui.request.review import Review


@dataclass(frozen=True)
class Refusal:
    """AWS's last, which is shown for as long as the request stays the same."""

    request: Request
    problem: FedtuiError


@dataclass(frozen=True)
class Assessment:
    draft: Draft
    review: Review
    findings: list[Finding]  # The review's, and those about the issuer and AWS's last refusal.
    sections: list[Section]


def assess(
    broker: Broker,
    draft: Draft,
    issuer: KnownIssuer | FedtuiError | None,
    managed: ManagedPolicies,
    listed: Sequence[str],
    refusal: Refusal | None,
) -> Assessment:
    from fedtui.broker.issuing import review_draft
    from fedtui.request.access import grants

    result = review_draft(broker, draft, issuer if isinstance(issuer, KnownIssuer) else None, managed, listed)
    findings = list(result.findings)
    if isinstance(issuer, FedtuiError):
        findings.append(error("issuer", Field.ISSUER, f"{issuer.what}\n{issuer.next_step}"))
    if broker.source.notice:
        findings.append(info("earlier-export", Field.ISSUER, broker.source.notice))
    if refusal and refusal.request == result.request and refusal.problem is not issuer:
        field, message = refusal.problem.field, str(refusal.problem)
        findings.append(error("refused", field, message) if field else warning("refused", Field.ISSUER, message))
    return Assessment(draft, result, in_order(findings), grants(result.request, managed))
