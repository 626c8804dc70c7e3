"""From an error's text to its diagnoses, by way of the ledger."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from fedtui.broker.core import Broker
from fedtui.broker.policies import with_managed
from fedtui.errors import FedtuiError
from fedtui.request.access import session_context
from fedtui.request.duration import local_time
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies
from fedtui.session.denial import Denial, read_denials
from fedtui.session.diagnosis import DeniedRequest, Diagnosis, diagnose
from fedtui.session.record import Status, TokenRecord

_MOST_ROWS = 200


def explain_denials(broker: Broker, text: str, request: Request | None) -> list[Diagnosis]:
    """Against `request`, or without one against what the ledger has for each denial's principal."""
    if not (denials := read_denials(text)):
        raise FedtuiError("The text holds no denial by AWS.", "Give the whole error, as it was printed.")
    read = cache(partial(with_managed, broker))  # A log's denials mostly share one request.
    return [_explain(broker, denial, request, read) for denial in denials]


def _explain(
    broker: Broker, denial: Denial, request: Request | None, read: Callable[[Request], tuple[Request, ManagedPolicies]]
) -> Diagnosis:
    rows = _rows(broker, denial)
    record, status = rows[0] if rows else (None, None)
    notes = [] if request else list(_provenance(broker, denial, rows))
    suspect = None
    if request := request or (record.request if record else None):
        request, managed = read(request)
        context = session_context(request, _issuer(record, denial), broker.clock(), {})
        revoked = tuple(each.access_key_id for each, state in rows[1:] if state is Status.REVOKED)
        suspect = DeniedRequest(request, managed, context, status, revoked)
    found = diagnose(denial, suspect)
    return replace(found, lines=(*found.lines, *notes))


def _issuer(record: TokenRecord | None, denial: Denial) -> Issuer | None:
    """Enough of it for the keys that say who called."""
    arn = record.issuer if record else denial.principal or ""
    return Issuer(arn, arn.split(":")[4], "") if arn.count(":") >= 5 else None


def _rows(broker: Broker, denial: Denial) -> list[tuple[TokenRecord, Status]]:
    """The latest first. A CloudTrail record names the very key."""
    with suppress(FedtuiError):
        if wanted := denial.access_key_id or denial.principal:
            rows = broker.ledger.sessions(broker.clock(), text=wanted, limit=_MOST_ROWS)
            own = (row for row in rows if wanted in (row[0].arn, row[0].access_key_id))
            return sorted(own, key=lambda row: (row[1] is not Status.EXPIRED, row[0].issued_at), reverse=True)
    return []


def _provenance(broker: Broker, denial: Denial, rows: list[tuple[TokenRecord, Status]]) -> Iterator[str]:
    if not rows:
        if denial.principal:
            yield "This computer's ledger has no token of that principal."
        return
    (record, _), now = rows[0], broker.clock()
    source = f", from the template {record.template}" if record.template else ""
    yield f"This goes by the token {record.access_key_id}, issued {local_time(record.issued_at, now)}{source}."
    if any(status is not Status.EXPIRED and each.request != record.request for each, status in rows):
        yield "Other live tokens of that principal had other requests. If it was one of those, give its request."
    if record.request.method.acts_as_issuer:
        yield "A scoped token has its issuer's name, so the call may also have been the issuer's own."
