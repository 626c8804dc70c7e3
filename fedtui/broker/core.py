"""Issuing, for both faces. boto3 is imported only when AWS is first needed."""

import threading
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from fedtui.aws.prompts import UNATTENDED, Prompts
from fedtui.duration import Clock, local_time, system_clock
from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, warning
from fedtui.issuer import SANDBOX_REGION, Issuer, Source
from fedtui.request import Request
from fedtui.store.config import Config
from fedtui.store.places import Places
from fedtui.store.templates import Templates
from fedtui.text import one_line

if TYPE_CHECKING:
    from fedtui.aws.connection import Connection
    from fedtui.aws.sandbox import Sandbox
    from fedtui.credentials import Credentials
    from fedtui.revocation import Revocation, Session
    from fedtui.size import Calibration
    from fedtui.store.ledger import Ledger


class Issued(NamedTuple):
    credentials: "Credentials"
    session: "Session"
    unrecorded: FedtuiError | None  # Why the ledger does not have it.


class Standing(NamedTuple):
    """An issuer, and what the ledger knows of it."""

    issuer: Issuer
    calibration: "Calibration"
    revocations: "tuple[Revocation, ...]"


class Broker:
    """Any method may block, and may be called from any thread."""

    def __init__(
        self,
        source: Source,
        config: Config,
        places: Places,
        sandbox: "Sandbox | None" = None,
        clock: Clock = system_clock,
    ) -> None:
        self.source = source
        self.config = config
        self.user_places = places
        self.places = places._replace(state=sandbox.folder, cache=sandbox.folder) if sandbox else places
        self.sandbox = sandbox
        self.clock = clock
        self.prompts: Prompts = UNATTENDED  # The face that has the terminal sets its own.
        self.templates = Templates(config.templates_dir)
        self._lock = threading.RLock()
        self._connection: Connection | None = None
        self._issuer: Issuer | None = None

    def switched(self, source: Source) -> "Broker":
        other = Broker(source, self.config, self.user_places, self.sandbox, self.clock)
        other.prompts = self.prompts
        return other

    @property
    def ledger(self) -> "Ledger":
        from fedtui.store.ledger import Ledger

        return Ledger(self.places.state)

    def connection(self) -> "Connection":
        from fedtui.aws.connection import Connection
        from fedtui.aws.keys import Keys

        with self._lock:
            if self._connection is None and self.sandbox:
                url, *keys = self.sandbox.ready()
                self._connection = Connection(Source(region=SANDBOX_REGION, endpoint_url=url), Keys(*keys))
            self._connection = self._connection or Connection(self.source, prompts=self.prompts)
            return self._connection

    def issuer(self) -> Issuer:
        from fedtui.aws import sts

        with self._lock:
            if self._issuer is None:
                try:
                    self._issuer, _ = sts.caller_identity(self.connection(), self.clock)
                except FedtuiError:
                    self._connection = None  # The next try reads the AWS files again: the user may have mended them.
                    raise
            return self._issuer

    def standing(self) -> Standing:
        from fedtui.size import UNCALIBRATED, calibrate

        issuer = self.issuer()
        with suppress(FedtuiError):  # A ledger that cannot be read is reported when it is written.
            ledger = self.ledger.impatient()
            return Standing(
                issuer, calibrate(ledger.reported_sizes(issuer.arn, issuer.region)), tuple(ledger.revocations())
            )
        return Standing(issuer, UNCALIBRATED, ())

    def blocked(self, standing: Standing, name: str) -> list[Finding]:
        now = self.clock() + standing.issuer.skew
        blocks = [each for each in standing.revocations if each.blocks(standing.issuer.arn, name, now)]
        if not blocks:
            return []
        last = max(blocks, key=lambda each: each.until)
        message = (
            f"A revocation blocks {last.who} until {local_time(last.until, now)}, "
            "so these credentials would be denied. "
            "Lift it, or use another name."
        )
        return [warning("name-blocked", Field.NAME, message)]

    def issue(self, request: Request, template: str | None) -> Issued:
        """Send a request that has been reviewed, and record the result."""
        from fedtui.aws import sts
        from fedtui.revocation import Session

        issuer = self.issuer()
        credentials = sts.federation_token(self.connection(), issuer, request, self.clock)
        session = Session(
            access_key_id=credentials.access_key_id,
            arn=credentials.arn,
            issuer=issuer.arn,
            region=issuer.region,
            issued_at=credentials.issued_at,
            expires_at=credentials.expires_at,
            template=template and one_line(template),
            request=request,
            request_id=credentials.request_id,
            token_bytes=credentials.token_bytes,
            skew=credentials.skew,
        )
        try:
            self.ledger.record(session)
        except FedtuiError as problem:
            return Issued(
                credentials, session, FedtuiError(f"Issued, but not recorded. {problem.what}", problem.next_step)
            )
        return Issued(credentials, session, None)

    def signin_link(self, credentials: "Credentials", service: str) -> str:
        from fedtui.aws.signin import signin_link

        return signin_link(credentials, service, self.config.signin_url)
