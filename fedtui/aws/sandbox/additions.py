"""What we add to ministack: GetScopedCredentials, enforced, and AWS's words for a denial by a session policy.

These use its private names, so its version is pinned, and tests/aws/sandbox shows that they still work.
"""

import time
from contextvars import ContextVar
from typing import Any
from urllib.parse import parse_qsl
from xml.sax.saxutils import escape

from ministack.core import iam_actions, iam_evaluator
from ministack.services import sts

_MOST_LAYERS = 3


def install() -> None:
    _add_scoping()
    _name_the_session_policy()


def _name_the_session_policy() -> None:
    """ministack blames the identity's policy, and mostly leaves out the resource."""
    evaluate, respond, describe = (
        iam_evaluator.evaluate,
        iam_actions.access_denied_response,
        iam_actions.identity_denial_message,
    )
    denial: ContextVar[tuple[str, str]] = ContextVar("denial", default=("", ""))  # This request's action and message.

    def noting(asked: Any, policies: Any, *limits: Any) -> Any:
        result, message = evaluate(asked, policies, *limits), ""
        if not limits:  # A resource's policy, or a principal with no session policy.
            return result
        if result.decision != "Allow" and evaluate(asked, policies).decision == "Allow":
            resource = f'"{asked.resource_arn}"' if asked.action.startswith("s3:") else asked.resource_arn
            cause = f"because no session policy allows the {asked.action} action"
            cause = "with an explicit deny in a session policy" if result.decision == "Deny" else cause
            refused = f"User: {asked.principal_arn} is not authorized to perform: {asked.action}"
            message = f"{refused} on resource: {resource} {cause}"
        denial.set((asked.action, message))
        return result

    def noted(action: str) -> str:
        return denial.get()[1] if denial.get()[0] == action else ""

    def responding(service: str, action: str, *rest: Any, **named: Any) -> Any:
        return respond(service, action, *rest, **{**named, "message": named.get("message") or noted(action)})

    iam_evaluator.evaluate, iam_actions.access_denied_response = noting, responding
    iam_actions.identity_denial_message = lambda action, *rest, **named: (
        noted(action) or describe(action, *rest, **named)
    )


def _add_scoping() -> None:
    handle_request, limits = sts.handle_request, iam_evaluator._session_policy_limits

    async def with_scoping(method: str, path: str, headers: Any, body: bytes, query: Any) -> Any:
        parameters = dict(parse_qsl(body.decode(errors="replace"))) if body else {}
        if parameters.get("Action") == "GetScopedCredentials":
            return _scope(sts.extract_access_key_id(headers, query), parameters)
        return await handle_request(method, path, headers, body, query)

    def with_scopes(session: dict[str, Any], account: str) -> list[Any]:
        return [
            *limits(session, account),
            *([iam_evaluator.parse_policy_document(each)] for each in session.get("Scopes", ())),
        ]

    sts.handle_request, iam_evaluator._session_policy_limits = with_scoping, with_scopes


def _scope(caller_key: str, parameters: dict[str, str]) -> Any:
    def refusal(status: int, code: str, message: str) -> Any:
        return sts._error(status, code, escape(message), ns="sts")

    if (parent := sts._sessions.get(caller_key)) is None:
        return refusal(403, "AccessDenied", "Cannot call GetScopedCredentials with long-term credentials.")
    scopes = [*parent.get("Scopes", ()), *filter(None, [parameters.get("Policy")])]
    left = int(parent["Expiration"] - time.time())
    if (seconds := int(parameters.get("DurationSeconds", left))) > left:
        return refusal(400, "InsufficientSessionLifetime", f"Remaining session lifetime is {left} seconds.")
    if len(scopes) > _MOST_LAYERS:
        return refusal(400, "ValidationError", "Credentials have reached the maximum scope down limit.")
    if malformed := "Policy" in parameters and iam_evaluator.validate_policy_document(parameters["Policy"]):
        return refusal(400, "MalformedPolicyDocument", malformed)
    key, secret, token = sts._gen_session_access_key(), sts._gen_secret(), sts._gen_session_token()
    own = {"SecretAccessKey": secret, "SessionToken": token, "Expiration": time.time() + seconds, "Scopes": scopes}
    sts.register_session(key, parent | own)
    keys = {"AccessKeyId": key, "SecretAccessKey": secret, "SessionToken": token, "Expiration": sts._future(seconds)}
    members = {
        "Credentials": _xml(keys),
        "SessionInfo": _xml({"ScopedSessionId": parent["UserId"], "Arn": parent["Arn"]}),
        "ScopedPoliciesCount": str(len(scopes)),
    }
    return sts._xml(200, "GetScopedCredentialsResponse", _xml({"GetScopedCredentialsResult": _xml(members)}), ns="sts")


def _xml(members: dict[str, str]) -> str:
    return "".join(f"<{name}>{value}</{name}>" for name, value in members.items())
