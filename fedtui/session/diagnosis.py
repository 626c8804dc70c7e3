"""Explain which policy caused a denial, and whether adding an Allow would fix it."""

import shlex
from dataclasses import dataclass

from fedtui.policy.evaluate import Decision, Evaluation
from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, BlockedApi, Principal, why_blocked
from fedtui.session.denial import BLOCK_PUBLIC_ACCESS, Denial, Kind
from fedtui.session.denied_request import DeniedRequest
from fedtui.session.denied_resource import Problem, checked_resource, resource_for_policy, resource_problem
from fedtui.session.record import Status

_EXPLANATIONS_BY_KIND = {
    Kind.CLOUDFORMATION: (
        "CloudFormation names the call, but not its resource or the policy that is the cause. "
        "If the stack has a service role, that role made the call, and no session policy limits it. "
        "The call's CloudTrail record may say more."
    ),
    Kind.SIGN_IN_EXPIRED: "An SSO sign-in has expired, so the call had no credentials. Run aws sso login.",
    Kind.REGISTRY_LOGIN_EXPIRED: "The login to the ECR registry has expired. Run docker login again.",
    Kind.WRONG_SIGNATURE: (
        "AWS did not accept the call's signature, so it checked no policy. "
        "Check that the whole secret key was copied, and that the computer's clock is right."
    ),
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
_LIST_BUCKET = "s3:listbucket"
_LISTING_ACTIONS = (_LIST_BUCKET, "s3:listbucketversions")  # S3 checks these against the bucket, for any folder.
_MAX_KEYS_LISTED = 3

_SESSION_POLICY_HAS_NO_ALLOW = "The cause is the session policy, which does not allow it."
_DELIBERATE_LIMIT = "The policy sets this limit on purpose, so fedtui does not suggest a statement."
_CANNOT_OVERRIDE = "A session policy cannot override this."


@dataclass(frozen=True)
class Diagnosis:
    """The explanation of one denial."""

    lines: tuple[str, ...]  # Sentences for the user. The first gives the cause.
    needs_allow: bool = False  # An Allow for the checked resource would fix it.
    needs_folder: bool = False  # Allowing a listing would fix it, but the error does not say of which folder.


def diagnose(denial: Denial, denied: DeniedRequest | None) -> Diagnosis:
    """Explain a denial, using the request for the denied token if that is known."""
    if denial.kind is not Kind.POLICY or denial.action is None:
        return Diagnosis((_EXPLANATIONS_BY_KIND[denial.kind], *_token_status_note(denied)))
    blocked_api = _blocked_api(denial, denial.action, principal_of(denial, denied))
    if blocked_api:
        cause = f"This kind of token cannot call this API. {blocked_api.value}"
        return Diagnosis((cause, "Use a role session instead."))
    if denial.cause == "session":
        return _diagnose_session_policy(denial, denial.action, denied)
    if denial.cause == BLOCK_PUBLIC_ACCESS:
        return Diagnosis(("The cause is S3's Block Public Access setting.", _CANNOT_OVERRIDE))
    revocation = _explain_revocation(denial, denied)
    if revocation:
        return Diagnosis(revocation)
    return Diagnosis(_explain_other_policy(denial, denied) + _session_policy_note(denial, denied))


def may_mean_missing_object(denial: Denial) -> bool:
    """Check whether a listing was denied although the call asked for one object."""
    return denial.operation in _OPERATIONS_THAT_READ_ONE_OBJECT and (denial.action or "").lower() == _LIST_BUCKET


def _names_federated_user(denial: Denial) -> bool:
    return ":federated-user/" in (denial.principal or "")


def principal_of(denial: Denial, denied: DeniedRequest | None) -> Principal:
    """Return the kind of token that was denied."""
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


def _evaluate(denial: Denial, denied: DeniedRequest | None, *, ignore_denies: bool = False) -> Evaluation | None:
    """Evaluate the denied call, or return None if the request, the action or the resource is unknown."""
    resource = checked_resource(denial)
    if denied is None or denial.action is None or resource is None or resource_problem(denial, resource):
        return None
    return denied.evaluate(denial.action, resource, ignore_denies=ignore_denies)


def _session_policy_note(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Warn if fixing another policy will not be enough."""
    result = _evaluate(denial, denied)
    if denied and not denied.unread_policies and result and result.decision is not Decision.ALLOW:
        return ("As far as fedtui can tell, the session policy does not allow it either.",)
    return ()


def _diagnose_session_policy(denial: Denial, action: str, denied: DeniedRequest | None) -> Diagnosis:
    """Diagnose a denial by the session policy. An Allow is offered only if nothing else explains it."""
    explanation = _explain_session_deny(denial, denied) or _explain_missing_object(denial)
    if explanation:
        return Diagnosis(explanation)
    resource = checked_resource(denial)
    problem = resource_problem(denial, resource)
    if problem or resource is None:
        return Diagnosis((_SESSION_POLICY_HAS_NO_ALLOW, (problem or Problem.NOT_NAMED).value))
    if action.lower() in _LISTING_ACTIONS:
        return _diagnose_listing(denial, action, resource, denied)
    explanation = _explain_existing_allow(denial, denied) or _explain_limit(action, resource, denied)
    if explanation:
        return Diagnosis(explanation)
    lines = [_SESSION_POLICY_HAS_NO_ALLOW]
    if resource not in ("*", denial.resource):
        lines.append("IAM names this resource without its path. If it has one, add the path to the ARN.")
    return Diagnosis(tuple(lines), needs_allow=True)


def _diagnose_listing(denial: Denial, action: str, bucket: str, denied: DeniedRequest | None) -> Diagnosis:
    """Diagnose a denied listing. S3 names only the bucket, so a statement would be for all of it."""
    explanation = _explain_existing_allow(denial, denied)
    allows = _evaluate(denial, denied, ignore_denies=True)
    is_allowed = allows is not None and allows.decision is Decision.ALLOW
    if is_allowed or (denied and denied.would_lift_a_limit(action, bucket, keeps_key="s3:prefix")):
        return Diagnosis(explanation or _explain_limit(action, bucket, denied))
    lines = explanation or (
        _SESSION_POLICY_HAS_NO_ALLOW,
        "The error does not say which folder was listed, so fedtui does not suggest a statement.",
    )
    if action.lower() != _LIST_BUCKET or ":s3:::" not in bucket:
        return Diagnosis((*lines, "In a statement of your own, a condition on s3:prefix limits it to a folder."))
    if denial.operation is None:
        lines += ("AWS also denies this action for an object that does not exist.",)
    return Diagnosis(lines, needs_folder=True)


def _explain_session_deny(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Explain the denial by a Deny in the session policy, or return nothing if there is none."""
    result = _evaluate(denial, denied)
    statements = []
    is_proven = False
    if result and result.decision is Decision.EXPLICIT_DENY:
        statements = [f"It is {statement.label} of {policy}." for policy, statement in result.statements]
        is_proven = not result.missing  # With more condition keys, the Deny might not have applied.
    if denial.effect == "explicit" or is_proven:
        return ("The cause is a Deny in the session policy.", *statements, _DELIBERATE_LIMIT)
    return ()


def _explain_missing_object(denial: Denial) -> tuple[str, ...]:
    if may_mean_missing_object(denial):
        return (
            "The object most likely does not exist.",
            "S3 reports a missing object as a denied s3:ListBucket if the caller may not list the bucket.",
        )
    return ()


def _explain_existing_allow(denial: Denial, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Explain the denial if an Allow already matches the action and resource, or return nothing."""
    allows = _evaluate(denial, denied, ignore_denies=True)
    if allows is None:
        return ()
    if allows.nearest and allows.nearest.condition_failed:
        reasons = allows.nearest.explain(if_no_value="the error does not say what the call sent")
        return ("The cause is a condition of the session policy.", *reasons, _DELIBERATE_LIMIT)
    if allows.decision is not Decision.ALLOW:
        return ()
    contradiction = "AWS says that the session policy is the cause, but this request allows it."
    if any(statement.conditions for _, statement in allows.statements):
        return (contradiction, "Most likely a condition failed on the real call.")
    return (contradiction, "Most likely the token is from an earlier or another request.")


def _explain_limit(action: str, resource: str, denied: DeniedRequest | None) -> tuple[str, ...]:
    """Explain that a statement would get round a limit of the policy, or return nothing if it would not."""
    if denied and denied.would_lift_a_limit(action, resource_for_policy(resource)):
        limit = "An Allow for it would get round a condition or a NotResource of that policy."
        return (_SESSION_POLICY_HAS_NO_ALLOW, limit, _DELIBERATE_LIMIT)
    return ()
