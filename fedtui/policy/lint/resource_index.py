"""A list of resources, sorted once for each ARN form, however many actions ask about it."""

from functools import lru_cache

from fedtui.policy import arn
from fedtui.policy.catalogue import Action


class Targets:
    def __init__(self, resources: tuple[str, ...]) -> None:
        self.resources = resources
        self._may_fit: dict[object, bool] = {}
        self._named: dict[object, list[str]] = {}

    def may_fit(self, action: Action) -> bool:
        """With the benefit of the doubt, for saying that an action cannot work."""
        key = action.forms or action.full_name
        if key not in self._may_fit:
            self._may_fit[key] = any(map(action.fits, self.resources))
        return self._may_fit[key]

    def of(self, action: Action) -> list[str]:
        """Those that the action really acts on, for saying that it is allowed."""
        key = action.forms or action.service
        if key not in self._named:
            by_form = [each for form in action.forms for each in self._of_form(form)]
            self._named[key] = by_form if action.forms else list(filter(action.acts_on, self.resources))
        return self._named[key]

    def _of_form(self, form: str) -> list[str]:
        if form not in self._named:
            self._named[form] = [each for each in self.resources if arn.can_name_exactly(each, form)]
        return self._named[form]


@lru_cache(maxsize=1024)
def targets(resources: tuple[str, ...]) -> Targets:
    return Targets(resources)
