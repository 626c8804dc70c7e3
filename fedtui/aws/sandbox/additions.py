"""What we add to the ministack emulator: GetScopedCredentials, and AWS's wording for some denials.

These patches use ministack's private names. So its version is pinned, and tests/aws/sandbox checks them.
"""

import time
from contextvars import ContextVar
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qsl
from xml.sax.saxutils import escape

from ministack.core import iam_actions, iam_evaluator
from ministack.services import sts

_MAX_SCOPES = 3  # How many times AWS lets credentials be scoped.


@dataclass(frozen=True)
class _Denial:
    """An action that a session policy denied, and the message that AWS would give."""

    action: str
    message: str


_denial_in_this_request: ContextVar[_Denial | None] = ContextVar("denial", default=None)


def install() -> None:
    """Patch ministack. Call this once, before it starts to serve."""
    _add_scoped_credentials()
    _record_session_policy_denials()
    _report_session_policy_denials()


def _record_session_policy_denials() -> None:
    """Patch the policy evaluator to record when it is a session policy that denies a request."""
    original_evaluate = iam_evaluator.evaluate

    def evaluate(request: Any, policies: Any, *session_policies: Any) -> Any:
        result = original_evaluate(request, policies, *session_policies)
        if not session_policies:  # A resource's policy, or a principal with no session policy.
            return result
        denial = None
        if result.decision != "Allow" and original_evaluate(request, policies).decision == "Allow":
            denial = _Denial(request.action, _denial_message(request, result.decision))
        _denial_in_this_request.set(denial)
        return result

    iam_evaluator.evaluate = evaluate


def _report_session_policy_denials() -> None:
    """Patch the error replies to use a recorded message. ministack would blame the identity's policy."""
    original_response = iam_actions.access_denied_response
    original_message = iam_actions.identity_denial_message

    def access_denied_response(service: str, action: str, *arguments: Any, **options: Any) -> Any:
        options["message"] = options.get("message") or _recorded_message(action)
        return original_response(service, action, *arguments, **options)

    def identity_denial_message(action: str, *arguments: Any, **options: Any) -> Any:
        return _recorded_message(action) or original_message(action, *arguments, **options)

    iam_actions.access_denied_response = access_denied_response
    iam_actions.identity_denial_message = identity_denial_message


def _recorded_message(action: str) -> str:
    denial = _denial_in_this_request.get()
    return denial.message if denial and denial.action == action else ""


def _denial_message(request: Any, decision: str) -> str:
    """Return AWS's message for a request that a session policy denies."""
    resource = request.resource_arn
    if request.action.startswith("s3:"):
        resource = f'"{resource}"'
    if decision == "Deny":
        cause = "with an explicit deny in a session policy"
    else:
        cause = f"because no session policy allows the {request.action} action"
    refused = f"User: {request.principal_arn} is not authorized to perform: {request.action}"
    return f"{refused} on resource: {resource} {cause}"


def _add_scoped_credentials() -> None:
    """Patch STS to answer GetScopedCredentials, and the policy evaluator to enforce each scope."""
    original_handle_request = sts.handle_request
    original_limits = iam_evaluator._session_policy_limits

    async def handle_request(method: str, path: str, headers: Any, body: bytes, query: Any) -> Any:
        parameters = dict(parse_qsl(body.decode(errors="replace"))) if body else {}
        if parameters.get("Action") == "GetScopedCredentials":
            return _get_scoped_credentials(sts.extract_access_key_id(headers, query), parameters)
        return await original_handle_request(method, path, headers, body, query)

    def session_policy_limits(session: dict[str, Any], account: str) -> list[Any]:
        limits = list(original_limits(session, account))
        for policy in session.get("Scopes", ()):
            limits.append([iam_evaluator.parse_policy_document(policy)])
        return limits

    sts.handle_request = handle_request
    iam_evaluator._session_policy_limits = session_policy_limits


def _get_scoped_credentials(caller_key_id: str, parameters: dict[str, str]) -> Any:
    """Return the HTTP reply to a GetScopedCredentials call: a refusal, or a new session."""
    parent = sts._sessions.get(caller_key_id)
    if parent is None:
        message = "Cannot call GetScopedCredentials with long-term credentials."
        return _refusal("AccessDenied", message, HTTPStatus.FORBIDDEN)
    seconds_left = int(parent["Expiration"] - time.time())
    seconds = int(parameters.get("DurationSeconds", seconds_left))
    if seconds > seconds_left:
        return _refusal("InsufficientSessionLifetime", f"Remaining session lifetime is {seconds_left} seconds.")
    policy = parameters.get("Policy")
    scopes = list(parent.get("Scopes", ()))
    if policy:
        scopes.append(policy)
    if len(scopes) > _MAX_SCOPES:
        return _refusal("ValidationError", "Credentials have reached the maximum scope down limit.")
    fault = iam_evaluator.validate_policy_document(policy) if policy else None
    if fault:
        return _refusal("MalformedPolicyDocument", fault)
    return _start_scoped_session(parent, scopes, seconds)


def _start_scoped_session(parent: dict[str, Any], scopes: list[str], seconds: int) -> Any:
    """Register a session with its parent's identity and new keys, and return the reply that has them."""
    key_id = sts._gen_session_access_key()
    secrets = {"SecretAccessKey": sts._gen_secret(), "SessionToken": sts._gen_session_token()}
    sts.register_session(key_id, {**parent, **secrets, "Expiration": time.time() + seconds, "Scopes": scopes})
    result = {
        "Credentials": _xml({"AccessKeyId": key_id, **secrets, "Expiration": sts._future(seconds)}),
        "SessionInfo": _xml({"ScopedSessionId": parent["UserId"], "Arn": parent["Arn"]}),
        "ScopedPoliciesCount": str(len(scopes)),
    }
    body = _xml({"GetScopedCredentialsResult": _xml(result)})
    return sts._xml(HTTPStatus.OK.value, "GetScopedCredentialsResponse", body, ns="sts")


def _refusal(code: str, message: str, status: HTTPStatus = HTTPStatus.BAD_REQUEST) -> Any:
    return sts._error(status.value, code, escape(message), ns="sts")


def _xml(members: dict[str, str]) -> str:
    return "".join(f"<{name}>{value}</{name}>" for name, value in members.items())
