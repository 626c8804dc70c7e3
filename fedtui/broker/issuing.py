"""The order of steps in issuing, for both faces: review, find the issuer, review again; then send, and record.

Between `prepare` and `send`, a face shows the findings, and may ask.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fedtui.aws import sts
from fedtui.broker.core import Broker, KnownIssuer
from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, warning
from fedtui.request.duration import local_time
from fedtui.request.issuer import Issuer
from fedtui.request.review import Review, review
from fedtui.session.credentials import Credentials
from fedtui.session.record import TokenRecord
from fedtui.store.draft import Draft
from fedtui.text import counted, one_line


class UnsendableError(FedtuiError):
    def __init__(self, result: Review, stops: list[Finding]) -> None:
        missing = any(finding.code == "variable-missing" for finding in stops)
        next_step = "Give each variable with --var NAME=VALUE." if missing else "Correct it, and try again."
        super().__init__(f"The request has {counted(len(result.errors), 'error')}, so it was not sent.", next_step)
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


def review_draft(broker: Broker, draft: Draft, known: KnownIssuer | None = None) -> Review:
    """It calls nothing. Some rules need the issuer, and are left out without one."""
    if known is None:
        return review(draft.template, draft.values)
    result = review(draft.template, draft.values, known.issuer, known.calibration)
    return replace(result, findings=(*result.findings, *_blocked(broker, known, result.request.name)))


def require_sendable(result: Review, *, force: bool = False) -> Review:
    if stops := list(result.unfilled) if force else result.errors:
        raise UnsendableError(result, stops)
    return result


def prepare(broker: Broker, draft: Draft, *, force: bool = False) -> Prepared:
    require_sendable(review_draft(broker, draft), force=force)  # Before AWS is troubled, or botocore even imported.
    known = broker.known_issuer()
    return Prepared(broker, draft, require_sendable(review_draft(broker, draft, known), force=force), known.issuer)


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
