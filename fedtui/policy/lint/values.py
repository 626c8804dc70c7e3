"""Rules for the values that a condition compares."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import ip_interface, ip_network

from fedtui.findings import Finding
from fedtui.policy import arn, catalogue
from fedtui.policy.document import Condition
from fedtui.policy.lint.arns import may_be_region
from fedtui.policy.lint.leftovers import leftover_warning, placeholder_in
from fedtui.policy.lint.wording import as_denies_nothing, warning
from fedtui.policy.operators import typed
from fedtui.policy.parse import Node
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

# ipaddress's is_private is not used, because it includes the ranges that examples use.
_PRIVATE_NETWORKS = (
    ip_network("10.0.0.0/8"),
    ip_network("172.16.0.0/12"),
    ip_network("192.168.0.0/16"),
    ip_network("127.0.0.0/8"),
    ip_network("fc00::/7"),
)
_LONGEST_DATE_IN_DIGITS = len("20300131")
_REGION_KEYS = ("aws:requestedregion", "ec2:region")


@dataclass(frozen=True)
class _ValueFormat:
    """What every real value of a condition key looks like."""

    pattern: re.Pattern[str]
    description: str


_ACCOUNT_ID = _ValueFormat(re.compile("[0-9]{12}"), "an account ID of 12 digits")
_SERVICE_NAME = _ValueFormat(
    # A name in one of AWS's usual domains, or any other host name with three parts or more.
    re.compile(r".+\.(amazonaws\.com(\.cn)?|amazon\.com|aws\.internal)|[^.]+(\.[^.]+){2,}"),
    "a service name, such as ec2.amazonaws.com",
)
_FORMATS_BY_KEY = {
    "aws:sourcevpc": _ValueFormat(re.compile("vpc-.+"), "a VPC ID, which begins with vpc-"),
    "aws:sourcevpce": _ValueFormat(re.compile("vpce-.+"), "an endpoint ID, which begins with vpce-"),
    "aws:principalaccount": _ACCOUNT_ID,
    "aws:resourceaccount": _ACCOUNT_ID,
    "aws:sourceaccount": _ACCOUNT_ID,
    "s3:resourceaccount": _ACCOUNT_ID,
    "kms:calleraccount": _ACCOUNT_ID,
    "aws:calledvia": _SERVICE_NAME,
    "iam:passedtoservice": _SERVICE_NAME,
    "iam:awsservicename": _SERVICE_NAME,
    "kms:viaservice": _SERVICE_NAME,
}


def check_values(condition: Condition, *, in_deny: bool) -> Iterator[Finding]:
    """Warn of the first value with a problem. The values in a list often have the same one."""
    if _accepts_true_and_false(condition):
        message = "Both true and false are listed, so either value matches. Keep only one."
        yield warning("condition-too-loose", condition.key, message)
        return
    for value in condition.values:
        finding = _check_can_match(condition, value)
        if finding and in_deny and not condition.operator.negated:
            finding = as_denies_nothing(finding)
        finding = finding or _check_meaning(condition, value)
        if finding:
            yield finding
            return


def _accepts_true_and_false(condition: Condition) -> bool:
    values = {value.text.lower() for value in condition.values}
    return condition.operator.family == "Bool" and "true" in values and "false" in values


def _check_can_match(condition: Condition, value: Node) -> Finding | None:
    """Warn of a value that no real request has."""
    if condition.operator.family == "Ip":
        return _check_private_address(condition, value)
    if condition.operator.family == "String":
        return _check_literal_star(condition, value) or _check_text(condition, value)
    if condition.operator.family == "Arn":
        return _check_text(condition, value)
    return None


def _check_text(condition: Condition, value: Node) -> Finding | None:
    """Warn of a value with the wrong format or a placeholder. If it has both, name the placeholder."""
    wrong_format = _check_format(condition, value) if condition.operator.family == "String" else None
    placeholder = placeholder_in(value)
    if placeholder is None:
        return wrong_format
    if wrong_format:
        return leftover_warning("value-never-matches", value, placeholder)
    return leftover_warning("placeholder-left", value, placeholder)


def _check_private_address(condition: Condition, value: Node) -> Finding | None:
    if condition.key.text.lower() != "aws:sourceip" or not _is_private(value.text):
        return None
    message = f"aws:SourceIp is never a private address such as {value.text}. Use a public address, or aws:SourceVpc."
    return warning("value-never-matches", value, message)


def _is_private(text: str) -> bool:
    network = typed("Ip", text)
    if network is None:
        return False
    same_version = [private for private in _PRIVATE_NETWORKS if private.version == network.version]
    return any(network.subnet_of(private) for private in same_version)


def _check_literal_star(condition: Condition, value: Node) -> Finding | None:
    """Warn of a * under an operator that has no wildcards."""
    if condition.operator.test == "Like" or "*" not in arn.VARIABLE.sub("", value.text):
        return None
    better = "StringNotLike" if condition.operator.negated else "StringLike"
    message = f"{condition.name} treats the * in {quoted(value.text)} as plain text. For a wildcard, use {better}."
    return warning("wildcard-needs-like", value, message)


def _check_format(condition: Condition, value: Node) -> Finding | None:
    """Warn of a value that is not the region, ID or service name that its key contains."""
    key, text = condition.key.text.lower(), value.text
    has_variable = "{" in text
    if not text or has_wildcard(text) or has_variable:
        return None
    if key in _REGION_KEYS and not may_be_region(text):
        message = f"{quoted(text)} is not a region. Write a region such as us-east-1."
        return warning("value-never-matches", value, message)
    expected = _FORMATS_BY_KEY.get(key)
    if expected and not expected.pattern.fullmatch(text):
        message = f"{quoted(text)} never matches. Write {expected.description}."
        return warning("value-never-matches", value, message)
    return None


def _check_meaning(condition: Condition, value: Node) -> Finding | None:
    """Warn of a value that means something other than it seems to."""
    operator = condition.operator
    if operator.family == "Date":
        return _check_date_in_digits(value)
    if operator.family == "Ip":
        return _check_address_range(value)
    if operator.family == "String" and operator.test == "Like":
        return _check_arn_compared_as_text(condition, value)
    return None


def _check_date_in_digits(value: Node) -> Finding | None:
    """Warn of a date such as 2027 or 20300131. A longer number, or 0, is meant as seconds."""
    text = value.text
    if not text.isdecimal() or len(text) > _LONGEST_DATE_IN_DIGITS or int(text) == 0:
        return None
    message = f"AWS reads {text} as seconds since 1970. Write a date such as 2030-01-31T12:00:00Z."
    return warning("date-in-seconds", value, message)


def _check_address_range(value: Node) -> Finding | None:
    """Warn of one address with the prefix length of a whole range, such as 203.0.113.7/2."""
    network = typed("Ip", value.text)
    if network is None or ip_interface(value.text).ip == network.network_address:
        return None
    message = f"{value.text} means the whole range {network}. Write that range, or only the address."
    return warning("condition-too-loose", value, message)


def _check_arn_compared_as_text(condition: Condition, value: Node) -> Finding | None:
    """Warn of StringLike on an ARN that has a * before its last field."""
    if not value.text.startswith("arn:"):
        return None
    key_type = catalogue.key_type(condition.key.text)
    if key_type is None or key_type.name != "Arn":
        return None
    leading_fields = arn.split(arn.VARIABLE.sub("", value.text))[:-1]
    if not any("*" in field for field in leading_fields):
        return None
    better = "ArnNotLike" if condition.operator.negated else "ArnLike"
    message = f"With {condition.name}, a * also matches colons, so it can match more ARNs. Use {better}."
    return warning("operator-mismatch", value, message)
