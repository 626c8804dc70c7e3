"""Condition operators, and the typed values that they compare."""

import base64
import ipaddress
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

_ORDERED = ("Equals", "NotEquals", "LessThan", "LessThanEquals", "GreaterThan", "GreaterThanEquals")
_TESTS = {
    "String": ("Equals", "NotEquals", "EqualsIgnoreCase", "NotEqualsIgnoreCase", "Like", "NotLike"),
    "Arn": ("Equals", "NotEquals", "Like", "NotLike"),
    "Numeric": _ORDERED,
    "Date": _ORDERED,
    "Bool": ("",),
    "Binary": ("Equals",),
    "Null": ("",),
}


@dataclass(frozen=True)
class Operator:
    family: str
    test: str  # Without its "Not".
    negated: bool
    quantifier: str  # "", "ForAllValues" or "ForAnyValue".
    if_exists: bool


_PLAIN = [(family + test, family, test) for family, tests in _TESTS.items() for test in tests]
_PLAIN += [("IpAddress", "Ip", ""), ("NotIpAddress", "Ip", "Not")]
OPERATORS = {
    f"{quantifier}{':' if quantifier else ''}{name}{suffix}": Operator(
        family, test.removeprefix("Not"), test.startswith("Not"), quantifier, bool(suffix)
    )
    for quantifier in ("", "ForAllValues", "ForAnyValue")
    for suffix in ("", "IfExists")
    for name, family, test in _PLAIN
    if not (family == "Null" and suffix)
}

# AWS reads the loose ISO 8601 of Joda-Time: any number of leading parts, in either case.
_DATE = re.compile(
    r"([0-9]{1,4})(?:-([0-9]{1,2})(?:-([0-9]{1,2}))?)?"
    r"(?:T(?:([0-9]{1,2})(?::([0-9]{1,2})(?::([0-9]{1,2})(?:[.,]([0-9]{1,9}))?)?)?)?"
    r"(?:Z|([+-])([01][0-9]|2[0-3])(?::?([0-5][0-9]))?)?)?",
    re.IGNORECASE,
)


def _date(text: str) -> Decimal:
    """Seconds since 1970."""
    if re.fullmatch("-?[0-9]{1,19}", text) and -(2**63) <= int(text) < 2**63:
        return Decimal(text) / (1000 if abs(int(text)) >= 10**11 else 1)  # That large, it is milliseconds.
    if not (match := _DATE.fullmatch(text)):
        raise ValueError(text)
    year, month, day = (int(part or 1) for part in match.groups()[:3])
    hour, minute, second = (int(part or 0) for part in match.groups()[3:6])
    zone = timedelta(hours=int(match[9] or 0), minutes=int(match[10] or 0)) * (-1 if match[8] == "-" else 1)
    since = datetime(year, month, day, hour, minute, second, tzinfo=UTC) - datetime(1970, 1, 1, tzinfo=UTC) - zone
    return int(since.total_seconds()) + Decimal(f"0.{match[7] or 0}")


def _number(text: str) -> Decimal:
    if not re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?", text):
        raise ValueError(text)
    return Decimal(text)


def _boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError(text)
    return text.lower() == "true"


_TYPES: dict[str, tuple[Callable[[str], Any], str]] = {
    "Date": (_date, "a date, such as 2030-01-31T12:00:00Z"),
    "Numeric": (_number, "a number"),
    "Bool": (_boolean, "true or false"),
    "Null": (_boolean, "true or false"),
    "Ip": (lambda text: ipaddress.ip_network(text, strict=False), "an address or a range, such as 203.0.113.0/24"),
    "Binary": (lambda text: base64.b64decode(text, validate=True), "base64"),
}


def typed(family: str, text: str) -> Any:
    """The value that an operator of `family` compares, or None when the text is not one."""
    try:
        return _TYPES[family][0](text) if family in _TYPES else text
    except ValueError:
        return None


def expected(family: str) -> str:
    return _TYPES[family][1]
