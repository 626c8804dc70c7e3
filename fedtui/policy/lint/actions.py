"""Rules for actions: those that are unknown, and those that the token's holder cannot call."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from fedtui.findings import Finding
from fedtui.policy import catalogue
from fedtui.policy.api_names import hint_for_api_name
from fedtui.policy.document import Statement, replace_text_fix
from fedtui.policy.lint.wording import denies_nothing, excludes_nothing, spelling_advice, warning
from fedtui.policy.parse import Node
from fedtui.policy.principal import BlockedApi, Principal, why_blocked
from fedtui.policy.spelling import is_typo, suggest_spelling
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

_NEWER_THAN_CATALOGUE = ("sts:getscopedcredentials",)


@dataclass(frozen=True)
class _UnknownAction:
    """What to say about an action that the catalogue does not have."""

    code: str
    message: str
    is_mistake: bool  # If false, nothing known is similar, so it may be a new action.
    replacement: str | None = None  # The whole correct action, if there is no doubt about it.


def check_actions(statement: Statement, principal: Principal) -> Iterator[Finding]:
    """Warn of each unknown action, and once of each API that is allowed but cannot be called."""
    allows_its_actions = statement.allows and not statement.not_action
    reported: set[BlockedApi] = set()
    for node in statement.actions:
        if not _is_known(node.text):
            yield _unknown_action_finding(node, statement)
        elif allows_its_actions:
            blocked = _blocked_api(node.text, principal)
            if blocked and blocked not in reported:
                reported.add(blocked)
                yield warning("not-callable", node, f"{node.text} will fail. {blocked.value}")


def _is_known(pattern: str) -> bool:
    if pattern.startswith("*") or pattern.lower() in _NEWER_THAN_CATALOGUE:
        return True
    return bool(catalogue.expand(pattern))


def _blocked_api(pattern: str, principal: Principal) -> BlockedApi | None:
    """Return why the holder cannot call one of the pattern's actions, or None."""
    if not pattern.lower().startswith(("iam:", "sts:")):
        return None
    for action in catalogue.expand(pattern):
        blocked = why_blocked(action.full_name, principal)
        if blocked:
            return blocked
    return None


def _unknown_action_finding(node: Node, statement: Statement) -> Finding:
    unknown = _explain_unknown(node.text)
    message = unknown.message
    fix = replace_text_fix(node, unknown.replacement) if unknown.replacement else None
    # A Deny does match an action that is only newer than the catalogue.
    if unknown.is_mistake and statement.not_action:
        return excludes_nothing(node, message, fix)
    if unknown.is_mistake and not statement.allows:
        return denies_nothing(node, message, fix)
    return warning(unknown.code, node, message, fix)


@lru_cache(maxsize=32768)
def _explain_unknown(pattern: str) -> _UnknownAction:
    """Say which part of the pattern is unknown, and what was probably meant."""
    service, _, name = pattern.partition(":")
    hint = hint_for_api_name(pattern)
    if hint:
        return _UnknownAction(_code_for(service, name), hint.message, is_mistake=True, replacement=hint.replacement)
    if service.lower() not in catalogue.services():
        return _explain_unknown_service(service, name)
    known_names = [action.name for action in catalogue.actions(service.lower()).values()]
    nearest_name, certain = suggest_spelling(name.replace("*", ""), known_names)
    suggestion = f"{service}:{nearest_name}" if nearest_name else None
    if has_wildcard(name):
        problem = f"{quoted(pattern)} matches no known action."
        return _misspelled("wildcard-matches-nothing", problem, suggestion)
    problem = f"{quoted(pattern)} is not a known action."
    return _misspelled("unknown-action", problem, suggestion, suggestion if certain else None)


def _code_for(service: str, name: str) -> str:
    if service.lower() not in catalogue.services():
        return "unknown-service"
    return "wildcard-matches-nothing" if has_wildcard(name) else "unknown-action"


def _misspelled(code: str, problem: str, suggestion: str | None, replacement: str | None = None) -> _UnknownAction:
    """Describe an unknown action. `suggestion` is a known service or action that is spelled similarly."""
    message = f"{problem} {spelling_advice(suggestion)}"
    return _UnknownAction(code, message, is_mistake=suggestion is not None, replacement=replacement)


def _explain_unknown_service(service: str, name: str) -> _UnknownAction:
    """Suggest a service that is spelled similarly, and prefer one that has the action.

    A short prefix is one typing mistake away from several others, so spelling alone cannot decide.
    """
    problem = f"{quoted(service)} is not a known service."
    similar = [known for known in catalogue.services() if is_typo(service, known)]
    with_action = [known for known in similar if catalogue.expand(f"{known}:{name}")]
    if not with_action:
        suggestion, _ = suggest_spelling(service, catalogue.services())
        return _misspelled("unknown-service", problem, suggestion)
    suggestion = with_action[0]
    certain = len(with_action) == 1 and not has_wildcard(name)
    replacement = f"{suggestion}:{name}" if certain else None
    return _misspelled("unknown-service", problem, suggestion, replacement)
