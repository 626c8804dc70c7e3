"""Say which of AWS's actions are risky, and why. No such list is ever complete.

To add a risky action, name it in a `Cause` in one of this package's tables. To add a kind of risk,
enter it in kinds.py and its causes in `CAUSES`. Then give its code a label in tui/panes/grants.py,
and a row in docs/findings.md and docs/policies.md.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

from fedtui.policy import catalogue
from fedtui.policy.catalogue import Action
from fedtui.policy.risky_actions import access, audit, deletion, purchases, reading
from fedtui.policy.risky_actions.kinds import KINDS, Cause, RiskKind, RiskyOn

# Where only one cause of a kind is reported, it is the first one that applies.
CAUSES = (*access.CAUSES, *deletion.CAUSES, *audit.CAUSES, *purchases.CAUSES, *reading.CAUSES)


@dataclass(frozen=True, eq=False)
class RiskyAction:
    action: Action
    cause: Cause


@cache
def listed_actions(kind: RiskKind) -> dict[str, Cause]:
    """Return the causes of the actions that the tables name for one kind, by lower-case name."""
    listed = {}
    for cause in CAUSES:
        if cause.kind is kind:
            listed.update(dict.fromkeys(cause.actions.lower().split(), cause))
    return listed


@cache
def risks_of(action: Action) -> tuple[RiskyAction, ...]:
    """Return the ways in which an action can be risky. It has one cause of each kind at most."""
    risks = []
    for kind in KINDS:
        cause = _cause_of(action, kind)
        if cause is None:
            continue
        if cause.risky_on is RiskyOn.EVERY_RESOURCE:
            risks.append(RiskyAction(_without_access_points(action), cause))
        else:
            risks.append(RiskyAction(action, cause))
    return tuple(risks)


def _cause_of(action: Action, kind: RiskKind) -> Cause | None:
    listed = listed_actions(kind).get(action.full_name.lower())
    if listed:
        return listed
    for cause in CAUSES:
        if cause.kind is kind and cause.recognises and cause.recognises(action):
            return cause
    return None


def _without_access_points(action: Action) -> Action:
    """Drop the ARN forms of S3 access points, because not every bucket has one."""
    return replace(action, forms=tuple(form for form in action.forms if ":accesspoint/" not in form))


@lru_cache(maxsize=32768)
def matching(pattern: str) -> tuple[RiskyAction, ...]:
    """Return the risks of the actions that a pattern such as s3:Put* matches, the best known first."""
    found = [risky for action in catalogue.expand(pattern) for risky in risks_of(action)]
    return tuple(sorted(found, key=lambda risky: (CAUSES.index(risky.cause), _rank(risky))))


def _rank(risky: RiskyAction) -> int:
    """Return the action's place in its cause's list. Actions that are not listed come last."""
    names = risky.cause.actions.split()
    if risky.action.full_name in names:
        return names.index(risky.action.full_name)
    return len(names)
