"""The two calls to STS."""

import re
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from typing import Any

from fedtui.aws.calls import Calls
from fedtui.request.duration import Clock
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.size import percent
from fedtui.session.credentials import Credentials
from fedtui.text import one_line

_DATE_PRECISION = timedelta(seconds=2)  # The Date header has whole seconds, and took time to arrive.


def caller_identity(connection: Calls, clock: Clock) -> tuple[Issuer, datetime]:
    """Who is calling, and AWS's time."""
    response = connection.call("sts", "GetCallerIdentity")
    aws_now, skew = _aws_time(response, clock())
    with connection.explaining("sts", "GetCallerIdentity"):
        _, _, _, _, account, _ = _word(response["Arn"]).split(":", 5)
        profile = connection.source.profile
        return Issuer(response["Arn"], account, connection.region, profile, connection.region_assumed, skew), aws_now


def federation_token(connection: Calls, issuer: Issuer, request: Request, clock: Clock) -> Credentials:
    response = connection.call("sts", "GetFederationToken", **request.parameters())
    aws_now, skew = _aws_time(response, clock())
    about = response.pop("ResponseMetadata")
    with connection.explaining("sts", "GetFederationToken"):
        keys, user = response["Credentials"], response.get("FederatedUser", {})
        expires_at = _moment(keys["Expiration"])
        token_bytes = response.get("SessionTokenSize") or None
        # Emulators report a size of 0, which no real token has.
        utilization = response.get("SessionTokenUtilization") or response.get("PackedPolicySize") or None
        return Credentials(
            access_key_id=_word(keys["AccessKeyId"]),
            secret_access_key=_word(keys["SecretAccessKey"]),
            session_token=_word(keys["SessionToken"]),
            issued_at=aws_now,
            expires_at=expires_at,
            arn=one_line(user.get("Arn") or issuer.federated_arn(request.name)),
            user_id=one_line(user.get("FederatedUserId") or f"{issuer.account}:{request.name}"),
            issuer=issuer,
            request=request,
            request_id=one_line(about.get("RequestId") or ""),
            token_bytes=token_bytes,
            utilization=utilization or (token_bytes and percent(token_bytes)),
            skew=skew,
            ca_bundle=connection.ca_bundle,
            sandbox_url=connection.source.endpoint_url if connection.isolated else None,
            response=response,
        )


def _moment(text: str) -> datetime:
    """ISO 8601 from AWS. Some other servers send seconds since 1970."""
    if re.fullmatch("[0-9.]+", text):
        return datetime.fromtimestamp(float(text), UTC)
    moment = datetime.fromisoformat(text.strip())
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _word(text: str) -> str:
    """No format can carry a line break or a control character safely, and no real STS sends one."""
    if not re.fullmatch("[ -~]+", text.strip()):
        raise ValueError("not printable ASCII")
    return text.strip()


def _aws_time(response: dict[str, Any], now: datetime) -> tuple[datetime, timedelta]:
    try:
        stated = parsedate_to_datetime(response["ResponseMetadata"]["HTTPHeaders"]["date"]).replace(tzinfo=UTC)
    except (KeyError, ValueError):
        return now, timedelta()
    skew = timedelta(seconds=round((stated - now).total_seconds()))
    return stated, skew if abs(skew) > _DATE_PRECISION else timedelta()
