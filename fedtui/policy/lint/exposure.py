"""Find where a policy allows a risky action, or far more than it seems to."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import catalogue, risky_actions
from fedtui.policy.document import Policy, Statement
from fedtui.policy.lint import narrowing
from fedtui.policy.lint.deny_statements import DenyStatements
from fedtui.policy.lint.resource_index import ResourceIndex, index_resources
from fedtui.policy.lint.wording import NAMES_SHOWN
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal, why_blocked
from fedtui.policy.risky_actions import RiskyAction
from fedtui.policy.risky_actions.kinds import KINDS, TOO_BROAD, Cause, RiskKind
from fedtui.policy.wildcard import PatternIndex, has_wildcard

# These causes come from the shape of a statement. Those for actions are in risky_actions/.
_NAME_WHAT_IS_NEEDED = "Name the actions and resources that are needed."
_EVERYTHING = Cause(TOO_BROAD, "The policy allows every action on every resource", _NAME_WHAT_IS_NEEDED)
_NEARLY_EVERYTHING = Cause(
    TOO_BROAD,
    "The policy allows every action on every resource, and its condition limits very little",
    _NAME_WHAT_IS_NEEDED,
)
_WHOLE_SERVICE = Cause(TOO_BROAD, "The policy allows a whole service on every resource", _NAME_WHAT_IS_NEEDED)
_NOT_ACTION = Cause(
    TOO_BROAD,
    "Allow with NotAction grants every other action, even future ones",
    "List the actions that are needed under Action.",
)
_NOT_RESOURCE = Cause(
    TOO_BROAD,
    "Allow with NotResource grants every other resource",
    "List the resources that are needed under Resource.",
)
_ALL_RESOURCES = index_resources(("*",))


@dataclass(frozen=True)
class Exposure:
    """One place in a policy where a cause of risk applies."""

    cause: Cause
    statement_number: int
    node: Node  # What the finding points at.
    service: str  # The service of the summary's row that it belongs to, or "*".
    action_name: str = ""  # An action or a pattern to show in the message.


def find_exposures(policy: Policy, denies: DenyStatements, principal: Principal) -> Iterator[Exposure]:
    """Yield the risks of the policy's Allow statements that the Deny statements do not remove."""
    for statement in policy.statements:
        if statement.allows:
            yield from _AllowStatement(statement, denies, principal).exposures()


def action_allowing_everything(statement: Statement) -> Node | None:
    """Return the statement's action "*", if it is allowed on "*" with no condition."""
    has_exceptions = statement.not_action or statement.not_resource
    if not statement.allows or has_exceptions or statement.conditions:
        return None
    if not any(resource.text == "*" for resource in statement.resources):
        return None
    return _action_for_all_services(statement)


def _action_for_all_services(statement: Statement) -> Node | None:
    """Return the action that covers all services: "*", or the first one under NotAction."""
    for action in statement.actions:
        if statement.not_action or action.text.startswith("*"):
            return action
    return None


