"""From credentials to a link that signs in to the AWS web console."""

import json
from urllib.parse import urlencode

from botocore.awsrequest import AWSRequest
from botocore.exceptions import BotoCoreError
from botocore.httpsession import URLLib3Session
from botocore.utils import get_environ_proxies

from fedtui.aws import connection
from fedtui.aws.explain import PROXY_LOGIN, explain, not_aws
from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials
from fedtui.session.webconsole import addresses


def signin_link(credentials: Credentials, service: str, signin_url: str) -> str:
    endpoint, page = addresses(credentials.issuer.partition, credentials.issuer.region, service)
    endpoint = signin_url or endpoint
    session = {
        "sessionId": credentials.access_key_id,
        "sessionKey": credentials.secret_access_key,
        "sessionToken": credentials.session_token,
    }
    # In the body, never the address. With these credentials, a SessionDuration would make the call fail.
    body = urlencode({"Action": "getSigninToken", "Session": json.dumps(session)})
    request = AWSRequest("POST", endpoint, {"Content-Type": "application/x-www-form-urlencoded"}, data=body)
    http = URLLib3Session(
        verify=credentials.ca_bundle,
        proxies=get_environ_proxies(endpoint),
        timeout=(connection.CONNECT_SECONDS, connection.READ_SECONDS),
    )
    try:
        reply = http.send(request.prepare())
        if reply.status_code == 407:
            raise FedtuiError(*PROXY_LOGIN)
        if reply.status_code != 200:
            what = f"{endpoint} refused the sign-in with HTTP {reply.status_code}."
            raise FedtuiError(what, "Check that the credentials have not expired, and try again.")
        token = json.loads(reply.content)["SigninToken"]
        if not token or not isinstance(token, str):
            raise not_aws(endpoint)
    except BotoCoreError as failure:
        raise explain(failure, "signin:getSigninToken", endpoint) from None
    except (ValueError, KeyError, TypeError):
        raise not_aws(endpoint) from None
    finally:
        http.close()
    return f"{endpoint}?{urlencode({'Action': 'login', 'Issuer': 'fedtui', 'Destination': page, 'SigninToken': token})}"
