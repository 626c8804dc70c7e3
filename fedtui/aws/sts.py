"""The calls to STS."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from fedtui.aws.calls import AwsConnection, Keys
from fedtui.request.duration import Clock
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.size import percent
from fedtui.session.credentials import Credentials
from fedtui.text import one_line

_DATE_PRECISION = timedelta(seconds=2)  # The Date header has whole seconds, and took time to arrive.


def caller_identity(connection: AwsConnection, clock: Clock) -> tuple[Issuer, datetime]:
    """Who is calling, and AWS's time."""
    response = connection.call("sts", "GetCallerIdentity")
    aws_now, skew = _aws_time(response, clock())
    with connection.explaining("sts", "GetCallerIdentity"):
        _, _, _, _, account, _ = _word(response["Arn"]).split(":", 5)
        issuer = Issuer(
            arn=response["Arn"],
            account=account,
            region=connection.region,
            profile=connection.source.profile,
            region_assumed=connection.region_assumed,
            skew=skew,
            is_temporary=connection.keys.session_token is not None,
            expires_at=connection.keys.expires_at if connection.keys.session_token else None,
            role=connection.role,
            user_id=one_line(response.get("UserId") or ""),
        )
    return issuer, aws_now


def get_token(
    connection: AwsConnection, issuer: Issuer, request: Request, clock: Clock, mfa_code: str | None
) -> Credentials:
    method = request.method
    response = connection.call(
        "sts", method.operation, **request.parameters(), **{"TokenCode": mfa_code} if mfa_code else {}
    )
    aws_now, skew = _aws_time(response, clock())
    about = response.pop("ResponseMetadata")
    with connection.explaining("sts", method.operation):
        keys, holder = keys_in(response), response.get(method.identity[0], {})
        if keys.session_token is None or keys.expires_at is None or keys.access_key_id == connection.keys.access_key_id:
            raise ValueError("not a new token")
        token_bytes = response.get("SessionTokenSize") or None
        # Emulators report a size of 0, which no real token has.
        utilization = response.get("SessionTokenUtilization") or response.get("PackedPolicySize") or None
        return Credentials(
            access_key_id=keys.access_key_id,
            secret_access_key=keys.secret_access_key,
            session_token=keys.session_token,
            issued_at=aws_now,
            expires_at=keys.expires_at,
            arn=one_line(holder.get("Arn") or _expected_arn(issuer, request)),
            user_id=one_line(holder.get(method.identity[1]) or ""),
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


def keys_in(response: dict[str, Any]) -> Keys:
    keys = response["Credentials"]
    key_id, secret, token = (_word(keys[name]) for name in ("AccessKeyId", "SecretAccessKey", "SessionToken"))
    return Keys(key_id, secret, token, _moment(keys["Expiration"]))


def _expected_arn(issuer: Issuer, request: Request) -> str:
    """For a server that does not say."""
    if request.role:
        _, partition, _, _, account, path = request.role.split(":", 5)
        return f"arn:{partition}:sts::{account}:assumed-role/{path.rpartition('/')[2]}/{request.name}"
    return issuer.arn if request.method.acts_as_issuer else issuer.federated_arn(request.name)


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
    from email.utils import parsedate_to_datetime  # Slow to import, and by now botocore has done so.

    try:
        stated = parsedate_to_datetime(response["ResponseMetadata"]["HTTPHeaders"]["date"]).replace(tzinfo=UTC)
    except (KeyError, ValueError):
        return now, timedelta()
    skew = timedelta(seconds=round((stated - now).total_seconds()))
    return stated, skew if abs(skew) > _DATE_PRECISION else timedelta()
