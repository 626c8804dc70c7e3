"""Gets a token, and retries with a shorter duration if AWS refuses it. Nothing else changes."""

from dataclasses import dataclass, replace

from fedtui.aws import iam, sts
from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.broker.iam_accounts import connection_for_reading
from fedtui.errors import FedtuiError
from fedtui.request.duration import format_duration
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method import CHAINED_SECONDS
from fedtui.request.route import WHY_CHAINED, WHY_ROLE_MAXIMUM, WHY_SESSION_ENDS, RoleLimit, profile_duration
from fedtui.session.credentials import Credentials
from fedtui.session.identities import account_in, name_in

_USUAL_MAXIMUMS = (8 * 3_600, 4 * 3_600, 2 * 3_600)


@dataclass(frozen=True)
class _Retry:
    """The duration to try next, and why it is shorter."""

    duration: str
    reason: str


def get_token_with_allowed_duration(
    broker: Broker, connection: AwsConnection, issuer: Issuer, request: Request
) -> tuple[Credentials, str]:
    """Return a token, and the reason why it is shorter than requested, or an empty string."""
    reason = ""
    while True:
        code = _ask_mfa_code(broker, request, is_retry=bool(reason))
        try:
            return sts.get_token(connection, issuer, request, broker.clock, code), reason
        except FedtuiError as problem:
            retry = _plan_retry(broker, connection, issuer, request, problem)
            if retry is None:
                raise
        request = replace(request, duration=retry.duration)
        reason = retry.reason


def _ask_mfa_code(broker: Broker, request: Request, *, is_retry: bool) -> str | None:
    """Return a new MFA code if the request needs one. No code is sent twice."""
    if not request.serial_number:
        return None
    retry_notice = ""
    if is_retry:
        retry_notice = (
            "The role does not allow the requested duration, and the MFA code may not work a "
            f"second time. fedtui now asks AWS for {request.duration}."
        )
    return broker.prompts.ask_mfa_code(request.serial_number, retry_notice)


def _plan_retry(
    broker: Broker, connection: AwsConnection, issuer: Issuer, request: Request, problem: FedtuiError
) -> _Retry | None:
    """Return what to try after AWS's refusal, or None if a shorter duration would not help."""
    if problem.aws_code == "InsufficientSessionLifetime" and request.duration:
        return _Retry("", WHY_SESSION_ENDS)  # With no duration, the token ends with the session.
    if problem.aws_code != "ValidationError" or not request.role or request.seconds <= CHAINED_SECONDS:
        return None
    if "role chaining" in problem.aws_message:
        return _Retry(format_duration(CHAINED_SECONDS), WHY_CHAINED)
    if "MaxSessionDuration" not in problem.aws_message:
        return None
    # AWS's refusal does not state the maximum.
    limit = _limit_from_iam(broker, connection, issuer, request) or _guess_limit(issuer, request)
    broker.role_limits.remember(request.role, limit)
    return _Retry(format_duration(limit.allowed), WHY_ROLE_MAXIMUM)


def _limit_from_iam(broker: Broker, connection: AwsConnection, issuer: Issuer, request: Request) -> RoleLimit | None:
    """Read the role's maximum duration from IAM in the role's account, or return None if we cannot."""
    role_account = account_in(request.role)
    try:
        if role_account != issuer.account:
            connection = connection_for_reading(broker, role_account)
        arn, maximum = iam.role(connection, name_in(request.role))
    except FedtuiError:
        return None
    if arn != request.role or maximum >= request.seconds:
        return None
    return RoleLimit(refused=maximum + 1, allowed=maximum)


def _guess_limit(issuer: Issuer, request: Request) -> RoleLimit:
    """Choose the longest likely maximum that is shorter than the refused duration."""
    candidates = [CHAINED_SECONDS]  # Every role allows this.
    from_profile = profile_duration(request, issuer)
    if from_profile:
        candidates.append(from_profile)
    if not request.serial_number:  # With MFA, each wrong guess would waste a code.
        candidates += _USUAL_MAXIMUMS
    allowed = max(seconds for seconds in candidates if seconds < request.seconds)
    return RoleLimit(refused=request.seconds, allowed=allowed)
