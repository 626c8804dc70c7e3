"""Issues a token, for both the console and the command line.

`prepare` reviews a draft, finds the issuer and reviews the draft again. `send` calls STS and records
the token. Between the two, the caller shows the findings and may ask the user to confirm.

The ledger is the file on this computer that records what was issued and revoked. A name is blocked
while a revocation denies its new tokens too.
"""

from collections.abc import Sequence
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
from fedtui.request.method import METHODS, Method
from fedtui.request.review import Review, ReviewContext, review
from fedtui.request.route import Limits, passes_through_profile_role
from fedtui.request.template import fill
from fedtui.request.variables import clean_values
from fedtui.session.credentials import Credentials
from fedtui.session.record import TokenRecord, policy_owner_of
from fedtui.store.draft import Draft
from fedtui.text import counted, one_line

_ANY_ROLE = "arn:aws:iam::000000000000:role/any"  # A placeholder for a role that the profile may name.


class UnsendableError(FedtuiError):
    """A request was not sent, because of the findings in `stops`."""

    def __init__(self, result: Review, stops: list[Finding]) -> None:
        if errors(stops):
            cause = counted(len(result.errors), "error")
        else:
            cause = f"{counted(len(stops), 'warning')} and --strict"
        if any(finding.code == "variable-missing" for finding in stops):
            next_step = "Add --var NAME=VALUE for each variable."
        else:
            next_step = "Correct the request, and try again."
        super().__init__(f"The request has {cause}, so it was not sent.", next_step)
        self.review = result
        self.stops = stops


@dataclass(frozen=True)
class PreparedRequest:
    """A request that has passed its review and can be sent."""

    broker: Broker
    draft: Draft
    review: Review
    known: KnownIssuer

    @property
    def issuer(self) -> Issuer:
        return self.known.issuer


@dataclass(frozen=True)
class Issued:
    """A new token, and what the user should be told about it."""

    credentials: Credentials
    record: TokenRecord
    unrecorded: FedtuiError | None  # Why the token could not be written to the ledger.
    shortened: str  # A message, if AWS allowed a shorter duration than the review expected.


def review_draft(
    broker: Broker,
    draft: Draft,
    known: KnownIssuer | None = None,
    managed: ManagedPolicies | None = None,
    listed: Sequence[str] = (),
) -> Review:
    """Check a draft against every rule, without calling AWS.

    Rules that need the issuer are skipped if it is unknown. `managed` has the texts of managed
    policies, and `listed` has the ARNs of the account's managed policies.
    """
    if known is None:
        return review(draft.template, draft.values, ReviewContext(managed=managed or {}, listed=listed))
    aws_now = broker.clock() + known.issuer.skew
    limits = Limits(aws_now, known.role_limits, draft.duration_is_default)
    context = ReviewContext(known.issuer, known.calibrations, limits, managed or {}, listed)
    result = review(draft.template, draft.values, context)
    blocked = _check_name_not_blocked(known, result.request, aws_now)
    return replace(result, findings=(*result.findings, *blocked))


def require_sendable(result: Review, *, force: bool = False, strict: bool = False) -> Review:
    """Return the review, or raise UnsendableError if its findings prevent sending.

    With `force`, only errors that can never be overridden count. With `strict`, warnings count too.
    """
    stops = [*result.variable_errors, *result.safety_errors] if force else list(result.errors)
    if strict:
        stops += [finding for finding in result.findings if finding.severity is Severity.WARNING]
    if stops:
        raise UnsendableError(result, stops)
    return result


def comparable_request(draft: Draft) -> Request:
    """Return a draft's request in a form that is equal for any drafts that ask for the same thing."""
    request = fill(draft.template.request, clean_values(draft.template, draft.values))
    return replace(request, policy=request.sent_policy)


def filled_request(broker: Broker, draft: Draft) -> Request:
    """Return a draft's request with its variables filled in. Only a bad variable is an error."""
    result = review_draft(broker, draft)
    if result.variable_errors:
        raise UnsendableError(replace(result, findings=result.variable_errors), list(result.variable_errors))
    return result.request


def review_offline(broker: Broker, draft: Draft, *, force: bool = False) -> Review:
    """Review a draft before the issuer is known, and raise for errors that every issuer would get.

    The other errors are left out, because they may go away: the issuer can decide the method and
    the role, and its account can have a managed policy that the request names without an ARN.
    """
    result = review_draft(broker, draft)
    findings = [finding for finding in result.findings if not _is_about_policy_name(finding, result.request)]
    if errors(findings) and not draft.template.request.role:
        for method in _possible_methods(draft.template.request):
            findings = _without_errors_fixed_by(method, draft, findings)
    safety_errors = tuple(finding for finding in result.safety_errors if finding in findings)
    return require_sendable(replace(result, findings=tuple(findings), safety_errors=safety_errors), force=force)


