"""Cleaning a variable's value, and finding what is wrong with it at the positions where it is used.

A "problem" here is the end of a message that starts with the value: 'folder is "a//b", which …'.
Its first sentence says what is wrong, and the next one what to do.
"""

import ipaddress
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fedtui.policy import arn, catalogue
from fedtui.policy.template_syntax import PLACEHOLDER
from fedtui.request.variable_positions import VariablePosition
from fedtui.text import describe, quoted

_S3_ARN_START = re.compile(r"arn:[^:]*:s3:::")  # In a template, so the partition may be a variable.
_S3_ADDRESS_START = re.compile(r"(?i:s3)://|arn:[a-z-]+:s3:::")  # In a value.
_BUCKET_NAME = re.compile("[a-z0-9.-]+")
_REGION = re.compile(r"[a-z]+(-[a-z]+)+-[0-9]+")
_ACCOUNT = re.compile("[0-9]{12}|aws")
_WILDCARD_NEXT = re.compile(r"[:/]*\*.*")  # Such as "*", ":*" or "/*".
# A date with its year, month and day, or a ten-digit count of seconds since 1970.
_COMPLETE_DATE = re.compile(r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}(T|$)|[12][0-9]{9}$", re.IGNORECASE)
# A backslash, a folder called "." or "..", or a space beside a slash.
_FILE_SYSTEM_HABIT = re.compile(r"\\|(^|/)\.\.?(/|$)| /|/ ")

_INVISIBLE_CATEGORIES = ("C", "Z")  # Unicode's control characters and spaces.
_OPENING_QUOTES = "\"'“‘`"
_CLOSING_QUOTES = "\"'”’`"
# By IP version: nobody's own network has a prefix as short as this.
_HUGE_NETWORK_PREFIX = {4: 7, 6: 15}

_NOT_A_REGION = "is not a region. Use a region such as eu-west-1."
_WHOLE_ADDRESS = "is a whole address, but the template needs only a part of one. Use the name alone."


def clean_value(value: str, positions: Sequence[VariablePosition]) -> str:
    """Remove outer white space, and any s3:// or slash that the template supplies at every position."""
    value = value.strip()
    address_start = _S3_ADDRESS_START.match(value)
    if address_start and all(_starts_bucket(position) for position in positions):
        value = value[address_start.end() :]
    if _template_adds_trailing_slash(positions):
        value = value.rstrip("/")
    if all(_starts_s3_path_part(position) for position in positions):
        value = value.lstrip("/")
    return value.strip()


def _template_adds_trailing_slash(positions: Sequence[VariablePosition]) -> bool:
    """Check whether a slash follows the variable at every position, except where it is a whole bucket."""
    others = [position for position in positions if not _is_whole_bucket(position)]
    return bool(others) and all(position.after.startswith("/") for position in others)


def _starts_bucket(position: VariablePosition) -> bool:
    """Check whether the variable comes straight after arn:aws:s3:::."""
    return bool(_S3_ARN_START.fullmatch(position.before))


def _is_whole_bucket(position: VariablePosition) -> bool:
    return _starts_bucket(position) and not position.after


def _starts_s3_path_part(position: VariablePosition) -> bool:
    """Check whether the variable begins the name of a folder or an object in S3."""
    begins_name = not position.before or position.before.endswith("/")
    return begins_name and _is_s3_path(position.before, position.condition_key)


def _is_s3_path(text: str, condition_key: str) -> bool:
    return condition_key == "s3:prefix" or bool(_S3_ARN_START.match(text))


def find_problem(
    value: str, positions: Sequence[VariablePosition], values: Mapping[str, str], *, is_choice: bool
) -> str | None:
    """Return the first problem with a value, which must not be empty, or None if it has none.

    `values` are those of all the variables. A value that the template's author listed as a choice
    is trusted, unless it leaves an ARN incomplete.
    """
    if "/" in value and _must_be_bucket_name(positions):
        return "is more than a bucket's name. Use the name alone."
    for position in positions:
        filled = _fill_surroundings(position, values)
        problems = list(_incomplete_arn_problems(value, filled))
        if not is_choice:
            problems += _typing_problems(value, filled)
            problems += _format_problems(value, filled)
            problems += _path_problems(value, filled)
        if problems:
            return problems[0]
    return None


def _must_be_bucket_name(positions: Sequence[VariablePosition]) -> bool:
    """Check whether the variable is used both as a bucket and as the bucket of some objects."""
    as_bucket = any(_is_whole_bucket(position) for position in positions)
    before_objects = any(_starts_bucket(position) and position.after.startswith("/") for position in positions)
    return as_bucket and before_objects


def _fill_surroundings(position: VariablePosition, values: Mapping[str, str]) -> VariablePosition:
    """Fill in the other variables of the same string, with "x" for one that has no value."""

    def fill_text(text: str) -> str:
        return PLACEHOLDER.sub(lambda match: values.get(match[1], "x"), text)

    return replace(position, before=fill_text(position.before), after=fill_text(position.after))


def _incomplete_arn_problems(value: str, position: VariablePosition) -> Iterator[str]:
    """Find an ARN that stops early. A wildcard after it would match all of the missing fields."""
    before, after = position.before, position.after
    whole = before + value + after
    if not whole.startswith("arn:"):
        return
    is_short_by_design = before.startswith("arn:") and whole.endswith("*")
    if len(arn.fields(whole)) < arn.FIELD_COUNT and not is_short_by_design:
        yield f"leaves the ARN {quoted(whole)} incomplete, and would widen the policy. Use the whole ARN."
    elif not before and _WILDCARD_NEXT.fullmatch(after) and _lacks_resource_name(value):
        yield f"does not name one resource, so {quoted(whole)} would widen the policy. Use the whole ARN."


