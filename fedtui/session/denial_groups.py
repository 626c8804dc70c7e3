"""Group a log's denials, so that those with the same explanation are diagnosed and shown once."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from fedtui.session.denial import Denial
from fedtui.session.denied_request import DeniedRequest
from fedtui.session.denied_resource import checked_resource, is_wildcard, resource_problem
from fedtui.session.diagnosis import Diagnosis, diagnose, may_mean_missing_object


@dataclass(frozen=True)
class Caller:
    """What is known about the token that made a denied call."""

    denied: DeniedRequest | None = None
    notes: tuple[str, ...] = ()  # Sentences that say where this knowledge is from.


@dataclass
class DenialGroup:
    """Denials of one action to one caller, with one explanation. They differ only in their resources."""

    diagnosis: Diagnosis
    caller: Caller
    denials: list[Denial] = field(default_factory=list)
    total: int = 0  # How many there are, with their repeats.
    resources: dict[str, int] = field(default_factory=dict)  # How often each checked resource was denied.

    @property
    def denial(self) -> Denial:
        """Return the first of the denials."""
        return self.denials[0]

    @property
    def notes(self) -> tuple[str, ...]:
        """Return sentences that say how far the diagnosis can be trusted."""
        if not (self.diagnosis.needs_allow or self.diagnosis.needs_folder):
            return self.caller.notes
        same_error = "AWS gives the same error when a condition fails."
        denied = self.caller.denied
        if denied is None:
            return (f"{same_error} To check for that, add --template or --policy.", *self.caller.notes)
        if denied.unread_policies:
            unread = ", ".join(denied.unread_policies)
            return (f"{same_error} fedtui could not check these for one: {unread}.", *self.caller.notes)
        return self.caller.notes


def group_denials(counts: Mapping[Denial, int], find_caller: Callable[[Denial], Caller]) -> list[DenialGroup]:
    """Return the groups of the denials, in the order of the text, each with its diagnosis."""
    patterns_by_cause: dict[object, list[re.Pattern[str]]] = {}
    groups: dict[object, DenialGroup] = {}
    for denial, count in counts.items():
        cause = _all_but_resource(denial)
        patterns = patterns_by_cause.get(cause)
        if patterns is None:
            denied = find_caller(denial).denied
            patterns = denied.resource_patterns(denial.action) if denied and denial.action else []
            patterns_by_cause[cause] = patterns

        resource = checked_resource(denial)
        key = (cause, _explanation_key(denial, resource, patterns))
        group = groups.get(key)
        if group is None:
            caller = find_caller(denial)
            group = DenialGroup(diagnose(denial, caller.denied), caller)
            groups[key] = group

        group.denials.append(denial)
        group.total += count
        if resource:
            group.resources[resource] = group.resources.get(resource, 0) + count
    return list(groups.values())


def _all_but_resource(denial: Denial) -> object:
    """Return a key that is the same for the denials of one action, with one cause, to one caller."""
    kind, principal, action, _resource, effect, cause, policy_arn, operation, access_key_id = denial
    if action and not may_mean_missing_object(denial):
        operation = None  # One action has many operations, as with an upload in parts.
    return kind, principal, action, effect, cause, policy_arn, operation, access_key_id


def _explanation_key(denial: Denial, resource: str | None, patterns: list[re.Pattern[str]]) -> object:
    """Return a key that is the same for the resources that have the same explanation."""
    problem = resource_problem(denial, resource)
    if problem or resource is None:
        return problem
    if is_wildcard(resource) or resource != denial.resource:
        return resource
    return tuple([pattern.fullmatch(resource) is not None for pattern in patterns])
