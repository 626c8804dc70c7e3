"""The rules for a request's fields. Each is a pure function from a value to findings."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import timedelta

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, error, info, warning
from fedtui.policy.arn import PARTITIONS
from fedtui.request.duration import LONGEST, LONGEST_FOR_ROOT, format_duration
from fedtui.request.fields import Request, Tag
from fedtui.request.issuer import Issuer
from fedtui.request.managed import suggest_arn
from fedtui.request.method import Method
from fedtui.request.size import MOST_CHARACTERS, MOST_TOKEN_BYTES, NEARLY_FULL, PADDING, Size
from fedtui.text import counted, describe, quoted

# AWS's limits.
MOST_ARNS = 10
MOST_TAGS = 50
_SHORTEST_NAME = 2
_LONGEST_TAG_KEY = 128
_LONGEST_TAG_VALUE = 256
_LONGEST_IN_HOURS = LONGEST // 3600

_NOTABLE_CLOCK_SKEW = timedelta(minutes=1)
_NOT_ALLOWED_IN_NAME = re.compile(r"[^\w+=,.@-]", re.ASCII)
_NOT_PRINTABLE_LATIN_1 = re.compile("[^ -~\xa1-\xff]")
_TAG_PUNCTUATION = "_.:/=+-@"
_TAG_CATEGORIES = ("L", "N", "Z")  # Unicode's letters, numbers and spaces.
_POLICY_ARN = re.compile(
    r"arn:(?P<partition>[a-z-]+):iam::(?P<account>aws|[0-9]{12}):policy/"
    r"(?:[!-~]*/)?"  # The path.
    r"[\w+=,.@-]{1,128}",  # The name.
    re.ASCII,
)


def check_name(name: str, method: Method) -> Iterator[Finding]:
    """Check that there is a name, and that the method allows its characters and length."""
    if method.acts_as_issuer:  # The name is then only a description, so AWS allows more.
        forbidden = _NOT_PRINTABLE_LATIN_1.search(name)
        allowed = "Latin-1 text."
    else:
        forbidden = _NOT_ALLOWED_IN_NAME.search(name)
        allowed = "A-Z, a-z, 0-9 and _+=,.@-"

    if not name:
        message = "The name is missing. Say who the credentials are for, such as alice."
        yield error("name-missing", Field.NAME, message)
    elif forbidden:
        message = f"The name cannot contain {describe(forbidden[0])}. Use {allowed}"
        yield error("name-character", Field.NAME, message)
    elif not _SHORTEST_NAME <= len(name) <= method.longest_name:
        length = counted(len(name), "character")
        message = f"The name has {length}. Use {_SHORTEST_NAME} to {method.longest_name} characters."
        yield error("name-length", Field.NAME, message)


def check_duration(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    """Check that the duration can be read, and that AWS allows it."""
    try:
        seconds = request.seconds
    except FedtuiError as problem:
        yield error("duration-format", Field.DURATION, str(problem))
        return

    shortest = request.method.shortest
    has_no_unit = request.duration.strip().isdigit()
    too_small_for_seconds = seconds < shortest or seconds <= _LONGEST_IN_HOURS
    if has_no_unit and seconds > 0 and too_small_for_seconds:
        yield error("duration-range", Field.DURATION, _missing_unit_message(seconds, shortest))
    elif not shortest <= seconds <= LONGEST:
        allowed = f"{format_duration(shortest)} to {format_duration(LONGEST)}"
        message = f"The duration {format_duration(seconds)} is out of range. Use {allowed}."
        yield error("duration-range", Field.DURATION, message)
    elif issuer and issuer.is_root and seconds > LONGEST_FOR_ROOT:
        message = "Tokens from the root user last one hour at most. Ask for 1h, or use an IAM user as the issuer."
        yield warning("duration-root", Field.DURATION, message)


def _missing_unit_message(number: int, shortest: int) -> str:
    """Return the message for a number that was probably meant as hours or minutes."""
    meaning = f"{number} means {counted(number, 'second')}"
    if number < shortest:
        meaning += f", and the minimum is {format_duration(shortest)}"
    likely_unit = "h" if number <= _LONGEST_IN_HOURS else "m"
    return f"{meaning}: did you mean {number}{likely_unit}?"


def check_arns(arns: tuple[str, ...], issuer: Issuer | None, account: str, listed: Sequence[str]) -> Iterator[Finding]:
    """Check the number, the form, the partition and the account of the managed policies' ARNs.

    `account` is the token's account, or "" if that is unknown. Suggestions come from `listed`.
    """
    field = Field.POLICY_ARNS
    if len(arns) > MOST_ARNS:
        message = _too_many_message(len(arns), "managed policies", MOST_ARNS)
        yield error("arn-count", field, message, row=MOST_ARNS)
    for row, arn in enumerate(arns):
        match = _POLICY_ARN.fullmatch(arn)
        if not match or match["partition"] not in PARTITIONS:
            usual_forms = "Write arn:aws:iam::aws:policy/NAME or arn:aws:iam::ACCOUNT:policy/NAME."
            next_step = suggest_arn(arn, listed) or usual_forms
            yield error("arn-format", field, f"{quoted(arn)} is not a managed policy's ARN. {next_step}", row)
        elif arn in arns[:row]:
            message = f"This managed policy is the same as ARN {arns.index(arn) + 1}. Remove one."
            yield error("arn-duplicate", field, message, row)
        elif issuer and match["partition"] != issuer.partition:
            partition = issuer.partition
            message = f"The issuer is in partition {partition}. Begin the ARN with arn:{partition}:"
            yield error("arn-partition", field, message, row)
        elif account and match["account"] not in ("aws", account):
            message = (
                f"This policy is in account {match['account']}. Use an AWS managed policy, or one in account {account}."
            )
            yield error("arn-account", field, message, row)


def check_tags(tags: tuple[Tag, ...]) -> Iterator[Finding]:
    """Check the number of session tags, and each one's key and value."""
    if len(tags) > MOST_TAGS:
        message = _too_many_message(len(tags), "tags", MOST_TAGS)
        yield error("tag-count", Field.TAGS, message, row=MOST_TAGS)
    first_rows: dict[str, int] = {}  # The row in which each key first appears.
    for row, tag in enumerate(tags):
        first_row = first_rows.setdefault(tag.key.lower(), row)
        yield from _check_tag_key(tag.key, row, first_row)
        if len(tag.value) > _LONGEST_TAG_VALUE:
            message = f"The tag's value has {len(tag.value)} characters. Use at most {_LONGEST_TAG_VALUE}."
            yield error("tag-value-length", Field.TAGS, message, row)
        yield from _check_tag_characters("tag-key-character", "key", tag.key, row)
        yield from _check_tag_characters("tag-value-character", "value", tag.value, row)


