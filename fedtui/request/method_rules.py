"""Checks that a request suits its method, and that the method suits the issuer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fedtui.findings import Field, Finding, error, info
from fedtui.policy.arn import PARTITIONS
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method import ACTS_AS_YOU
from fedtui.request.route import passes_through_profile_role
from fedtui.text import one_line, quoted

# Group 1 is the partition, and group 2 is the account. A path may come before the role's name.
ROLE_ARN = re.compile(r"arn:([a-z-]+):iam::([0-9]{12}):role/(?:[!-~]*/)?[\w+=,.@-]{1,64}", re.ASCII)
_SECURITY_KEY_ARN = re.compile(r"arn:[^:]*:iam::[^:]*:u2f/")  # Passkeys have such an ARN too.
USE_A_CODE_DEVICE = (
    "Set mfa_serial or --serial-number to a device that shows six-digit codes, such as an authenticator app."
)


@dataclass(frozen=True)
class _RoleOption:
    """An optional parameter of AssumeRole, and the values that AWS accepts for it."""

    attribute: str  # Of Request.
    label: str
    pattern: str
    allowed: str  # The pattern, in words.


_ROLE_OPTIONS = (
    _RoleOption(
        "external_id", "external ID", r"[\w+=,.@:/-]{2,1224}", "2 to 1,224 characters from A-Z, a-z, 0-9 and _+=,.@:/-"
    ),
    _RoleOption(
        "source_identity",
        "source identity",
        r"[\w+=,.@-]{2,256}",
        "2 to 256 characters from A-Z, a-z, 0-9 and _+=,.@-",
    ),
    _RoleOption("serial_number", "MFA device", r"[\w+=/:,.@-]{9,256}", "its ARN or serial number"),
)


def check_safety(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    """Yield the errors that --force cannot override.

    Sending such a request would grant all permissions, would leave out a part of the request,
    or could never succeed.
    """
    yield from _check_has_policy(request)
    yield from _check_tags_and_arns_supported(request)
    yield from _check_role_fields_supported(request)
    if is_security_key(request.serial_number):
        message = f"{describe_security_key(request.serial_number)} {USE_A_CODE_DEVICE}"
        yield error("role-option", Field.ROLE_OPTIONS, message)
    if issuer:
        yield from _check_issuer_can_use_method(request, issuer)


def _check_has_policy(request: Request) -> Iterator[Finding]:
    """Require a session policy for a method that grants all permissions without one."""
    method = request.method
    sends_managed_policies = bool(request.policy_arns) and method.carries_tags_and_arns
    if method.without_policy and not request.sent_policy and not sends_managed_policies:
        message = f"With no policy, {method.operation} would grant {method.without_policy}. Add a policy."
        yield error("no-policy", Field.POLICY, message)


def _check_tags_and_arns_supported(request: Request) -> Iterator[Finding]:
    """Refuse tags and managed policies for a method that cannot send them."""
    if request.method.carries_tags_and_arns:
        return
    if request.policy_arns:
        message = "A scoped token cannot have managed policies. Use a role, or remove the managed policies."
        yield error("not-carried", Field.POLICY_ARNS, message, 0)
    if request.tags:
        message = "A scoped token cannot have tags. Use a role, or remove the tags."
        yield error("not-carried", Field.TAGS, message, 0)


def _check_role_fields_supported(request: Request) -> Iterator[Finding]:
    """Require a role for the role method, and refuse a role and its options for other methods."""
    method = request.method
    if method.assumes_role:
        if not request.role:
            yield error("role-missing", Field.ROLE, "The role method needs a role. Add the role's ARN.")
        return
    if request.role:
        message = f"{method.operation} takes no role. Remove the role, or use the role method."
        yield error("not-carried", Field.ROLE, message)
    for option in _ROLE_OPTIONS:
        if getattr(request, option.attribute):
            message = f"The {option.label} is only for a role. Add a role, or remove the {option.label}."
            yield error("not-carried", Field.ROLE_OPTIONS, message)


def _check_issuer_can_use_method(request: Request, issuer: Issuer) -> Iterator[Finding]:
    """Check that the issuer has the kind of keys that the method needs: temporary or long-term."""
    method = request.method
    if method.needs_temporary_issuer is None:
        return
    is_temporary = issuer.is_temporary or passes_through_profile_role(request, issuer)
    if is_temporary == method.needs_temporary_issuer:
        return
    if method.needs_temporary_issuer:
        needed = "temporary credentials, such as those from SSO"
    else:
        needed = "an IAM user's long-term keys"
    message = f"{method.operation} needs {needed}. Choose another profile or method."
    yield error("method-issuer", Field.ISSUER, message)


def check_role(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    """Check the role's ARN and options, and point out a token that acts as its issuer."""
    if request.role:
        yield from _check_role_arn(request, issuer)
    for option in _ROLE_OPTIONS:
        value = getattr(request, option.attribute)
        if value and not re.fullmatch(option.pattern, value, re.ASCII):
            message = f"The {option.label} cannot be {quoted(value)}. Use {option.allowed}."
            yield error("role-option", Field.ROLE_OPTIONS, message)
    if request.method.acts_as_issuer:
        yield info("acts-as-you", Field.ISSUER, ACTS_AS_YOU)


def _check_role_arn(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    """Check that the role's ARN is well formed, and that this issuer could assume such a role."""
    match = ROLE_ARN.fullmatch(request.role)
    partition = match[1] if match else None
    if partition not in PARTITIONS:
        message = f"{quoted(request.role)} is not a role's ARN. Write arn:aws:iam::ACCOUNT:role/NAME."
        yield error("role-format", Field.ROLE, message)
    elif issuer and partition != issuer.partition:
        message = f"The issuer is in partition {issuer.partition}. Begin the ARN with arn:{issuer.partition}:"
        yield error("role-format", Field.ROLE, message)
    elif issuer and issuer.is_root and not passes_through_profile_role(request, issuer):
        message = "The root user cannot assume a role. Use an IAM user as the issuer."
        yield error("method-issuer", Field.ROLE, message)


def is_security_key(serial: str) -> bool:
    """Check whether an MFA device's serial number is the ARN of a passkey or security key."""
    return _SECURITY_KEY_ARN.match(serial) is not None


def describe_security_key(serial: str) -> str:
    """Return the sentence that says why this MFA device cannot be used."""
    return f"The MFA device {one_line(serial)} is a passkey or security key, which cannot be used with STS."


def account_of(request: Request, issuer: Issuer | None) -> str:
    """Return the account that the token would belong to, or an empty string if it is unknown."""
    if request.role:
        return _account_of_role(request.role)
    if issuer is None:
        return ""
    if issuer.role:
        return _account_of_role(issuer.role.arn)
    return issuer.account


def _account_of_role(arn: str) -> str:
    match = ROLE_ARN.fullmatch(arn)
    return match[2] if match else ""
