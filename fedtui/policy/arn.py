"""Check the ARNs in a policy, and compare them with the ARN forms in AWS's list of actions.

A form is an ARN with placeholders, such as arn:${Partition}:s3:::${BucketName}/${ObjectName}.
"""

import re
from functools import lru_cache

from fedtui.policy.wildcard import has_wildcard, matches
from fedtui.text import quoted

PARTITIONS = ("aws", "aws-us-gov", "aws-cn", "aws-eusc", "aws-iso", "aws-iso-b", "aws-iso-e", "aws-iso-f")
VARIABLE = re.compile(r"\$\{([^{}]*)\}")  # A policy variable, or a placeholder in a form.
ESCAPED_CHARACTERS = ("*", "?", "$")  # A policy writes a literal * as ${*}, and so on.
SHAPE = "arn:PARTITION:SERVICE:REGION:ACCOUNT:RESOURCE"

# The position of each field after "arn". The path is the last field, and may contain colons.
PARTITION, SERVICE, REGION, ACCOUNT, PATH = 1, 2, 3, 4, 5
FIELD_COUNT = 6

# A slash is what separates an object from its bucket, and an index from its table.
_PLACEHOLDERS_WITHOUT_SLASH = ("${BucketName}", "${TableName}")
_PLACEHOLDER_THAT_MAY_BE_EMPTY = "${ApiSpecificResourcePath}"  # An API's root is …/prod/GET/.


def split(text: str) -> list[str]:
    """Split an ARN or a form into at most six fields, exactly as it is written."""
    return text.split(":", PATH)


def fields(resource: str) -> list[str]:
    """Split a policy's Resource into at most six fields.

    A policy variable becomes *, because its name may contain a colon.
    """
    return split(VARIABLE.sub("*", resource))


def is_short(resource: str) -> bool:
    """Check whether an ARN has fewer than six fields, and no final * to match the rest.

    IAM's documentation fills the missing fields with wildcards, but its simulator does not.
    """
    if not resource.startswith("arn:") or resource.endswith("*"):
        return False
    return len(fields(resource)) < FIELD_COUNT


@lru_cache(maxsize=8192)
def why_invalid(resource: str) -> str | None:
    """Return the reason why AWS refuses this text as a Resource, or None if AWS accepts it."""
    parts = fields(resource)
    if parts == ["*"]:
        return None
    if parts[0] != "arn" or len(parts) <= SERVICE:
        return f'{quoted(resource)} is not an ARN. Write {SHAPE}, or "*".'
    if not any(matches(parts[PARTITION], partition) for partition in PARTITIONS):
        return f"{quoted(parts[PARTITION])} is not a partition. Most accounts are in the partition aws."
    if not parts[SERVICE] or (has_wildcard(parts[SERVICE]) and "${" not in resource):
        return "The ARN's third field must name one service, such as s3, with no wildcard."
    if len(parts) == FIELD_COUNT:
        return _why_invalid_for_service(*parts[SERVICE:])
    if "" in parts:
        return f"The ARN is missing a colon. Write {SHAPE}. A field may be empty."
    return None


def _why_invalid_for_service(service: str, region: str, account: str, path: str) -> str | None:
    """Apply the extra rules that AWS has for IAM and S3 ARNs."""
    is_bucket_with_region = service == "s3" and not account and not has_wildcard(region)
    if region and (service == "iam" or is_bucket_with_region):
        return f"This kind of {service} ARN has no region. Leave the fourth field empty."
    if service == "iam" and path != "root" and "/" not in path and not has_wildcard(path):
        return "An IAM ARN must include a resource type. Begin its last field with a type, such as user/ or role/."
    return None


def example_arn(form: str, partition: str = "aws", account: str = "*") -> str:
    """Return a form as an example to edit, such as arn:aws:s3:::BucketName/ObjectName."""
    known = {"Partition": partition, "Region": "*", "Account": account}
    return VARIABLE.sub(lambda match: known.get(match[1], match[1]), form)


