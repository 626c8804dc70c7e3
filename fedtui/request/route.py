"""From a request and its issuer to the one call that will be made: the method, the role, and how long it can last."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, info
from fedtui.request.duration import LONGEST, format_duration
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method import CHAINED_SECONDS, FEDERATION, ROLE, SCOPED

# Why a token is shorter than was asked for.
WHY_SESSION_ENDS = "that is what is left of your session"
WHY_CHAINED = "AWS allows no more when one role assumes another"
WHY_ROLE_MAXIMUM = "the role does not allow that long"

_SLACK_SECONDS = 30  # The session keeps running down between the review and AWS's answer.


@dataclass(frozen=True)
class RoleLimit:
    """What AWS has shown of a role's maximum: it refused one duration, and allowed a shorter one."""

    refused: int
    allowed: int


@dataclass(frozen=True)
class Limits:
    now: datetime | None = None  # By AWS's clock.
    of_roles: Mapping[str, RoleLimit] = field(default_factory=dict)


NO_LIMITS = Limits()


def with_method_and_role(request: Request, issuer: Issuer | None) -> Request:
    """With its method named, and with what the issuer's profile says of its role."""
    if issuer is None:
        return request
    own = issuer.role
    usual = ROLE if request.role or own else SCOPED if issuer.is_temporary else FEDERATION
    request = replace(request, method_name=request.method_name or usual.name)
    if not own or passes_through_profile_role(request, issuer):
        return request
    return replace(
        request,
        role=own.arn,
        external_id=request.external_id or own.external_id,
        serial_number=request.serial_number or own.serial_number,
        duration=request.duration.strip() or (format_duration(own.seconds) if own.seconds else ""),
    )


def passes_through_profile_role(request: Request, issuer: Issuer) -> bool:
    """A profile's role is assumed once, with the request's policies, unless the request goes on from there."""
    return issuer.role is not None and not (request.method.assumes_role and request.role in ("", issuer.role.arn))


def shortened(request: Request, issuer: Issuer | None, limits: Limits) -> tuple[Request, list[Finding]]:
    """A duration is the most that is wanted. Where AWS is known to allow less, ask for that."""
    try:
        wanted = request.seconds
    except FedtuiError:
        return request, []
    most, why = min(_ceilings(request, issuer, limits, wanted), default=(wanted, ""))
    if not request.duration.strip() or not most < wanted <= LONGEST:
        return request, []
    lasts = format_duration(most - most % 60 if most > 120 else most)
    message = f"It will last {lasts}, not {format_duration(wanted)}: {why}."
    return replace(request, duration=lasts), [info("duration-shortened", Field.DURATION, message)]


def _ceilings(request: Request, issuer: Issuer | None, limits: Limits, wanted: int) -> Iterator[tuple[int, str]]:
    method, through = request.method, issuer is not None and passes_through_profile_role(request, issuer)
    if method.assumes_role:
        yield method.longest, "no role allows more"
        if issuer and (issuer.is_role_session or through):
            yield CHAINED_SECONDS, WHY_CHAINED
        if (limit := limits.of_roles.get(request.role)) and wanted >= limit.refused:
            yield limit.allowed, WHY_ROLE_MAXIMUM
    if method.acts_as_issuer and issuer and issuer.expires_at and limits.now and not through:
        left = int((issuer.expires_at - limits.now).total_seconds()) - _SLACK_SECONDS
        yield max(method.shortest, left), WHY_SESSION_ENDS
