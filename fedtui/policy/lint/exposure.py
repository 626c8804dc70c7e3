"""Where a policy allows something dangerous, or far more than it seems to."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import arn, catalogue, risky_actions
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Condition, Policy, Statement
from fedtui.policy.lint.deny_statements import Denials
from fedtui.policy.lint.resource_index import Targets, targets
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal, why_blocked
from fedtui.policy.risky_actions import Cause
from fedtui.policy.wildcard import PatternIndex

_ADVICE = "Name the actions and resources that are needed."
_EVERYTHING = Cause("too-broad", "It allows everything on everything", _ADVICE)
_NEARLY_EVERYTHING = Cause(
    "too-broad", "It allows everything on everything, and its condition hardly narrows that", _ADVICE
)
_NOT_ACTION = Cause(
    "too-broad", "Allow with NotAction grants every other action, even future ones", "List those needed under Action."
)
_NOT_RESOURCE = Cause(
    "too-broad", "Allow with NotResource grants every other resource", "List those needed under Resource."
)
_WHOLE_SERVICE = Cause("too-broad", "It allows a whole service on every resource", _ADVICE)

_ENOUGH = 3  # A message names two actions, and says whether there are more.
# Keys that say what is touched. The other global ones say only who asks, when, from where and how.
_NARROWING = re.compile(r"aws:(resourcetag/|requesttag/|tagkeys|calledvia|sourcearn)|(?!aws:)")
_NOT_NARROWING = re.compile(r".*:(resourceaccount|calleraccount|region|tlsversion|signatureversion|authtype)")


@dataclass(frozen=True)
class Exposure:
    cause: Cause
    statement: int
    node: Node
    service: str  # Of its row in the summary.
    name: str = ""  # An action or a pattern to show.


def allows_everything(statement: Statement) -> Node | None:
    if not statement.allows or statement.not_action or statement.not_resource or statement.conditions:
        return None
    everywhere = any(node.text == "*" for node in statement.resources)
    return next((node for node in statement.actions if node.text[0] == "*"), None) if everywhere else None


def exposures(policy: Policy, denials: Denials, principal: Principal) -> Iterator[Exposure]:
    for statement in policy.statements:
        if statement.allows:
            yield from _Allow(statement, denials, principal).exposures()


def _narrows(condition: Condition) -> bool:
    how, key = condition.operator, condition.key.text.lower()
    if how.negated or how.if_exists or how.quantifier == "ForAllValues":
        return False
    anything = "true" if how.family == "Null" else "*"
    return (
        all(node.text.lower() != anything for node in condition.values)
        and bool(_NARROWING.match(key))
        and not _NOT_NARROWING.fullmatch(key)
    )


@lru_cache(maxsize=8192)
def _is_everywhere(resource: str, service: str) -> bool:
    """It takes in all of a service's resources, or all of its main kind, as table/* does."""
    parts = arn.fields(resource)
    if len(parts) > 2 and parts[2] not in ("*", service):
        return False
    if not parts[-1].strip("*/"):
        return bool(parts[-1])
    if len(parts) < 6 or not re.fullmatch(r"[\w-]+[/:]\*", parts[5]):
        return False
    actions = catalogue.actions(service).values()
    taking = sum(any(form.split(":", 5)[-1].startswith(parts[5][:-1]) for form in each.forms) for each in actions)
    return taking * 2 > len(actions)


@lru_cache(maxsize=8192)
def _reaches(action: Action, cause: Cause, resources: Targets, denials: Denials) -> bool:
    return any(risky_actions.holds_on(action, cause, each) for each in denials.leave(action, resources.of(action)))


@lru_cache(maxsize=8192)
def _left_whole(service: str, resources: Targets, denials: Denials) -> Sequence[str]:
    """The resources on which no Deny takes the service as a whole. One that does also takes a nameless action."""
    return denials.leave(Action(service, "", "write", "", ()), resources.resources)


