"""What a value means where it stands: cleaned when that is plain, and doubted when it is not."""

import ipaddress
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from fedtui.policy import arn, catalogue
from fedtui.request.template import PLACEHOLDER
from fedtui.request.variable_positions import VariablePosition
from fedtui.text import describe, quoted

_BUCKET_ADDRESS = re.compile(r"(?i:s3)://|arn:[a-z-]+:s3:::")
_BEFORE_BUCKET = re.compile(r"arn:[^:]*:s3:::")
_REGION = re.compile(r"[a-z]+(-[a-z]+)+-[0-9]+")
_ARN_FIELDS = {3: (_REGION, "a region, such as eu-west-1"), 4: (re.compile("[0-9]{12}|aws"), "an account's 12 digits")}
_NARROWEST_TAKEN_FOR_ALL = {4: 7, 6: 15}  # Prefix lengths. Nobody's own network is that large.


def cleaned(value: str, places: Sequence[VariablePosition]) -> str:
    """Less what the template already supplies, in every place where the value stands."""
    value = value.strip()
    if all(_BEFORE_BUCKET.fullmatch(place.before) for place in places) and (address := _BUCKET_ADDRESS.match(value)):
        value = value[address.end() :]
    if any(place.after.startswith("/") for place in places) and all(
        place.after.startswith("/") or (not place.after and _BEFORE_BUCKET.fullmatch(place.before)) for place in places
    ):
        value = value.rstrip("/")
    if all(map(_begins_a_key_part, places)):
        value = value.lstrip("/")
    return value.strip()


def _begins_a_key_part(place: VariablePosition) -> bool:
    return _is_s3(place, place.before) and (place.before.endswith("/") or not place.before)


def _is_s3(place: VariablePosition, text: str) -> bool:
    return place.key == "s3:prefix" or bool(_BEFORE_BUCKET.match(text))


def doubt(value: str, places: Sequence[VariablePosition], values: Mapping[str, str], *, vouched: bool) -> str | None:
    """A clause on what is wrong, and a sentence on what to give. A `vouched` value is one of the author's choices."""
    at_bucket = {place.after[:1] for place in places if _BEFORE_BUCKET.fullmatch(place.before)}
    if "/" in value and at_bucket >= {"", "/"}:
        return "is more than a bucket's name. Give that alone."
    for place in places:
        before, after = (
            PLACEHOLDER.sub(lambda match: values.get(match[1], "x"), side) for side in (place.before, place.after)
        )
        others = () if vouched else _doubts(value, place, before, after)
        if reason := next(chain(_in_short_arn(value, before, after), others), None):
            return reason
    return None


def _doubts(value: str, place: VariablePosition, before: str, after: str) -> Iterator[str]:
    if stray := next((each for each in value if each != " " and unicodedata.category(each)[0] in "CZ"), None):
        yield f"holds {describe(stray)}, as text copied from a page often does. Retype it."
    if len(value) > 1 and value[0] in "\"'“‘`" and value[-1] in "\"'”’`":
        yield "stands in quotes, and they would be part of it. Leave them out."
    if place.restricts and re.search("[,;]", value):
        yield "looks like a list, but is one name, so nothing would be held back. Give one."
    whole = before + value + after
    if place.family == "Ip":
        yield from _in_address(whole)
    elif place.family == "Date" and not re.match(r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}(T|$)|[12][0-9]{9}$", whole, re.I):
        yield "is not a whole date; digits alone are seconds since 1970. Write one such as 2030-01-31T12:00:00Z."
    elif place.key == "aws:requestedregion" and whole == value and not _REGION.fullmatch(value):
        yield f"is not {_ARN_FIELDS[3][1]}."
    elif before.startswith("arn:"):
        yield from _in_arn(value, before, after)
    if _is_s3(place, whole):
        yield from _in_s3(value, place, before, after)
    elif value[-1] in "/:" and after.startswith(value[-1]):
        yield f"ends with the {quoted(value[-1])} that the template adds. Leave it out."
    elif value.startswith("/") and before.endswith("/"):
        yield 'begins with the "/" that the template adds. Leave it out.'


def _in_short_arn(value: str, before: str, after: str) -> Iterator[str]:
    """A wildcard after an ARN that stops early takes the place of all its other fields."""
    fields = arn.fields(whole := before + value + after)
    if not whole.startswith("arn:"):
        return
    if len(fields) < 6 and not (before.startswith("arn:") and whole.endswith("*")):
        yield f"leaves the ARN {quoted(whole)} short, and would widen the policy. Give the whole ARN."
    elif not before and re.fullmatch(r"[:/]*\*.*", after) and _names_only_a_kind(arn.fields(value)):
        yield f"names no one resource, so {quoted(whole)} would widen the policy. Give the whole ARN."


def _names_only_a_kind(fields: list[str]) -> bool:
    """Such as arn:aws:logs:REGION:ACCOUNT:log-group."""
    if len(fields) < 6 or not (last := fields[5].strip(":/")):
        return True
    forms = {form.split(":", 5)[-1] for action in catalogue.actions(fields[2]).values() for form in action.forms}
    return fields[2] != "s3" and any(form.startswith((f"{last}/", f"{last}:")) for form in forms)


def _in_address(text: str) -> Iterator[str]:
    try:
        network = ipaddress.ip_network(text, strict=False)
    except ValueError:
        yield "is not an address or a range. Write one such as 203.0.113.0/24."
        return
    if ipaddress.ip_interface(text).ip != network.network_address:
        yield f"would widen the policy to all of {network}. Give one address, or the range by its first."
    elif network.prefixlen <= _NARROWEST_TAKEN_FOR_ALL[network.version]:
        yield "would widen the policy to much of the internet. Give a narrower range."


def _in_arn(value: str, before: str, after: str) -> Iterator[str]:
    at = len(arn.fields(before)) - 1
    if value.startswith("arn:") or "://" in value:
        yield "is an address, where the template wants only a part of one. Give the name alone."
    elif at < 5 and ":" in value and len(arn.fields(before + after)) == 6:
        yield "holds a colon, and would shift the ARN's fields. Give one field."
    elif (
        at in _ARN_FIELDS and before.endswith(":") and after.startswith(":") and not _ARN_FIELDS[at][0].fullmatch(value)
    ):
        yield f"is not {_ARN_FIELDS[at][1]}."


def _in_s3(value: str, place: VariablePosition, before: str, after: str) -> Iterator[str]:
    seam = before[-1:] + value + after[:1]
    if _BUCKET_ADDRESS.match(value) and (before or place.key):
        yield "is an address, where the template wants only a part of one. Give the name alone."
    elif _BEFORE_BUCKET.fullmatch(before) and not re.fullmatch("[a-z0-9.-]+", value.partition("/")[0]):
        yield "is not a bucket's name: those have only a-z, 0-9, dots and hyphens."
    elif "//" in seam or (place.key and not before and value.startswith("/")):
        yield "makes an empty folder name, and real keys seldom have one. Leave out the extra slash."
    elif re.search(r"\\|(^|/)\.\.?(/|$)| /|/ ", value):
        yield "S3 takes letter for letter, with its dots, spaces or backslashes. Write it as folder/subfolder."
    elif value.endswith("/") and not after and not place.key:
        yield "ends with a slash, and so matches nothing in that folder. Name an object."
