"""The order of steps in issuing, for both faces: review, find the issuer, review again; then send, and record.

Between `prepare` and `send`, a face shows the findings, and may ask.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fedtui.aws import sts
from fedtui.broker.core import Broker, KnownIssuer
from fedtui.broker.policies import look_up
from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, Severity, errors, warning
from fedtui.request.duration import local_time
from fedtui.request.issuer import Issuer
from fedtui.request.managed import Managed, is_bare_name
from fedtui.request.review import Review, review
from fedtui.session.credentials import Credentials
from fedtui.session.record import TokenRecord
from fedtui.store.draft import Draft
from fedtui.text import counted, one_line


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
class Prepared:
    """A request that may be sent."""

    broker: Broker
    draft: Draft
    review: Review
    issuer: Issuer


@dataclass(frozen=True)
class Issued:
    credentials: Credentials
    record: TokenRecord
    unrecorded: FedtuiError | None  # Why the ledger does not have it.


def review_draft(
    broker: Broker,
    draft: Draft,
    known: KnownIssuer | None = None,
    managed: Managed | None = None,
    listed: Sequence[str] = (),
) -> Review:
    """It calls nothing. Some rules need the issuer, and are left out without one."""
    if known is None:
        return review(draft.template, draft.values, managed=managed, listed=listed)
    result = review(draft.template, draft.values, known.issuer, known.calibration, managed=managed, listed=listed)
    return replace(result, findings=(*result.findings, *_blocked(broker, known, result.request.name)))


def require_sendable(result: Review, *, force: bool = False, strict: bool = False) -> Review:
    warnings = [each for each in result.findings if strict and each.severity is Severity.WARNING]
    if stops := [*(result.unfilled if force else result.errors), *warnings]:
        raise UnsendableError(result, stops)
    return result


def review_offline(broker: Broker, draft: Draft, *, force: bool = False) -> Review:
    """Raises for the errors that no issuer could mend. A managed policy's bare name waits for the account's list."""
    result = review_draft(broker, draft)
    arns = result.request.policy_arns
    lasting = (each for each in result.findings if each.code != "arn-format" or not is_bare_name(arns[each.row or 0]))
    return require_sendable(replace(result, findings=tuple(lasting)), force=force)


def prepare(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> Prepared:
    arns = review_offline(broker, draft, force=force).request.policy_arns  # Before botocore is even imported.
    known = broker.known_issuer()
    result = review_draft(broker, draft, known, *look_up(broker, arns))
    return Prepared(broker, draft, require_sendable(result, force=force, strict=strict), known.issuer)


def send(prepared: Prepared) -> Issued:
    broker, issuer, request, file = prepared.broker, prepared.issuer, prepared.review.request, prepared.draft.file
    credentials = sts.federation_token(broker.connection(), issuer, request, broker.clock)
    record = TokenRecord(
        access_key_id=credentials.access_key_id,
        arn=credentials.arn,
        issuer=issuer.arn,
        region=issuer.region,
        issued_at=credentials.issued_at,
        expires_at=credentials.expires_at,
        template=one_line(file.name) if file else None,
        request=request,
        request_id=credentials.request_id,
        token_bytes=credentials.token_bytes,
        skew=credentials.skew,
    )
    try:
        broker.ledger.record(record)
    except FedtuiError as problem:
        return Issued(credentials, record, FedtuiError(f"Issued, but not recorded. {problem.what}", problem.next_step))
    return Issued(credentials, record, None)


def _blocked(broker: Broker, known: KnownIssuer, name: str) -> Iterator[Finding]:
    now = broker.clock() + known.issuer.skew
    if blocks := [each for each in known.revocations if each.blocks(known.issuer.arn, name, now)]:
        last = max(blocks, key=lambda each: each.until)
        message = (
            f"A revocation blocks {last.who} until {local_time(last.until, now)}, "
            "so these credentials would be denied. Lift it, or use another name."
        )
        yield warning("name-blocked", Field.NAME, message)
