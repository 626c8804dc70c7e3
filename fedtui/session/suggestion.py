"""Suggest the narrowest few statements that allow a log's denied calls and fit in the session policy."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice

from fedtui.findings import Finding
from fedtui.policy import catalogue
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint import RISK_CODES, lint
from fedtui.policy.principal import Principal
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.merging import merge_across_services, merge_alike
from fedtui.policy.tasks.permission import Permission
from fedtui.request.size import MOST_CHARACTERS, room_for_policy
from fedtui.session.denial_groups import DenialGroup
from fedtui.session.denial_places import DeniedResources, Place, Widening, folder_for_policy
from fedtui.session.denial_tasks import covering_tasks, includes
from fedtui.session.denied_request import DeniedRequest
from fedtui.session.diagnosis import principal_of

# From the narrowest to the widest. The first whose statements fit is used.
_WIDENINGS = (
    Widening(),
    Widening(most_entries=2),
    Widening(most_entries=1),
    Widening(top_folders=True),
    Widening(most_entries=1, top_folders=True),
)
_EMPTY_POLICY = f'{{"Version":"{CURRENT_VERSION}","Statement":[]}}'
_MOST_PLACES = 100  # No ARN is so short that more could fit in a session policy.

_PlacesByAction = Mapping[str, Sequence[Place]]
_TaskChoice = tuple[AllowedTask, ...]  # One task, or several of which the job needs one.


@dataclass(frozen=True)
class SuggestedStatement:
    """One statement to add, and what the user should know about it."""

    permission: Permission
    denials: int  # How many denials it stands for.
    wider_places: tuple[Place, ...]  # Where it covers more than was denied.
    risks: tuple[Finding, ...]


@dataclass(frozen=True)
class Suggestion:
    """What would fix the denials of one request."""

    principals: tuple[str, ...]
    denials: int
    statements: tuple[SuggestedStatement, ...] = ()  # Empty if they would be too long for any session policy.
    fits: bool = False  # Whether they fit beside what the request has already.
    tasks: tuple[_TaskChoice, ...] = ()  # To use in place of the statements.
    tasks_cover_all: bool = False  # Whether every denial has a task.


def suggest_fixes(groups: Iterable[DenialGroup]) -> Iterator[Suggestion]:
    """Yield a suggestion for each request with denials that an Allow would fix."""
    by_request: dict[object, list[DenialGroup]] = {}
    for group in groups:
        if group.diagnosis.needs_allow:
            denied = group.caller.denied
            by_request.setdefault(denied.request if denied else group.denial.principal, []).append(group)
    return map(_suggest, by_request.values())


def _suggest(groups: Sequence[DenialGroup]) -> Suggestion:
    denied = groups[0].caller.denied
    principals = dict.fromkeys(group.denial.principal for group in groups if group.denial.principal)
    suggestion = Suggestion(tuple(principals), sum(group.total for group in groups))
    room = _room_for_statements(denied)
    too_long = []
    for places, statements in _attempts(groups):
        choices = _tasks_for_each_place(places, denied)
        attempt = replace(suggestion, statements=statements, tasks=_needed_tasks(choices), tasks_cover_all=all(choices))
        if _length(statements) <= room:
            return replace(attempt, fits=True)
        too_long.append(attempt)
    # The user can make room, so show the narrowest statements that fit in a policy by themselves.
    room = _room_for_statements(None)
    return next((attempt for attempt in too_long if _length(attempt.statements) <= room), suggestion)


def _attempts(groups: Sequence[DenialGroup]) -> Iterator[tuple[_PlacesByAction, tuple[SuggestedStatement, ...]]]:
    """Yield ways to cover the denials, the narrowest and the easiest to read first."""
    denied = groups[0].caller.denied
    principal = principal_of(groups[0].denial, denied)
    resources_by_action = _resources_by_action(groups)
    for widening in _WIDENINGS:
        places = {}
        for action, resources in resources_by_action.items():
            found = resources.places(widening, partial(_may_allow_folder, denied, action))
            places[action] = list(islice(found, _MOST_PLACES + 1))
        if len({place.arn for found_places in places.values() for place in found_places}) > _MOST_PLACES:
            continue
        safe, risky = _split_by_risk(places, principal)
        for merge in (merge_alike, merge_across_services):
            # A risky statement stays apart, so that the others can be added without it.
            permissions = merge(safe) + merge_alike(risky)
            yield places, tuple(_describe(permission, places, principal) for permission in permissions)


def _resources_by_action(groups: Sequence[DenialGroup]) -> dict[str, DeniedResources]:
    counts: dict[str, Counter[str]] = {}
    for group in groups:
        counts.setdefault(action_name(group.denial.action or ""), Counter()).update(group.resources)
    return {action: DeniedResources(resources) for action, resources in counts.items()}


def action_name(stated: str) -> str:
    """Return an action as AWS's list spells it. Messages vary in their case."""
    known = catalogue.expand(stated)
    return known[0].full_name if known else stated


