"""What the rules' findings have in common."""

from collections.abc import Iterable

from fedtui.findings import Finding, Fix, Severity
from fedtui.policy.document import finding_at
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal


def warning(code: str, node: Node, message: str, fix: Fix | None = None) -> Finding:
    return finding_at(node, Severity.WARNING, code, message, fix)


def fails_open(node: Node, message: str, fix: Fix | None = None, *, exception: bool = False) -> Finding:
    """For a part of a Deny, or an entry of NotAction or NotResource, that can match no real request."""
    return warning("deny-never-applies", node, f"This {'excepts' if exception else 'denies'} nothing. {message}", fix)


def no_username(node: Node, principal: Principal) -> Finding:
    return warning("no-username", node, f"A {principal.noun} has no aws:username. Use a session tag, or aws:userid.")


def spelling_advice(meant: str | None) -> str:
    return f"Did you mean {meant}?" if meant else "Check its spelling; it may be newer than the catalogue."


def one_or_two(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:2]) + ", …" * (len(distinct) > 2)