def _is_about_policy_name(finding: Finding, request: Request) -> bool:
    """Check whether a finding only says that a managed policy has a name instead of an ARN."""
    return finding.code == "arn-format" and is_bare_name(request.policy_arns[finding.row or 0])


def _possible_methods(request: Request) -> list[Method]:
    """Return the methods that some issuer could use for a request that names no role."""
    if request.method_name:
        return [request.method]
    return list(METHODS.values())


def _without_errors_fixed_by(method: Method, draft: Draft, findings: list[Finding]) -> list[Finding]:
    """Return `findings` without the errors that the draft would not have if it used `method`."""
    role = _ANY_ROLE if method.assumes_role else ""
    request = replace(draft.template.request, method_name=method.name, role=role)
    with_method = review(replace(draft.template, request=request), draft.values)
    remaining = {(finding.code, finding.field) for finding in with_method.errors}
    return [
        finding
        for finding in findings
        if finding.severity is not Severity.ERROR or (finding.code, finding.field) in remaining
    ]


def prepare(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> PreparedRequest:
    """Find the issuer and review the draft for it. Raise UnsendableError if it cannot be sent."""
    offline = review_offline(broker, draft, force=force)  # Fails before any call or prompt.
    broker.refresh_source_keys()
    known = broker.known_issuer()
    managed, listed = look_up(broker, offline.request.policy_arns, offline.request.role)
    result = review_draft(broker, draft, known, managed, listed)
    require_sendable(result, force=force, strict=strict)
    return PreparedRequest(broker, draft, result, known)


def send(prepared: PreparedRequest) -> Issued:
    """Get the token from STS, and record it in the ledger."""
    broker = prepared.broker
    request = prepared.review.request
    if passes_through_profile_role(request, prepared.issuer):
        connection = broker.connection_in_role()
        issuer, _ = sts.caller_identity(connection, broker.clock)
    else:
        connection = broker.connection()
        issuer = prepared.issuer
    try:
        credentials, why_shorter = get_token_with_allowed_duration(broker, connection, issuer, request)
    except FedtuiError as problem:
        if problem.is_about_bad_keys:
            broker.disconnect()  # So that the next attempt loads the keys again.
        raise
    if broker.sandbox:
        credentials = replace(credentials, sandbox_folder=str(broker.sandbox.folder))
    shortened = ""
    if why_shorter:
        shortened = (
            f"The token lasts {_rounded_lifetime(credentials)}, not {format_duration(request.seconds)}: {why_shorter}."
        )
    record = _make_record(credentials, issuer, prepared.draft)
    return Issued(credentials, record, _write_to_ledger(broker, record), shortened)


def _rounded_lifetime(credentials: Credentials) -> str:
    """Format a token's lifetime to the nearest minute, or in seconds if that would be zero."""
    minutes = round(credentials.lifetime / 60)
    return format_duration(minutes * 60 if minutes else round(credentials.lifetime))


def _make_record(credentials: Credentials, issuer: Issuer, draft: Draft) -> TokenRecord:
    return TokenRecord(
        access_key_id=credentials.access_key_id,
        arn=credentials.arn,
        issuer=issuer.arn,
        region=issuer.region,
        issued_at=credentials.issued_at,
        expires_at=credentials.expires_at,
        template=one_line(draft.file.name) if draft.file else None,
        request=credentials.request,
        request_id=credentials.request_id,
        token_bytes=credentials.token_bytes,
        skew=credentials.skew,
    )


def _write_to_ledger(broker: Broker, record: TokenRecord) -> FedtuiError | None:
    """Record a token. A failure is returned and not raised, so that the token is not lost."""
    try:
        broker.ledger.record(record)
    except FedtuiError as problem:
        return FedtuiError(
            f"The credentials were issued, but not recorded in fedtui's history. {problem.what}", problem.next_step
        )
    return None


def _check_name_not_blocked(known: KnownIssuer, request: Request, now: datetime) -> list[Finding]:
    """Return a warning if a revocation in the ledger would deny a new token with this name."""
    policy_owner = policy_owner_of(request, known.issuer.arn)
    blocking = [revocation for revocation in known.revocations if revocation.blocks(policy_owner, request.name, now)]
    if not blocking:
        return []
    longest = max(blocking, key=lambda revocation: revocation.until)
    message = (
        f"A revocation blocks {longest.who} until {local_time(longest.until, now)}, so the "
        "token would be denied. Use another name, or unblock in Issued or with revoke --lift."
    )
    return [warning("name-blocked", Field.NAME, message)]
