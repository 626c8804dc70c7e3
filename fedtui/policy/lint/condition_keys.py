"""Which condition keys exist, and which of a statement's actions have them."""

from functools import lru_cache

from fedtui.policy import catalogue
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Statement
from fedtui.policy.spelling import nearest

# The only global keys that the catalogue lists action by action.
_TAG_KEYS = ("aws:resourcetag/", "aws:requesttag/", "aws:tagkeys")


def services_of(statement: Statement) -> frozenset[str]:
    return frozenset(catalogue.services().keys() & {node.text.partition(":")[0].lower() for node in statement.actions})


def is_known_key(key: str, services: frozenset[str]) -> bool:
    return catalogue.takes_key(key.partition(":")[0].lower(), key) or any(
        catalogue.takes_key(service, key) for service in services
    )


@lru_cache(maxsize=4096)
def nearest_key(key: str, services: frozenset[str]) -> tuple[str | None, bool]:
    stem, slash, tag = key.partition("/")
    owners = sorted({"aws", key.partition(":")[0].lower(), *services})
    known = {each.partition("/")[0]: each for service in owners for each in catalogue.condition_keys(service)}
    meant, certain = nearest(stem, known)
    if meant is None or bool(slash) != ("/" in known[meant]) or meant.lower() == stem.lower():
        return meant and known[meant], False
    return meant + slash + tag, certain


def family_of(key: str) -> str:
    """Keys that differ only in the tag that they name are had by the same actions."""
    stem, slash, _ = key.lower().partition("/")
    return stem + slash


@lru_cache(maxsize=32768)
def never_has(pattern: str, family: str) -> bool:
    """True only where the catalogue is sure that no action of this pattern has such a key."""
    service = pattern.partition(":")[0].lower()
    if family not in _TAG_KEYS and not (family.startswith(f"{service}:") and _any_has(f"{service}:*", family)):
        return False  # Another service's key may describe the caller, and one that no action lists may go with all.
    actions = catalogue.expand(pattern)
    # Services set tag keys on more of the calls that create or tag something than the catalogue says.
    if "tag" in family and (_any_has(pattern, "aws:requesttag/") or any(map(_creates_or_tags, actions))):
        return False
    return bool(actions) and not _any_has(pattern, family)


def _creates_or_tags(action: Action) -> bool:
    return action.level == "tagging" or action.name.startswith("Create")


@lru_cache(maxsize=32768)
def _any_has(pattern: str, family: str) -> bool:
    # A service's own ResourceTag and the global one go together, and the catalogue often lists only one.
    wanted = ":resourcetag/" if family.endswith(":resourcetag/") else family
    return any(
        family_of(key).endswith(wanted) for action in catalogue.expand(pattern) for key in catalogue.keys_of(action)
    )
