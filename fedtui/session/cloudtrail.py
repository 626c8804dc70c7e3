"""Find the failed calls in CloudTrail's JSON."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class FailedCall:
    """What a CloudTrail record says about a call that ended in an error."""

    operation: str
    error: str  # The error's code and message.
    caller_arn: str | None
    access_key_id: str | None


def failed_calls(text: str) -> Iterator[FailedCall]:
    """Yield the failed calls in a record, a log file, JSON lines or `aws cloudtrail lookup-events`."""
    if "eventName" not in text:
        return
    # A stack, with the next value last. Recursion would fail on deeply nested JSON.
    pending = list(reversed(_json_documents(text)))
    while pending:
        match pending.pop():
            case {"eventName": str(), "errorCode": str()} as record:
                yield _read_record(record)
            case {"CloudTrailEvent": str(record_text)}:
                yield from failed_calls(record_text)
            case dict(members):
                pending += reversed(members.values())
            case list(items):
                pending += reversed(items)


def _json_documents(text: str) -> list[Any]:
    """Parse the text as one JSON document, or else parse each of its lines that is one."""
    with suppress(ValueError, RecursionError):
        return [json.loads(text)]
    documents = []
    for line in text.splitlines():
        with suppress(ValueError, RecursionError):
            documents.append(json.loads(line))
    return documents


def _read_record(record: dict[str, Any]) -> FailedCall:
    return FailedCall(
        operation=record["eventName"],
        error=f"{record['errorCode']}: {record.get('errorMessage', '')}",
        caller_arn=_identity_field(record, "arn"),
        access_key_id=_identity_field(record, "accessKeyId"),
    )


def _identity_field(record: dict[str, Any], name: str) -> str | None:
    identity = record.get("userIdentity")
    value = identity.get(name) if isinstance(identity, dict) else None
    return value if isinstance(value, str) else None
