"""Work out what a request's unconditional Deny statements take away from an Allow.

When in doubt they take away nothing, so that a risk is still reported.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fedtui.policy import arn
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Policy
from fedtui.policy.lint.resource_index import ResourceIndex
from fedtui.policy.wildcard import PatternIndex, covers, has_wildcard

# A set of Deny statements, in which bit N stands for statement N. Every allowed resource is
# compared with all of them, and doing that one statement at a time would take quadratic time.
_DenySet = int


@dataclass(frozen=True)
class _Deny:
    """A Deny statement without its position in the text, so that equal ones compare equal."""

    actions: tuple[str, ...]  # In lower case.
    not_action: bool
    resources: tuple[str, ...]
    not_resource: bool

    @cached_property
    def resource_index(self) -> ResourceIndex:
        return ResourceIndex(self.resources)


class _DenyIndex:
    """An index of the action patterns, or the resource patterns, of all Deny statements."""

    def __init__(self, patterns_of_each_deny: Iterable[Iterable[str]]) -> None:
        self._denies_by_pattern: dict[str, _DenySet] = defaultdict(int)
        for number, patterns in enumerate(patterns_of_each_deny):
            for pattern in patterns:
                self._denies_by_pattern[pattern] |= 1 << number
        self._patterns = PatternIndex(self._denies_by_pattern)
        self._answers: dict[str, _DenySet] = {}

    def covering(self, text: str) -> _DenySet:
        """Return the statements with a pattern that matches everything that `text` matches."""
        if text not in self._answers:
            denies = 0
            for pattern in self._patterns.matching(text):
                if covers(pattern, text):
                    denies |= self._denies_by_pattern[pattern]
            self._answers[text] = denies
        return self._answers[text]


class DenyStatements:
    """The Deny statements of a request that always apply, because they have no condition."""

    def __init__(self, denies: tuple[_Deny, ...]) -> None:
        self._denies = denies
        self._by_action = _DenyIndex(deny.actions for deny in denies)
        self._by_resource = _DenyIndex(deny.resources for deny in denies)
        self._with_not_action: _DenySet = 0
        self._with_not_resource: _DenySet = 0
        for number, deny in enumerate(denies):
            if deny.not_action:
                self._with_not_action |= 1 << number
            if deny.not_resource:
                self._with_not_resource |= 1 << number

    def resources_left(self, action: Action, resources: Sequence[str]) -> Sequence[str]:
        """Return the resources, or the parts of them, on which the action may still be allowed."""
        # A statement applies if it lists the action under Action, or omits it from NotAction.
        applying = self._by_action.covering(action.full_name.lower()) ^ self._with_not_action
        if not applying:
            return resources
        with_resource = applying & ~self._with_not_resource
        with_not_resource = applying & self._with_not_resource
        left = [resource for resource in resources if not self._is_denied(action, resource, with_resource)]
        if left and with_not_resource:
            return self._keep_exceptions(action, left, with_not_resource)
        return left

    def resources_left_for_service(self, service: str, resources: Sequence[str]) -> Sequence[str]:
        """Return the resources on which the service is not denied as a whole."""
        # Only a pattern for the whole service, such as s3:*, matches an action that has no name.
        nameless = Action(service, name="", level="write", description="", forms=())
        return self.resources_left(nameless, resources)

    def _is_denied(self, action: Action, resource: str, denies: _DenySet) -> bool:
        """Check whether the Resource of one of these statements covers all of `resource`."""
        if self._by_resource.covering(resource) & denies:
            return True
        if resource != "*" or not action.forms:
            return False
        # For an action that takes only buckets, a Deny on arn:aws:s3:::* is equivalent to one on *.
        return all(self._is_form_denied(form, denies) for form in action.forms)

    def _is_form_denied(self, form: str, denies: _DenySet) -> bool:
        """Check whether one of these statements covers every ARN of a form, in some partition."""
        patterns = (arn.widest(form, partition) for partition in arn.PARTITIONS)
        return any(self._by_resource.covering(pattern) & denies for pattern in patterns)

    def _keep_exceptions(self, action: Action, resources: list[str], denies: _DenySet) -> Sequence[str]:
        """Return what statements with NotResource leave. They deny all but their exceptions."""
        # The exceptions of any one statement include all that is left, so the last one is enough.
        last = self._denies[denies.bit_length() - 1]
        exceptions = last.resource_index.acted_on_by(action) if action.name else last.resources
        if "*" in resources or not exceptions:
            return exceptions
        return [resource for resource in resources if self._may_be_exception(resource, denies)]

    def _may_be_exception(self, resource: str, denies: _DenySet) -> bool:
        """Check whether all these statements could list some of `resource` under NotResource."""
        if has_wildcard(resource) or "${" in resource:
            return True
        return self._by_resource.covering(resource) & denies == denies


def unconditional_denies(policies: Iterable[Policy]) -> DenyStatements:
    """Collect the Deny statements that have no condition."""
    denies = []
    for policy in policies:
        for statement in policy.statements:
            if statement.allows or statement.conditions:
                continue
            deny = _Deny(
                actions=tuple(node.text.lower() for node in statement.actions),
                not_action=statement.not_action,
                resources=tuple(node.text for node in statement.resources),
                not_resource=statement.not_resource,
            )
            # With NotResource "*", every resource is an exception, so nothing is denied.
            if not (deny.not_resource and "*" in deny.resources):
                denies.append(deny)
    return _shared_instance(tuple(denies))


@lru_cache(maxsize=4)
def _shared_instance(denies: tuple[_Deny, ...]) -> DenyStatements:
    """Return the same object for the same statements, so that callers can use it as a cache key."""
    return DenyStatements(denies)
