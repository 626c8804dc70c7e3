"""Explaining AWS's error replies. The error code decides where it can, because AWS's wording changes."""

import re
from dataclasses import dataclass
from http import HTTPStatus

from botocore.exceptions import ClientError

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.text import one_line


@dataclass(frozen=True)
class _Cause:
    """What happened, what to do next, and the field of the request that is at fault."""

    what: str
    next_step: str
    field: Field | None = Field.ISSUER
    is_transient: bool = False


_THROTTLING_CODES = ("Throttling", "ThrottlingException", "RequestLimitExceeded", "TooManyRequestsException")
# The parameter in a ValidationError, as in: Value '' at 'tags.1.member.key' failed to satisfy constraint.
_INVALID_PARAMETER = re.compile(r" at '(?P<name>[a-z]+)[^']*' failed to satisfy")
_FIELD_BY_PARAMETER = {
    "name": Field.NAME,
    "rolesessionname": Field.NAME,
    "scopedsessiondescription": Field.NAME,
    "rolearn": Field.ROLE,
    "externalid": Field.ROLE_OPTIONS,
    "sourceidentity": Field.ROLE_OPTIONS,
    "serialnumber": Field.ROLE_OPTIONS,
    "durationseconds": Field.DURATION,
    "policy": Field.POLICY,
    "policyarns": Field.POLICY_ARNS,
    "tags": Field.TAGS,
    "minimumsessiontokensize": Field.MINIMUM_SIZE,
}
_THROTTLED = _Cause(
    "AWS is throttling this account, because it makes too many calls.",
    "Wait a moment, and try again.",
    None,
    is_transient=True,
)
_WRONG_CLOCK = _Cause(
    "The time on this computer differs too much from the time at AWS.", "Correct this computer's clock, and try again."
)
_HOW_TO_USE_MFA = (
    "Use a profile with role_arn and mfa_serial, or a session from: "
    "aws sts get-session-token --serial-number MFA_ARN --token-code CODE"
)
_SESSION_WITHOUT_MFA = _Cause(
    "IAM refuses a session that was made without MFA, and any federated token.", _HOW_TO_USE_MFA, None
)
_BY_CODE = {
    "MalformedPolicyDocument": _Cause("AWS refused the policy.", "Fix what AWS's message describes.", Field.POLICY),
    "RegionDisabledException": _Cause(
        "STS is not activated in this region for the account.",
        "Use another region, or ask an administrator to activate it in IAM's account settings.",
    ),
    "InvalidClientTokenId": _Cause(
        "AWS does not know this access key.",
        "Check that the key is active, and that the region is in the key's partition (such as "
        "aws or aws-cn). An opt-in region must be enabled for the account.",
    ),
    "SignatureDoesNotMatch": _Cause(
        "The secret key is wrong.", "Check the profile's aws_secret_access_key for a missing or extra character."
    ),
    "RequestExpired": _WRONG_CLOCK,
    "ExpiredToken": _Cause("The credentials have expired.", "Renew the credentials, or choose another profile."),
    "NoSuchEntity": _Cause("IAM has no such user, role or policy.", "Check the name and the path in the ARN.", None),
    "UnmodifiableEntity": _Cause(
        "AWS manages this role, like all SSO roles, so nobody can edit its policies.",
        "Add the Deny statement to the role's permission set in IAM Identity Center.",
        None,
    ),
    "InsufficientSessionLifetime": _Cause(
        "The requested duration is longer than the time until your own session expires.",
        "Ask for a shorter duration, or sign in again.",
        Field.DURATION,
    ),
    "InvalidSubjectCredentials": _Cause(
        "AWS cannot make a scoped token from the issuer's credentials.",
        "Specify a role to assume, or choose another profile.",
    ),
    "InvalidAction": _Cause(
        "This endpoint does not support the requested operation.",
        "Use a regional endpoint of AWS, or specify a role to assume.",
    ),
}
# Causes that share their code with others, by a phrase of the message in lower case.
_BY_PHRASE = {
    "role chaining": _Cause(
        "When a role assumes another role, the session lasts an hour at most.",
        "Ask for a duration of 1h.",
        Field.DURATION,
    ),
    "maxsessionduration": _Cause(
        "The duration is longer than the role's maximum session duration.",
        "Ask for a shorter duration. 1h always works.",
        Field.DURATION,
    ),
    "invalid mfa one time pass code": _Cause(
        "AWS refused the MFA code.", "A code works only once. Wait for the next code, and try again."
    ),
    "unable to validate mfa code": _Cause(
        "AWS cannot check the MFA code against the device that was named.",
        "Check that mfa_serial or --serial-number names one of this user's MFA devices.",
    ),
    "maximum scope down limit": _Cause(
        "The issuer's credentials have already been scoped three times, which is the maximum.",
        "Use the profile that those credentials came from as the issuer.",
    ),
    "with long-term credentials": _Cause(
        "Only temporary credentials can be scoped.", "Leave out --method. An IAM user then gets a federation token."
    ),
    "with session credentials": _Cause(
        "The issuer's credentials are temporary.",
        "Only an IAM user's long-term keys can call GetFederationToken. Choose a profile with such keys.",
    ),
    "signature expired": _WRONG_CLOCK,
    "signature not yet current": _WRONG_CLOCK,
    "should be scoped to": _Cause(
        "The request was signed for a region or service that does not match the endpoint.",
        "Use the region that matches the endpoint URL and the access keys' partition. "
        "The keys themselves may be correct.",
    ),
    "policyarns parameter": _Cause(
        "One of the request's managed policies does not exist.",
        "Check each ARN. Many AWS managed policies have a path, such as job-function/.",
        Field.POLICY_ARNS,
    ),
}
_BY_DENIED_ACTION = {
    "sts:TagSession": _Cause(
        "The issuer is not allowed to set session tags.",
        "Remove the tags, or ask an administrator to allow sts:TagSession.",
        Field.TAGS,
    ),
    "sts:SetSourceIdentity": _Cause(
        "The issuer is not allowed to set a source identity.",
        "Remove the source identity, or ask an administrator to allow sts:SetSourceIdentity in "
        "the role's trust policy.",
        Field.ROLE_OPTIONS,
    ),
    "sts:AssumeRole": _Cause(
        "The issuer is not allowed to assume the role, or there is no such role. AWS does not say which.",
        "Check the ARN, the issuer's own policies, and the role's trust policy. The trust policy may require "
        "an external id, MFA, or a specific session name, such as the profile's role_session_name.",
        Field.ROLE,
    ),
    "sts:GetScopedCredentials": _Cause(
        "Your session is not allowed to call sts:GetScopedCredentials.",
        "Ask an administrator to allow that action on arn:aws:sts::ACCOUNT:self in your "
        "permission set or role, or specify a role to assume.",
    ),
}


