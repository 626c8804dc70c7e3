"""Exchanging credentials for a link that signs in to the AWS web console."""

import json
from http import HTTPStatus
from typing import Any
from urllib.parse import urlencode

from botocore.awsrequest import AWSRequest
from botocore.exceptions import BotoCoreError
from botocore.httpsession import URLLib3Session
from botocore.utils import get_environ_proxies

from fedtui.aws import session as limits
from fedtui.aws.explain import explain, not_aws, proxy_needs_password
from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials
from fedtui.session.webconsole import addresses


def signin_link(credentials: Credentials, service: str, signin_url: str) -> str:
    """Return a link to a service's page. `signin_url`, if not empty, replaces AWS's sign-in endpoint."""
    aws_endpoint, page = addresses(credentials.issuer.partition, credentials.issuer.region, service)
    endpoint = signin_url or aws_endpoint
    token = _get_signin_token(credentials, endpoint)
    query = urlencode({"Action": "login", "Issuer": "fedtui", "Destination": page, "SigninToken": token})
    return f"{endpoint}?{query}"


def _get_signin_token(credentials: Credentials, endpoint: str) -> str:
    try:
        reply = _post_credentials(credentials, endpoint)
        _check_status(reply.status_code, endpoint)
        token = json.loads(reply.content)["SigninToken"]
    except BotoCoreError as failure:
        raise explain(failure, "signin:getSigninToken", endpoint) from None
    except (ValueError, KeyError, TypeError):
        raise not_aws(endpoint) from None
    if not token or not isinstance(token, str):
        raise not_aws(endpoint)
    return token


def _post_credentials(credentials: Credentials, endpoint: str) -> Any:
    """Send the credentials in a request's body, never in its URL, and return the reply."""
    session = {
        "sessionId": credentials.access_key_id,
        "sessionKey": credentials.secret_access_key,
        "sessionToken": credentials.session_token,
    }
    # With these credentials, a SessionDuration would make the call fail.
    body = urlencode({"Action": "getSigninToken", "Session": json.dumps(session)})
    request = AWSRequest("POST", endpoint, {"Content-Type": "application/x-www-form-urlencoded"}, data=body)
    http = URLLib3Session(
        verify=credentials.ca_bundle,
        proxies=get_environ_proxies(endpoint),
        timeout=(limits.CONNECT_SECONDS, limits.READ_SECONDS),
    )
    try:
        return http.send(request.prepare())
    finally:
        http.close()


def _check_status(status: int, endpoint: str) -> None:
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        raise proxy_needs_password()
    if status != HTTPStatus.OK:
        what = f"{endpoint} refused the sign-in with HTTP {status}."
        raise FedtuiError(what, "Check that the credentials have not expired, and try again.")
