"""Explain which policy caused a denial, and offer a statement if adding one would fix it."""

import shlex
from dataclasses import dataclass
from typing import Any

from fedtui.findings import Finding
from fedtui.policy.evaluate import Decision, Evaluation
from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, BlockedApi, Principal, why_blocked
from fedtui.session.denial import Denial, Kind
from fedtui.session.denied_request import DeniedRequest, allow_statement, resource_for_policy, risks_of
from fedtui.session.record import Status

_EXPLANATIONS_WITHOUT_ACTION = {
    Kind.EXPIRED: "The token has expired. Issue it again. For a long job, use fedtui exec --renew.",
    Kind.UNKNOWN_KEY: (
        "AWS did not accept the access key, so it checked no policy. IAM gives this error for every federated token. "
        "For other services, check the region, and check that the session token is set."
    ),
    Kind.NOT_ABOUT_POLICY: "No policy caused this error. AWS refused the kind of credentials, or the MFA code.",
    Kind.ENCODED: (
        "The text says too little: its details are encoded. Someone with the permission "
        "sts:DecodeAuthorizationMessage can read them with aws sts decode-authorization-message."
    ),
    Kind.BARE: (
        "The text says too little: it names no action and no policy. "
        "The call's CloudTrail record may say more. To test a guess, run: fedtui can ACTION RESOURCE"
    ),
}
_POLICY_DESCRIPTIONS = {
    "resource-based": "the resource's own policy",
    "role trust": "the role's trust policy",
    "permissions boundary": "the permissions boundary of the user or role",
    "service control": "a service control policy of the organization",
    "resource control": "a resource control policy of the organization",
    "VPC endpoint": "the policy of the VPC endpoint that the call went through",
}
_OPERATIONS_THAT_READ_ONE_OBJECT = ("GetObject", "HeadObject", "CopyObject")
_MAX_KEYS_LISTED = 3

_SESSION_POLICY_HAS_NO_ALLOW = "The cause is the session policy, which does not allow it."
_DELIBERATE_LIMIT = "The policy sets this limit on purpose, so fedtui does not suggest a statement."
_CANNOT_OVERRIDE = "A session policy cannot override this."


@dataclass(frozen=True)
class Diagnosis:
    """The explanation of one denial."""

    denial: Denial
    lines: tuple[str, ...]  # Sentences for the user. The first gives the cause.
    statement: dict[str, Any] | None = None  # The statement to add to the session policy.
    findings: tuple[Finding, ...] = ()  # The risks of adding that statement.


def diagnose(denial: Denial, denied: DeniedRequest | None) -> Diagnosis:
    """Explain a denial, using the request for the denied token if that is known."""
    if denial.action is None:
        return Diagnosis(denial, (_EXPLANATIONS_WITHOUT_ACTION[denial.kind], *_token_status_note(denied)))
    principal = _principal_of(denial, denied)
    blocked_api = _blocked_api(denial, denial.action, principal)
    if blocked_api:
        cause = f"This kind of token cannot call this API. {blocked_api.value}"
        return Diagnosis(denial, (cause, "Use a role session instead."))
    if denial.cause == "session":
        return _diagnose_session_policy(denial, denial.action, denied, principal)
    revocation = _explain_revocation(denial, denied)
    if revocation:
        return Diagnosis(denial, revocation)
    return Diagnosis(denial, _explain_other_policy(denial, denied) + _session_policy_note(denial, denied))


def _names_federated_user(denial: Denial) -> bool:
    return ":federated-user/" in (denial.principal or "")


def _principal_of(denial: Denial, denied: DeniedRequest | None) -> Principal:
    if _names_federated_user(denial):
        return FEDERATED_USER
    if denied:
        return denied.request.method.principal
    return ROLE_SESSION


def _blocked_api(denial: Denial, action: str, principal: Principal) -> BlockedApi | None:
    """Return the API that the token can never call, unless the text points to another cause."""
    if not _names_federated_user(denial) and (denial.principal or denial.cause):
        return None
    return why_blocked(action, principal)


def _token_status_note(denied: DeniedRequest | None) -> tuple[str, ...]:
    if denied and denied.status in (Status.REVOKED, Status.EXPIRED):
        return (f"fedtui's history shows that token as {denied.status}.",)
    return ()


