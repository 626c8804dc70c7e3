"""Telling the operator that a new token does not replace the earlier ones of its name.

They are found in the ledger, the file on this computer that records what was issued and revoked.
"""

from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.session.credentials import Credentials
from fedtui.session.record import Status, TokenRecord
from fedtui.text import one_line


def describe_earlier_tokens(broker: Broker, credentials: Credentials, how_to_revoke: str) -> str:
    """Return a notice if other tokens of this name are still active, or else an empty text.

    `how_to_revoke` says how to revoke existing tokens only, such as "run fedtui revoke …".
    """
    earlier = _other_active_tokens(broker, credentials)
    if not earlier:
        return ""
    name = one_line(credentials.request.name)
    until = local_time(max(token.expires_at for token in earlier), credentials.issued_at)
    if len(earlier) == 1:
        fact = f"An earlier token for {name} is still active, until {until}."
        advice = f"To end the earlier token, {how_to_revoke}."
    else:
        fact = f"{len(earlier):,} earlier tokens for {name} are still active, until {until}."
        advice = f"To end the earlier tokens, {how_to_revoke}."
    if credentials.request.method.acts_as_issuer:
        return f"{fact} A scoped token cannot be revoked alone."
    return f"{fact} {advice} That ends the new token too, so issue another one afterwards."


def _other_active_tokens(broker: Broker, credentials: Credentials) -> list[TokenRecord]:
    try:
        rows = broker.ledger.with_short_timeout().sessions(broker.clock(), text=credentials.arn, expired=False)
    except FedtuiError:  # A ledger that cannot be read was reported when the token was recorded.
        return []
    others = []
    for token, status in rows:
        # All scoped tokens of an issuer have the same ARN, so the name is compared too.
        is_same_name = token.arn == credentials.arn and token.name == credentials.request.name
        if is_same_name and status is Status.ACTIVE and token.access_key_id != credentials.access_key_id:
            others.append(token)
    return others
