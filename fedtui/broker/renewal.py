"""Renews the token of a command that runs for longer than one token lasts."""

import threading
from collections.abc import Callable
from datetime import datetime, timedelta

from fedtui.aws.prompts import UNATTENDED
from fedtui.broker import issuing
from fedtui.broker.issuing import PreparedRequest
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.session.credentials import Credentials

_SHORTEST_PAUSE = timedelta(seconds=1)  # Between attempts to renew.
_LONGEST_PAUSE = timedelta(seconds=30)
_ATTEMPTS_BEFORE_EXPIRY = 4  # After a failure, the pause is the time left divided by this.
_SMALLEST_GAIN = timedelta(minutes=2)  # A new scoped token must last this much longer than the old.
_CLOCK_CHECK_SECONDS = 0.5  # One long timer would not do: it stops while the computer sleeps.


class TokenRenewer:
    """Renews a token in a background thread before it expires. All callers share each token."""

    def __init__(self, prepared: PreparedRequest, first: Credentials, warn: Callable[[str], None]) -> None:
        self._original = prepared
        self._broker = prepared.broker
        self._broker.prompts = UNATTENDED  # The terminal now belongs to the command.
        self._warn = warn
        self._token = first
        self._next_attempt = first.renew_at
        self._is_failing = False
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._renew_until_closed, daemon=True).start()

    def close(self) -> None:
        """Stop renewing."""
        self._closed.set()

    def current(self) -> Credentials | None:
        """Return the active token, or None if it has expired and cannot be renewed."""
        if not self._is_active():
            self._renew_if_due()
        return self._token if self._is_active() else None

    def _is_active(self) -> bool:
        return self._token.seconds_left(self._broker.clock()) > 0

    def _renew_until_closed(self) -> None:
        while not self._closed.wait(_CLOCK_CHECK_SECONDS):
            self._renew_if_due()

    def _renew_if_due(self) -> None:
        with self._lock:
            now = self._broker.clock()
            if now < self._next_attempt:
                return
            try:
                self._token = self._issue_new_token()
            except FedtuiError as problem:
                self._handle_failure(problem, now)
            else:
                self._next_attempt = max(self._token.renew_at, now + _SHORTEST_PAUSE)
                self._is_failing = False

    def _handle_failure(self, problem: FedtuiError, now: datetime) -> None:
        """Schedule another attempt, and warn if this is the first failure in a row."""
        time_from_expiry = timedelta(seconds=abs(self._token.seconds_left(now)))
        pause = min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, time_from_expiry / _ATTEMPTS_BEFORE_EXPIRY))
        self._next_attempt = self._broker.clock() + pause
        if not self._is_failing:
            until = local_time(self._token.expires_at, now)
            self._warn(f"The token could not be renewed, and lasts until {until}. fedtui keeps trying. {problem}")
        self._is_failing = True

    def _issue_new_token(self) -> Credentials:
        prepared = issuing.prepare(self._broker, self._original.draft)
        self._check_can_renew(prepared)
        issued = issuing.send(prepared)
        if issued.unrecorded:
            self._warn(str(issued.unrecorded))
        return issued.credentials

    def _check_can_renew(self, prepared: PreparedRequest) -> None:
        """Raise an error if a new token would have another issuer, be blocked, or gain no time."""
        issuer = prepared.issuer
        if not issuer.is_same_as(self._original.issuer):
            raise FedtuiError(
                f"The issuer is now {issuer.arn}, who did not start this command.",
                "Sign in again as the original issuer.",
            )
        for finding in prepared.review.findings:
            if finding.code == "name-blocked":
                raise FedtuiError(finding.message)
        ends_with_session = prepared.review.request.method.acts_as_issuer and not issuer.role
        if ends_with_session and issuer.expires_at and issuer.expires_at - self._token.expires_at < _SMALLEST_GAIN:
            raise FedtuiError(
                "Your own session ends at about the same time, and a scoped token cannot last longer.",
                "Renew your own session.",
            )
