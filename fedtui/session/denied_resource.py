"""Work out which resource a policy must name for a denied call, or why the error does not show that."""

import re
from enum import Enum
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.session.denial import Denial

_PARTITION = "|".join(arn.PARTITIONS)
# An ARN in which the region, the account and a bucket's name are possible ones.
_WHOLE_ARN = re.compile(
    rf"""
    arn:(?:{_PARTITION}):(?:
        s3:::[\w.-]++(?:/.*)?                    # A bucket, or an object.
        | (?!s3:::)[a-z0-9-]++
          :(?:[a-z-]+-[0-9]+|global)?            # The region.
          :(?:[0-9]{{12}}|aws|amazon)?           # The account.
          :(?!\*\Z).+                            # SSM reports a lone * for a malformed name.
    )
    """,
    re.VERBOSE | re.DOTALL,
)
# What CI systems and people put in place of a secret or a long name. U+FFFD is a byte that was not text.
_MASK = re.compile(
    r"""
    \*\* | \.\.\. | … | \ufffd | xxxx | XXXX | REDACTED | <[\w\ -]+>
    | \[(?i:masked|redacted|hidden|secure|secret|filtered)\]
    """,
    re.VERBOSE,
)
_IAM_RESOURCE_IN_WORDS = re.compile(r"(?P<type>role|user|group|instance profile) (?P<name>[\w+=,.@-]+)")
_S3_OBJECT_ARN = re.compile(r"arn:[\w-]+:s3[\w-]*:(::|.*/object/)")  # In a bucket, or an access point.
_SPECIAL_IN_POLICY = re.compile(r"[*?]|\$(?=\{)")  # A wildcard, or the start of a policy variable.
_POLICY_VARIABLE_START = re.compile(r"\$(?=\{)")


class Problem(Enum):
    """Why no statement can be written for a resource. The value says so to the user."""

    MASKED = (
        "A part of the resource's ARN is masked or cut off, so fedtui does not suggest a statement. "
        "Write the real ARN into the text, and try again."
    )
    NOT_NAMED = (
        "The text does not name a specific resource, so fedtui does not suggest a statement. Check the resource's name."
    )


def checked_resource(denial: Denial) -> str | None:
    """Return the resource that AWS checked: "*" for an action that takes no other, or else its ARN.

    If the error has no ARN, and none follows from it, return what the error has.
    """
    if _takes_only_star(denial.action or "", denial.resource is not None):
        return "*"
    if denial.resource is None or denial.resource.startswith("arn:"):
        return denial.resource
    return _arn_from_words(denial.resource, denial.principal or "") or denial.resource


@lru_cache(maxsize=1024)
def _takes_only_star(action: str, has_resource: bool) -> bool:
    """Check whether the action takes only "*". AWS reports such a list or read on a made-up resource."""
    known = catalogue.expand(action)
    if not known or known[0].forms:
        return False
    return not has_resource or known[0].level in ("list", "read")


def _arn_from_words(words: str, principal: str) -> str | None:
    """Return the ARN for words such as "role app". IAM acts only in the caller's own account."""
    match = _IAM_RESOURCE_IN_WORDS.fullmatch(words)
    caller = arn.split(principal)
    if match is None or len(caller) < arn.FIELD_COUNT:
        return None
    resource_type = match["type"].replace(" ", "-")
    return f"arn:{caller[arn.PARTITION]}:iam::{caller[arn.ACCOUNT]}:{resource_type}/{match['name']}"


def resource_problem(denial: Denial, resource: str | None) -> Problem | None:
    """Return why a denial's checked resource cannot go into a policy, or None if it can."""
    if resource is None:
        return Problem.NOT_NAMED
    if resource == "*":
        is_right = _takes_only_star(denial.action or "", denial.resource is not None)
        return None if is_right else Problem.NOT_NAMED
    if _MASK.search(resource):
        return Problem.MASKED
    return None if _WHOLE_ARN.fullmatch(resource) else Problem.NOT_NAMED


def is_wildcard(resource: str) -> bool:
    """Check whether AWS checked a real wildcard, as it does for what a call is about to create."""
    return resource.endswith("/*") and not _S3_OBJECT_ARN.match(resource)


def resource_for_policy(resource: str) -> str:
    """Return a checked resource as a policy must write it."""
    if resource == "*" or is_wildcard(resource):
        return _POLICY_VARIABLE_START.sub("${$}", resource)
    return escape_for_policy(resource)


def escape_for_policy(name: str) -> str:
    """Return a name in which * and ? are plain characters, which a policy writes as ${*} and ${?}."""
    return _SPECIAL_IN_POLICY.sub(r"${\g<0>}", name)
