"""The Broker, which gives the console and the command line the issuer, its connection and the stores."""

import math
import os
import threading
from collections.abc import Mapping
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
from fedtui.request.fields import Request
from fedtui.request.issuer import SANDBOX_REGION, UNSET_KEYS, Issuer, Source, exported_key
from fedtui.request.method import METHODS
from fedtui.request.route import RoleLimit
from fedtui.request.size import Calibration, calibrate
from fedtui.session.credentials import Credentials
from fedtui.session.revocation import Revocation
from fedtui.store.config import Config
from fedtui.store.folders import Folders
from fedtui.store.ledger import Ledger
from fedtui.store.profiles import may_prompt
from fedtui.store.role_limits import RoleLimits
from fedtui.store.templates import Templates

_MIN_AGE_FOR_REFRESH = timedelta(minutes=1)
NEARLY_EXPIRED_SECONDS = 20 * 60  # Longer than the margin by which tokens are renewed.


@dataclass(frozen=True)
class KnownIssuer:
    """An issuer, and what this computer has learned from earlier requests."""

    issuer: Issuer
    # Corrections to the estimate of a token's size, by the method's name.
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)
    role_limits: Mapping[str, RoleLimit] = field(default_factory=dict)  # By the role's ARN.
    revocations: tuple[Revocation, ...] = ()


