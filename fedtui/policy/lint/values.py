"""Rules for the values that a condition compares."""

import re
from collections.abc import Iterator
from ipaddress import ip_interface, ip_network

from fedtui.findings import Finding
from fedtui.policy import arn, catalogue
from fedtui.policy.document import Condition
from fedtui.policy.lint.arns import is_region
from fedtui.policy.lint.wording import fails_open, warning
from fedtui.policy.operators import typed
from fedtui.policy.parse import Node
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

# Not ipaddress's is_private, which takes in the ranges that examples use.
_PRIVATE = tuple(map(ip_network, ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "127.0.0.0/8", "fc00::/7")))
_SERVICE = (
    re.compile(r".+\.(amazonaws\.com(\.cn)?|amazon\.com|aws\.internal)|[^.]+(\.[^.]+){2,}"),
    "a service's name, such as ec2.amazonaws.com",
)
_SHAPES = {
    "aws:sourcevpc": (re.compile("vpc-.+"), "a VPC's id, which begins with vpc-"),
    "aws:sourcevpce": (re.compile("vpce-.+"), "an endpoint's id, which begins with vpce-"),
    **dict.fromkeys(
        ("aws:principalaccount", "aws:resourceaccount", "aws:sourceaccount", "s3:resourceaccount", "kms:calleraccount"),
        (re.compile("[0-9]{12}"), "an account's 12 digits"),
    ),
    **dict.fromkeys(("iam:passedtoservice", "iam:awsservicename", "kms:viaservice", "aws:calledvia"), _SERVICE),
}
_MOST_DIGITS_OF_A_DAY = len("20300131")


def check_values(condition: Condition, *, denies: bool) -> Iterator[Finding]:
    """One finding at most: the values in a list tend to share their fault."""
    how = condition.operator
    if how.family == "Bool" and {node.text.lower() for node in condition.values} >= {"true", "false"}:
        yield warning(
            "condition-too-loose", condition.key, "Both true and false are listed, so either passes. Keep one."
        )
        return
    for node in condition.values:
        if finding := _never_matches(condition, node):
            yield fails_open(node, finding.message) if denies and not how.negated else finding
            return
        if finding := _misleads(condition, node):
            yield finding
            return


def _never_matches(condition: Condition, node: Node) -> Finding | None:
    family, key, text = condition.operator.family, condition.key.text.lower(), node.text
    if family == "Ip" and key == "aws:sourceip" and _is_private(text):
        message = f"aws:SourceIp is never a private address such as {text}. Use a public one, or aws:SourceVpc."
        return warning("value-never-matches", node, message)
    if family != "String":
        return None
    if condition.operator.test != "Like" and "*" in arn.VARIABLE.sub("", text):
        right = "StringNotLike" if condition.operator.negated else "StringLike"
        message = f"{condition.name} takes the * in {quoted(text)} literally. For a wildcard, use {right}."
        return warning("wildcard-needs-like", node, message)
    if has_wildcard(text) or "{" in text or not text:
        return None
    if key in ("aws:requestedregion", "ec2:region") and not is_region(text):
        return warning("value-never-matches", node, f"{quoted(text)} is not a region. Write one such as us-east-1.")
    if key in _SHAPES and not _SHAPES[key][0].fullmatch(text):
        return warning("value-never-matches", node, f"{quoted(text)} never matches. Write {_SHAPES[key][1]}.")
    return None


def _is_private(text: str) -> bool:
    network = typed("Ip", text)
    return network is not None and any(network.version == each.version and network.subnet_of(each) for each in _PRIVATE)


def _misleads(condition: Condition, node: Node) -> Finding | None:
    how, text = condition.operator, node.text
    if how.family == "Date" and text.isdecimal() and len(text) <= _MOST_DIGITS_OF_A_DAY and int(text):
        message = f"AWS reads {text} as seconds since 1970. Write a date such as 2030-01-31T12:00:00Z."
        return warning("date-in-seconds", node, message)
    if how.family == "Ip" and (network := typed("Ip", text)) and ip_interface(text).ip != network.network_address:
        return warning("condition-too-loose", node, f"{text} means all of {network}. Write that, or the address alone.")
    if how.family == "String" and how.test == "Like" and text.startswith("arn:"):
        kind = catalogue.key_type(condition.key.text)
        if kind and kind.name == "Arn" and any("*" in field for field in arn.VARIABLE.sub("", text).split(":", 5)[:-1]):
            right = "ArnNotLike" if how.negated else "ArnLike"
            message = f"Under {condition.name} a * runs over the ARN's colons, and can match more. Use {right}."
            return warning("operator-mismatch", node, message)
    return None
