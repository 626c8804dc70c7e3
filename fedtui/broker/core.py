"""The issuer, its connection and the stores, for both faces."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace

from fedtui.aws import sts
from fedtui.aws.calls import Calls, Keys
from fedtui.aws.prompts import UNATTENDED, Prompts
from fedtui.aws.sandbox.process import Sandbox
from fedtui.errors import FedtuiError
from fedtui.request.duration import Clock, system_clock
from fedtui.request.issuer import SANDBOX_REGION, Issuer, Source
from fedtui.request.size import UNCALIBRATED, Calibration, calibrate
from fedtui.session.credentials import Credentials
from fedtui.session.revocation import Revocation
from fedtui.store.config import Config
from fedtui.store.ledger import Ledger
from fedtui.store.places import Places
from fedtui.store.templates import Templates


@dataclass(frozen=True)
class KnownIssuer:
    """An issuer, and what the ledger knows of it."""

    issuer: Issuer
    calibration: Calibration = UNCALIBRATED
    revocations: tuple[Revocation, ...] = ()


class Broker:
    """Any method may block, and may be called from any thread."""

    def __init__(
        self,
        source: Source,
        config: Config,
        places: Places,
        sandbox: Sandbox | None = None,
        clock: Clock = system_clock,
    ) -> None:
        self.source = source
        self.config = config
        self.user_places = places
        self.places = replace(places, state=sandbox.folder, cache=sandbox.folder) if sandbox else places
        self.sandbox = sandbox
        self.clock = clock
        self.prompts: Prompts = UNATTENDED  # The face that has the terminal sets its own.
        self.templates = Templates(config.templates_dir)
        self.ledger = Ledger(self.places.state)
        self._lock = threading.RLock()
        self._connection: Calls | None = None
        self._issuer: Issuer | None = None

    def switched(self, source: Source) -> "Broker":
        other = Broker(source, self.config, self.user_places, self.sandbox, self.clock)
        other.prompts = self.prompts
        return other

    def connect(self, source: Source, *, long_term: bool = True) -> Calls:
        from fedtui.aws.connection import Connection  # With botocore.

        if self.sandbox:
            url, *keys = self.sandbox.ready()
            return Connection(Source(region=SANDBOX_REGION, endpoint_url=url), Keys(*keys))
        return Connection(source, long_term=long_term, prompts=self.prompts)

    def connection(self) -> Calls:
        """The issuer's."""
        with self._lock:
            self._connection = self._connection or self.connect(self.source)
            return self._connection

    def issuer(self) -> Issuer:
        with self._lock:
            if self._issuer is None:
                try:
                    self._issuer, _ = sts.caller_identity(self.connection(), self.clock)
                except FedtuiError:
                    self._connection = None  # The next try reads the AWS files again: the user may have mended them.
                    raise
            return self._issuer

    def known_issuer(self) -> KnownIssuer:
        issuer = self.issuer()
        with suppress(FedtuiError):  # A ledger that cannot be read is reported when it is written.
            ledger = self.ledger.impatient()
            calibration = calibrate(ledger.reported_sizes(issuer.arn, issuer.region))
            return KnownIssuer(issuer, calibration, tuple(ledger.revocations()))
        return KnownIssuer(issuer)

    def signin_link(self, credentials: Credentials, service: str) -> str:
        from fedtui.aws.signin import signin_link  # With botocore.

        return signin_link(credentials, service, self.config.signin_url)
