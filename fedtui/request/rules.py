"""The rules for a request's fields, each a pure function from a value to findings."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import timedelta

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, error, info, warning
from fedtui.policy.arn import PARTITIONS
from fedtui.request import duration
from fedtui.request.fields import Request, Tag
from fedtui.request.issuer import Issuer
from fedtui.request.managed import advice
from fedtui.request.method import Method
from fedtui.request.size import MOST_CHARACTERS, MOST_TOKEN_BYTES, NEARLY_FULL, Size
from fedtui.text import counted, describe, quoted

MOST_ARNS = 10
MOST_TAGS = 50
_LONGEST_IN_HOURS = 36
_NOTABLE_SKEW = timedelta(minutes=1)
_POLICY_ARN = re.compile(r"arn:([a-z-]+):iam::(aws|[0-9]{12}):policy/(?:[!-~]*/)?[\w+=,.@-]{1,128}", re.ASCII)


def check_name(name: str, method: Method) -> Iterator[Finding]:
    if not name:
        yield error("name-missing", Field.NAME, "The name is missing. Say who the credentials are for, such as alice.")
    elif method.acts_as_issuer and (stray := re.search("[^ -~\xa1-\xff]", name)):  # Then it is only a description.
        yield error("name-character", Field.NAME, f"The name cannot hold {describe(stray[0])}. Use Latin-1 text.")
    elif not method.acts_as_issuer and (stray := re.search(r"[^\w+=,.@-]", name, re.ASCII)):
        message = f"The name cannot hold {describe(stray[0])}. Use A-Z, a-z, 0-9 and _+=,.@-"
        yield error("name-character", Field.NAME, message)
    elif not 2 <= len(name) <= method.longest_name:
        message = f"The name has {counted(len(name), 'character')}. Use 2 to {method.longest_name}."
        yield error("name-length", Field.NAME, message)


def check_duration(request: Request, issuer: Issuer | None) -> Iterator[Finding]:
    try:
        seconds = request.seconds
    except FedtuiError as problem:
        yield error("duration-format", Field.DURATION, str(problem))
        return
    shortest, is_bare = duration.format_duration(request.method.shortest), request.duration.strip().isdigit()
    if is_bare and 0 < seconds < max(request.method.shortest, _LONGEST_IN_HOURS + 1):
        meant = f"{seconds}{'h' if seconds <= _LONGEST_IN_HOURS else 'm'}"
        under = f", under the {shortest} minimum" * (seconds < request.method.shortest)
        yield error("duration-range", Field.DURATION, f"A bare {seconds} is seconds{under}: did you mean {meant}?")
    elif not request.method.shortest <= seconds <= duration.LONGEST:
        message = f"{duration.format_duration(seconds)} is out of range. Use {shortest} to 36h."
        yield error("duration-range", Field.DURATION, message)
    elif issuer and issuer.is_root and seconds > duration.LONGEST_FOR_ROOT:
        message = "The root user gets one hour at most. Ask for 1h, or issue as an IAM user."
        yield warning("duration-root", Field.DURATION, message)


def check_arns(arns: tuple[str, ...], issuer: Issuer | None, account: str, listed: Sequence[str]) -> Iterator[Finding]:
    """`account` is the one whose policies may be named, where that is known: the role's, or else the issuer's."""
    field = Field.POLICY_ARNS
    if len(arns) > MOST_ARNS:
        message = f"{len(arns)} managed policies, and AWS takes {MOST_ARNS}. Remove {len(arns) - MOST_ARNS}."
        yield error("arn-count", field, message, MOST_ARNS)
    for row, arn in enumerate(arns):
        match = _POLICY_ARN.fullmatch(arn)
        if not match or match[1] not in PARTITIONS:
            shape = "Write arn:aws:iam::aws:policy/NAME or arn:aws:iam::ACCOUNT:policy/NAME."
            message = f"{quoted(arn)} is not a managed policy's ARN. {advice(arn, listed) or shape}"
            yield error("arn-format", field, message, row)
        elif arn in arns[:row]:
            yield error("arn-duplicate", field, f"The same as ARN {arns.index(arn) + 1}. Remove one.", row)
        elif issuer and match[1] != issuer.partition:
            message = f"The issuer is in partition {issuer.partition}. Begin the ARN with arn:{issuer.partition}:"
            yield error("arn-partition", field, message, row)
        elif account and match[2] not in ("aws", account):
            message = f"This policy is in account {match[2]}. Use one of AWS's or of account {account}."
            yield error("arn-account", field, message, row)


def check_tags(tags: tuple[Tag, ...]) -> Iterator[Finding]:
    field = Field.TAGS
    if len(tags) > MOST_TAGS:
        message = f"{len(tags)} tags, and AWS takes {MOST_TAGS}. Remove {len(tags) - MOST_TAGS}."
        yield error("tag-count", field, message, MOST_TAGS)
    seen: dict[str, int] = {}
    for row, (key, value) in enumerate(tags):
        if not 1 <= len(key) <= 128:
            yield error("tag-key-length", field, f"The key has {len(key)} characters. Use 1 to 128.", row)
        elif key.lower().startswith("aws:"):
            yield error("tag-reserved", field, "Keys that begin with aws: are reserved. Choose another.", row)
        elif (first := seen.setdefault(key.lower(), row)) != row:
            message = f"{quoted(key)} repeats the key of tag {first + 1}; AWS ignores case. Remove one."
            yield error("tag-duplicate", field, message, row)
        if len(value) > 256:
            yield error("tag-value-length", field, f"The value has {len(value)} characters. Use at most 256.", row)
        for code, part, text in (("tag-key-character", "key", key), ("tag-value-character", "value", value)):
            if stray := next((each for each in text if not _allowed_in_tag(each)), None):
                message = f"No {describe(stray)} in a {part}: use letters, digits, spaces, _.:/=+-@"
                yield error(code, field, message, row)


def _allowed_in_tag(character: str) -> bool:
    return character in "_.:/=+-@" or unicodedata.category(character)[0] in "LZN"


def check_minimum_size(request: Request) -> Iterator[Finding]:
    try:
        if request.minimum_bytes > MOST_TOKEN_BYTES:
            raise FedtuiError("The minimum token size is too large.", f"Give 0 to {MOST_TOKEN_BYTES} bytes.")
    except FedtuiError as problem:
        yield error("minimum-size", Field.MINIMUM_SIZE, str(problem))


def check_size(request: Request, size: Size) -> Iterator[Finding]:
    if (over := size.characters - MOST_CHARACTERS) > 0:
        what = "The policy and ARNs have" if request.policy_arns else "The policy has"
        message = (
            f"{what} {size.characters:,} characters, {over:,} over the limit of {MOST_CHARACTERS:,}. "
            "Shrink the policy, or move part of it to a managed policy."
        )
        yield error("too-long", Field.POLICY, message)
    parts = dict(size.parts)
    if size.percent >= NEARLY_FULL and "padding" not in parts:
        largest = "tags" if parts.get("tags", 0) >= parts.get("policy", 0) else "policy"
        message = f"The token would be about {size.percent} % of its limit, so AWS may refuse. Shorten the {largest}."
        yield warning("packed-size", Field(largest), message)
    if not size.characters and not request.method.without_policy:
        message = (
            "With no policy and no managed policy the credentials could do nothing, "
            "unless a resource policy names them. Add one."
        )
        yield warning("no-policy", Field.POLICY, message)


def check_issuer(issuer: Issuer) -> Iterator[Finding]:
    if issuer.is_root:
        message = "These are the root user's keys: tokens last one hour at most and cannot be revoked. Use an IAM user."
        yield warning("issuer-root", Field.ISSUER, message)
    if abs(issuer.skew) >= _NOTABLE_SKEW:
        gap = duration.format_duration(round(abs(issuer.skew).total_seconds()))
        side = "behind" if issuer.skew > timedelta() else "ahead of"
        message = f"This computer's clock is {gap} {side} AWS's. fedtui uses AWS's time; other tools will not. Set it."
        yield warning("clock-skew", Field.ISSUER, message)
    if issuer.region_assumed:
        message = f"No region is set, so {issuer.region} is used. Choose one if that is wrong."
        yield info("region-assumed", Field.ISSUER, message)
