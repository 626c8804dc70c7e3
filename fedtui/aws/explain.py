"""From what botocore raised to a cause and a next step. The code decides first, since AWS's wording changes."""

import re

from botocore import exceptions as boto

from fedtui.aws.explain_settings import in_settings
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.text import one_line

_Explanation = tuple[str, str, Field | None]
_WHO_CAN = "Only an IAM user's long-term keys can call GetFederationToken"
_THROTTLING = ("Throttling", "ThrottlingException", "RequestLimitExceeded", "TooManyRequestsException", "429")
_VALIDATED = {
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
_BY_CODE: dict[str, _Explanation] = {
    "MalformedPolicyDocument": ("AWS refused the policy.", "Correct what its message names.", Field.POLICY),
    "RegionDisabledException": (
        "STS is not activated in this region for the account.",
        "Use another region, or have an administrator activate it in IAM's account settings.",
        Field.ISSUER,
    ),
    "InvalidClientTokenId": (
        "AWS does not know this access key.",
        "Check that the key is active, that the region is in its partition, and that an opt-in region is enabled.",
        Field.ISSUER,
    ),
    "SignatureDoesNotMatch": (
        "The secret key is wrong.",
        "Check the profile's aws_secret_access_key for a missing or stray character.",
        Field.ISSUER,
    ),
    "ExpiredToken": ("The credentials have expired.", "Renew them, or choose another profile.", Field.ISSUER),
    "NoSuchEntity": ("IAM has no such user, role or policy.", "Check its name and path.", None),
    "UnmodifiableEntity": (
        "AWS manages this role, as it does SSO's, and lets nobody edit its policies.",
        "Add the Deny to its permission set in IAM Identity Center.",
        None,
    ),
    "InsufficientSessionLifetime": (
        "Less is left of your session than was asked for.",
        "Ask for less, or sign in again.",
        Field.DURATION,
    ),
    "InvalidSubjectCredentials": (
        "AWS cannot scope these credentials.",
        "Give a role, or choose another profile.",
        Field.ISSUER,
    ),
    "InvalidAction": (
        "This endpoint does not have that call.",
        "Use a regional endpoint of AWS, or give a role.",
        Field.ISSUER,
    ),
}
# Causes that share a code with others, by the telling part of the message.
_BY_WORDS: dict[str, _Explanation] = {
    "role chaining": ("A role that another role assumes lasts an hour at most.", "Ask for 1h.", Field.DURATION),
    "maxsessionduration": (
        "The role does not allow so long a session.",
        "Ask for less; 1h always works.",
        Field.DURATION,
    ),
    "invalid mfa one time pass code": (
        "AWS refused the MFA code.",
        "A code is good only once: wait for the next, and try again.",
        Field.ISSUER,
    ),
    "unable to validate mfa code": (
        "AWS cannot check the MFA code against that device.",
        "Check that mfa_serial or --serial-number names a device of this user's.",
        Field.ISSUER,
    ),
    "maximum scope down limit": (
        "These credentials have been scoped three times, which is the most.",
        "Issue from the profile that they came from.",
        Field.ISSUER,
    ),
    "with long-term credentials": (
        "Only temporary credentials can be scoped.",
        "Leave out --method, and an IAM user gets a federation token.",
        Field.ISSUER,
    ),
}
_NOT_ALLOWED: dict[str, _Explanation] = {
    "sts:TagSession": (
        "The issuer may not set session tags.",
        "Remove the tags, or have sts:TagSession allowed.",
        Field.TAGS,
    ),
    "sts:SetSourceIdentity": (
        "The issuer may not set a source identity.",
        "Remove it, or have sts:SetSourceIdentity allowed in the role's trust policy.",
        Field.ROLE_OPTIONS,
    ),
    "sts:AssumeRole": (
        "The issuer may not assume that role, or there is no such role. AWS does not say which.",
        "Check the ARN, the issuer's own policies, and the role's trust policy, which may want an external id, MFA, "
        "or a certain name, such as the profile's role_session_name.",
        Field.ROLE,
    ),
    "sts:GetScopedCredentials": (
        "Your session is not allowed sts:GetScopedCredentials.",
        "Have it allowed on arn:aws:sts::ACCOUNT:self in your permission set or role, or give a role to assume.",
        Field.ISSUER,
    ),
}
_WITH_MFA = (
    "Use a profile with role_arn and mfa_serial, or a session from: "
    "aws sts get-session-token --serial-number MFA_ARN --token-code CODE"
)
# STS has accepted the same credentials by then, so AWS does know them.
_NO_MFA: _Explanation = ("IAM refuses a session that was made without MFA, and any federated token.", _WITH_MFA, None)
_WRONG_SCOPE: _Explanation = (
    "The request was signed for another region or service than the endpoint serves.",
    "Make the region match the endpoint URL and the keys' partition. The keys themselves may be fine.",
    Field.ISSUER,
)
PROXY_LOGIN = (
    "The proxy wants a user name and a password (HTTP 407).",
    "Set HTTPS_PROXY to http://USER:PASSWORD@HOST:PORT, with both URL-encoded.",
)
_TUNNEL = re.compile("Tunnel connection failed: ([0-9]{3})")
_CLOCK: _Explanation = ("This computer's clock is too far from AWS's.", "Set the clock, and try again.", Field.ISSUER)


def not_aws(endpoint: str | None) -> FedtuiError:
    """The body is never quoted: half a reply can hold a whole secret."""
    what = f"The reply from {endpoint or 'the endpoint'} is not AWS's, or was cut short."
    return FedtuiError(what, "Check the endpoint URL, and any proxy or captive portal on the way.", field=Field.ISSUER)


def explain(failure: Exception, action: str, endpoint: str | None, *, temporary: bool = False) -> FedtuiError:
    """`temporary`: the call was signed with a session token."""
    if isinstance(failure, boto.ClientError):
        return _refusal(failure, action, endpoint, temporary)
    if known := _in_transit(failure, endpoint) or in_settings(failure):
        return FedtuiError(*known, field=Field.ISSUER)
    if endpoint is None or isinstance(failure, boto.BotoCoreError):  # Nothing was sent, so no reply is in the message.
        return FedtuiError(
            f"The AWS settings cannot be used: {one_line(str(failure)).strip()}", "Correct them.", field=Field.ISSUER
        )
    return not_aws(endpoint)


def _in_transit(failure: Exception, endpoint: str | None) -> tuple[str, str] | None:
    match failure:
        case boto.SSLError():
            return (
                f"The TLS connection to {endpoint} failed.",
                "Behind an inspecting proxy, set AWS_CA_BUNDLE to its certificate.",
            )
        case boto.ProxyConnectionError() if tunnel := _TUNNEL.search(str(failure.kwargs.get("error"))):
            refused = f"The proxy refused the connection to {endpoint} with HTTP {tunnel[1]}."
            return PROXY_LOGIN if tunnel[1] == "407" else (refused, "Have that address allowed, or set NO_PROXY.")
        case boto.ProxyConnectionError():
            return "The proxy cannot be reached.", "Check HTTPS_PROXY and HTTP_PROXY."
        case boto.ReadTimeoutError():
            return f"{endpoint} did not answer in time.", "Check the network, and try again."
        case boto.ConnectionError():
            return f"Cannot reach {endpoint}.", "Check the network, the region and the endpoint URL."
        case boto.HTTPClientError() | boto.IncompleteReadError():
            return f"The connection to {endpoint} broke before the reply was whole.", "Try again."
    return None


def _refusal(failure: boto.ClientError, action: str, endpoint: str | None, temporary: bool) -> FedtuiError:
    error, about = failure.response.get("Error", {}), failure.response.get("ResponseMetadata", {})
    code, message, status = (
        str(error.get("Code") or ""),
        str(error.get("Message") or ""),
        about.get("HTTPStatusCode", 0),
    )
    if code in _THROTTLING or status == 429:
        explanation: _Explanation = ("AWS is throttling this account's calls.", "Wait a moment, and try again.", None)
    elif temporary and action.startswith("iam:") and code == "InvalidClientTokenId":
        explanation = _NO_MFA
    elif status >= 500:
        explanation = (
            f"{endpoint} failed with HTTP {status}, also when retried.",
            "Try again, or use another region.",
            None,
        )
    elif not code or code.isdigit():
        return not_aws(endpoint)
    else:
        explanation = _cause(code, message, action)
    what, next_step, field = explanation
    request_id = about.get("RequestId") or about.get("HTTPHeaders", {}).get("x-amzn-requestid", "")
    return FedtuiError(
        what,
        next_step,
        field=field,
        aws_code=one_line(code),
        aws_message=one_line(message),
        request_id=one_line(request_id),
    )


def _cause(code: str, message: str, action: str) -> _Explanation:
    said = message.lower()
    if code == "PackedPolicyTooLarge":
        field = Field.POLICY if "packed policy" in said else Field.TAGS
        return (
            "The session token would be too large.",
            "Shorten or remove tags, which take most room, or shrink the policy.",
            field,
        )
    if telling := next((each for each in _BY_WORDS if each in said), None):
        return _BY_WORDS[telling]
    if code.startswith("AccessDenied"):
        return _denial(message, action)
    if code == "RequestExpired" or (code == "SignatureDoesNotMatch" and re.search("signature (expired|not yet)", said)):
        return _CLOCK
    if "should be scoped to" in said:
        return _WRONG_SCOPE
    if "policyarns parameter" in said:
        return (
            "A managed policy does not exist.",
            "Check each ARN; many of AWS's have a path, such as job-function/.",
            Field.POLICY_ARNS,
        )
    if code in _BY_CODE:
        return _BY_CODE[code]
    named = re.search(r" at '([a-z]+)[^']*' failed to satisfy", said)
    if code == "ValidationError" and named and named[1] in _VALIDATED:
        field = _VALIDATED[named[1]]
        return (
            f"AWS refused the {field.replace('_', ' ')}.",
            "Change it to meet the constraint in AWS's message.",
            field,
        )
    if code == "InvalidParameterValue" and "tag" in said:
        return (
            "AWS refused the tags.",
            "Correct what its message names; keys must differ in more than case.",
            Field.TAGS,
        )
    return f"AWS refused {action}.", "Correct what its message names, and try again.", None


def _denial(message: str, action: str) -> _Explanation:
    if "session credentials" in message:
        return "The issuer's credentials are temporary.", f"{_WHO_CAN}: choose a profile that holds them.", Field.ISSUER
    named = re.search(r"perform: ([\w-]+:\w+)", message)
    action = named[1] if named else action
    if "explicit deny" in message:
        next_step = "A policy that demands MFA is a common cause: this call never carries MFA. Ask for an exemption."
        if "service control policy" in message:
            next_step = "It is the organization's, so only its administrators can change that."
        elif action not in ("sts:GetFederationToken", "sts:TagSession"):
            next_step = f"A policy that demands MFA is a common cause. {_WITH_MFA}"
        return f"A policy explicitly denies {action}.", next_step, Field.ISSUER
    if action in _NOT_ALLOWED:
        return _NOT_ALLOWED[action]
    who = re.search(r"User: \S+:(\S+) is not", message)
    return (
        f"{who[1] if who else 'The issuer'} is not allowed {action}.",
        "Have an administrator allow it.",
        Field.ISSUER,
    )
