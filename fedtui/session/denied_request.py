"""Compare denied calls with the session policies of the token that made them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from fedtui.policy import arn
from fedtui.policy.document import Policy, Statement
from fedtui.policy.evaluate import Evaluation, evaluate, statements_for_action
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint import INLINE
from fedtui.policy.matcher import Matcher, RequestContext
from fedtui.policy.wildcard import has_wildcard, matches
from fedtui.request.access import Context
from fedtui.request.fields import Request
from fedtui.request.managed import ManagedPolicies
from fedtui.session.record import Status

_FIRST_WILDCARD = re.compile(r"[*?]")


@dataclass(frozen=True)
class DeniedRequest:
    """The request whose token was denied."""

    request: Request
    managed: ManagedPolicies
    context: Context
    status: Status | None = None  # The token's status, if it is in the ledger.
    revoked: tuple[str, ...] = ()  # The access key ids of the principal's other tokens that are revoked.
    revocation_name: str | None = None  # The name that `fedtui revoke` needs for this token, if known.

    @cached_property
    def _policies(self) -> dict[str, Policy]:
        """The session policies that could be read and have no error, by their names."""
        policies = {INLINE: read_policy(self.request.policy)}
        for policy_arn in self.request.policy_arns:
            text = self.managed.get(policy_arn)
            if isinstance(text, str):
                policies[policy_arn] = read_policy(text)
        return {name: policy for name, policy in policies.items() if not policy.errors}

    @property
    def unread_policies(self) -> list[str]:
        """Return the names of the session policies that are left out of every comparison."""
        return [name for name in (INLINE, *self.request.policy_arns) if name not in self._policies]

    def evaluate(self, action: str, resource: str, *, ignore_denies: bool = False) -> Evaluation:
        """Evaluate a call against the session policies."""
        policies = self._policies
        if ignore_denies:
            policies = {name: _without_denies(policy) for name, policy in policies.items()}
        return evaluate(policies, action, resource, self.context)

    def resource_patterns(self, action: str) -> list[re.Pattern[str]]:
        """Return a pattern for the resources of each statement about an action.

        Two resources that match the same ones of these get the same evaluation.
        """
        patterns: list[re.Pattern[str]] = []
        for policy in self._policies.values():
            matcher = Matcher(RequestContext(self.context), has_variables=policy.has_variables)
            patterns += map(matcher.resources_as_regex, statements_for_action(policy, action))
        return patterns

    def would_lift_a_limit(self, action: str, resource: str, *, keeps_key: str = "") -> bool:
        """Check whether allowing a Resource would get round a condition or a NotResource of an Allow.

        If the new statement has a condition too, `keeps_key` is its key.
        """
        for statement in self._allows_for(action):
            is_named = any(_may_overlap(node.text, resource) for node in statement.resources)
            has_condition = any(test.key.text.lower() != keeps_key.lower() for test in statement.conditions)
            if statement.not_resource and (is_named or has_condition):
                return True
            if is_named and has_condition:
                return True
        return False

    def _allows_for(self, action: str) -> Iterator[Statement]:
        for policy in self._policies.values():
            yield from statements_for_action(_without_denies(policy), action)


def _without_denies(policy: Policy) -> Policy:
    return replace(policy, statements=tuple(statement for statement in policy.statements if statement.allows))


def _may_overlap(first: str, second: str) -> bool:
    """Check whether one ARN might match both Resources. When in doubt, the answer is yes."""
    first, second = arn.VARIABLE.sub("*", first), arn.VARIABLE.sub("*", second)
    if not has_wildcard(first):
        return matches(second, first)
    if not has_wildcard(second):
        return matches(first, second)
    first_start, second_start = _FIRST_WILDCARD.split(first)[0], _FIRST_WILDCARD.split(second)[0]
    return first_start.startswith(second_start) or second_start.startswith(first_start)