@lru_cache(maxsize=8192)
def _spanned(service: str, resources: Targets, denials: Denials) -> list[str]:
    """The services that SERVICE:* is allowed on every resource of. For "*", that may be "*" itself."""
    return sorted(
        {
            spanned
            for each in _left_whole(service, resources, denials)
            if _is_everywhere(each, spanned := _service_of(each) if service == "*" else service)
        }
    )


def _service_of(resource: str) -> str:
    return next(iter(arn.fields(resource)[2:3]), "*")


class _Allow:
    def __init__(self, statement: Statement, denials: Denials, principal: Principal) -> None:
        self.statement, self.denials, self.principal = statement, denials, principal
        texts = tuple(node.text for node in statement.resources)
        self.targets = targets(("*",) if statement.not_resource or "*" in texts else texts)
        self.narrowing = {each.key.text.lower() for each in statement.conditions if _narrows(each)}

    def exposures(self) -> Iterator[Exposure]:
        statement = self.statement
        wide = next((node for node in statement.actions if statement.not_action or node.text[0] == "*"), None)
        if wide:
            yield from self.of_every_service(wide)
            return
        seen = set()
        for node in statement.actions:
            if (pattern := node.text.lower()) in seen:
                continue
            seen.add(pattern)
            if statement.not_resource or (pattern[-1] == "*" and pattern.rstrip("*").endswith(":")):
                yield from self.breadth(node, pattern.partition(":")[0])
            if candidates := risky_actions.dangerous(pattern):
                yield from self.dangers(node, pattern.partition(":")[0], candidates)

    def of_every_service(self, node: Node) -> Iterator[Exposure]:
        statement, number = self.statement, self.statement.number
        if statement.not_action or statement.not_resource:
            if _left_whole("*", self.targets, self.denials):
                cause, at = (_NOT_ACTION, node) if statement.not_action else (_NOT_RESOURCE, statement.resources[0])
                yield Exposure(cause, number, at, "*")
        elif not self.narrowing:
            for service in _spanned("*", self.targets, self.denials):
                if service == "*":
                    yield Exposure(_NEARLY_EVERYTHING if statement.conditions else _EVERYTHING, number, node, "*")
                else:
                    yield Exposure(_WHOLE_SERVICE, number, node, "*", f"{service}:*")
        # Reading all of the catalogue would take seconds. The first of the best-known actions makes each point.
        services = dict.fromkeys(map(_service_of, self.targets.resources))
        excepted = PatternIndex(each.text.lower() for each in statement.actions if statement.not_action)
        said: set[str] = set()
        for pattern in risky_actions.TABLE if "*" in services else (f"{service}:*" for service in services):
            if pattern in risky_actions.TABLE and risky_actions.TABLE[pattern].code in said:
                continue
            candidates = (
                (action, cause)
                for action, cause in risky_actions.dangerous(pattern)
                if cause.code not in said and not excepted.matching(action.full_name.lower())
            )
            for exposure in self.dangers(node, "*", candidates):
                said.add(exposure.cause.code)
                yield exposure

    def breadth(self, node: Node, service: str) -> Iterator[Exposure]:
        statement, actions = self.statement, catalogue.expand(node.text)
        if statement.not_resource:
            if not actions or any("*" in self.denials.leave(action, ("*",))[:1] for action in actions):
                yield Exposure(_NOT_RESOURCE, statement.number, statement.resources[0], service)
        elif (
            not self.narrowing
            # A service that has no resources, such as pricing, cannot be granted on fewer.
            and any(action.forms for action in actions)
            and _spanned(service, self.targets, self.denials)
        ):
            yield Exposure(_WHOLE_SERVICE, statement.number, node, service, node.text)

    def dangers(self, node: Node, service: str, candidates: Iterable[tuple[Action, Cause]]) -> Iterator[Exposure]:
        found: dict[Cause, int] = {}
        for action, cause in candidates:
            if found.get(cause) == _ENOUGH or (
                action.service == "sts" and why_blocked(action.full_name, self.principal)
            ):
                continue
            if not risky_actions.is_tamed(action, cause, self.narrowing) and _reaches(
                action, cause, self.targets, self.denials
            ):
                found[cause] = found.get(cause, 0) + 1
                yield Exposure(cause, self.statement.number, node, service, action.full_name)
