"""Group a log's denials, so that those with the same explanation are diagnosed and shown once."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from fedtui.session.denial import Denial
from fedtui.session.denied_request import DeniedRequest
from fedtui.session.denied_resource import checked_resource, is_wildcard, resource_problem
from fedtui.session.diagnosis import Diagnosis, diagnose, may_mean_missing_object


@dataclass(frozen=True)
class Caller:
    """What is known about the token that made a denied call."""

    denied: DeniedRequest | None = None
    notes: tuple[str, ...] = ()  # Sentences that say where this knowledge is from.


@dataclass(frozen=True)
class DenialGroup:
    """Denials of one action to one caller, with one explanation. They differ only in their resources."""

    counts: Mapping[Denial, int]  # How often the text contains each.
    resources: Mapping[str, int]  # How often each checked resource was denied.
    diagnosis: Diagnosis
    caller: Caller

    @property
    def denial(self) -> Denial:
        """Return the first of the denials."""
        return next(iter(self.counts))

    @property
    def total(self) -> int:
        return sum(self.counts.values())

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
    """Return the groups of the denials, each with its diagnosis."""
    by_cause: dict[object, list[Denial]] = {}
    for denial in counts:
        by_cause.setdefault(_all_but_resource(denial), []).append(denial)
    groups: list[DenialGroup] = []
    for denials in by_cause.values():
        groups += _split_by_explanation(denials, counts, find_caller(denials[0]))
    return groups


def _all_but_resource(denial: Denial) -> object:
    """Return a key that is the same for the denials of one action, with one cause, to one caller."""
    # One action has many operations, as with an upload in parts. They rarely change the explanation.
    operation = may_mean_missing_object(denial) if denial.action else denial.operation
    caller = (denial.principal, denial.access_key_id)
    return denial.kind, caller, denial.action, denial.effect, denial.cause, denial.policy_arn, operation


def _split_by_explanation(denials: list[Denial], counts: Mapping[Denial, int], caller: Caller) -> Iterator[DenialGroup]:
    """Split denials that differ only in their resources, wherever the resource changes the explanation."""
    action = denials[0].action
    patterns = caller.denied.resource_patterns(action) if caller.denied and action else []
    members: dict[object, dict[Denial, str | None]] = {}
    for denial in denials:
        resource = checked_resource(denial)
        key: object = resource_problem(denial, resource)
        if resource and key is None:
            matched = [pattern for pattern in patterns if pattern.fullmatch(resource)]
            needs_own_group = is_wildcard(resource) or resource != denial.resource
            key = resource if needs_own_group else tuple(matched)
        members.setdefault(key, {})[denial] = resource
    for resource_by_denial in members.values():
        yield _make_group(resource_by_denial, counts, caller)


def _make_group(
    resource_by_denial: dict[Denial, str | None], counts: Mapping[Denial, int], caller: Caller
) -> DenialGroup:
    own_counts = {denial: counts[denial] for denial in resource_by_denial}
    resources: Counter[str] = Counter()
    for denial, resource in resource_by_denial.items():
        if resource:
            resources[resource] = resources.get(resource, 0) + own_counts[denial]
    return DenialGroup(own_counts, resources, diagnose(next(iter(own_counts)), caller.denied), caller)
