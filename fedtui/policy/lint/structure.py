"""Rules for the policy as a whole, and for a statement's Sid."""

import re
from collections.abc import Iterator

from fedtui.findings import Finding, Fix
from fedtui.policy.document import Policy, Statement, replace_text_fix
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint.wording import warning

_NOT_LETTER_OR_DIGIT = re.compile("[^A-Za-z0-9]")


def check_policy(policy: Policy, *, has_managed: bool) -> Iterator[Finding]:
    """Warn of a missing Version, and of a request that allows nothing."""
    if policy.errors or policy.root is None:
        return
    if policy.version is None:
        message = (
            "The policy has no Version, so AWS uses 2008-10-17, which has no policy variables. "
            f"Add Version {CURRENT_VERSION}."
        )
        yield warning("version-missing", policy.root, message, version_fix(policy))
    if not has_managed and not any(statement.allows for statement in policy.statements):
        message = "The policy only denies, so it grants nothing. Add an Allow, or a managed policy."
        yield warning("only-deny", policy.statements[0].node, message)


def version_fix(policy: Policy) -> Fix | None:
    """Return the fix that sets the current Version, or adds it as the policy's first key."""
    if policy.root is None:
        return None
    version = policy.root.get("Version")
    if version:
        return replace_text_fix(version, CURRENT_VERSION)
    first_key = policy.root.children[0].key or policy.root
    return Fix(first_key.start, first_key.start, f'"Version": "{CURRENT_VERSION}", ')


def check_sid(statement: Statement) -> Iterator[Finding]:
    """Warn of a Sid that contains anything but letters and digits."""
    node = statement.node.get("Sid")
    cleaned = _NOT_LETTER_OR_DIGIT.sub("", statement.sid)
    if node and cleaned != statement.sid:
        message = "AWS may refuse a Sid with characters other than A-Z, a-z and 0-9. Remove the other characters."
        yield warning("sid-character", node, message, replace_text_fix(node, cleaned))
