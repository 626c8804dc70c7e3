"""Explain the denials in an error's text, using what the ledger has about the denied tokens."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, partial

from fedtui.broker.core import Broker
from fedtui.broker.policies import with_managed
from fedtui.errors import FedtuiError
from fedtui.policy import arn
from fedtui.request.access import session_context
from fedtui.request.duration import local_time
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies
from fedtui.session.denial import Denial, read_denials
from fedtui.session.denied_request import DeniedRequest
from fedtui.session.diagnosis import Diagnosis, diagnose
from fedtui.session.record import Status, TokenRecord

_MAX_TOKENS_SEARCHED = 200

_ReadManaged = Callable[[Request], tuple[Request, ManagedPolicies]]


@dataclass(frozen=True)
class _Token:
    record: TokenRecord
    status: Status


def explain_denials(broker: Broker, text: str, request: Request | None) -> list[Diagnosis]:
    """Diagnose each denial in a text.

    Without a `request`, each is compared with the request that the ledger has for its principal.
    """
    denials = read_denials(text)
    if not denials:
        raise FedtuiError("The text contains no denial by AWS.", "Use the whole error, exactly as it was printed.")
    # The denials in a log mostly share one request, so fetch its managed policies only once.
    read_managed = cache(partial(with_managed, broker))
    return [_explain_denial(broker, denial, request, read_managed) for denial in denials]


def _explain_denial(broker: Broker, denial: Denial, request: Request | None, read_managed: _ReadManaged) -> Diagnosis:
    tokens = _find_tokens(broker, denial)
    notes = []
    if request is None:
        notes = _history_notes(denial, tokens, broker.clock())
        if tokens:
            request = tokens[0].record.request
    denied = None
    if request is not None:
        request, managed = read_managed(request)
        denied = DeniedRequest(
            request,
            managed,
            context=session_context(request, _issuer_of(denial, tokens), broker.clock(), {}),
            status=tokens[0].status if tokens else None,
            revoked=tuple(token.record.access_key_id for token in tokens[1:] if token.status is Status.REVOKED),
            revocation_name=_revocation_name(tokens[0].record) if tokens else None,
        )
    diagnosis = diagnose(denial, denied)
    return replace(diagnosis, lines=(*diagnosis.lines, *notes))


def _revocation_name(record: TokenRecord) -> str | None:
    """Return the name under which a token is revoked. For a scoped token, it is its parent's name."""
    target = record.revocation_target
    return target.name if target else None


def _find_tokens(broker: Broker, denial: Denial) -> list[_Token]:
    """Return the tokens that may have been denied, most likely first: not expired, then newest.

    A CloudTrail record names the exact access key. Other errors name only the principal.
    """
    key_or_principal = denial.access_key_id or denial.principal
    if not key_or_principal:
        return []
    try:
        rows = broker.ledger.sessions(broker.clock(), text=key_or_principal, limit=_MAX_TOKENS_SEARCHED)
    except FedtuiError:
        return []  # The text alone still gives a useful diagnosis.
    tokens = [
        _Token(record, status) for record, status in rows if key_or_principal in (record.arn, record.access_key_id)
    ]
    return sorted(tokens, key=lambda token: (token.status is not Status.EXPIRED, token.record.issued_at), reverse=True)


def _issuer_of(denial: Denial, tokens: list[_Token]) -> Issuer | None:
    """Return an issuer with only an ARN and an account, which is enough for the condition keys."""
    issuer_arn = tokens[0].record.issuer if tokens else denial.principal
    if not issuer_arn:
        return None
    parts = arn.split(issuer_arn)
    if len(parts) < arn.FIELD_COUNT:
        return None
    return Issuer(issuer_arn, parts[arn.ACCOUNT], "")


def _history_notes(denial: Denial, tokens: list[_Token], now: datetime) -> list[str]:
    """Say which token the diagnosis is based on, and why that might be the wrong one."""
    if not tokens:
        return ["fedtui's history on this computer has no token for that principal."] if denial.principal else []
    record = tokens[0].record
    source = f", from the template {record.template}" if record.template else ""
    notes = [f"This is based on the token {record.access_key_id}, issued {local_time(record.issued_at, now)}{source}."]
    if any(token.status is not Status.EXPIRED and token.record.request != record.request for token in tokens):
        notes.append(
            "That principal has other active tokens with different requests. "
            "If the call used one of those, add its --template or --policy."
        )
    if record.request.method.acts_as_issuer:
        notes.append("A scoped token has the same name as its issuer, so the issuer itself may have made the call.")
    return notes
