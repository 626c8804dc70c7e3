"""A supply of tokens for a job that outlasts one."""

import threading
from collections.abc import Callable
from datetime import timedelta

from fedtui.aws.prompts import UNATTENDED
from fedtui.broker import issuing
from fedtui.broker.issuing import PreparedRequest
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.session.credentials import Credentials

_LONGEST_PAUSE = 30.0  # Seconds between tries, once renewing fails.
_SHORTEST_PAUSE = 1.0
_WORTH_A_TOKEN = timedelta(minutes=2)
_TICK = 0.5  # The wall clock is looked at this often, since timers stop while the computer sleeps.


class TokenRenewer:
    """Renews ahead of expiry on a thread of its own. Any number of callers share each token."""

    def __init__(self, prepared: PreparedRequest, first: Credentials, warn: Callable[[str], None]) -> None:
        self._first, self._broker, self._warn = prepared, prepared.broker, warn
        self._broker.prompts = UNATTENDED  # The terminal is the command's now.
        self._token, self._due = first, first.renew_at
        self._failing = False
        self._renewing = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._keep_ahead, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def current(self) -> Credentials | None:
        """None once the last token has expired and no new one can be had."""
        if not self._is_live():
            self._renew_if_due()
        return self._token if self._is_live() else None

    def _is_live(self) -> bool:
        return self._token.seconds_left(self._broker.clock()) > 0

    def _keep_ahead(self) -> None:
        while not self._closed.wait(_TICK):
            self._renew_if_due()

    def _renew_if_due(self) -> None:
        with self._renewing:
            now = self._broker.clock()
            if now < self._due:
                return
            try:
                self._token = self._renewed()
                self._due, self._failing = max(self._token.renew_at, now + timedelta(seconds=_SHORTEST_PAUSE)), False
            except FedtuiError as problem:
                left = self._token.seconds_left(now)
                pause = min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, abs(left) / 4))
                self._due = self._broker.clock() + timedelta(seconds=pause)
                if not self._failing:
                    until = local_time(self._token.expires_at, now)
                    self._warn(
                        f"The token could not be renewed, and lasts until {until}. fedtui keeps trying. {problem}"
                    )
                self._failing = True

    def _renewed(self) -> Credentials:
        prepared = issuing.prepare(self._broker, self._first.draft)
        if not prepared.issuer.is_same_as(self._first.issuer):
            raise FedtuiError(f"The issuer is now {prepared.issuer.arn}, who did not start this.", "Sign in as before.")
        if blocked := next((each for each in prepared.review.findings if each.code == "name-blocked"), None):
            raise FedtuiError(blocked.message)
        ends = prepared.issuer.expires_at
        if (
            prepared.review.request.method.acts_as_issuer
            and ends
            and not prepared.issuer.role
            and ends - self._token.expires_at < _WORTH_A_TOKEN
        ):
            raise FedtuiError(
                "Your own session ends about then too, and a scoped token cannot outlast it.", "Renew that."
            )
        issued = issuing.send(prepared)
        if issued.unrecorded:
            self._warn(str(issued.unrecorded))
        return issued.credentials
