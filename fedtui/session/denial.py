"""Reading AWS's denials out of whatever people paste. Only what the text states is taken."""

import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

_BREAK = "\0"  # Where a line ended. It may stand for a space, or have cut a word in two.
_CAUSES = (
    "session",
    "identity-based",
    "resource-based",
    "permissions boundary",
    "service control",
    "resource control",
    "VPC endpoint",
    "role trust",
)
_MOST_CHARACTERS = 2_200  # Of an ARN, with some line breaks.


class Kind(Enum):
    POLICY = auto()  # It names at least an action.
    EXPIRED = auto()
    UNKNOWN_KEY = auto()
    NOT_ABOUT_POLICY = auto()
    ENCODED = auto()
    BARE = auto()


@dataclass(frozen=True)
class Denial:
    kind: Kind
    principal: str | None = None
    action: str | None = None
    resource: str | None = None
    effect: str | None = None  # "implicit" or "explicit".
    cause: str | None = None
    operation: str | None = None  # The call that failed, which need not be the action.
    access_key_id: str | None = None
    policy_arn: str | None = None  # Of the policy with the Deny.

    @property
    def headline(self) -> str:
        what = self.action or (f"The call {self.operation}" if self.operation else "A call")
        return f"{what}{f' on {self.resource}' * bool(self.resource)}{f', by {self.principal}' * bool(self.principal)}"


def _words(phrase: str) -> str:
    """A pattern for the phrase, wherever lines were broken."""
    return r"[\s\0]+".join(f"{_BREAK}?".join(map(re.escape, word)) for word in phrase.split())


_GAP = r"[\s\0]*"
_CAUSE = "|".join(map(_words, _CAUSES))
_REASON = (
    rf"{_words('because no')}{_GAP}(?P<lacking>{_CAUSE})"
    rf"|(?P<explicit>{_words('with an explicit deny')})(?:{_GAP}{_words('in a')}\0?n?{_GAP}(?P<denying>{_CAUSE})"
    rf"(?:{_GAP}{_words('policy:')}{_GAP}(?P<policy>arn:[\w:/+=,.@-]*\w))?)?"
)
_REFUSED = re.compile(rf"{_words('not authorized to perform')}\0?:?{_GAP}(?=[\w\0-]+:\0?\w)", re.IGNORECASE)
_PRINCIPAL = re.compile(rf"{_words('User:')}{_GAP}((?:\S)+?){_GAP}{_words('is')}{_GAP}\Z")
_ON_RESOURCE = rf"{_GAP}{_words('on resource')}\0?:?{_GAP}"
_ACTION = r"(?P<action>[\w\0-]+:[\w\0]+?)"
_QUOTED = rf'"(?P<quoted>[^"]{{1,{_MOST_CHARACTERS}}})"'
# A value runs on over a line break only where the words after it show where it ends.
_SHAPES = (
    rf"{_ACTION}(?:{_ON_RESOURCE}(?:{_QUOTED}|(?P<resource>\S{{1,{_MOST_CHARACTERS}}}?)))?{_GAP}(?:{_REASON})",
    rf"{_ACTION}{_ON_RESOURCE}(?P<resource>arn:[\w-]+:s3:[^\0]{{1,{_MOST_CHARACTERS}}}?) (?:{_REASON})",
    rf"""{_ACTION}{_ON_RESOURCE}(?:{_QUOTED}|(?P<resource>[^\s\0"'<]+))""",
    r"(?P<action>[\w-]+:\w+)",
)
_OPERATION = re.compile(r"when calling the (\w+) operation|operation error [\w ]+: (\w+),")
_OPENING = re.compile(r"An error occurred \(|operation error ")
_CLOSED = re.compile(r"(?:Access Denied|Forbidden|expired|invalid)\.?\0")
_WITHOUT_ACTION = {
    Kind.EXPIRED: r"ExpiredToken|token (included in the request is|has) expired|Request has expired",
    Kind.UNKNOWN_KEY: r"InvalidClientTokenId|InvalidAccessKeyId|security token included in the request is invalid",
    Kind.NOT_ABOUT_POLICY: r"MultiFactorAuthentication failed|Cannot call \w+ with (long-term|session) credentials",
    Kind.ENCODED: r"Encoded authorization failure message",
    Kind.BARE: r"Access ?Denied|UnauthorizedOperation|AuthorizationError|not authorized|\(403\)|Forbidden",
}


def read_denials(text: str) -> list[Denial]:
    """In order, each once."""
    found = [each for record in _cloudtrail_records(text) for each in _in_record(record)] or list(_in_text(text))
    first: dict[Denial, Denial] = {}
    for each in found:
        first.setdefault(replace(each, operation=None) if each.action else each, each)
    return list(first.values())