def explain_refusal(failure: ClientError, action: str, endpoint: str, *, temporary: bool) -> FedtuiError | None:
    """Explain an error reply, with AWS's own words. Return None if the reply is not from AWS.

    `temporary` says whether the call was signed with a session token.
    """
    error = failure.response.get("Error", {})
    metadata = failure.response.get("ResponseMetadata", {})
    status = metadata.get("HTTPStatusCode")
    code = str(error.get("Code") or "")
    if not code or code.isdigit():
        # botocore found no error code, and its "message" can be the whole page of a proxy.
        return explain_server_trouble(status, endpoint)
    message = _without_signed_request(str(error.get("Message") or ""))
    cause = _server_trouble(code, status, endpoint) or _cause(code, message, action, temporary)
    request_id = metadata.get("RequestId") or metadata.get("HTTPHeaders", {}).get("x-amzn-requestid", "")
    return FedtuiError(
        cause.what,
        cause.next_step,
        field=cause.field,
        is_transient=cause.is_transient,
        aws_code=one_line(code),
        aws_message=one_line(message),
        request_id=one_line(request_id),
    )


def explain_server_trouble(status: int | None, endpoint: str) -> FedtuiError | None:
    """Explain an HTTP status that means throttling or a server's fault. Return None for any other."""
    cause = _server_trouble("", status, endpoint)
    if cause is None:
        return None
    return FedtuiError(cause.what, cause.next_step, field=cause.field, is_transient=True)