def _check_tag_key(key: str, row: int, first_row: int) -> Iterator[Finding]:
    if not 1 <= len(key) <= _LONGEST_TAG_KEY:
        message = f"The tag's key has {len(key)} characters. Use 1 to {_LONGEST_TAG_KEY}."
        yield error("tag-key-length", Field.TAGS, message, row)
    elif key.lower().startswith("aws:"):
        message = "Tag keys that begin with aws: are reserved. Choose another key."
        yield error("tag-reserved", Field.TAGS, message, row)
    elif row != first_row:
        message = f"{quoted(key)} repeats the key of tag {first_row + 1}; AWS ignores case. Remove one."
        yield error("tag-duplicate", Field.TAGS, message, row)


def _check_tag_characters(code: str, part: str, text: str, row: int) -> Iterator[Finding]:
    """Report the first character that AWS does not allow. `part` is "key" or "value"."""
    for character in text:
        category = unicodedata.category(character)
        if character not in _TAG_PUNCTUATION and not category.startswith(_TAG_CATEGORIES):
            message = (
                f"A {part} cannot contain {describe(character)}. Use letters, digits, spaces and {_TAG_PUNCTUATION}"
            )
            yield error(code, Field.TAGS, message, row)
            return


def _too_many_message(count: int, things: str, limit: int) -> str:
    return f"There are {count} {things}, and AWS allows {limit}. Remove {count - limit}."


def check_minimum_size(request: Request) -> Iterator[Finding]:
    """Check that the minimum token size is a whole number within AWS's limit."""
    try:
        minimum_bytes = request.minimum_bytes
    except FedtuiError as problem:
        yield error("minimum-size", Field.MINIMUM_SIZE, str(problem))
        return
    if minimum_bytes > MOST_TOKEN_BYTES:
        message = f"The minimum token size is too large. Use 0 to {MOST_TOKEN_BYTES} bytes."
        yield error("minimum-size", Field.MINIMUM_SIZE, message)


def check_size(request: Request, size: Size) -> Iterator[Finding]:
    """Check that the policies are neither too long nor absent, and that the token is likely to fit."""
    excess = size.characters - MOST_CHARACTERS
    if excess > 0:
        subject = "The policy and ARNs have" if request.policy_arns else "The policy has"
        message = (
            f"{subject} {size.characters:,} characters, {excess:,} over the limit of {MOST_CHARACTERS:,}. "
            "Shrink the policy, or move part of it to a managed policy."
        )
        yield error("too-long", Field.POLICY, message)

    parts = dict(size.parts)
    if size.percent >= NEARLY_FULL and PADDING not in parts:
        largest = Field.TAGS if parts.get("tags", 0) >= parts.get("policy", 0) else Field.POLICY
        message = (
            f"The token would be about {size.percent} % of its size limit, so AWS may refuse the "
            f"request. Shorten the {largest}."
        )
        yield warning("packed-size", largest, message)

    # Where a request without a policy would grant something, `method_rules` reports an error.
    if not size.characters and not request.method.without_policy:
        message = (
            "With no policy and no managed policy, the credentials could do nothing, unless a "
            "resource policy names them. Add a policy."
        )
        yield warning("no-policy", Field.POLICY, message)


def check_issuer(issuer: Issuer) -> Iterator[Finding]:
    """Report the root user, a wrong clock, and a region that was not set."""
    if issuer.is_root:
        message = (
            "The issuer is the root user, whose tokens last one hour at most and cannot be revoked. Use an IAM user."
        )
        yield warning("issuer-root", Field.ISSUER, message)
    if abs(issuer.skew) >= _NOTABLE_CLOCK_SKEW:
        difference = format_duration(round(abs(issuer.skew).total_seconds()))
        direction = "behind" if issuer.skew > timedelta() else "ahead of"
        message = (
            f"This computer's clock is {difference} {direction} AWS's. "
            "fedtui uses AWS's time, but other tools do not. Correct the clock."
        )
        yield warning("clock-skew", Field.ISSUER, message)
    if issuer.region_assumed:
        message = f"No region is set, so {issuer.region} is used. If that is wrong, choose a region."
        yield info("region-assumed", Field.ISSUER, message)
