"""Warn of what is valid in a policy, but risky or probably not meant."""

from collections.abc import Collection

from fedtui.findings import Finding
from fedtui.policy.document import with_line_numbers
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint.actions import check_actions
from fedtui.policy.lint.conditions import check_conditions
from fedtui.policy.lint.resources import check_resources
from fedtui.policy.lint.risks import INLINE, RISK_CODES, Managed, check_risks, marked_grants
from fedtui.policy.lint.structure import check_policy, check_sid
from fedtui.policy.lint.variables import check_variables
from fedtui.policy.principal import FEDERATED_USER, Principal

__all__ = ["INLINE", "RISK_CODES", "Managed", "lint", "marked_grants"]


def lint(
    text: str,
    tag_keys: Collection[str] = (),
    partition: str | None = None,
    principal: Principal = FEDERATED_USER,
    managed: Managed | None = None,
) -> list[Finding]:
    """Return the errors and warnings of an inline policy, and the risks of the managed policies.

    `text` may be empty. `tag_keys` are the keys of the request's session tags. `partition` is the
    issuer's, or None if the issuer is unknown.
    """
    policy = read_policy(text, partition or "aws")
    findings = list(policy.errors)
    findings += check_policy(policy, has_managed=bool(managed))
    lower_tag_keys = {key.lower() for key in tag_keys}
    for statement in policy.statements:
        findings += check_sid(statement)
        findings += check_actions(statement, principal)
        findings += check_resources(statement, partition, principal)
        findings += check_conditions(statement, principal)
        findings += check_variables(policy, statement, lower_tag_keys, principal)
    findings += check_risks(policy, managed or {}, principal)
    return with_line_numbers(findings, text)
