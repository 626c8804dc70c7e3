"""Getting a token when AWS allows a shorter one than was asked for. Nothing but the duration ever changes."""

from contextlib import suppress
from dataclasses import replace

from fedtui.aws import iam, sts
from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.request.duration import format_duration
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method import CHAINED_SECONDS
from fedtui.request.route import WHY_CHAINED, WHY_ROLE_MAXIMUM, WHY_SESSION_ENDS, RoleLimit
from fedtui.session.credentials import Credentials

_USUAL_MAXIMUMS = (8 * 3_600, 4 * 3_600, 2 * 3_600)


def get_token_with_allowed_duration(
    broker: Broker, connection: AwsConnection, issuer: Issuer, request: Request
) -> tuple[Credentials, str]:
    """The token, and why it is shorter than the request says, if it is."""
    why = ""
    while True:
        again = why and f"That was too long, and the code may be used up. fedtui now asks for {request.duration}."
        code = broker.prompts.ask_mfa_code(request.serial_number, again) if request.serial_number else None
        try:
            return sts.get_token(connection, issuer, request, broker.clock, code), why
        except FedtuiError as problem:
            if (shorter := _shorter(broker, connection, issuer, request, problem)) is None:
                if again and code and "MFA" in problem.what:
                    raise problem.reworded(f"{problem.what} {again}", "Try again with the next code.") from None
                raise
            request, why = replace(request, duration=shorter[0]), shorter[1]


def _shorter(
    broker: Broker, connection: AwsConnection, issuer: Issuer, request: Request, problem: FedtuiError
) -> tuple[str, str] | None:
    """The duration to try next, and the reason."""
    if problem.aws_code == "InsufficientSessionLifetime" and request.duration:
        return "", WHY_SESSION_ENDS  # With none, the token ends with the session.
    if problem.aws_code != "ValidationError" or not request.role or request.seconds <= CHAINED_SECONDS:
        return None
    if "role chaining" in problem.aws_message:
        return format_duration(CHAINED_SECONDS), WHY_CHAINED
    if "MaxSessionDuration" not in problem.aws_message:
        return None
    limit = _role_limit(connection, issuer, request)
    broker.role_limits.remember(request.role, limit)
    return format_duration(limit.allowed), WHY_ROLE_MAXIMUM


def _role_limit(connection: AwsConnection, issuer: Issuer, request: Request) -> RoleLimit:
    """AWS's refusal does not give the maximum. IAM does, if we may ask; else it is found by stepping down."""
    with suppress(FedtuiError):
        arn, longest = iam.role(connection, request.role.rpartition("/")[2])
        if arn == request.role and longest < request.seconds:
            return RoleLimit(longest + 1, longest)
    in_profile = issuer.role.seconds if issuer.role and issuer.role.arn == request.role else None
    # Each try may cost an MFA code, so then there is no stepping.
    steps = (in_profile or 0, *(() if request.serial_number else _USUAL_MAXIMUMS), CHAINED_SECONDS)
    return RoleLimit(request.seconds, max(each for each in steps if each < request.seconds))