def _lacks_resource_name(text: str) -> bool:
    """Check whether an ARN ends before the resource's name, as arn:aws:logs:REGION:ACCOUNT:log-group does."""
    fields = arn.fields(text)
    if len(fields) < arn.FIELD_COUNT:
        return True
    service = fields[arn.SERVICE]
    resource = fields[arn.PATH].strip(":/")
    if not resource:
        return True
    if service == "s3":  # A bucket may have the same name as a type of resource.
        return False
    for action in catalogue.actions(service).values():
        for form in action.forms:
            resource_form = arn.split(form)[-1]
            if resource_form.startswith((f"{resource}/", f"{resource}:")):
                return True
    return False


def _typing_problems(value: str, position: VariablePosition) -> Iterator[str]:
    """Find the usual accidents of typing and pasting: invisible characters, quotes and lists."""
    for character in value:
        if character != " " and unicodedata.category(character).startswith(_INVISIBLE_CATEGORIES):
            yield f"contains {describe(character)}, as text copied from a web page often does. Retype it."
            break
    if len(value) > 1 and value[0] in _OPENING_QUOTES and value[-1] in _CLOSING_QUOTES:
        yield "is in quotes, and they would become part of the value. Remove them."
    if position.restricts and ("," in value or ";" in value):
        yield "looks like a list. AWS reads it as one name, so it would restrict nothing. Use one value."


def _format_problems(value: str, position: VariablePosition) -> Iterator[str]:
    """Check the value against what its position needs: an IP range, a date, a region or part of an ARN."""
    whole = position.before + value + position.after
    is_region = position.condition_key == "aws:requestedregion" and whole == value
    if position.family == "Ip":
        yield from _ip_range_problems(whole)
    elif position.family == "Date" and not _COMPLETE_DATE.match(whole):
        yield (
            "is not a complete date; AWS reads digits alone as seconds since 1970. "
            "Write a date such as 2030-01-31T12:00:00Z."
        )
    elif is_region and not _REGION.fullmatch(value):
        yield _NOT_A_REGION
    elif position.before.startswith("arn:"):
        yield from _arn_field_problems(value, position)


def _ip_range_problems(text: str) -> Iterator[str]:
    try:
        network = ipaddress.ip_network(text, strict=False)
    except ValueError:
        yield "is not an IP address or range. Write one such as 203.0.113.0/24."
        return
    if ipaddress.ip_interface(text).ip != network.network_address:
        yield (
            f"would widen the policy to all of {network}. Use one address, or write the range with its first address."
        )
    elif network.prefixlen <= _HUGE_NETWORK_PREFIX[network.version]:
        yield "would widen the policy to much of the internet. Use a narrower range."


def _arn_field_problems(value: str, position: VariablePosition) -> Iterator[str]:
    """Check a value that is inside an ARN."""
    before, after = position.before, position.after
    field = len(arn.fields(before)) - 1
    template_has_all_fields = len(arn.fields(before + after)) == arn.FIELD_COUNT
    is_whole_field = before.endswith(":") and after.startswith(":")
    if value.startswith("arn:") or "://" in value:
        yield _WHOLE_ADDRESS
    elif ":" in value and field < arn.PATH and template_has_all_fields:
        yield "contains a colon, and would shift the ARN's fields. Use one field only."
    elif is_whole_field and field == arn.REGION and not _REGION.fullmatch(value):
        yield _NOT_A_REGION
    elif is_whole_field and field == arn.ACCOUNT and not _ACCOUNT.fullmatch(value):
        yield "is not an account ID of 12 digits."


def _path_problems(value: str, position: VariablePosition) -> Iterator[str]:
    """Check the value as a part of a path, where a doubled separator would match nothing."""
    before, after = position.before, position.after
    if _is_s3_path(before + value + after, position.condition_key):
        yield from _s3_path_problems(value, position)
    elif value.endswith(("/", ":")) and after.startswith(value[-1]):
        yield f"ends with the {quoted(value[-1])} that the template adds. Remove it."
    elif value.startswith("/") and before.endswith("/"):
        yield 'begins with the "/" that the template adds. Remove it.'


def _s3_path_problems(value: str, position: VariablePosition) -> Iterator[str]:
    before, after = position.before, position.after
    in_condition = bool(position.condition_key)
    first_part = value.partition("/")[0]
    has_double_slash = "//" in before[-1:] + value + after[:1]
    prefix_begins_with_slash = in_condition and not before and value.startswith("/")
    if _S3_ADDRESS_START.match(value) and (before or in_condition):
        yield _WHOLE_ADDRESS
    elif _starts_bucket(position) and not _BUCKET_NAME.fullmatch(first_part):
        yield "is not a bucket's name. Use only a-z, 0-9, dots and hyphens."
    elif has_double_slash or prefix_begins_with_slash:
        yield "makes a folder with an empty name. Remove the extra slash."
    elif _FILE_SYSTEM_HABIT.search(value):
        yield "has dots, spaces or backslashes that S3 reads as part of the name. Write it as folder/subfolder."
    elif value.endswith("/") and not after and not in_condition:
        yield "ends with a slash, so it matches nothing in that folder. Name an object."
