"""Explain the denials in an error's text, using what the ledger has about the denied tokens."""

from collections.abc import Mapping
from dataclasses import dataclass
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
from fedtui.session.denial import Denial
from fedtui.session.denial_groups import Caller, DenialGroup, group_denials
from fedtui.session.denial_patterns import normalise
from fedtui.session.denial_reading import count_denials
from fedtui.session.denied_request import DeniedRequest
from fedtui.session.record import Status, TokenRecord
from fedtui.session.short_errors import other_system

_MAX_TOKENS_SEARCHED = 200


@dataclass(frozen=True)
class _Token:
    record: TokenRecord
    status: Status


def explain_denials(broker: Broker, text: str, request: Request | None) -> list[DenialGroup]:
    """Return the denials in a text, in groups that each have a diagnosis.

    Without a `request`, each is compared with the request that the ledger has for its principal.
    """
    return diagnose_denials(broker, require_denials(text), request)


def require_denials(text: str) -> dict[Denial, int]:
    """Return the denials in a text and how often each appears. Raise if there are none."""
    counts = count_denials(text)
    if counts:
        return counts
    system = other_system(normalise(text))
    if system:
        advice = f"It looks like an error from {system}, and a session policy has no effect on that."
    else:
        advice = "Use the whole error, exactly as it was printed."
    raise FedtuiError("The text contains no denial by AWS.", advice)


def diagnose_denials(broker: Broker, counts: Mapping[Denial, int], request: Request | None) -> list[DenialGroup]:
    """Do as `explain_denials` does, for denials that are already read."""
    return group_denials(counts, _Callers(broker, request).find)


class _Callers:
    """Finds what is known about each denied caller. The denials of a log share a few, so it remembers them."""

    def __init__(self, broker: Broker, request: Request | None) -> None:
        self._broker = broker
        self._request = request
        self._now = broker.clock()
        self._read_managed = cache(partial(with_managed, broker))
        self._search_ledger = cache(partial(_search_ledger, broker))
        self._found: dict[tuple[str | None, str | None], Caller] = {}

    def find(self, denial: Denial) -> Caller:
        key = (denial.principal, denial.access_key_id)
        if key not in self._found:
            self._found[key] = self._look_up(denial)
        return self._found[key]

    def _look_up(self, denial: Denial) -> Caller:
        tokens = self._find_tokens(denial)
        if self._request is not None:
            return Caller(self._denied_request(self._request, denial, tokens))
        notes = tuple(_history_notes(denial, tokens, self._now))
        if not tokens:
            return Caller(notes=notes)
        return Caller(self._denied_request(tokens[0].record.request, denial, tokens), notes)

    def _denied_request(self, request: Request, denial: Denial, tokens: list[_Token]) -> DeniedRequest:
        request, managed = self._read_managed(request)
        return DeniedRequest(
            request,
            managed,
            context=session_context(request, _issuer_of(denial, tokens), self._now, {}),
            status=tokens[0].status if tokens else None,
            revoked=tuple(token.record.access_key_id for token in tokens[1:] if token.status is Status.REVOKED),
            revocation_name=_revocation_name(tokens[0].record) if tokens else None,
        )

    def _find_tokens(self, denial: Denial) -> list[_Token]:
        """Return the tokens that may have been denied, most likely first: not expired, then newest.

        A CloudTrail record names the exact access key. Other errors name only the principal.
        """
        key_or_principal = denial.access_key_id or denial.principal
        if not key_or_principal:
            return []
        # A log can name thousands of sessions of a role that fedtui never used. One search rules them out.
        without_session_name = (denial.principal or "").rpartition("/")[0]
        if not self._search_ledger(without_session_name, limit=1):
            return []
        similar = self._search_ledger(key_or_principal, limit=_MAX_TOKENS_SEARCHED)
        tokens = [token for token in similar if key_or_principal in (token.record.arn, token.record.access_key_id)]
        tokens.sort(key=lambda token: (token.status is not Status.EXPIRED, token.record.issued_at), reverse=True)
        return tokens


def _search_ledger(broker: Broker, text: str, limit: int) -> list[_Token]:
    try:
        rows = broker.ledger.sessions(broker.clock(), text=text, limit=limit)
    except FedtuiError:
        return []  # The text alone still gives a useful diagnosis.
    return [_Token(record, status) for record, status in rows]


def _revocation_name(record: TokenRecord) -> str | None:
    """Return the name under which a token is revoked. For a scoped token, it is its parent's name."""
    target = record.revocation_target
    return target.name if target else None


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
            "That principal has other unexpired tokens with different requests. "
            "If the call used one of those, add its --template or --policy."
        )
    if record.request.method.acts_as_issuer:
        notes.append("A scoped token has the same name as its issuer, so the issuer itself may have made the call.")
    return notes
