"""Rules for actions: unknown ones, and those that the holder cannot call."""

from collections.abc import Iterator
from functools import lru_cache

from fedtui.findings import Finding
from fedtui.policy import catalogue
from fedtui.policy.document import Statement, replace_text_fix
from fedtui.policy.lint.wording import fails_open, spelling_advice, warning
from fedtui.policy.parse import Node
from fedtui.policy.principal import BlockedApi, Principal, why_blocked
from fedtui.policy.spelling import is_typo, nearest
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted


def check_actions(statement: Statement, principal: Principal) -> Iterator[Finding]:
    grants = statement.allows and not statement.not_action
    said = set()
    for node in statement.actions:
        if not _is_known(node.text):
            yield _unknown(node, statement)
        elif grants and node.text[:4].lower() in ("iam:", "sts:"):
            if (bar := _bar(node.text, principal)) and bar not in said:
                yield warning("not-callable", node, f"{node.text} will fail. {bar.value}")
            said.add(bar)


@lru_cache(maxsize=32768)
def _is_known(pattern: str) -> bool:
    newer_than_the_catalogue = pattern.lower() == "sts:getscopedcredentials"
    return pattern.startswith("*") or newer_than_the_catalogue or bool(catalogue.expand(pattern))


def _unknown(node: Node, statement: Statement) -> Finding:
    service, _, name = node.text.partition(":")
    if service.lower() not in catalogue.services():
        meant, certain = _nearest_service(service, name)
        code, fault, right = "unknown-service", f"{quoted(service)} is not a known service.", f"{meant}:{name}"
    elif has_wildcard(name):
        meant, certain = _nearest_action(service, name)[0], False
        code, fault, right = "wildcard-matches-nothing", f"{quoted(node.text)} matches no known action.", ""
    else:
        meant, certain = _nearest_action(service, name)
        code, fault, right = "unknown-action", f"{quoted(node.text)} is not a known action.", meant or ""
    message, fix = f"{fault} {spelling_advice(meant)}", replace_text_fix(node, right) if certain else None
    # With nothing like it in the catalogue it may well be a new action, which a Deny does match.
    if meant and (statement.not_action or not statement.allows):
        return fails_open(node, message, fix, exception=statement.not_action)
    return warning(code, node, message, fix)


@lru_cache(maxsize=32768)
def _nearest_action(service: str, name: str) -> tuple[str | None, bool]:
    names = [action.name for action in catalogue.actions(service.lower()).values()]
    meant, certain = nearest(name.replace("*", ""), names)
    return meant and f"{service}:{meant}", certain


@lru_cache(maxsize=32768)
def _nearest_service(service: str, name: str) -> tuple[str | None, bool]:
    """One slip can turn a short prefix into several others, so the action has the last word."""
    close = [each for each in catalogue.services() if is_typo(service, each)]
    owners = [each for each in close if catalogue.expand(f"{each}:{name}")]
    if owners:
        return owners[0], len(owners) == 1 and not has_wildcard(name)
    return nearest(service, catalogue.services())[0], False


@lru_cache(maxsize=4096)
def _bar(pattern: str, principal: Principal) -> BlockedApi | None:
    return next(
        (bar for action in catalogue.expand(pattern) if (bar := why_blocked(action.full_name, principal))), None
    )