def widest(form: str, partition: str) -> str:
    """Return the pattern that matches every ARN of a form."""
    return VARIABLE.sub(lambda match: partition if match[1] == "Partition" else "*", form)


@lru_cache(maxsize=65536)
def could_match_form(resource: str, form: str) -> bool:
    """Check loosely whether a Resource, which may have wildcards, could match an ARN of a form.

    A region or an account that is wrongly empty, or wrongly filled in, is tolerated.
    """
    given, expected = fields(resource), split(form)
    if len(expected) < FIELD_COUNT or len(given) <= SERVICE:
        return True
    if len(given) < FIELD_COUNT:
        return matches(given[SERVICE], expected[SERVICE])
    if "${" not in expected[SERVICE] and not matches(given[SERVICE], expected[SERVICE]):
        return False
    if expected[REGION] and expected[ACCOUNT] and not given[REGION] and not given[ACCOUNT]:
        return False
    if _paths_overlap(given[PATH], expected[PATH]):
        return True
    # AWS's list has gaps, so assume that a * for the account may also match the start of the path.
    return given[ACCOUNT] == "*" and _paths_overlap(f"*:{given[PATH]}", expected[PATH])


@lru_cache(maxsize=65536)
def matches_form(resource: str, form: str) -> bool:
    """Check strictly whether a Resource could match an ARN of a form, in every field."""
    if not could_match_form(resource, form):
        return False
    if len(fields(resource)) < FIELD_COUNT or len(split(form)) < FIELD_COUNT:
        return True
    return not mismatched_fields(resource, form) and path_matches_form(resource, form)


def path_matches_form(resource: str, form: str) -> bool:
    """Check whether the last field of a Resource could match that of a form. Both need six fields."""
    given = fields(resource)
    path, form_path = given[PATH], split(form)[PATH]
    if _paths_overlap(path, form_path):
        return True
    # A * for the account can also match the start of the path, up to a colon, as in AWS's own
    # arn:aws:logs:*:*:/aws-glue/*. That is not meant if the path has its type, as function:NAME has.
    has_resource_type = ":" in path.partition("/")[0]
    if given[ACCOUNT] != "*" or has_resource_type:
        return False
    return any(_paths_overlap(path, form_path[colon.end() :]) for colon in re.finditer(":", form_path))


def mismatched_fields(resource: str, form: str) -> list[int]:
    """Return which of REGION and ACCOUNT is empty in only one of the two. Both need six fields."""
    given, expected = fields(resource), split(form)
    positions = []
    for position in (REGION, ACCOUNT):
        is_wildcard = "*" in (given[position], expected[position])
        if not is_wildcard and bool(given[position]) != bool(expected[position]):
            positions.append(position)
    return positions


def _paths_overlap(pattern: str, form_path: str) -> bool:
    """Check whether some text matches both a wildcard pattern and the last field of a form.

    The pattern is read one character at a time, keeping every step of the form that could be next.
    """
    steps = _steps(form_path)
    positions = {0}
    for character in pattern:
        if character == "*":
            positions = set(range(min(positions), len(steps) + 1))
        else:
            positions = _positions_after(character, positions, steps)
        if not positions:
            return False
    return all(step == "*" for step in steps[max(positions) :])


@lru_cache(maxsize=4096)
def _steps(form_path: str) -> tuple[str, ...]:
    """Split the last field of a form into whole placeholders and single characters."""
    form_path = form_path.replace(_PLACEHOLDER_THAT_MAY_BE_EMPTY, "*")
    return tuple(re.findall(r"\$\{[^}]*\}|.", form_path))


def _positions_after(character: str, positions: set[int], steps: tuple[str, ...]) -> set[int]:
    """Return the steps that could be next, once one of the steps at `positions` matches a character."""
    following: set[int] = set()
    for position in positions:
        if position == len(steps):
            continue
        step = steps[position]
        if step == "*" or step.startswith("${"):
            if character != "/" or step not in _PLACEHOLDERS_WITHOUT_SLASH:
                # The placeholder may match more characters, or end here.
                following.update((position, position + 1))
        elif character in (step, "?"):
            following.add(position + 1)
    return following
