"""ARNs as they stand in policies, and whether one can name a kind of resource."""

import re
from functools import lru_cache

from fedtui.policy.wildcard import has_wildcard, matches
from fedtui.text import quoted

PARTITIONS = ("aws", "aws-us-gov", "aws-cn", "aws-eusc", "aws-iso", "aws-iso-b", "aws-iso-e", "aws-iso-f")
VARIABLE = re.compile(r"\$\{([^{}]*)\}")
SHAPE = "arn:PARTITION:SERVICE:REGION:ACCOUNT:RESOURCE"
_WITHOUT_SLASH = (
    "${BucketName}",
    "${TableName}",
)  # The slash tells an object from a bucket, and an index from a table.
_MAY_BE_EMPTY = "${ApiSpecificResourcePath}"  # An API's root is …/prod/GET/.


def fields(resource: str) -> list[str]:
    """Up to six fields. A policy variable, which may hold a colon of its own, counts as a wildcard."""
    return (VARIABLE.sub("*", resource) if "$" in resource else resource).split(":", 5)


def is_short(resource: str) -> bool:
    """It lacks fields. IAM's documentation fills them with wildcards, and its simulator does not."""
    return resource.startswith("arn:") and not resource.endswith("*") and len(fields(resource)) < 6


@lru_cache(maxsize=8192)
def why_invalid(resource: str) -> str | None:
    """Why AWS refuses this as a Resource, if it does."""
    parts = fields(resource)
    if parts == ["*"]:
        return None
    if parts[0] != "arn" or len(parts) < 3:
        return f'{quoted(resource)} is not an ARN. Write {SHAPE}, or "*".'
    if not any(matches(parts[1], partition) for partition in PARTITIONS):
        return f"{quoted(parts[1])} is not a partition. Most accounts are in aws."
    if not parts[2] or (has_wildcard(parts[2]) and "${" not in resource):
        return "The ARN's third field must name one service, such as s3, with no wildcard."
    if len(parts) < 6:
        return f"The ARN lacks a colon. Write {SHAPE}; fields may be empty." if "" in parts else None
    service, region, account, path = parts[2:]
    if region and (service == "iam" or (service == "s3" and not account and not has_wildcard(region))):
        return f"This kind of {service} ARN has no region. Leave the fourth field empty."
    if service == "iam" and path != "root" and "/" not in path and not has_wildcard(path):
        return "An IAM ARN must name a kind of thing. Begin its last field with user/, role/, policy/ or the like."
    return None


def readable(form: str, partition: str = "aws", account: str = "*") -> str:
    """A catalogue's ARN form as something to type over: arn:aws:s3:::BucketName/ObjectName."""
    known = {"Partition": partition, "Region": "*", "Account": account}
    return VARIABLE.sub(lambda match: known.get(match[1], match[1]), form)


def widest(form: str, partition: str) -> str:
    """The pattern that matches every ARN of a catalogue's form."""
    return VARIABLE.sub(lambda match: partition if match[1] == "Partition" else "*", form)


@lru_cache(maxsize=65536)
def can_name(resource: str, form: str) -> bool:
    """Could `resource`, wildcards and all, match an ARN of the catalogue's `form`, give or take an empty field?"""
    parts, wanted = fields(resource), form.split(":", 5)
    if len(parts) < 6 or len(wanted) < 6:
        return len(parts) < 3 or len(wanted) < 6 or matches(parts[2], wanted[2])
    if "${" not in wanted[2] and not matches(parts[2], wanted[2]):
        return False
    if wanted[3] and wanted[4] and not parts[3] and not parts[4]:
        return False
    # The catalogue has gaps, so a * for the account gets the benefit of the doubt: it may run on over anything.
    return _overlap(parts[5], wanted[5]) or (parts[4] == "*" and _overlap(f"*:{parts[5]}", wanted[5]))


@lru_cache(maxsize=65536)
def can_name_exactly(resource: str, form: str) -> bool:
    if not can_name(resource, form):
        return False
    whole = len(fields(resource)) == 6 and form.count(":") >= 5
    return not whole or (not misplaced(resource, form) and can_name_path(resource, form))


def can_name_path(resource: str, form: str) -> bool:
    """By their last fields alone. Both must have all six."""
    parts, path = fields(resource), form.split(":", 5)[5]
    # A * for the account can run on over colons, as in AWS's own arn:aws:logs:*:*:/aws-glue/*, unless the ARN
    # says its own kind, as function:NAME does.
    runs_on = parts[4] == "*" and ":" not in parts[5].partition("/")[0]
    skips = [colon.end() for colon in re.finditer(":", path)] if runs_on else []
    return _overlap(parts[5], path) or any(_overlap(parts[5], path[skip:]) for skip in skips)


def misplaced(resource: str, form: str) -> list[int]:
    """Which of the region (3) and the account (4) is empty in only one of two ARNs that have all six fields."""
    parts, wanted = fields(resource), form.split(":", 5)
    return [at for at in (3, 4) if "*" not in (parts[at], wanted[at]) and bool(parts[at]) != bool(wanted[at])]


@lru_cache(maxsize=4096)
def _places(form: str) -> tuple[dict[str, int], int, int, int]:
    """As bits: where each character stands, where any can, where a slash can, and where the form may end."""
    steps = re.findall(r"\$\{[^}]*\}|.", form.replace(_MAY_BE_EMPTY, "*"))
    literal = {"?": (1 << len(steps)) - 1}
    free = with_slash = 0
    for at, step in enumerate(steps):
        if len(step) == 1 and step != "*":
            literal[step] = literal.get(step, 0) | 1 << at
        else:
            free |= 1 << at
            with_slash |= (step not in _WITHOUT_SLASH) << at
    ends = sum(1 << at for at in range(len(steps) + 1) if all(step == "*" for step in steps[at:]))
    return literal, free, with_slash, ends


def _overlap(pattern: str, form: str) -> bool:
    """Walk the pattern, keeping every place in the form that it may have reached."""
    literal, free, with_slash, ends = _places(form)
    reached = 1
    for character in pattern:
        if character == "*":
            reached |= -reached  # The first place, and every one after it.
            continue
        staying = reached & (with_slash if character == "/" else free)
        reached = staying | (staying | reached & literal.get(character, 0)) << 1
        if not reached:
            return False
    return bool(reached & ends)