def _explain_revocation(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Explain the denial as a revocation, or return nothing if no known revocation could cause it."""
    # A revocation is a Deny in an inline policy of the user or role, and so has no policy ARN.
    is_identity_deny = denial.effect == "explicit" and denial.cause in (None, "identity-based")
    if denied is None or not is_identity_deny or denial.policy_arn:
        return ()
    if denied.status is Status.REVOKED:
        name = shlex.quote(denied.revocation_name or "NAME")
        return (
            "The token was revoked.",
            f"To unblock it, run fedtui revoke {name} --lift, or press u in the console's Issued view.",
        )
    if denied.revoked:
        keys = " or ".join(denied.revoked[:_MAX_KEYS_LISTED])
        return (
            f"The token was revoked, if it is {keys}. A later token with the same name is not revoked.",
            "If the call used the later token, the cause is a Deny in another policy.",
        )
    return ()


def _explain_other_policy(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Explain a denial that AWS does not attribute to the session policy."""
    if denial.cause is None:
        subject = "An explicit Deny stops it, but the text" if denial.effect else "The text"
        return (f"{subject} does not say which policy is the cause.", *_token_status_note(denied))
    owner = "role" if ":assumed-role/" in (denial.principal or "") else "issuer"
    policy = _POLICY_DESCRIPTIONS.get(denial.cause, f"the {owner}'s own policies")
    if denial.effect == "implicit":
        return (
            f"The cause is {policy}, where no statement allows it.",
            "A session policy can only limit permissions, so it cannot fix this.",
        )
    if denial.policy_arn:
        cause = f"The cause is a Deny in {policy}: {denial.policy_arn}."
        return (cause, _CANNOT_OVERRIDE, *_token_status_note(denied))
    lines = [f"The cause is a Deny in {policy}.", _CANNOT_OVERRIDE]
    if denial.cause == "identity-based":
        lines.append("AWS gives the same error for a revoked token, but fedtui's history shows no revocation.")
    return tuple(lines)


def _session_policy_note(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Warn if fixing another policy will not be enough."""
    result = denied.evaluate(denial) if denied else None
    if result and result.decision is not Decision.ALLOW:
        return ("As far as fedtui can tell, the session policy does not allow it either.",)
    return ()


def _diagnose_session_policy(
    denial: Denial, action: str, denied: DeniedRequest | None, principal: Principal
) -> Diagnosis:
    """Diagnose a denial by the session policy. A statement is offered only if nothing else explains it."""
    explanation = _explain_session_deny(denial, denied) or _explain_missing_object(action, denial.operation)
    if explanation:
        return Diagnosis(denial, explanation)
    resource = resource_for_policy(denial)
    if resource is None:
        note = "The text does not name a specific resource, so fedtui does not suggest a statement."
        return Diagnosis(denial, (_SESSION_POLICY_HAS_NO_ALLOW, f"{note} Check the resource's name."))
    allows = denied.evaluate(denial, ignore_denies=True) if denied else None
    explanation = _explain_existing_allow(allows) if allows else ()
    if explanation:
        return Diagnosis(denial, explanation)
    statement = allow_statement(action, resource)
    notes = _statement_notes(statement, policies_were_checked=allows is not None)
    return Diagnosis(denial, (_SESSION_POLICY_HAS_NO_ALLOW, *notes), statement, risks_of(statement, principal))


def _explain_session_deny(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Explain the denial by a Deny in the session policy, or return nothing if there is none."""
    result = denied.evaluate(denial) if denied else None
    statements = []
    is_proven = False
    if result and result.decision is Decision.EXPLICIT_DENY:
        statements = [f"It is {statement.label} of {policy}." for policy, statement in result.statements]
        is_proven = not result.missing  # With more condition keys, the Deny might not have applied.
    if denial.effect == "explicit" or is_proven:
        return ("The cause is a Deny in the session policy.", *statements, _DELIBERATE_LIMIT)
    return ()


def _explain_missing_object(action: str, operation: str | None) -> tuple[str, ...]:
    if action.lower() == "s3:listbucket" and operation in _OPERATIONS_THAT_READ_ONE_OBJECT:
        return (
            "The object most likely does not exist.",
            "S3 reports a missing object as a denied s3:ListBucket if the caller may not list the bucket.",
        )
    return ()


def _explain_existing_allow(allows: Evaluation) -> tuple[str, ...]:
    """Explain the denial if an Allow already matches the action and resource, or return nothing."""
    if allows.nearest and allows.nearest.condition_failed:
        reasons = allows.nearest.explain(if_no_value="the error does not say what the call sent")
        return ("The cause is a condition of the session policy.", *reasons, _DELIBERATE_LIMIT)
    if allows.decision is not Decision.ALLOW:
        return ()
    contradiction = "AWS says that the session policy is the cause, but this request allows it."
    if any(statement.conditions for _, statement in allows.statements):
        return (contradiction, "Most likely a condition failed on the real call.")
    return (contradiction, "Most likely the token is from an earlier or another request.")


def _statement_notes(statement: dict[str, Any], *, policies_were_checked: bool) -> list[str]:
    """Return what the user should know before adding the suggested statement."""
    notes = []
    if not policies_were_checked:
        notes.append("AWS gives the same error when a condition fails. To check for that, add --template or --policy.")
    if statement["Resource"].endswith("/*"):
        notes.append("AWS checked a wildcard, so this statement covers every such resource, not only the call's.")
    if statement["Action"] == "s3:ListBucket":
        notes.append(
            "This statement allows listing the whole bucket. A condition on s3:prefix limits it to a folder. "
            "AWS also denies this action for an object that does not exist."
        )
    return notes
