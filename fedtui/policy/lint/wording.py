"""Findings and parts of messages that several rules use."""

from collections.abc import Iterable
from dataclasses import replace

from fedtui.findings import Finding, Fix, Severity
from fedtui.policy.document import finding_at
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal

NAMES_SHOWN = 2  # How many actions a message names.
_NEVER_APPLIES = "deny-never-applies"


def warning(code: str, node: Node, message: str, fix: Fix | None = None) -> Finding:
    """Return a warning that points at a part of the policy's text."""
    return finding_at(node, Severity.WARNING, code, message, fix)


def denies_nothing(node: Node, reason: str, fix: Fix | None = None) -> Finding:
    """Return the warning for a part of a Deny that can match no real request."""
    return as_denies_nothing(warning(_NEVER_APPLIES, node, reason, fix))


def excludes_nothing(node: Node, reason: str, fix: Fix | None = None) -> Finding:
    """Return the warning for an entry of NotAction or NotResource that can match no real request."""
    return as_excludes_nothing(warning(_NEVER_APPLIES, node, reason, fix))


def as_denies_nothing(finding: Finding) -> Finding:
    """Return a warning about a part of a Deny as deny-never-applies, with the same place and fix."""
    return replace(finding, code=_NEVER_APPLIES, message=f"This part of the Deny denies nothing. {finding.message}")


def as_excludes_nothing(finding: Finding) -> Finding:
    """Return a warning about an entry of NotResource as deny-never-applies, with the same place and fix."""
    return replace(finding, code=_NEVER_APPLIES, message=f"This entry excludes nothing. {finding.message}")


def no_username(node: Node, principal: Principal) -> Finding:
    """Return the warning for a use of aws:username, when the token's holder has none."""
    message = f"A {principal.noun} has no aws:username. Use a session tag, or aws:userid."
    return warning("no-username", node, message)


def spelling_advice(suggestion: str | None) -> str:
    """Return a sentence that says what to do about a name that the catalogue does not have."""
    if suggestion:
        return f"Did you mean {suggestion}?"
    return "Check the spelling. The name may be newer than fedtui's copy of AWS's list."


def first_names(names: Iterable[str]) -> str:
    """Join the first few different names with commas, and add "…" if there are more."""
    distinct = list(dict.fromkeys(names))
    shown = distinct[:NAMES_SHOWN]
    if len(distinct) > NAMES_SHOWN:
        shown.append("…")
    return ", ".join(shown)
