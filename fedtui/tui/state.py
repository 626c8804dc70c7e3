"""What the console knows, apart from what its widgets hold."""

from asyncio import Future
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fedtui.broker.core import Broker, Issued, Standing
from fedtui.credentials import Credentials
from fedtui.errors import FedtuiError
from fedtui.issuer import Issuer
from fedtui.size import UNCALIBRATED, Calibration
from fedtui.store.templates import Entry
from fedtui.template import Template


class Draft(NamedTuple):
    """What the form holds. Placeholders stay in it, with their values beside them, so saving never loses a variable."""

    template: Template = Template()
    values: Mapping[str, str] = {}
    entry: Entry | None = None


@dataclass
class State:
    broker: Broker
    format: str
    printing: bool  # The latest credentials are printed on quitting.
    standing: Standing | None = None
    issuer_problem: FedtuiError | None = None
    managed: dict[str, str | FedtuiError] = field(default_factory=dict)
    known_arns: list[str] | None = None
    held: dict[str, Issued] = field(default_factory=dict)  # By access key id: all that this run has issued.
    delivered: set[str] = field(default_factory=set)  # Those that have been copied, exported or used.
    unconfirmed: set[str] = field(default_factory=set)  # Those that were only sent to the terminal's clipboard.
    halves: dict[str, set[str]] = field(default_factory=dict)  # Which of their two secrets were copied alone.
    estimates: dict[str, int] = field(default_factory=dict)  # What the gauge said of each, in per cent.
    latest: Credentials | None = None
    last_issue: float = float("-inf")  # By the monotonic clock.
    sending: "Future[bool] | None" = None
    last_question: Mapping[str, str] = field(default_factory=dict)  # Of "Can it?".

    @property
    def issuer(self) -> Issuer | None:
        return self.standing.issuer if self.standing else None

    @property
    def calibration(self) -> Calibration:
        return self.standing.calibration if self.standing else UNCALIBRATED

    @property
    def undelivered(self) -> list[Credentials]:
        now = self.broker.clock()
        live = (each.credentials for key, each in self.held.items() if key not in self.delivered)
        return [each for each in live if each.seconds_left(now) > 0 and not (self.printing and each is self.latest)]
