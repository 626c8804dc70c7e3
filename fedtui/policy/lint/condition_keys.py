"""Look up which condition keys exist, and which actions have them."""

from functools import lru_cache

from fedtui.policy import catalogue
from fedtui.policy.document import Statement
from fedtui.policy.spelling import suggest_spelling

# The only global keys that the catalogue lists action by action.
_GLOBAL_TAG_KEYS = ("aws:resourcetag/", "aws:requesttag/", "aws:tagkeys")


def services_of(statement: Statement) -> frozenset[str]:
    """Return the known services that the statement's actions name."""
    named = {_prefix(node.text) for node in statement.actions}
    return frozenset(service for service in named if service in catalogue.services())


def is_known_key(key: str, services: frozenset[str]) -> bool:
    """Check whether the catalogue lists the key, for its own service or for one of these."""
    return any(catalogue.takes_key(service, key) for service in (_prefix(key), *services))


@lru_cache(maxsize=4096)
def nearest_key(key: str, services: frozenset[str]) -> tuple[str | None, bool]:
    """Return the known key that was probably meant, and whether it is safe as an automatic fix."""
    name, slash, tag = key.partition("/")
    known_by_name = {}
    for service in sorted({"aws", _prefix(key), *services}):
        for known in catalogue.condition_keys(service):
            known_by_name[known.partition("/")[0]] = known
    nearest_name, certain = suggest_spelling(name, known_by_name)
    if nearest_name is None:
        return None, False
    known = known_by_name[nearest_name]
    both_or_neither_have_tag = bool(slash) == ("/" in known)
    if both_or_neither_have_tag and nearest_name.lower() != name.lower():
        return nearest_name + slash + tag, certain
    # The mistake is in the part after the slash, so only the catalogue's form can be shown.
    return known, False


def without_tag(key: str) -> str:
    """Return the key in lower case, without a tag's name: aws:ResourceTag/team is aws:resourcetag/.

    An action that has such a key has it for every tag.
    """
    name, slash, _ = key.lower().partition("/")
    return name + slash


@lru_cache(maxsize=32768)
def never_has_key(pattern: str, key: str) -> bool:
    """Check whether it is certain that no action of the pattern has the key.

    The key must be in the form that `without_tag` returns.
    """
    if not _is_listed_by_action(key, _prefix(pattern)):
        return False
    actions = catalogue.expand(pattern)
    # The catalogue omits tag keys from many of the calls that can set tags.
    if "tag" in key and _may_set_tags(pattern):
        return False
    return bool(actions) and not _any_action_has(pattern, key)


def _is_listed_by_action(key: str, service: str) -> bool:
    """Check whether the catalogue says which of the service's actions have the key.

    Another service's key may describe the caller, and a key that no action lists may apply to all.
    """
    if key in _GLOBAL_TAG_KEYS:
        return True
    return key.startswith(f"{service}:") and _any_action_has(f"{service}:*", key)


def _may_set_tags(pattern: str) -> bool:
    for action in catalogue.expand(pattern):
        if action.level == "tagging" or action.name.startswith("Create"):
            return True
    return _any_action_has(pattern, "aws:requesttag/")


@lru_cache(maxsize=32768)
def _any_action_has(pattern: str, key: str) -> bool:
    # An action has both its service's ResourceTag and the global one, but often only one is listed.
    ending = ":resourcetag/" if key.endswith(":resourcetag/") else key
    for action in catalogue.expand(pattern):
        if any(without_tag(listed).endswith(ending) for listed in catalogue.keys_of(action)):
            return True
    return False


def _prefix(name: str) -> str:
    """Return the service prefix of an action or a condition key, in lower case."""
    return name.partition(":")[0].lower()