def _in_text(text: str) -> Iterator[Denial]:
    flat = _flattened(text)
    starts = list(_REFUSED.finditer(flat))
    shapes = [re.compile(shape, re.IGNORECASE) for shape in _SHAPES]
    done = 0
    for start, following in zip(starts, [*(each.start() for each in starts[1:]), len(flat)], strict=False):
        before = flat[max(done, start.start() - _MOST_CHARACTERS) : start.start()]
        match = next(filter(None, (shape.match(flat, start.end(), following) for shape in shapes)), None)
        if match is None:
            continue
        opening = _own_opening(flat, done, start.start())
        yield from _without_action(flat[done:opening], alone=False)
        yield _denial(match.groupdict(), before)
        done = end if (end := flat.find(_BREAK, match.end(), following)) >= 0 else match.end()
    yield from _without_action(flat[done:], alone=not starts)


def _own_opening(flat: str, earliest: int, refusal: int) -> int:
    """Where a denial's error begins: at the last "An error occurred" or the like, if that is near and still open."""
    openings = [each.start() for each in _OPENING.finditer(flat, max(earliest, refusal - 500), refusal)]
    return openings[-1] if openings and not _CLOSED.search(flat, openings[-1], refusal) else refusal


def _flattened(text: str) -> str:
    """Without colours, JSON's and XML's escapes, or the bars down the side of Terraform's errors."""
    text = re.sub(r"\x1b\[[0-9;]*m|\0", "", text)
    text = re.sub(r"\\+u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), text)
    text = re.sub(r"""\\+(["'/])""", r"\1", re.sub(r"(\\+r)?\\+n(?=\s|\Z)", "\n", text))
    text = re.sub(r"&(?:quot|apos|amp|lt|gt|#x?[0-9a-fA-F]+);", lambda match: html.unescape(match[0]), text)
    return re.sub(r"[\r\n][\s│|╷╵]*", _BREAK, text)


def _denial(parts: dict[str, str | None], before: str) -> Denial:
    def whole(text: str | None) -> str | None:
        return text and text.replace(_BREAK, "")

    named = parts.get("lacking") or parts.get("denying") or ""
    cause = next((each for each in _CAUSES if re.fullmatch(_words(each), named, re.IGNORECASE)), None)
    effect = "explicit" if parts.get("explicit") else "implicit" if parts.get("lacking") else None
    resource = parts.get("quoted") or parts.get("resource")
    if resource and not (effect or parts.get("quoted")):
        resource = resource.rstrip(".,;)")  # A sentence's own.
    principal = _PRINCIPAL.search(before)
    operations = _OPERATION.findall(_CLOSED.split(before)[-1].replace(_BREAK, " ")[-400:])
    operation = "".join(operations[-1]) if operations else None
    return Denial(
        Kind.POLICY,
        whole(principal and principal[1]),
        whole(parts["action"]),
        whole(resource),
        effect,
        cause,
        operation,
        policy_arn=parts.get("policy"),
    )


def _without_action(flat: str, *, alone: bool) -> Iterator[Denial]:
    """Unless it stands `alone`, a bare "AccessDenied" with no operation is taken for the code of a denial nearby."""
    found = []
    for error in re.split(f"(?={_OPENING.pattern})", flat.replace(_BREAK, " ")):
        kind = next(
            (kind for kind, pattern in _WITHOUT_ACTION.items() if re.search(pattern, error, re.IGNORECASE)), None
        )
        operation = _OPERATION.search(error)
        if kind and (alone or operation or kind is Kind.EXPIRED):
            found.append(Denial(kind, operation=operation and (operation[1] or operation[2])))
    yield from (each for each in found if each.operation or each.kind is not Kind.BARE or len(found) == 1)


def _cloudtrail_records(text: str) -> Iterator[dict[str, Any]]:
    """From a record, a log file, JSON lines, or the output of aws cloudtrail lookup-events."""
    if "eventName" not in text:
        return
    documents: list[Any] = []
    for candidates in ([text], text.splitlines()):
        for each in () if documents else candidates:
            with suppress(ValueError, RecursionError):
                documents.append(json.loads(each))
    while documents:
        match documents.pop(0):
            case {"eventName": str(), "errorCode": str()} as record:
                yield record
            case {"CloudTrailEvent": str(inner)}:
                yield from _cloudtrail_records(inner)
            case dict(other):
                documents[:0] = [each for each in other.values() if isinstance(each, dict | list)]
            case list(items):
                documents[:0] = items


def _in_record(record: dict[str, Any]) -> Iterator[Denial]:
    identity = record["userIdentity"] if isinstance(record.get("userIdentity"), dict) else {}
    arn, key = (value if isinstance(value := identity.get(name), str) else None for name in ("arn", "accessKeyId"))
    for each in _in_text(f"{record['errorCode']}: {record.get('errorMessage', '')}"):
        is_caller = each.principal in (None, arn)
        yield replace(
            each,
            principal=each.principal or arn,
            operation=record["eventName"],
            access_key_id=key if is_caller else None,
        )
