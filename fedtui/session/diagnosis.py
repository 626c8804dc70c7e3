"""Whose policy a denial is due to, and the narrowest statement that would allow the call, where that is the mend."""

import json
import re
import shlex
from dataclasses import dataclass, replace
from typing import Any

from fedtui.errors import FedtuiError
from fedtui.findings import Finding
from fedtui.policy import arn, catalogue
from fedtui.policy.document import Policy
from fedtui.policy.evaluate import Decision, Evaluation, evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint import INLINE, RISK_CODES, lint
from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, Principal, why_blocked
from fedtui.request.access import Context
from fedtui.request.fields import Request
from fedtui.request.managed import ManagedPolicies
from fedtui.session.denial import Denial, Kind
from fedtui.session.record import Status

_TOO_LITTLE = {
    Kind.EXPIRED: "The token has expired. Issue it again; for a long job, use fedtui exec --renew.",
    Kind.UNKNOWN_KEY: (
        "AWS did not accept the key, so no policy was asked. IAM answers so to any federated token. "
        "Otherwise check the region, and that the session token is set."
    ),
    Kind.NOT_ABOUT_POLICY: "This is not a policy's denial: AWS refused the kind of credentials, or the MFA code.",
    Kind.ENCODED: (
        "The text says too little: its details are encoded. "
        "Someone allowed sts:DecodeAuthorizationMessage can read them with aws sts decode-authorization-message."
    ),
    Kind.BARE: (
        "The text says too little: it names no action and no policy. "
        "The call's CloudTrail record may say more. To test a guess: fedtui can ACTION RESOURCE"
    ),
}
_ELSEWHERE = {
    "resource-based": "the resource's own policy",
    "role trust": "the role's trust policy",
    "permissions boundary": "the permissions boundary of the user or role",
    "service control": "a service control policy of the organization",
    "resource control": "a resource control policy of the organization",
    "VPC endpoint": "the policy of the VPC endpoint that the call went through",
}
_READS_OF_ONE_KEY = ("GetObject", "HeadObject", "CopyObject")
_NO_WAY_ROUND = "That is a limit which the policy sets, so no statement is offered."


@dataclass(frozen=True)
class DeniedRequest:
    """The request whose token was denied."""

    request: Request
    managed: ManagedPolicies
    context: Context
    status: Status | None = None  # Where it comes from the ledger.
    revoked: tuple[str, ...] = ()  # The key ids of the principal's other tokens that are revoked.


@dataclass(frozen=True)
class Diagnosis:
    denial: Denial
    lines: tuple[str, ...]  # The verdict first.
    statement: dict[str, Any] | None = None
    findings: tuple[Finding, ...] = ()  # The statement's risks.


def diagnose(denial: Denial, suspect: DeniedRequest | None) -> Diagnosis:
    if denial.action is None:
        return Diagnosis(denial, (_TOO_LITTLE[denial.kind], *_about_the_token(suspect)))
    is_federated = ":federated-user/" in (denial.principal or "")
    principal = FEDERATED_USER if is_federated else suspect.request.method.principal if suspect else ROLE_SESSION
    if (is_federated or not (denial.principal or denial.cause)) and (bar := why_blocked(denial.action, principal)):
        return Diagnosis(denial, (f"This API is closed to this kind of token. {bar.value}", "A role's session can."))
    if denial.cause == "session":
        return _in_session_policy(denial, suspect, principal)
    # A revocation is an inline policy, which has no ARN.
    may_be_revocation = (
        denial.effect == "explicit" and denial.cause in (None, "identity-based") and not denial.policy_arn
    )
    if may_be_revocation and suspect and suspect.status is Status.REVOKED:
        name = shlex.quote((denial.principal or "NAME").rpartition("/")[2])
        lift = f"To take that back: fedtui revoke {name} --lift, or Revoke and then Lift in the console."
        return Diagnosis(denial, ("The token was revoked.", lift))
    if may_be_revocation and suspect and suspect.revoked:
        verdict = (
            f"The token was revoked, if it is {' or '.join(suspect.revoked[:3])}. A later one of that name is not."
        )
        return Diagnosis(denial, (verdict, "If it is the later one, the cause is a Deny in another policy."))
    return Diagnosis(denial, (*_elsewhere(denial, suspect), *_also_lacking(denial, suspect)))


def _about_the_token(suspect: DeniedRequest | None) -> list[str]:
    ended = suspect and suspect.status in (Status.REVOKED, Status.EXPIRED) and suspect.status
    return [f"The ledger has that token as {ended}."] if ended else []


def _elsewhere(denial: Denial, suspect: DeniedRequest | None) -> list[str]:
    owner = "role" if ":assumed-role/" in (denial.principal or "") else "issuer"
    where = _ELSEWHERE.get(denial.cause or "", f"the {owner}'s own policies")
    if denial.cause is None:
        what = "An explicit Deny stops it, but the text" if denial.effect else "The text"
        return [f"{what} does not say which policy is the cause.", *_about_the_token(suspect)]
    if denial.effect == "implicit":
        return [
            f"The cause is {where}, where nothing allows it.",
            "A session policy can only take away, so it cannot mend that.",
        ]
    if denial.policy_arn:
        return [
            f"The cause is a Deny in {where}: {denial.policy_arn}.",
            "No session policy gets round that.",
            *_about_the_token(suspect),
        ]
    revocation = ["A revocation reads the same, and this computer knows of none."] * (denial.cause == "identity-based")
    return [f"The cause is a Deny in {where}.", "No session policy gets round that.", *revocation]