class Broker:
    """Keeps the connection to AWS for one issuer, and the stores on this computer.

    Any method may block, and may be called from any thread.
    """

    def __init__(
        self,
        source: Source,
        config: Config,
        folders: Folders,
        sandbox: Sandbox | None = None,
        clock: Clock = system_clock,
    ) -> None:
        self.source = source
        self.config = config
        self.user_folders = folders
        # The sandbox has a ledger and caches of its own, so that it leaves the user's alone.
        self.folders = replace(folders, state=sandbox.folder, cache=sandbox.folder) if sandbox else folders
        self.sandbox = sandbox
        self.clock = clock
        self.prompts: Prompts = UNATTENDED  # The console and the command line set their own.
        self.templates = Templates(config.templates_dir)
        self.ledger = Ledger(self.folders.state)
        self.role_limits = RoleLimits(self.folders.cache, clock)
        self._lock = threading.RLock()
        self._connection: AwsConnection | None = None
        self._issuer: Issuer | None = None
        self._connected_at = clock()
        self._role_connection: AwsConnection | None = None

    @property
    def default_role(self) -> str:
        """The role that the config file names. It does not exist in the sandbox."""
        return "" if self.sandbox else self.config.role

    def switched(self, source: Source, sandbox: Sandbox | None = None) -> "Broker":
        """Return a broker for another issuer, with the same config and prompts. It never leaves the sandbox."""
        return self._with_issuer(source, sandbox or self.sandbox)

    def outside_sandbox(self, source: Source) -> "Broker":
        """Return a broker for an issuer on real AWS, with the same config and prompts."""
        return self._with_issuer(source, sandbox=None)

    def _with_issuer(self, source: Source, sandbox: Sandbox | None) -> "Broker":
        other = Broker(source, self.config, self.user_folders, sandbox, self.clock)
        other.prompts = self.prompts
        return other

    def connect(self, source: Source, *, assume_role: bool = False) -> AwsConnection:
        """Make a new connection. With `assume_role`, it uses any role that the profile names."""
        from fedtui.aws.connection import Connection  # It imports boto3, which is slow to load.

        if not self.sandbox:
            return Connection(source, assume_role=assume_role, prompts=self.prompts)
        url, key_id, secret = self.sandbox.ready()
        as_user = Connection(Source(None, SANDBOX_REGION, url), Keys(key_id, secret))
        if source.profile != DEVELOPER:
            return as_user
        response = as_user.call("sts", "AssumeRole", RoleArn=DEVELOPER_ROLE, RoleSessionName="you")
        return Connection(Source(DEVELOPER, SANDBOX_REGION, url), sts.keys_in(response))

    def connection(self) -> AwsConnection:
        """Return the issuer's connection, which is made on first use."""
        with self._lock:
            if self._connection is None:
                self._connection = self.connect(self.source)
                self._connected_at = self.clock()
            return self._connection

    def connection_in_role(self) -> AwsConnection:
        """Return a connection with all the permissions of the role that the issuer's profile names."""
        with self._lock:
            if self._role_connection is None or self._seconds_left(self._role_connection) < NEARLY_EXPIRED_SECONDS:
                self._role_connection = self._connect_in_role()
            return self._role_connection

    def _connect_in_role(self) -> AwsConnection:
        """Assume the profile's role with the issuer's keys, because new ones could cost an MFA code."""
        connection = self._connection
        if connection and connection.role and self._seconds_left(connection) > 0:
            try:
                return connection.assume_profile_role(self.prompts)
            except FedtuiError as problem:
                if not problem.is_about_bad_keys:
                    raise
        return self.connect(self.source, assume_role=True)

    @property
    def is_connected(self) -> bool:
        return self._issuer is not None

    def disconnect(self) -> None:
        """Forget the connections, so that the next use reads the AWS files and sign-ins again."""
        with self._lock:
            self._connection = None
            self._role_connection = None
            self._issuer = None

    def refresh_source_keys(self) -> None:
        """Fetch the issuer's temporary keys again, because a scoped token lasts only as long as they do.

        If that fails, the old keys are kept until they expire.
        """
        with self._lock:
            old_connection = self._connection
            old_issuer = self._issuer
            if old_connection is None or not self._should_refresh(old_connection):
                return
            self.disconnect()
            try:
                self.issuer()
            except FedtuiError:
                if self._seconds_left(old_connection) <= 0:
                    raise
                self._connection = old_connection
                self._issuer = old_issuer

    def _should_refresh(self, connection: AwsConnection) -> bool:
        if connection.keys.expires_at is None or self.clock() - self._connected_at < _MIN_AGE_FOR_REFRESH:
            return False
        if self.sandbox or self._seconds_left(connection) <= NEARLY_EXPIRED_SECONDS:
            return True
        # Do not ask for a passphrase or an MFA code while the keys still have plenty of time.
        return not may_prompt(self.source.profile, os.environ)

    def _seconds_left(self, connection: AwsConnection) -> float:
        """Return how long a connection's keys last, which is infinite if they state no expiry."""
        expiry = connection.keys.expires_at
        return (expiry - self.clock()).total_seconds() if expiry else math.inf

    def issuer(self) -> Issuer:
        """Return the identity that issues. The first use asks AWS."""
        with self._lock:
            if self._issuer is None:
                try:
                    self._issuer = self._identify_issuer()
                except FedtuiError:
                    self.disconnect()
                    raise
            return self._issuer

    def _identify_issuer(self) -> Issuer:
        connection = self.connection()
        if self._was_issued_by_fedtui(connection.keys):
            raise self._cannot_issue("credentials that fedtui issued earlier")
        issuer, _aws_now = sts.caller_identity(connection, self.clock)
        if issuer.principal.startswith("federated-user/"):
            raise self._cannot_issue("a federated token")
        return issuer

    def _was_issued_by_fedtui(self, keys: Keys) -> bool:
        if keys.access_key_id == exported_key(os.environ):
            return True
        if not keys.session_token:
            return False
        try:
            return self.ledger.with_short_timeout().has_live_key(keys.access_key_id, self.clock())
        except FedtuiError:  # A ledger that cannot be read is reported when it is written.
            return False

    def _cannot_issue(self, kind_of_keys: str) -> FedtuiError:
        """Return the error for keys that must not be used to issue others."""
        if not self.source.profile and os.environ.get("AWS_ACCESS_KEY_ID"):
            origin = "The environment contains"
            next_step = f"Choose a profile, or run: {UNSET_KEYS}"
        else:
            origin = f"The profile {self.source.profile or 'default'} gives"
            next_step = "Choose the profile that issued those credentials."
        what = f"{origin} {kind_of_keys}, which cannot be used to issue."
        return FedtuiError(what, next_step, field=Field.ISSUER)

    def known_issuer(self) -> KnownIssuer:
        """Return the issuer, with what the ledger and the caches say about it."""
        issuer = self.issuer()
        role_limits = self.role_limits.read()
        try:
            ledger = self.ledger.with_short_timeout()
            reported_sizes = ledger.reported_sizes(issuer.arn, issuer.region)
            revocations = tuple(ledger.revocations())
        except FedtuiError:  # A ledger that cannot be read is reported when it is written.
            return KnownIssuer(issuer, role_limits=role_limits)
        return KnownIssuer(issuer, _calibrate_each_method(reported_sizes), role_limits, revocations)

    def signin_link(self, credentials: Credentials, service: str) -> str:
        """Return a link that signs in to a service's page of the AWS web console."""
        from fedtui.aws.signin import signin_link  # It imports botocore, which is slow to load.

        return signin_link(credentials, service, self.config.signin_url)


def _calibrate_each_method(reported_sizes: list[tuple[Request, int]]) -> dict[str, Calibration]:
    calibrations = {}
    for name in METHODS:
        sizes = [(request, size) for request, size in reported_sizes if request.method.name == name]
        calibrations[name] = calibrate(sizes)
    return calibrations