class _AllowStatement:
    """The search for risks in one Allow statement."""

    def __init__(self, statement: Statement, denies: DenyStatements, principal: Principal) -> None:
        self.statement = statement
        self.denies = denies
        self.principal = principal
        self.narrowing_keys = narrowing.narrowing_keys(statement)
        resources = tuple(node.text for node in statement.resources)
        if statement.not_resource or "*" in resources:
            resources = ("*",)
        self.resources = index_resources(resources)

    def exposures(self) -> Iterator[Exposure]:
        all_services = _action_for_all_services(self.statement)
        if all_services:
            yield from self._too_broad_across_services(all_services)
            yield from self._risky_actions_across_services(all_services)
            return
        seen = set()
        for node in self.statement.actions:
            pattern = node.text.lower()
            if pattern in seen:
                continue
            seen.add(pattern)
            service = pattern.partition(":")[0]
            yield from self._too_broad_in_service(node, service)
            yield from self._risky_actions_in_service(node, service)

    def _too_broad_across_services(self, node: Node) -> Iterator[Exposure]:
        statement = self.statement
        if statement.not_action or statement.not_resource:
            if not _is_any_service_allowed(self.resources, self.denies):
                return
            if statement.not_action:
                yield Exposure(_NOT_ACTION, statement.number, node, "*")
            else:
                yield Exposure(_NOT_RESOURCE, statement.number, statement.resources[0], "*")
        elif not self.narrowing_keys:
            for service in _services_allowed_whole("*", self.resources, self.denies):
                if service == "*":
                    cause = _NEARLY_EVERYTHING if statement.conditions else _EVERYTHING
                    yield Exposure(cause, statement.number, node, "*")
                else:
                    yield Exposure(_WHOLE_SERVICE, statement.number, node, "*", f"{service}:*")

    def _too_broad_in_service(self, node: Node, service: str) -> Iterator[Exposure]:
        statement = self.statement
        if statement.not_resource:
            actions = catalogue.expand(node.text)
            if not actions or any(_leaves_every_resource(action, self.denies) for action in actions):
                yield Exposure(_NOT_RESOURCE, statement.number, statement.resources[0], service)
        elif _is_every_action_of_service(node.text) and not self.narrowing_keys:
            # A service that has no resources, such as pricing, cannot be limited to some of them.
            has_resources = any(action.forms for action in catalogue.expand(node.text))
            if has_resources and _services_allowed_whole(service, self.resources, self.denies):
                yield Exposure(_WHOLE_SERVICE, statement.number, node, service, node.text)

    def _risky_actions_across_services(self, node: Node) -> Iterator[Exposure]:
        """Yield one example of each kind of risk, for a statement with "*" or NotAction."""
        statement = self.statement
        not_actions = statement.actions if statement.not_action else ()
        excluded = PatternIndex(action.text.lower() for action in not_actions)
        for kind in KINDS:
            for risky in self._actions_to_try(kind):
                name = risky.action.full_name
                if not excluded.matching(name.lower()) and self._has_risk(risky, action_is_named=False):
                    yield Exposure(risky.cause, statement.number, node, "*", name)
                    break

    def _actions_to_try(self, kind: RiskKind) -> Iterator[RiskyAction]:
        """Yield the actions of one kind to examine for "*". The whole catalogue would take seconds."""
        services = dict.fromkeys(map(narrowing.service_of, self.resources.patterns))
        patterns: Iterable[str] = [f"{service}:*" for service in services]
        if "*" in services:
            patterns = risky_actions.listed_actions(kind)
        for pattern in patterns:
            for risky in risky_actions.matching(pattern):
                if risky.cause.kind is kind:
                    yield risky

    def _risky_actions_in_service(self, node: Node, service: str) -> Iterator[Exposure]:
        """Yield the risky actions that one pattern allows, but only as many as a message needs."""
        candidates = risky_actions.matching(node.text.lower())
        if not candidates:
            return
        found: Counter[Cause] = Counter()
        action_is_named = not has_wildcard(node.text)
        for risky in candidates:
            # With one more than it shows, a message can say that there are more.
            if found[risky.cause] <= NAMES_SHOWN and self._has_risk(risky, action_is_named):
                found[risky.cause] += 1
                yield Exposure(risky.cause, self.statement.number, node, service, risky.action.full_name)

    def _has_risk(self, risky: RiskyAction, action_is_named: bool) -> bool:
        """Check whether the holder can use an action of this statement in a risky way."""
        action = risky.action
        # Only STS can be out of reach: a holder who cannot call IAM can use it in the web console.
        if action.service == "sts" and why_blocked(action.full_name, self.principal):
            return False
        if narrowing.is_safe_with_keys(risky, self.narrowing_keys):
            return False
        if not _has_risky_resource(risky, action_is_named, self.resources, self.denies):
            return False
        # A Deny with NotResource can limit any pattern to a few names.
        return _has_risky_resource(risky, action_is_named, _ALL_RESOURCES, self.denies)


def _is_every_action_of_service(pattern: str) -> bool:
    """Check whether a pattern is SERVICE:*, with one star or more."""
    return pattern.endswith("*") and pattern.rstrip("*").endswith(":")


# The functions below are cached because many statements and actions ask the same question, and
# each answer can take a pass over a long list of resources.


@lru_cache(maxsize=8192)
def _has_risky_resource(
    risky: RiskyAction, action_is_named: bool, resources: ResourceIndex, denies: DenyStatements
) -> bool:
    """Check whether the action is still allowed on a resource where it is a risk."""
    allowed = denies.resources_left(risky.action, resources.acted_on_by(risky.action))
    return not all(narrowing.is_safe_on_resource(risky, resource, action_is_named) for resource in allowed)


@lru_cache(maxsize=8192)
def _leaves_every_resource(action: catalogue.Action, denies: DenyStatements) -> bool:
    """Check whether an action that is allowed on "*" is neither denied nor limited to a list."""
    left = denies.resources_left(action, ["*"])
    return any(narrowing.covers_whole_service(resource, action.service) for resource in left)


@lru_cache(maxsize=8192)
def _is_any_service_allowed(resources: ResourceIndex, denies: DenyStatements) -> bool:
    """Check whether there is a resource on which the Deny statements do not deny all services."""
    return bool(denies.resources_left_for_service("*", resources.patterns))


@lru_cache(maxsize=8192)
def _services_allowed_whole(service: str, resources: ResourceIndex, denies: DenyStatements) -> list[str]:
    """Return the services for which SERVICE:* is allowed on every resource.

    If `service` is "*", each resource is tried for its own service. The result can contain "*".
    """
    whole = set()
    for resource in denies.resources_left_for_service(service, resources.patterns):
        candidate = narrowing.service_of(resource) if service == "*" else service
        if narrowing.covers_whole_service(resource, candidate):
            whole.add(candidate)
    return sorted(whole)
