"""Turning an exception from boto3 into a cause and a next step.

The text of an unknown exception is never shown. botocore's parser, for one, quotes the whole reply.
"""

import re

from botocore import exceptions as boto
from urllib3.exceptions import LocationParseError

from fedtui.aws.explain_refusals import explain_refusal
from fedtui.aws.explain_settings import explain_settings_failure
from fedtui.errors import FedtuiError
from fedtui.findings import Field

# How Python reports that a proxy answered CONNECT with an HTTP error.
_TUNNEL_REFUSED = re.compile("Tunnel connection failed: (?P<status>[0-9]{3})")


def explain(failure: Exception, action: str, endpoint: str | None, *, temporary: bool = False) -> FedtuiError:
    """Return the error to show for a failed call.

    `endpoint` is None if the failure came before there was a client. `temporary` says whether the call
    was signed with a session token.
    """
    if endpoint is None:
        return explain_settings_failure(failure) or _unusable_settings(failure)
    if isinstance(failure, boto.ClientError):
        return explain_refusal(failure, action, endpoint, temporary=temporary) or not_aws(endpoint)
    return explain_network_failure(failure, endpoint) or explain_settings_failure(failure) or not_aws(endpoint)


def explain_network_failure(failure: Exception, endpoint: str) -> FedtuiError | None:
    """Explain a failure to connect or to get a whole reply. Return None for any other failure."""
    match failure:
        case boto.SSLError():
            what = f"The TLS connection to {endpoint} failed."
            next_step = "If a proxy inspects your traffic, set AWS_CA_BUNDLE to the path of the proxy's certificate."
        case boto.ProxyConnectionError():
            return _explain_proxy_failure(failure, endpoint)
        case boto.ReadTimeoutError():
            what = f"{endpoint} did not answer in time."
            next_step = "Check the network, and try again."
        case boto.ConnectionError():
            what = f"Cannot reach {endpoint}."
            next_step = "Check the network, the region and the endpoint URL."
        case boto.HTTPClientError() if isinstance(failure.kwargs.get("error"), LocationParseError):
            return FedtuiError(
                f"The address {endpoint}, or the address of the proxy, is not valid.",
                "Check HTTPS_PROXY and HTTP_PROXY. URL-encode any user name and password in those variables.",
                field=Field.ISSUER,
            )
        case boto.HTTPClientError() | boto.IncompleteReadError():
            what = f"The connection to {endpoint} broke before the reply was complete."
            next_step = "Try again."
        case _:
            return None
    return FedtuiError(what, next_step, field=Field.ISSUER, is_transient=True)


def _explain_proxy_failure(failure: boto.ProxyConnectionError, endpoint: str) -> FedtuiError:
    refused = _TUNNEL_REFUSED.search(str(failure.kwargs.get("error")))
    if not refused:
        return FedtuiError("The proxy cannot be reached.", "Check HTTPS_PROXY and HTTP_PROXY.", field=Field.ISSUER)
    if refused["status"] == "407":
        return proxy_needs_password()
    return FedtuiError(
        f"The proxy refused the connection to {endpoint} with HTTP {refused['status']}.",
        "Ask the proxy's administrator to allow the address, or add the address to NO_PROXY.",
        field=Field.ISSUER,
    )


def proxy_needs_password() -> FedtuiError:
    return FedtuiError(
        "The proxy requires a user name and a password (HTTP 407).",
        "Set HTTPS_PROXY to http://USER:PASSWORD@HOST:PORT. URL-encode the user name and the password.",
        field=Field.ISSUER,
    )


def not_aws(endpoint: str) -> FedtuiError:
    """Return the error for a reply that cannot be read. Even half a reply can contain a secret."""
    return FedtuiError(
        f"The reply from {endpoint} is not from AWS, or it is incomplete.",
        "Check the endpoint URL. Check also whether a proxy or a Wi-Fi sign-in page answered instead.",
        field=Field.ISSUER,
        is_transient=True,
    )


def with_mfa_advice(problem: FedtuiError) -> FedtuiError:
    """Add to the error of a call that carried an MFA code why it was not tried again."""
    if not problem.is_transient:
        return problem
    advice = "The MFA code was not sent again, because a code works only once. Use the next code."
    return problem.reworded(problem.what, f"{problem.next_step} {advice}")


def _unusable_settings(failure: Exception) -> FedtuiError:
    return FedtuiError(
        f"The AWS settings cannot be used ({type(failure).__name__}).",
        "Check the values in the AWS config file and in the AWS_… environment variables.",
        field=Field.ISSUER,
    )
