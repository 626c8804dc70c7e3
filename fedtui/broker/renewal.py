"""Renews the token of a command that runs for longer than one token lasts."""

import os
import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

from fedtui.aws.prompts import UNATTENDED
from fedtui.broker import issuing
from fedtui.broker.core import NEARLY_EXPIRED_SECONDS, Broker
from fedtui.broker.issuing import PreparedRequest
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.request.issuer import Issuer
from fedtui.request.route import passes_through_profile_role
from fedtui.session.credentials import Credentials
from fedtui.store.profiles import profile_chain, read_profiles, runs_a_program

_SHORTEST_PAUSE = timedelta(seconds=1)  # Between attempts to renew.
_LONGEST_PAUSE = timedelta(seconds=30)
_ATTEMPTS_BEFORE_EXPIRY = 4  # After a failure, the pause is the time left divided by this.
_SMALLEST_GAIN = timedelta(minutes=2)  # A new scoped token must last this much longer than the old.
_CLOCK_CHECK_SECONDS = 0.5  # One long timer would not do: it stops while the computer sleeps.


class _MfaCodeNeededError(FedtuiError):
    """A new token needs an MFA code, so no later attempt can succeed."""


class TokenRenewer:
    """Renews a token in a background thread before it expires. All callers share each token."""

    def __init__(self, prepared: PreparedRequest, first: Credentials, warn: Callable[[str], None]) -> None:
        self._original = prepared
        self._broker = prepared.broker
        # The terminal now belongs to the command.
        self._broker.prompts = replace(UNATTENDED, read_mfa_code=_refuse_to_ask_for_code)
        self._clock = prepared.broker.clock
        self._warn = warn
        self._token = first
        self._next_attempt = first.renew_at
        self._failed_at: datetime | None = None  # Set while the latest attempt is a failure.
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._mfa_session_end = _end_of_mfa_session(prepared)
        # Says when renewal will end, if that is known from the start.
        self.limit_warning = _describe_limit(prepared, first, self._mfa_session_end)

    def start(self) -> None:
        """Start renewing."""
        threading.Thread(target=self._renew_until_closed, daemon=True).start()

    def close(self) -> None:
        """Stop renewing."""
        self._closed.set()

    def current(self) -> Credentials | None:
        """Return the active token, or None if it has expired and cannot be renewed."""
        if not self._is_active():
            with self._lock:
                if not self._is_active() and not self._has_just_failed():
                    self._renew()
        return self._token if self._is_active() else None

    def _is_active(self) -> bool:
        return self._token.seconds_left(self._clock()) > 0

    def _has_just_failed(self) -> bool:
        return self._failed_at is not None and abs(self._clock() - self._failed_at) < _SHORTEST_PAUSE

    def _renew_until_closed(self) -> None:
        while not self._closed.wait(_CLOCK_CHECK_SECONDS):
            with self._lock:
                if self._clock() >= self._next_attempt:
                    self._renew()

    def _renew(self) -> None:
        """Try once to replace the token, and schedule the next attempt. The caller has the lock."""
        try:
            self._token = self._issue_new_token()
        except FedtuiError as problem:
            self._handle_failure(problem)
        else:
            self._next_attempt = max(self._token.renew_at, self._clock() + _SHORTEST_PAUSE)
            self._failed_at = None

    def _handle_failure(self, problem: FedtuiError) -> None:
        """Schedule another attempt, and warn if this is the first failure in a row."""
        now = self._clock()
        time_from_expiry = timedelta(seconds=abs(self._token.seconds_left(now)))
        pause = min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, time_from_expiry / _ATTEMPTS_BEFORE_EXPIRY))
        self._next_attempt = now + pause
        if self._failed_at is None:
            state = "lasts until" if self._is_active() else "expired at"
            expiry = local_time(self._token.expires_at, now)
            retrying = "" if isinstance(problem, _MfaCodeNeededError) else " fedtui keeps trying."
            self._warn(f"The token could not be renewed, and {state} {expiry}.{retrying} {problem}")
        self._failed_at = now

    def _broker_with_current_keys(self) -> Broker:
        """Return a broker that has read the issuer's keys again, because a tool may have replaced them.

        If they cannot be read, the old keys are used while they work.
        """
        if self._broker.is_connected and self._new_keys_could_prompt():
            return self._broker
        fresh = self._broker.switched(self._broker.source)
        try:
            fresh.issuer()
        except FedtuiError:
            if not self._broker.is_connected:
                raise
            return self._broker
        return fresh

    def _new_keys_could_prompt(self) -> bool:
        """Check whether the keys needed an MFA code, or came from a program and are still good.

        Such a program may open a window that asks for a passphrase.
        """
        if self._mfa_session_end is not None:
            return True
        if not runs_a_program(self._broker.source.profile, os.environ):
            return False
        issuer = self._broker.issuer()
        if issuer.expires_at is None:
            return not issuer.is_temporary
        return (issuer.expires_at - self._clock()).total_seconds() > NEARLY_EXPIRED_SECONDS

    def _issue_new_token(self) -> Credentials:
        broker = self._broker_with_current_keys()
        prepared = issuing.prepare(broker, self._original.draft)
        self._check_can_renew(prepared)
        self._broker = broker
        issued = issuing.send(prepared)
        if issued.unrecorded:
            self._warn(str(issued.unrecorded))
        return issued.credentials

    def _check_can_renew(self, prepared: PreparedRequest) -> None:
        """Raise an error if a new token would have another issuer, be blocked, or gain no time."""
        issuer = prepared.issuer
        if not issuer.is_same_as(self._original.issuer):
            name = f"{issuer.arn} with the role {issuer.role.arn}" if issuer.role else issuer.arn
            raise FedtuiError(
                f"The issuer is now {name}, who did not start this command.",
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


def _refuse_to_ask_for_code(serial: str, _reason: str) -> str:
    raise _MfaCodeNeededError(
        f"A new MFA code from {serial} is needed, and fedtui cannot ask for one while the command runs.",
        "Start the command again.",
    )


def _end_of_mfa_session(prepared: PreparedRequest) -> datetime | None:
    """Return until when tokens can be issued, if an earlier role of the chain needed an MFA code."""
    issuer = prepared.issuer
    if issuer.role is None:
        return None
    ends = []
    sources = list(profile_chain(issuer.profile or "default", os.environ))[1:]
    if any("role_arn" in source.settings and "mfa_serial" in source.settings for source in sources):
        ends.append(issuer.expires_at)
    if issuer.role.serial_number and passes_through_profile_role(prepared.review.request, issuer):
        ends.append(_end_of_profile_role_session(prepared.broker))
    return min((end for end in ends if end is not None), default=None)


def _end_of_profile_role_session(broker: Broker) -> datetime | None:
    """Return when the broker will next want to assume the profile's role."""
    try:
        expiry = broker.connection_in_role().keys.expires_at
    except FedtuiError:  # The session is so short that the broker already wants a new one.
        return broker.clock()
    return expiry - timedelta(seconds=NEARLY_EXPIRED_SECONDS) if expiry else None


def _has_keys_from_environment(issuer: Issuer) -> bool:
    """Check whether the issuer's keys are the environment's, directly or as the source of a profile's role."""
    if not issuer.profile:
        return bool(os.environ.get("AWS_ACCESS_KEY_ID"))
    profile = read_profiles(os.environ).get(issuer.profile)
    if profile is None or issuer.role is None:
        return False
    return profile.settings.get("credential_source", "").lower() == "environment"


def _describe_limit(prepared: PreparedRequest, first: Credentials, mfa_session_end: datetime | None) -> str | None:
    """Return a warning that says when renewal will end, or None if it need not end."""
    issuer = prepared.issuer
    end: datetime | None
    if prepared.review.request.serial_number:
        end = first.issued_at
        reason = "The token's role needs an MFA code each time, and fedtui cannot ask for one while the command runs."
    elif mfa_session_end:
        end = mfa_session_end
        reason = "An earlier role of the chain needs an MFA code, and fedtui cannot ask for one while the command runs."
    elif _has_keys_from_environment(issuer) and not prepared.broker.sandbox:
        end = issuer.expires_at
        reason = "The issuer's keys are in the environment, where nothing can renew them."
    else:
        end = None
    if end is None:
        return None
    if end <= first.renew_at:
        return f"The token cannot be renewed, and expires at {local_time(first.expires_at, first.issued_at)}. {reason}"
    return f"The token can be renewed only until {local_time(end, first.issued_at)}. {reason}"
