"""Whether a request suits its method, and the method its issuer."""

import re
from collections.abc import Iterator

from fedtui.findings import Field, Finding, error, info
from fedtui.policy.arn import PARTITIONS
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method import ACTS_AS_YOU
from fedtui.request.route import passes_through_profile_role
from fedtui.text import quoted

ROLE_ARN = re.compile(r"arn:([a-z-]+):iam::([0-9]{12}):role/(?:[!-~]*/)?[\w+=,.@-]{1,64}", re.ASCII)
_ROLE_OPTIONS = {
    "external_id": ("external id", r"[\w+=,.@:/-]{2,1224}", "2 to 1,224 of A-Z, a-z, 0-9 and _+=,.@:/-"),
    "source_identity": ("source identity", r"[\w+=,.@-]{2,256}", "2 to 256 of A-Z, a-z, 0-9 and _+=,.@-"),
    "serial_number": ("MFA device", r"[\w+=/:,.@-]{9,256}", "its ARN or serial number"),
}


def check_safety(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    """Nothing overrides these: sending would hand out everything, or leave out a part of the request."""
    method = request.method
    if method.without_policy and not request.sent_policy and not (request.policy_arns and method.carries_tags_and_arns):
        message = f"With no policy, {method.operation} would hand out {method.without_policy}. Add one."
        yield error("no-policy", Field.POLICY, message)
    if not method.carries_tags_and_arns:
        for given, field, what in (
            (request.policy_arns, Field.POLICY_ARNS, "managed policies"),
            (request.tags, Field.TAGS, "tags"),
        ):
            if given:
                yield error(
                    "not-carried", field, f"A scoped token cannot carry {what}. Give a role, or remove them.", 0
                )
    if method.assumes_role and not request.role:
        yield error("role-missing", Field.ROLE, "The role method needs a role. Give its ARN.")
    if not method.assumes_role:
        if request.role:
            yield error(
                "not-carried", Field.ROLE, f"{method.operation} takes no role. Remove it, or use the role method."
            )
        for name, (what, _, _) in _ROLE_OPTIONS.items():
            if getattr(request, name):
                yield error(
                    "not-carried", Field.ROLE_OPTIONS, f"The {what} is only for a role. Give one, or remove it."
                )
    if issuer and method.needs_temporary_issuer is not None:
        is_temporary = issuer.is_temporary or passes_through_profile_role(request, issuer)
        if is_temporary != method.needs_temporary_issuer:
            needed = "temporary credentials, such as SSO's" if not is_temporary else "an IAM user's long-term keys"
            yield error(
                "method-issuer", Field.ISSUER, f"{method.operation} needs {needed}. Choose another profile or method."
            )


def check_role(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    if request.role:
        match = ROLE_ARN.fullmatch(request.role)
        if not match or match[1] not in PARTITIONS:
            message = f"{quoted(request.role)} is not a role's ARN. Write arn:aws:iam::ACCOUNT:role/NAME."
            yield error("role-format", Field.ROLE, message)
        elif issuer and match[1] != issuer.partition:
            message = f"The issuer is in partition {issuer.partition}. Begin the ARN with arn:{issuer.partition}:"
            yield error("role-format", Field.ROLE, message)
        elif issuer and issuer.is_root and not passes_through_profile_role(request, issuer):
            yield error("method-issuer", Field.ROLE, "The root user cannot assume a role. Issue as an IAM user.")
    for name, (what, pattern, shape) in _ROLE_OPTIONS.items():
        if (value := getattr(request, name)) and not re.fullmatch(pattern, value, re.ASCII):
            yield error("role-option", Field.ROLE_OPTIONS, f"The {what} cannot be {quoted(value)}. Give {shape}.")
    if request.method.acts_as_issuer:
        yield info("acts-as-you", Field.ISSUER, ACTS_AS_YOU)


def account_of(request: Request, issuer: Issuer | None) -> str:
    """The account that the token belongs to, or nothing if that is not known."""
    if request.role:
        return match[2] if (match := ROLE_ARN.fullmatch(request.role)) else ""
    if issuer and issuer.role:
        return match[2] if (match := ROLE_ARN.fullmatch(issuer.role.arn)) else ""
    return issuer.account if issuer else ""
