"""Works out the call that a request leads to: its method, its role and its duration."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, info
from fedtui.request.duration import LONGEST, format_duration
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method import CHAINED_SECONDS, FEDERATION, ROLE, SCOPED, Method

# Why a token is shorter than the request asked for.
WHY_SESSION_ENDS = "your own session expires then"
WHY_CHAINED = "AWS does not allow a longer session when one role assumes another"
WHY_ROLE_MAXIMUM = "the role does not allow a longer session"
_WHY_NO_ROLE_ALLOWS = "no role allows a longer session"
_WHY_MFA = "the role may refuse a longer session, which would waste your MFA code. Enter a duration to ask for more"

_SLACK_SECONDS = 30  # The issuer's session keeps running down between the review and AWS's answer.
_ROUND_ABOVE_SECONDS = 120  # A longer limit is rounded down to whole minutes.


@dataclass(frozen=True)
class RoleLimit:
    """What is known of a role's maximum session duration, in seconds."""

    refused: int  # This duration is too long.
    allowed: int  # This one is asked for instead.


@dataclass(frozen=True)
class Limits:
    """The facts, other than the request and the issuer, that can shorten a token."""

    now: datetime | None = None  # By AWS's clock.
    of_roles: Mapping[str, RoleLimit] = field(default_factory=dict)  # By the role's ARN.
    duration_is_default: bool = False  # The console filled in the duration, and nobody chose it.


NO_LIMITS = Limits()


@dataclass(frozen=True)
class _Maximum:
    """One upper limit on a token's duration."""

    seconds: int
    reason: str


def with_method_and_role(request: Request, issuer: Issuer | None) -> Request:
    """Return the request with its method filled in, and with the role settings of the profile."""
    if issuer is None:
        return request
    request = replace(request, method_name=request.method_name or _default_method(request, issuer).name)
    profile_role = issuer.role
    if profile_role is None or passes_through_profile_role(request, issuer):
        return request
    duration = request.duration.strip()
    if not duration and profile_role.seconds:
        duration = format_duration(profile_role.seconds)
    return replace(
        request,
        role=profile_role.arn,
        external_id=request.external_id or profile_role.external_id,
        serial_number=request.serial_number or profile_role.serial_number,
        duration=duration,
    )


def _default_method(request: Request, issuer: Issuer) -> Method:
    if request.role or issuer.role:
        return ROLE
    return SCOPED if issuer.is_temporary else FEDERATION


def passes_through_profile_role(request: Request, issuer: Issuer) -> bool:
    """Check whether the profile's role must be assumed first, in a call of its own.

    That is so when the request is for another role or another method. Otherwise the profile's
    role is assumed only once, with the request's policies.
    """
    if issuer.role is None:
        return False
    is_for_profile_role = request.method.assumes_role and request.role in ("", issuer.role.arn)
    return not is_for_profile_role


def shorten_duration(request: Request, issuer: Issuer | None, limits: Limits) -> tuple[Request, list[Finding]]:
    """Lower the request's duration to the shortest known limit, with a finding that says so.

    An empty or invalid duration is left as it is.
    """
    try:
        wanted = request.seconds
    except FedtuiError:
        return request, []
    if not request.duration.strip() or wanted > LONGEST:
        return request, []
    maximum = min(_maximums(request, issuer, limits), key=lambda limit: limit.seconds, default=None)
    if maximum is None or wanted <= maximum.seconds:
        return request, []
    seconds = maximum.seconds
    if seconds > _ROUND_ABOVE_SECONDS:
        seconds -= seconds % 60
    duration = format_duration(seconds)
    message = f"The token will last {duration}, not {format_duration(wanted)}: {maximum.reason}."
    return replace(request, duration=duration), [info("duration-shortened", Field.DURATION, message)]


def _maximums(request: Request, issuer: Issuer | None, limits: Limits) -> Iterator[_Maximum]:
    """Yield every known limit on the request's duration."""
    method = request.method
    if method.assumes_role:
        yield from _role_maximums(request, issuer, limits)
    if not method.acts_as_issuer or issuer is None or passes_through_profile_role(request, issuer):
        return
    if issuer.expires_at and limits.now:
        seconds_left = int((issuer.expires_at - limits.now).total_seconds()) - _SLACK_SECONDS
        yield _Maximum(max(method.shortest, seconds_left), WHY_SESSION_ENDS)


def _role_maximums(request: Request, issuer: Issuer | None, limits: Limits) -> Iterator[_Maximum]:
    """Yield the limits on the duration of a role session."""
    yield _Maximum(request.method.longest, _WHY_NO_ROLE_ALLOWS)
    if issuer and (issuer.is_role_session or passes_through_profile_role(request, issuer)):
        yield _Maximum(CHAINED_SECONDS, WHY_CHAINED)
    limit = limits.of_roles.get(request.role)
    if limit and request.seconds >= limit.refused:
        yield _Maximum(limit.allowed, WHY_ROLE_MAXIMUM)
    if request.serial_number and limits.duration_is_default:
        yield _Maximum(profile_duration(request, issuer) or CHAINED_SECONDS, _WHY_MFA)


def profile_duration(request: Request, issuer: Issuer | None) -> int | None:
    """Return the duration_seconds of the issuer's profile, if that is for the request's role."""
    if issuer and issuer.role and issuer.role.arn == request.role:
        return issuer.role.seconds
    return None
