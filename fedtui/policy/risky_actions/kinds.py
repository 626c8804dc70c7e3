"""Define the kinds of risk, and the form of an entry in the tables of risky actions."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from fedtui.policy.catalogue import Action


@dataclass(frozen=True, eq=False)
class RiskKind:
    """A kind of risk. It has a finding code of its own."""

    code: str
    ability: str  # What such an action can do. It completes "actions that can…".
    consequence: str = ""  # A sentence that follows the cause in every message of this kind.
    reports_each_cause: bool = False  # If false, a policy gets one finding of this kind at most.


ALLOWS_EVERYTHING = RiskKind("allows-everything", "do everything")
OUTLIVES_TOKEN = RiskKind(
    "outlives-token",
    "give access that lasts longer than the token",
    consequence="That access can last longer than the token.",
    reports_each_cause=True,
)
DESTROYS = RiskKind("destroys", "delete resources or their backups")
HIDES_TRACKS = RiskKind("hides-tracks", "turn off audit logs or threat detection")
SPENDS = RiskKind("spends", "make a purchase or a commitment")
TOO_BROAD = RiskKind("too-broad", "do far more than it seems to", reports_each_cause=True)
READS_SECRETS = RiskKind("reads-secrets", "read secrets that are not named in full", reports_each_cause=True)
READS_ALL_DATA = RiskKind("reads-all-data", "read all data that the service stores")

# The most serious is first.
KINDS = (
    ALLOWS_EVERYTHING,
    OUTLIVES_TOKEN,
    DESTROYS,
    HIDES_TRACKS,
    SPENDS,
    TOO_BROAD,
    READS_SECRETS,
    READS_ALL_DATA,
)


class RiskyOn(Enum):
    """Where an action must be allowed, to be a risk."""

    ANY_RESOURCE = auto()
    # The action or the resource has a wildcard. A condition makes no difference.
    ANY_WILDCARD = auto()
    # The resource has a wildcard, and no condition selects among the resources that it matches.
    RESOURCE_WILDCARD = auto()
    # The resource matches all of its type, and no condition selects among them.
    EVERY_RESOURCE = auto()


@dataclass(frozen=True, eq=False)
class Cause:
    """One way in which a policy can be risky."""

    kind: RiskKind
    summary: str  # The start of the message. It has no full stop, because action names follow.
    advice: str = "Remove the action unless it is needed."
    actions: str = ""  # Separated by white space, best known first: messages use this order.
    recognises: Callable[[Action], bool] | None = None  # Finds more actions, in any service, by their names.
    risky_on: RiskyOn = RiskyOn.ANY_RESOURCE

    @property
    def code(self) -> str:
        return self.kind.code
