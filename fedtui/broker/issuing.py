"""The order of steps in issuing, for both faces: review, find the issuer, review again; then send, and record.

Between `prepare` and `send`, a face shows the findings, and may ask.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from fedtui.aws import sts
from fedtui.broker.core import Broker, KnownIssuer
from fedtui.broker.duration_retry import get_token_with_allowed_duration
from fedtui.broker.policies import look_up
from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, Severity, errors, warning
from fedtui.request.duration import format_duration, local_time
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, is_bare_name
from fedtui.request.method import METHODS
from fedtui.request.review import Review, ReviewContext, review
from fedtui.request.route import Limits, passes_through_profile_role
from fedtui.request.template import fill
from fedtui.request.variables import clean_values
from fedtui.session.credentials import Credentials
from fedtui.session.record import TokenRecord, policy_owner_of
from fedtui.store.draft import Draft
from fedtui.text import counted, one_line

_SOME_ROLE = "arn:aws:iam::000000000000:role/any"  # Stands for the one that the profile may name.


class UnsendableError(FedtuiError):
    def __init__(self, result: Review, stops: list[Finding]) -> None:
        missing = any(finding.code == "variable-missing" for finding in stops)
        next_step = "Give each variable with --var NAME=VALUE." if missing else "Correct it, and try again."
        faults = (
            counted(len(result.errors), "error") if errors(stops) else f"{counted(len(stops), 'warning')} and --strict"
        )
        super().__init__(f"The request has {faults}, so it was not sent.", next_step)
        self.review = result
        self.stops = stops


@dataclass(frozen=True)
class PreparedRequest:
    """A request that may be sent."""

    broker: Broker
    draft: Draft
    review: Review
    known: KnownIssuer

    @property
    def issuer(self) -> Issuer:
        return self.known.issuer


@dataclass(frozen=True)
class Issued:
    credentials: Credentials
    record: TokenRecord
    unrecorded: FedtuiError | None  # Why the ledger does not have it.
    shortened: str  # Says so, if AWS allowed less than the review knew.


def review_draft(
    broker: Broker,
    draft: Draft,
    known: KnownIssuer | None = None,
    managed: ManagedPolicies | None = None,
    listed: Sequence[str] = (),
) -> Review:
    """It calls nothing. Some rules need the issuer, and are left out without one."""
    if known is None:
        return review(draft.template, draft.values, ReviewContext(managed=managed or {}, listed=listed))
    now = broker.clock() + known.issuer.skew
    facts = ReviewContext(known.issuer, known.calibrations, Limits(now, known.role_limits), managed or {}, listed)
    result = review(draft.template, draft.values, facts)
    return replace(result, findings=(*result.findings, *_blocked(known, result.request, now)))


def require_sendable(result: Review, *, force: bool = False, strict: bool = False) -> Review:
    warnings = [each for each in result.findings if strict and each.severity is Severity.WARNING]
    if stops := [*(result.unfilled + result.unsafe if force else result.errors), *warnings]:
        raise UnsendableError(result, stops)
    return result


def comparable_request(draft: Draft) -> Request:
    """Two drafts that have the same ask for the same."""
    request = fill(draft.template.request, clean_values(draft.template, draft.values))
    return replace(request, policy=request.sent_policy)


def filled_request(broker: Broker, draft: Draft) -> Request:
    """For asking about a request, which needs its variables' values and no more."""
    result = review_draft(broker, draft)
    if result.unfilled:
        raise UnsendableError(replace(result, findings=result.unfilled), list(result.unfilled))
    return result.request


def review_offline(broker: Broker, draft: Draft, *, force: bool = False) -> Review:
    """Raises for the errors that no issuer could mend, by its method, its profile's role or its list of policies."""
    result = review_draft(broker, draft)
    arns, request = result.request.policy_arns, draft.template.request
    lasting = [each for each in result.findings if each.code != "arn-format" or not is_bare_name(arns[each.row or 0])]
    for name in METHODS if result.errors and not request.role else ():
        if request.method_name in ("", name):
            other = replace(request, method_name=name, role=_SOME_ROLE * METHODS[name].assumes_role)
            faults = review(replace(draft.template, request=other), draft.values).errors
            kept = {(each.code, each.field) for each in faults}
            lasting = [
                each for each in lasting if each.severity is not Severity.ERROR or (each.code, each.field) in kept
            ]
    unsafe = tuple(each for each in result.unsafe if each in lasting)
    return require_sendable(replace(result, findings=tuple(lasting), unsafe=unsafe), force=force)


def prepare(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> PreparedRequest:
    arns = review_offline(broker, draft, force=force).request.policy_arns  # Before botocore is even imported.
    broker.refresh_source_keys()
    known = broker.known_issuer()
    result = review_draft(broker, draft, known, *look_up(broker, arns))
    return PreparedRequest(broker, draft, require_sendable(result, force=force, strict=strict), known)


def send(prepared: PreparedRequest) -> Issued:
    broker, issuer, request, file = prepared.broker, prepared.issuer, prepared.review.request, prepared.draft.file
    if passes_through_profile_role(request, issuer):
        connection = broker.connection_in_role()
        issuer, _ = sts.caller_identity(connection, broker.clock)
    else:
        connection = broker.connection()
    try:
        credentials, why = get_token_with_allowed_duration(broker, connection, issuer, request)
    except FedtuiError as problem:
        if problem.aws_code in ("ExpiredToken", "InvalidClientTokenId"):
            broker.disconnect()
        raise
    lasts = format_duration(round(credentials.lifetime / 60) * 60 or round(credentials.lifetime))
    shortened = why and f"It lasts {lasts}, not {format_duration(request.seconds)}: {why}."
    record = TokenRecord(
        access_key_id=credentials.access_key_id,
        arn=credentials.arn,
        issuer=issuer.arn,
        region=issuer.region,
        issued_at=credentials.issued_at,
        expires_at=credentials.expires_at,
        template=one_line(file.name) if file else None,
        request=credentials.request,
        request_id=credentials.request_id,
        token_bytes=credentials.token_bytes,
        skew=credentials.skew,
    )
    try:
        broker.ledger.record(record)
    except FedtuiError as problem:
        unrecorded = FedtuiError(f"Issued, but not recorded. {problem.what}", problem.next_step)
        return Issued(credentials, record, unrecorded, shortened)
    return Issued(credentials, record, None, shortened)


def _blocked(known: KnownIssuer, request: Request, now: datetime) -> Iterator[Finding]:
    policy_owner = policy_owner_of(request, known.issuer.arn)
    if blocks := [each for each in known.revocations if each.blocks(policy_owner, request.name, now)]:
        last = max(blocks, key=lambda each: each.until)
        message = (
            f"A revocation blocks {last.who} until {local_time(last.until, now)}, "
            "so these credentials would be denied. Lift it, or use another name."
        )
        yield warning("name-blocked", Field.NAME, message)
