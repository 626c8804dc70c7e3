"""Compare a denial with the request for the denied token, and write the statement that it lacks."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any

from fedtui.findings import Finding
from fedtui.policy import arn, catalogue
from fedtui.policy.document import Policy
from fedtui.policy.evaluate import Evaluation, evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint import INLINE, RISK_CODES, lint
from fedtui.policy.principal import Principal
from fedtui.request.access import Context
from fedtui.request.fields import Request
from fedtui.request.managed import ManagedPolicies
from fedtui.session.denial import Denial
from fedtui.session.record import Status

_UNDECODABLE_BYTE = "\ufffd"
_S3_OBJECT_ARN = re.compile(r"arn:[\w-]+:s3[\w-]*:(::|.*/object/)")  # In a bucket, or an access point.
_SPECIAL_IN_POLICY = re.compile(r"[*?]|\$(?=\{)")  # A wildcard, or the start of a policy variable.


@dataclass(frozen=True)
class DeniedRequest:
    """The request whose token was denied."""

    request: Request
    managed: ManagedPolicies
    context: Context
    status: Status | None = None  # The token's status, if it is in the ledger.
    revoked: tuple[str, ...] = ()  # The access key ids of the principal's other tokens that are revoked.
    revocation_name: str | None = None  # The name that `fedtui revoke` needs for this token, if known.

    def evaluate(self, denial: Denial, *, ignore_denies: bool = False) -> Evaluation | None:
        """Evaluate the denied call against the session policies.

        Return None if the call's action or resource is unknown, or if a policy cannot be read.
        """
        resource = resource_for_policy(denial)
        if denial.action is None or resource is None:
            return None
        policies = self._read_policies()
        if policies is None:
            return None
        if ignore_denies:
            policies = {name: _without_denies(policy) for name, policy in policies.items()}
        return evaluate(policies, denial.action, denial.resource or resource, self.context)

    def _read_policies(self) -> dict[str, Policy] | None:
        policies = {INLINE: read_policy(self.request.policy)}
        for policy_arn in self.request.policy_arns:
            text = self.managed.get(policy_arn)
            if not isinstance(text, str):
                return None
            policies[policy_arn] = read_policy(text)
        if any(policy.errors for policy in policies.values()):
            return None
        return policies


def _without_denies(policy: Policy) -> Policy:
    return replace(policy, statements=tuple(statement for statement in policy.statements if statement.allows))


def resource_for_policy(denial: Denial) -> str | None:
    """Return the Resource that a policy needs for a denied call, or None if the text does not show it."""
    resource = denial.resource
    if _needs_star(denial):
        return "*"
    if resource is None or arn.why_invalid(resource) or _UNDECODABLE_BYTE in resource:
        return None
    if resource == "*" or arn.split(resource)[arn.PATH :] == ["*"]:
        return None  # SSM reports this for a malformed name. Allowing it would allow far too much.
    if resource.endswith("/*") and not _S3_OBJECT_ARN.match(resource):
        return resource  # AWS checks a real wildcard for a resource that the call is about to create.
    # Here * and ? are part of a name, which a policy must write as ${*} and ${?}.
    return _SPECIAL_IN_POLICY.sub(r"${\g<0>}", resource)


def _needs_star(denial: Denial) -> bool:
    """Check whether the action takes only "*". AWS reports such a list or read on a made-up resource."""
    known = catalogue.expand(denial.action or "")
    if not known or known[0].forms:
        return False
    return denial.resource is None or known[0].level in ("list", "read")


def allow_statement(action: str, resource: str) -> dict[str, Any]:
    """Return the statement that allows one call. The action's case is corrected, as messages vary."""
    known = catalogue.expand(action)
    return {"Effect": "Allow", "Action": known[0].full_name if known else action, "Resource": resource}


def risks_of(statement: dict[str, Any], principal: Principal) -> tuple[Finding, ...]:
    """Return the warnings about what a statement would allow, without positions in any text."""
    findings = lint(json.dumps({"Version": CURRENT_VERSION, "Statement": statement}), principal=principal)
    risks = [finding for finding in findings if finding.code in RISK_CODES]
    return tuple(replace(risk, span=None, line=None, column=None) for risk in risks)
