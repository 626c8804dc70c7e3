"""A list of resources, sorted once for each ARN form, however many actions ask about it."""

from functools import lru_cache

from fedtui.policy import arn
from fedtui.policy.catalogue import Action


class Targets:
    def __init__(self, resources: tuple[str, ...]) -> None:
        self._resources = resources
        self._may_fit: dict[object, bool] = {}
        self._named: dict[str, list[str]] = {}

    def may_fit(self, action: Action) -> bool:
        """With the benefit of the doubt, for saying that an action cannot work."""
        key = action.forms or action.full_name
        if key not in self._may_fit:
            self._may_fit[key] = any(map(action.fits, self._resources))
        return self._may_fit[key]

    def of(self, action: Action) -> list[str]:
        """Those that the action really acts on, for saying that it is allowed."""
        for form in action.forms:
            if form not in self._named:
                self._named[form] = [each for each in self._resources if arn.can_name_exactly(each, form)]
        if action.forms:
            return [resource for form in action.forms for resource in self._named[form]]
        if action.service not in self._named:
            self._named[action.service] = [each for each in self._resources if action.acts_on(each)]
        return self._named[action.service]


@lru_cache(maxsize=1024)
def targets(resources: tuple[str, ...]) -> Targets:
    return Targets(resources)
