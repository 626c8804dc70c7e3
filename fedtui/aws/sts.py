"""The calls to STS, and the reading of their responses."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from typing import Any

from fedtui.aws.calls import AwsConnection, Keys
from fedtui.request.duration import Clock
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.size import percent
from fedtui.session.credentials import Credentials
from fedtui.text import one_line

_DATE_PRECISION = timedelta(seconds=2)  # The Date header has whole seconds, and took time to arrive.
_PRINTABLE_ASCII = re.compile("[ -~]+")


@dataclass(frozen=True)
class _AwsTime:
    """AWS's time when it sent a response, and how far that is ahead of this computer's clock."""

    now: datetime
    skew: timedelta = timedelta()


def caller_identity(connection: AwsConnection, clock: Clock) -> tuple[Issuer, datetime]:
    """Return the identity that a connection's keys belong to, and AWS's current time."""
    response = connection.call("sts", "GetCallerIdentity")
    aws_time = _aws_time(response, clock())
    is_temporary = connection.keys.session_token is not None
    with connection.explaining("sts", "GetCallerIdentity"):
        _arn, _partition, _service, _region, account, _principal = _checked_text(response["Arn"]).split(":", 5)
        issuer = Issuer(
            arn=response["Arn"],
            account=account,
            region=connection.region,
            profile=connection.source.profile,
            region_assumed=connection.region_assumed,
            skew=aws_time.skew,
            is_temporary=is_temporary,
            expires_at=connection.keys.expires_at if is_temporary else None,
            role=connection.role,
            user_id=one_line(response.get("UserId") or ""),
        )
    return issuer, aws_time.now


def get_token(
    connection: AwsConnection, issuer: Issuer, request: Request, clock: Clock, mfa_code: str | None
) -> Credentials:
    """Send a request to STS, with the call that its method names, and return the new credentials."""
    operation = request.method.operation
    parameters = dict(request.parameters())
    if mfa_code:
        parameters["TokenCode"] = mfa_code
    response = connection.call("sts", operation, **parameters)
    aws_time = _aws_time(response, clock())
    metadata = response.pop("ResponseMetadata")
    with connection.explaining("sts", operation):
        keys = keys_in(response)
        if keys.session_token is None or keys.expires_at is None or keys.access_key_id == connection.keys.access_key_id:
            raise ValueError("not a new token")
        identity_member, id_member = request.method.identity
        identity = response.get(identity_member, {})
        return Credentials(
            access_key_id=keys.access_key_id,
            secret_access_key=keys.secret_access_key,
            session_token=keys.session_token,
            issued_at=aws_time.now,
            expires_at=keys.expires_at,
            arn=one_line(identity.get("Arn") or _expected_arn(issuer, request)),
            user_id=one_line(identity.get(id_member) or ""),
            issuer=issuer,
            request=request,
            request_id=one_line(metadata.get("RequestId") or ""),
            token_bytes=response.get("SessionTokenSize") or None,
            utilization=_utilization(response),
            skew=aws_time.skew,
            ca_bundle=connection.ca_bundle,
            sandbox_url=connection.source.endpoint_url if connection.isolated else None,
            endpoint_variables=connection.endpoint_variables(),
            response=response,
        )


def keys_in(response: dict[str, Any]) -> Keys:
    """Return the temporary keys in a response from STS."""
    credentials = response["Credentials"]
    return Keys(
        access_key_id=_checked_text(credentials["AccessKeyId"]),
        secret_access_key=_checked_text(credentials["SecretAccessKey"]),
        session_token=_checked_text(credentials["SessionToken"]),
        expires_at=_parse_expiration(credentials["Expiration"]),
    )


def _utilization(response: dict[str, Any]) -> int | None:
    """Return the token's size as a percentage of the maximum. A 0, which emulators report, means unknown."""
    reported: int | None = response.get("SessionTokenUtilization") or response.get("PackedPolicySize")
    if reported:
        return reported
    token_bytes = response.get("SessionTokenSize")
    return percent(token_bytes) if token_bytes else None


def _expected_arn(issuer: Issuer, request: Request) -> str:
    """Return the ARN that AWS would give the token, for a server that does not report one."""
    if request.role:
        _arn, partition, _service, _region, account, role_path = request.role.split(":", 5)
        role_name = role_path.rpartition("/")[2]
        return f"arn:{partition}:sts::{account}:assumed-role/{role_name}/{request.name}"
    if request.method.acts_as_issuer:
        return issuer.arn
    return issuer.federated_arn(request.name)


def _parse_expiration(text: str) -> datetime:
    """Parse a time in ISO 8601, as AWS sends it, or in seconds since 1970, as some other servers do."""
    if re.fullmatch("[0-9.]+", text):
        return datetime.fromtimestamp(float(text), UTC)
    moment = datetime.fromisoformat(text.strip())
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _checked_text(text: str) -> str:
    """Return a value without surrounding space, or raise ValueError if it is not printable ASCII.

    No export format can safely contain a line break or a control character, and no real STS sends one.
    """
    text = text.strip()
    if not _PRINTABLE_ASCII.fullmatch(text):
        raise ValueError("not printable ASCII")
    return text


def _aws_time(response: dict[str, Any], local_now: datetime) -> _AwsTime:
    """Return the time in a response's Date header, or this computer's time if it has none."""
    try:
        header = response["ResponseMetadata"]["HTTPHeaders"]["date"]
        aws_now = parsedate_to_datetime(header).replace(tzinfo=UTC)
    except (KeyError, ValueError):
        return _AwsTime(local_now)
    skew = timedelta(seconds=round((aws_now - local_now).total_seconds()))
    if abs(skew) <= _DATE_PRECISION:
        return _AwsTime(aws_now)
    return _AwsTime(aws_now, skew)
