"""Rules for the policy as a whole, and for a Sid."""

import re
from collections.abc import Iterator

from fedtui.findings import Finding, Fix
from fedtui.policy.document import Policy, Statement, replace_text_fix
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint.wording import warning

_NOT_FOR_A_SID = re.compile("[^A-Za-z0-9]")


def check_policy(policy: Policy, *, has_managed: bool) -> Iterator[Finding]:
    if policy.errors or policy.root is None:
        return
    if policy.version is None:
        message = f"With no Version, AWS reads this as 2008-10-17, which has no variables. Add {CURRENT_VERSION}."
        yield warning("version-missing", policy.root, message, version_fix(policy))
    if not has_managed and not any(statement.allows for statement in policy.statements):
        message = "The policy only denies, so it grants nothing by itself. Add an Allow, or a managed policy."
        yield warning("only-deny", policy.statements[0].node, message)


def version_fix(policy: Policy) -> Fix | None:
    if policy.root is None:
        return None
    if version := policy.root.get("Version"):
        return replace_text_fix(version, CURRENT_VERSION)
    first = policy.root.children[0].key or policy.root
    return Fix(first.start, first.start, f'"Version": "{CURRENT_VERSION}", ')


def check_sid(statement: Statement) -> Iterator[Finding]:
    if _NOT_FOR_A_SID.search(statement.sid) and (node := statement.node.get("Sid")):
        message = "IAM documents only A-Z, a-z and 0-9 in a Sid, so AWS may refuse this one. Remove the rest."
        yield warning("sid-character", node, message, replace_text_fix(node, _NOT_FOR_A_SID.sub("", statement.sid)))