def _may_allow_folder(denied: DeniedRequest | None, action: str, folder: str) -> bool:
    return denied is None or not denied.would_lift_a_limit(action, folder_for_policy(folder))


def _split_by_risk(places: _PlacesByAction, principal: Principal) -> tuple[list[Permission], list[Permission]]:
    """Return a permission for each action and place: first those without a risk, then those with one."""
    safe = []
    risky = []
    for action, action_places in places.items():
        for place in action_places:
            permission = Permission((action,), (place.policy_resource,))
            if risks_of(permission, principal):
                risky.append(permission)
            else:
                safe.append(permission)
    return safe, risky


@lru_cache(maxsize=4096)
def risks_of(permission: Permission, principal: Principal) -> tuple[Finding, ...]:
    """Return the warnings about what a statement would allow, without positions in any text."""
    policy = {"Version": CURRENT_VERSION, "Statement": json.loads(permission.to_json())}
    risks = [finding for finding in lint(json.dumps(policy), principal=principal) if finding.code in RISK_CODES]
    return tuple(replace(risk, span=None, line=None, column=None) for risk in risks)


def _describe(permission: Permission, places: _PlacesByAction, principal: Principal) -> SuggestedStatement:
    covered = []
    for action in permission.actions:
        covered += [place for place in places[action] if place.policy_resource in permission.resources]
    wider = {place.arn: place for place in covered if place.is_wider_than_denied}
    denials = sum(place.denials for place in covered)
    return SuggestedStatement(permission, denials, tuple(wider.values()), risks_of(permission, principal))


def _room_for_statements(denied: DeniedRequest | None) -> int:
    if denied is None:
        return MOST_CHARACTERS - len(_EMPTY_POLICY)
    return room_for_policy(denied.request) - len(denied.request.sent_policy or _EMPTY_POLICY)


def _length(statements: Sequence[SuggestedStatement]) -> int:
    """Return how many characters the statements add to a policy, each with its comma."""
    return sum(len(statement.permission.to_json()) + 1 for statement in statements)


def _tasks_for_each_place(places: _PlacesByAction, denied: DeniedRequest | None) -> list[_TaskChoice]:
    choices = []
    for action, action_places in places.items():
        choices += [covering_tasks(action, place, denied) for place in action_places]
    return choices


def _needed_tasks(choices: Sequence[_TaskChoice]) -> tuple[_TaskChoice, ...]:
    """Return the choices without the empty ones, and without those that another task makes needless."""
    certain = [choice[0] for choice in choices if len(choice) == 1]
    needed = []
    for choice in dict.fromkeys(choices):
        is_decided = len(choice) > 1 and any(task in certain for task in choice)
        is_included = any(includes(wider, task) for task in choice for wider in certain)
        if choice and not is_decided and not is_included:
            needed.append(choice)
    return tuple(needed)
