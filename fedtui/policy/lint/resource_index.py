"""Match actions against a list of resources, without reading the list for each action."""

from functools import lru_cache

from fedtui.policy import arn
from fedtui.policy.catalogue import Action


class ResourceIndex:
    """A list of resources that remembers its answers, since many actions share ARN forms."""

    def __init__(self, patterns: tuple[str, ...]) -> None:
        self.patterns = patterns
        self._may_fit: dict[tuple[str, ...] | str, bool] = {}
        self._acted_on: dict[tuple[str, ...] | str, list[str]] = {}
        self._by_form: dict[str, list[str]] = {}

    def may_fit(self, action: Action) -> bool:
        """Check whether the action might work on one of the resources. When in doubt, it might."""
        key = action.forms or action.full_name
        if key not in self._may_fit:
            self._may_fit[key] = any(action.may_apply_to(resource) for resource in self.patterns)
        return self._may_fit[key]

    def acted_on_by(self, action: Action) -> list[str]:
        """Return the resources that the action does work on, according to the catalogue."""
        key = action.forms or action.service
        if key not in self._acted_on:
            self._acted_on[key] = self._find_acted_on(action)
        return self._acted_on[key]

    def _find_acted_on(self, action: Action) -> list[str]:
        if not action.forms:
            return [resource for resource in self.patterns if action.acts_on(resource)]
        found = []
        for form in action.forms:
            found += self._with_form(form)
        return found

    def _with_form(self, form: str) -> list[str]:
        if form not in self._by_form:
            self._by_form[form] = [text for text in self.patterns if arn.matches_form(text, form)]
        return self._by_form[form]


@lru_cache(maxsize=1024)
def index_resources(patterns: tuple[str, ...]) -> ResourceIndex:
    """Return the index of these resources. Statements with the same list share one."""
    return ResourceIndex(patterns)
