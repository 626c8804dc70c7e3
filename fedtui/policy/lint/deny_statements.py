"""What a request's unconditional Deny statements take away. When in doubt, nothing: a risk is then still reported."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fedtui.policy import arn
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Policy
from fedtui.policy.lint.resource_index import Targets
from fedtui.policy.wildcard import PatternIndex, covers, has_wildcard


@dataclass(frozen=True)
class _Deny:
    actions: tuple[str, ...]
    not_action: bool
    resources: tuple[str, ...]
    not_resource: bool

    @cached_property
    def exceptions(self) -> Targets:
        return Targets(self.resources)


class _Naming:
    """Which statements have a pattern that covers a text. A set of statements is the bits of a number."""

    def __init__(self, lists: Iterable[Iterable[str]]) -> None:
        self._holders: dict[str, int] = defaultdict(int)
        for place, patterns in enumerate(lists):
            for pattern in patterns:
                self._holders[pattern] |= 1 << place
        self._index = PatternIndex(self._holders)
        self._known: dict[str, int] = {}

    def __call__(self, text: str) -> int:
        if text not in self._known:
            self._known[text] = 0
            for pattern in self._index.matching(text):
                if covers(pattern, text):
                    self._known[text] |= self._holders[pattern]
        return self._known[text]


class Denials:
    def __init__(self, denies: tuple[_Deny, ...]) -> None:
        self._denies = denies
        self._not_action = sum(1 << place for place, each in enumerate(denies) if each.not_action)
        self._not_resource = sum(1 << place for place, each in enumerate(denies) if each.not_resource)

    @cached_property
    def _by_action(self) -> _Naming:
        return _Naming(each.actions for each in self._denies)

    @cached_property
    def _by_resource(self) -> _Naming:
        return _Naming(each.resources for each in self._denies)

    def leave(self, action: Action, resources: Sequence[str]) -> Sequence[str]:
        """Those of the resources, or the parts of them, on which the action may still be allowed."""
        naming = self._denies and self._by_action(action.full_name.lower()) ^ self._not_action
        if not naming:
            return resources
        plain, fences = naming & ~self._not_resource, naming & self._not_resource
        left = [each for each in resources if not self._covered(action, each, plain)]
        if not fences or not left:
            return left
        # A Deny with NotResource leaves only its exceptions.
        fence = self._denies[fences.bit_length() - 1]
        inside = fence.exceptions.of(action) if action.name else fence.resources
        if "*" in left or not inside:
            return inside
        return [each for each in left if has_wildcard(each) or "${" in each or not fences & ~self._by_resource(each)]

    def _covered(self, action: Action, resource: str, among: int) -> bool:
        if self._by_resource(resource) & among:
            return True
        # arn:aws:s3:::* is as good as * for an action that takes only buckets.
        return (
            resource == "*"
            and bool(action.forms)
            and all(
                any(self._by_resource(arn.widest(form, partition)) & among for partition in arn.PARTITIONS)
                for form in action.forms
            )
        )


def denials_in(policies: Iterable[Policy]) -> Denials:
    """The same object for the same Deny statements, so that what was worked out with it can be remembered."""
    return _denials(
        tuple(
            _Deny(
                tuple(node.text.lower() for node in each.actions),
                each.not_action,
                tuple(node.text for node in each.resources),
                each.not_resource,
            )
            for policy in policies
            for each in policy.statements
            if not each.allows and not each.conditions
        )
    )


_denials = lru_cache(maxsize=4)(Denials)
