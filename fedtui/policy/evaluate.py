"""Decide whether policies allow one action on one resource, by IAM's rules.

The special rules for federated users and role sessions are applied by the caller.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from fedtui.policy import catalogue
from fedtui.policy.document import Condition, Policy, Statement
from fedtui.policy.matcher import Matcher, RequestContext
from fedtui.policy.near_miss import FailedCondition, NearMiss, closest_miss
from fedtui.policy.wildcard import matches


class Decision(StrEnum):
    ALLOW = "allow"
    EXPLICIT_DENY = "explicit_deny"
    IMPLICIT_DENY = "implicit_deny"
    UNKNOWN = "unknown"  # For callers that could not read a policy. `evaluate` never returns it.


@dataclass(frozen=True)
class Evaluation:
    """A decision and its reasons."""

    decision: Decision
    statements: tuple[tuple[str, Statement], ...]  # The deciding statements, each after its policy's name.
    missing: tuple[str, ...]  # The condition keys that were needed and had no value.
    nearest: NearMiss | None = None  # Set for an implicit deny, if some Allow matches the action.


def evaluate(
    policies: Mapping[str, Policy], action: str, resource: str, context: Mapping[str, Sequence[str]]
) -> Evaluation:
    """Evaluate named policies together. A Deny overrides an Allow, and the default is to deny."""
    request = RequestContext(context)
    allowing: list[tuple[str, Statement]] = []
    denying: list[tuple[str, Statement]] = []
    misses = []
    for name, policy in policies.items():
        matcher = Matcher(request, has_variables=policy.has_variables)
        for statement in statements_for_action(policy, action):
            matches_resource = matcher.matches_resource(statement, resource)
            failed = _failed_conditions(statement, matcher, request) if matches_resource else ()
            applies = matches_resource and not failed
            if applies and statement.allows:
                allowing.append((name, statement))
            elif applies:
                denying.append((name, statement))
            elif statement.allows:
                misses.append(NearMiss(name, statement, failed))
    if denying:
        return Evaluation(Decision.EXPLICIT_DENY, tuple(denying), request.missing_keys)
    if allowing:
        return Evaluation(Decision.ALLOW, tuple(allowing), request.missing_keys)
    return Evaluation(Decision.IMPLICIT_DENY, (), request.missing_keys, closest_miss(misses, resource))


def statements_for_action(policy: Policy, action: str) -> Iterator[Statement]:
    """Yield the statements whose Action or NotAction applies to an action."""
    action = action.lower()
    for statement in policy.statements:
        is_listed = any(matches(node.text.lower(), action) for node in statement.actions)
        applies = not is_listed if statement.not_action else is_listed
        if applies:
            yield statement


def _failed_conditions(statement: Statement, matcher: Matcher, request: RequestContext) -> tuple[FailedCondition, ...]:
    failed = []
    for condition in statement.conditions:
        if not matcher.is_met(condition):
            values = request.look_up(condition.key.text) or ()
            failed.append(FailedCondition(condition, tuple(values)))
    return tuple(failed)


def condition_is_met(condition: Condition, context: Mapping[str, Sequence[str]]) -> bool:
    """Check whether a request with these condition keys meets a condition."""
    return Matcher(RequestContext(context), has_variables=True).is_met(condition)


def question_notes(action: str, resource: str) -> tuple[str, ...]:
    """Return warnings about an action and a resource that the user probably did not mean to test."""
    known_actions = catalogue.expand(action)
    notes = []
    star_is_correct = resource == "*" and not any(known.forms for known in known_actions)
    if "*" in resource and not star_is_correct:
        notes.append(
            "The * in the resource is treated literally, as part of a name. "
            'It does not mean "any" or "all". Try a real name.'
        )
    if known_actions and not any(known.may_apply_to(resource) for known in known_actions):
        advice = catalogue.resource_advice(known_actions)
        notes.append(f"{action} is never checked against this kind of resource. {advice}")
    return tuple(notes)
