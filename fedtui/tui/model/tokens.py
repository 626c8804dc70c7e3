"""The tokens that this run has issued, and the count of those that are live in the ledger."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials
from fedtui.session.record import Status, TokenRecord
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.changes import Change, Changes

if TYPE_CHECKING:  # The rules load after the first frame.
    from fedtui.broker.issuing import Issued, PreparedRequest

SECRET_KEY, SESSION_TOKEN = "secret key", "session token"
_MOST_COUNTED = 100


@dataclass
class HeldToken:
    credentials: Credentials
    record: TokenRecord
    unrecorded: FedtuiError | None
    shortened: str
    prepared: PreparedRequest  # What it was issued from.
    arrived: float = field(default_factory=time.monotonic)
    secrets_saved: set[str] = field(default_factory=set)  # Which of the two were copied, exported or used.
    sent_to_terminal: bool = False  # Whose clipboard confirms nothing.

    @property
    def is_delivered(self) -> bool:
        return self.secrets_saved == {SECRET_KEY, SESSION_TOKEN}

    def deliver(self, *secrets: str, confirmed: bool = True) -> None:
        """Both secrets, unless one is named."""
        if confirmed:
            self.secrets_saved.update(secrets or (SECRET_KEY, SESSION_TOKEN))
        else:
            self.sent_to_terminal = True


class TokensModel:
    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self.held: dict[str, HeldToken] = {}  # By access key id.
        self.latest: HeldToken | None = None  # The one in the Credentials pane.
        self.revealed = False
        self._live: list[TokenRecord] = []

    def add(self, issued: Issued, prepared: PreparedRequest) -> HeldToken:
        token = HeldToken(issued.credentials, issued.record, issued.unrecorded, issued.shortened, prepared)
        self.held[issued.record.access_key_id] = token
        self.show(token)
        return token

    def show(self, token: HeldToken) -> None:
        self.latest, self.revealed = token, False
        self._changes.announce(Change.TOKENS)

    def toggle_reveal(self) -> None:
        self.revealed = not self.revealed
        self._changes.announce(Change.TOKENS)

    def undelivered(self, now: datetime) -> list[HeldToken]:
        return [each for each in self.held.values() if not each.is_delivered and each.credentials.seconds_left(now) > 0]

    def live_count(self, now: datetime) -> int:
        return sum(record.seconds_left(now) > 0 for record in self._live)

    def recount(self, broker: Broker) -> None:
        async def job() -> None:
            with suppress(FedtuiError):  # The Issued view says what is wrong with the ledger.
                rows = await in_thread(broker.ledger.sessions, broker.clock(), expired=False, limit=_MOST_COUNTED)
                self._live = [record for record, status in rows if status is Status.ACTIVE]
                self._changes.announce(Change.LIVE_COUNT)

        self._changes.spawn("count", job)
