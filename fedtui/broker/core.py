"""The issuer, its connection and the stores, for both faces."""

import math
import os
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta

from fedtui.aws import sts
from fedtui.aws.calls import AwsConnection, Keys
from fedtui.aws.prompts import UNATTENDED, Prompts
from fedtui.aws.sandbox.example import DEVELOPER, DEVELOPER_ROLE
from fedtui.aws.sandbox.process import Sandbox
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.duration import Clock, system_clock
from fedtui.request.issuer import SANDBOX_REGION, UNSET_KEYS, Issuer, Source, exported_key
from fedtui.request.method import METHODS
from fedtui.request.route import RoleLimit
from fedtui.request.size import Calibration, calibrate
from fedtui.session.credentials import Credentials
from fedtui.session.revocation import Revocation
from fedtui.store.config import Config
from fedtui.store.folders import Folders
from fedtui.store.ledger import Ledger
from fedtui.store.profiles import may_ask
from fedtui.store.role_limits import RoleLimits
from fedtui.store.templates import Templates

_STILL_FRESH = timedelta(minutes=1)
_NEARLY_OVER = 20 * 60  # Seconds. Longer than the margin by which tokens are renewed.


@dataclass(frozen=True)
class KnownIssuer:
    """An issuer, and what the ledger knows of it."""

    issuer: Issuer
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)  # By method.
    role_limits: Mapping[str, RoleLimit] = field(default_factory=dict)
    revocations: tuple[Revocation, ...] = ()


class Broker:
    """Any method may block, and may be called from any thread."""

    def __init__(
        self,
        source: Source,
        config: Config,
        places: Folders,
        sandbox: Sandbox | None = None,
        clock: Clock = system_clock,
    ) -> None:
        self.source = source
        self.config = config
        self.user_folders = places
        self.folders = replace(places, state=sandbox.folder, cache=sandbox.folder) if sandbox else places
        self.sandbox = sandbox
        self.clock = clock
        self.prompts: Prompts = UNATTENDED  # The face that has the terminal sets its own.
        self.templates = Templates(config.templates_dir)
        self.ledger = Ledger(self.folders.state)
        self._lock = threading.RLock()
        self._connection: AwsConnection | None = None
        self._issuer: Issuer | None = None
        self._connected_at = clock()
        self._in_role: AwsConnection | None = None
        self.role_limits = RoleLimits(self.folders.cache, clock)

    @property
    def default_role(self) -> str:
        return "" if self.sandbox else self.config.role

    def switched(self, source: Source, sandbox: Sandbox | None = None) -> "Broker":
        other = Broker(source, self.config, self.user_folders, sandbox or self.sandbox, self.clock)
        other.prompts = self.prompts
        return other

    def connect(self, source: Source, *, assume_role: bool = False) -> AwsConnection:
        from fedtui.aws.connection import Connection  # With botocore.

        if not self.sandbox:
            return Connection(source, assume_role=assume_role, prompts=self.prompts)
        url, key_id, secret = self.sandbox.ready()
        there = Source(DEVELOPER if source.profile == DEVELOPER else None, SANDBOX_REGION, url)
        user = Connection(there, Keys(key_id, secret))
        if not there.profile:
            return user
        session = user.call("sts", "AssumeRole", RoleArn=DEVELOPER_ROLE, RoleSessionName="you")
        return Connection(there, sts.keys_in(session))

    def connection(self) -> AwsConnection:
        """The issuer's."""
        with self._lock:
            if self._connection is None:
                self._connection, self._connected_at = self.connect(self.source), self.clock()
            return self._connection

    def connection_in_role(self) -> AwsConnection:
        """With all the rights of the role that the issuer's profile names."""
        with self._lock:
            if self._in_role is None or self._seconds_left(self._in_role) < _NEARLY_OVER:
                self._in_role = self.connect(self.source, assume_role=True)
            return self._in_role

    @property
    def is_connected(self) -> bool:
        return self._issuer is not None

    def disconnect(self) -> None:
        """The next use reads the AWS files again: the user may have mended them, or signed in."""
        with self._lock:
            self._connection = self._issuer = self._in_role = None

    def refresh_source_keys(self) -> None:
        """Temporary keys are fetched again when they have aged, since a scoped token can only last as long as they do.

        Where that could mean a question, it waits until they are nearly over.
        """
        with self._lock:
            if (old := self._connection) is None or self.clock() - self._connected_at < _STILL_FRESH:
                return
            left, issuer = self._seconds_left(old), self._issuer
            if left == math.inf or (
                left > _NEARLY_OVER and not self.sandbox and may_ask(self.source.profile, os.environ)
            ):
                return
            self.disconnect()
            try:
                self.issuer()
            except FedtuiError:
                if left <= 0:
                    raise
                self._connection, self._issuer = old, issuer

    def _seconds_left(self, connection: AwsConnection) -> float:
        expiry = connection.keys.expires_at
        return (expiry - self.clock()).total_seconds() if expiry else math.inf

    def issuer(self) -> Issuer:
        with self._lock:
            if self._issuer is None:
                try:
                    self._refuse_our_own(self.connection().keys)
                    found, _ = sts.caller_identity(self.connection(), self.clock)
                    if found.principal.startswith("federated-user/"):
                        raise self._not_an_issuer("a federated token")
                except FedtuiError:
                    self.disconnect()
                    raise
                self._issuer = found
            return self._issuer

    def _refuse_our_own(self, keys: Keys) -> None:
        is_ours = keys.access_key_id == exported_key(os.environ)
        with suppress(FedtuiError):
            is_ours |= bool(keys.session_token) and self.ledger.with_short_timeout().has_live_key(
                keys.access_key_id, self.clock()
            )
        if is_ours:
            raise self._not_an_issuer("an earlier export of fedtui's")

    def _not_an_issuer(self, what: str) -> FedtuiError:
        if not self.source.profile and os.environ.get("AWS_ACCESS_KEY_ID"):
            holder, next_step = "The environment holds", f"Choose a profile, or {UNSET_KEYS}"
        else:
            holder, next_step = (
                f"The profile {self.source.profile or 'default'} gives",
                "Choose the one that issued it.",
            )
        return FedtuiError(f"{holder} {what}, which is never the issuer.", next_step, field=Field.ISSUER)

    def known_issuer(self) -> KnownIssuer:
        known = KnownIssuer(issuer := self.issuer(), role_limits=self.role_limits.read())
        with suppress(FedtuiError):  # A ledger that cannot be read is reported when it is written.
            ledger = self.ledger.with_short_timeout()
            sizes = ledger.reported_sizes(issuer.arn, issuer.region)
            calibrations = {name: calibrate(each for each in sizes if each[0].method.name == name) for name in METHODS}
            return replace(known, calibrations=calibrations, revocations=tuple(ledger.revocations()))
        return known

    def signin_link(self, credentials: Credentials, service: str) -> str:
        from fedtui.aws.signin import signin_link  # With botocore.

        return signin_link(credentials, service, self.config.signin_url)
