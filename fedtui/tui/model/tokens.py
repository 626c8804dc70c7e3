"""The tokens that this run of the console has issued, and the number of active tokens in the ledger."""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from fedtui.broker.core import Broker
from fedtui.broker.issuing import Issued, PreparedRequest
from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials
from fedtui.session.record import Status, TokenRecord
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.changes import Change, Changes

SECRET_KEY = "secret key"
SESSION_TOKEN = "session token"
_BOTH_SECRETS = frozenset({SECRET_KEY, SESSION_TOKEN})
_MOST_COUNTED = 100  # The top line shows any higher number as 99+.


@dataclass
class HeldToken:
    """A token whose secrets are in memory, and whether the user has saved them anywhere."""

    credentials: Credentials
    record: TokenRecord
    unrecorded: FedtuiError | None  # Why the ledger does not have it.
    shortened: str  # A notice, if AWS allowed a shorter duration than the review expected.
    prepared: PreparedRequest  # What it was issued from.
    arrived: float = field(default_factory=time.monotonic)
    secrets_saved: set[str] = field(default_factory=set)  # Which of the two were copied, exported or used.
    sent_to_terminal: bool = False  # It was sent to the terminal's clipboard, which may have dropped it.

    @property
    def is_delivered(self) -> bool:
        """Check whether both secrets have been copied, exported or used."""
        return self.secrets_saved == _BOTH_SECRETS

    def deliver(self, *secrets: str, confirmed: bool = True) -> None:
        """Record that the named secrets, or both if none is named, were handed over.

        They count as saved only if that was `confirmed`.
        """
        if confirmed:
            self.secrets_saved.update(secrets or _BOTH_SECRETS)
        else:
            self.sent_to_terminal = True


class TokensModel:
    """The tokens in memory, and which one the Credentials pane shows."""

    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self.held: dict[str, HeldToken] = {}  # By access key id.
        self.latest: HeldToken | None = None  # The one in the Credentials pane.
        self.revealed = False
        self._active_records: list[TokenRecord] = []

    def add(self, issued: Issued, prepared: PreparedRequest) -> HeldToken:
        """Keep a new token, and show it."""
        token = HeldToken(issued.credentials, issued.record, issued.unrecorded, issued.shortened, prepared)
        self.held[issued.record.access_key_id] = token
        self.show(token)
        return token

    def show(self, token: HeldToken) -> None:
        """Show a token in the Credentials pane, with its secrets hidden."""
        self.latest = token
        self.revealed = False
        self._changes.announce(Change.TOKENS)

    def toggle_reveal(self) -> None:
        self.revealed = not self.revealed
        self._changes.announce(Change.TOKENS)

    def undelivered(self, now: datetime) -> list[HeldToken]:
        """Return the tokens that have not expired and whose secrets are not saved anywhere."""
        unexpired = [token for token in self.held.values() if token.credentials.seconds_left(now) > 0]
        return [token for token in unexpired if not token.is_delivered]

    def has_secret_in(self, text: str) -> bool:
        """Check whether a text contains the secret key of one of the tokens."""
        return any(token.credentials.secret_access_key in text for token in self.held.values())

    def active_count(self, now: datetime) -> int:
        """Return the number of tokens in the ledger that are neither revoked nor expired."""
        return sum(1 for record in self._active_records if record.seconds_left(now) > 0)

    def recount(self, broker: Broker) -> None:
        """Start reading the active tokens from the ledger."""

        async def job() -> None:
            with suppress(FedtuiError):  # The Issued view says what is wrong with the ledger.
                rows = await in_thread(broker.ledger.sessions, broker.clock(), expired=False, limit=_MOST_COUNTED)
                self._active_records = [record for record, status in rows if status is Status.ACTIVE]
                self._changes.announce(Change.LIVE_COUNT)

        self._changes.spawn("count", job)