def _without_signed_request(message: str) -> str:
    """Remove the copy of the request, session token included, that AWS can add to a signature error."""
    return message.partition("The Canonical String")[0].removesuffix("\n\n")


def _server_trouble(code: str, status: int | None, endpoint: str) -> _Cause | None:
    if code in _THROTTLING_CODES or status == HTTPStatus.TOO_MANY_REQUESTS:
        return _THROTTLED
    if status and status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        what = f"{endpoint} failed with HTTP {status}."
        return _Cause(what, "Try again, or use another region.", None, is_transient=True)
    return None


def _cause(code: str, message: str, action: str, temporary: bool) -> _Cause:
    """Return the cause of a refusal that trying again would not change."""
    if temporary and action.startswith("iam:") and code == "InvalidClientTokenId":
        # STS has accepted the same credentials by now, so AWS does know them.
        return _SESSION_WITHOUT_MFA
    lower_message = message.lower()
    if code == "PackedPolicyTooLarge":
        return _Cause(
            "The session token would be too large.",
            "Shorten or remove tags, which take the most space, or shrink the policy.",
            Field.POLICY if "packed policy" in lower_message else Field.TAGS,
        )
    for phrase, cause in _BY_PHRASE.items():
        if phrase in lower_message:
            return cause
    if code.startswith("AccessDenied"):
        return _access_denied(message, action)
    if code in _BY_CODE:
        return _BY_CODE[code]
    unknown = _Cause(f"AWS refused {action}.", "Fix what AWS's message describes, and try again.", None)
    return _invalid_value(code, lower_message) or unknown


def _invalid_value(code: str, lower_message: str) -> _Cause | None:
    """Return the cause if AWS refused the value of one field of the request."""
    parameter = _INVALID_PARAMETER.search(lower_message)
    if code == "ValidationError" and parameter and parameter["name"] in _FIELD_BY_PARAMETER:
        field = _FIELD_BY_PARAMETER[parameter["name"]]
        what = f"AWS refused the {field.replace('_', ' ')}."
        return _Cause(what, "Change the value to meet the constraint in AWS's message.", field)
    if code == "InvalidParameterValue" and "tag" in lower_message:
        next_step = "Fix what AWS's message describes. Two tag keys cannot differ only in upper and lower case."
        return _Cause("AWS refused the tags.", next_step, Field.TAGS)
    return None


def _access_denied(message: str, called_action: str) -> _Cause:
    """Explain a message such as: User: ARN is not authorized to perform: ACTION on resource: ARN."""
    named_action = re.search(r"perform: ([\w-]+:\w+)", message)
    action = named_action[1] if named_action else called_action
    if "explicit deny" in message:
        return _Cause(f"A policy explicitly denies {action}.", _advice_for_explicit_deny(message, action))
    if action in _BY_DENIED_ACTION:
        return _BY_DENIED_ACTION[action]
    named_user = re.search(r"User: \S+:(\S+) is not", message)  # The last part of the ARN.
    user = named_user[1] if named_user else "The issuer"
    return _Cause(f"{user} is not allowed to call {action}.", "Ask an administrator to allow that action.")


def _advice_for_explicit_deny(message: str, action: str) -> str:
    if "service control policy" in message:
        return "The Deny is in a service control policy, which only the organization's administrators can change."
    if action in ("sts:GetFederationToken", "sts:TagSession"):
        return (
            "A common cause is a policy that requires MFA, which this call cannot use. "
            "Ask an administrator for an exception."
        )
    return f"A common cause is a policy that requires MFA. {_HOW_TO_USE_MFA}"