def _also_lacking(denial: Denial, suspect: DeniedRequest | None) -> list[str]:
    resource = _resource(denial)
    if (
        suspect
        and resource
        and (result := _evaluated(denial, resource, suspect))
        and result.decision is not Decision.ALLOW
    ):
        return ["As far as fedtui can tell, the session policy does not allow it either."]
    return []


def _in_session_policy(denial: Denial, suspect: DeniedRequest | None, principal: Principal) -> Diagnosis:
    def said(*lines: str) -> Diagnosis:
        return Diagnosis(denial, lines)

    resource = _resource(denial)
    result = _evaluated(denial, resource, suspect) if suspect and resource else None
    if denial.effect == "explicit" or (result and result.decision is Decision.EXPLICIT_DENY and not result.missing):
        denying = result.statements if result and result.decision is Decision.EXPLICIT_DENY else ()
        named = (
            f"It is statement {each.number}{f' ({each.sid})' * bool(each.sid)} of {name}." for name, each in denying
        )
        return said("The cause is a Deny in the session policy.", *named, _NO_WAY_ROUND)
    verdict = "The cause is the session policy, where nothing allows it."
    if denial.action and denial.action.lower() == "s3:listbucket" and denial.operation in _READS_OF_ONE_KEY:
        return said(
            "The object most likely does not exist.", "S3 reports that as s3:ListBucket to a caller who may not list."
        )
    if resource is None:
        return said(verdict, "The text names no one resource to allow, so no statement is offered. Is its name right?")
    allows = _evaluated(denial, resource, suspect, allows_only=True) if suspect else None
    if allows and allows.nearest and allows.nearest.condition_failed:
        reasons = (
            each.replace("the key had no value", "the error does not say what the call sent")
            for each in allows.nearest.reasons
        )
        return said("The cause is a condition of the session policy.", *reasons, _NO_WAY_ROUND)
    if allows and allows.decision is Decision.ALLOW:
        conditional = any(each.conditions for _, each in allows.statements)
        why = (
            "a condition failed on the real call" if conditional else "the token is from an earlier or another request"
        )
        return said("AWS blames the session policy, but this request allows it.", f"Most likely {why}.")
    statement = {"Effect": "Allow", "Action": _spelled(denial.action or ""), "Resource": resource}
    document = json.dumps({"Version": CURRENT_VERSION, "Statement": statement})
    risks = tuple(
        replace(each, span=None, line=None, column=None)
        for each in lint(document, principal=principal)
        if each.code in RISK_CODES
    )
    notes = (
        []
        if allows
        else ["A failed condition reads the same. To rule that out, give the request with --template or --policy."]
    )
    if resource.endswith("/*"):
        notes.append("AWS asked about a wildcard, so this covers every such resource, not only the call's.")
    if statement["Action"] == "s3:ListBucket":
        notes.append(
            "This lists the whole bucket; a condition on s3:prefix holds it to a folder. "
            "AWS also denies this for an object that does not exist."
        )
    return Diagnosis(denial, (verdict, *notes), statement, risks)


def _spelled(action: str) -> str:
    """AWS's messages vary in case."""
    return next((each.full_name for each in catalogue.expand(action)), action)


def _resource(denial: Denial) -> str | None:
    """As a policy must name it. A list call is reported on a made-up resource, and takes only "*"."""
    known = catalogue.expand(denial.action or "")
    if known and not known[0].forms and (denial.resource is None or known[0].level in ("list", "read")):
        return "*"
    if denial.resource is None or arn.why_invalid(denial.resource) or "\ufffd" in denial.resource:  # A misread byte.
        return None
    if denial.resource == "*" or re.fullmatch(r"(?:[^:]*:){5}\*", denial.resource):
        return None  # SSM answers so to a malformed name.
    is_object = re.match(r"arn:[\w-]+:s3[\w-]*:(::|.*/object/)", denial.resource)
    if denial.resource.endswith("/*") and not is_object:  # As for what a call is about to create.
        return denial.resource
    return re.sub(r"[*?]|\$(?=\{)", lambda match: f"${{{match[0]}}}", denial.resource)


def _evaluated(
    denial: Denial, resource: str, suspect: DeniedRequest, *, allows_only: bool = False
) -> Evaluation | None:
    """None if a policy of the request cannot be read."""
    request = suspect.request
    texts = {INLINE: request.policy, **{each: suspect.managed.get(each) for each in request.policy_arns}}
    policies: dict[str, Policy] = {}
    for name, text in texts.items():
        if text is None or isinstance(text, FedtuiError) or (policy := read_policy(text)).errors:
            return None
        policies[name] = replace(
            policy, statements=tuple(each for each in policy.statements if each.allows or not allows_only)
        )
    return evaluate(policies, denial.action or "", denial.resource or resource, suspect.context)
