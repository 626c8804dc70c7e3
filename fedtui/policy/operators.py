"""List IAM's condition operators, and read the dates, numbers and other values that they compare."""

import base64
import ipaddress
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any


@dataclass(frozen=True)
class Operator:
    """The parts of an operator's name, such as ForAnyValue:StringNotLikeIfExists."""

    family: str  # The type that it compares, such as "String".
    test: str  # The comparison without its "Not", such as "Like". Empty for Bool, Null and Ip.
    negated: bool
    quantifier: str = ""  # "ForAllValues", "ForAnyValue" or nothing.
    if_exists: bool = False


_ORDERED_TESTS = ("Equals", "NotEquals", "LessThan", "LessThanEquals", "GreaterThan", "GreaterThanEquals")
_TESTS_BY_FAMILY = {
    "String": ("Equals", "NotEquals", "EqualsIgnoreCase", "NotEqualsIgnoreCase", "Like", "NotLike"),
    "Arn": ("Equals", "NotEquals", "Like", "NotLike"),
    "Numeric": _ORDERED_TESTS,
    "Date": _ORDERED_TESTS,
    "Bool": ("",),
    "Binary": ("Equals",),
    "Null": ("",),
}


def _basic_operators() -> dict[str, Operator]:
    """Return the operators that have neither a quantifier nor IfExists."""
    operators = {}
    for family, tests in _TESTS_BY_FAMILY.items():
        for test in tests:
            operators[family + test] = Operator(family, test.removeprefix("Not"), negated=test.startswith("Not"))
    operators["IpAddress"] = Operator("Ip", "", negated=False)
    operators["NotIpAddress"] = Operator("Ip", "", negated=True)
    return operators


def _all_operators() -> dict[str, Operator]:
    basic = _basic_operators()
    unquantified = dict(basic)
    for name, operator in basic.items():
        if operator.family != "Null":
            unquantified[f"{name}IfExists"] = replace(operator, if_exists=True)
    operators = dict(unquantified)
    for quantifier in ("ForAllValues", "ForAnyValue"):
        for name, operator in unquantified.items():
            operators[f"{quantifier}:{name}"] = replace(operator, quantifier=quantifier)
    return operators


OPERATORS = _all_operators()

# AWS reads the loose ISO 8601 of Joda-Time, in which everything after the year is optional.
_ISO_DATE = re.compile(
    r"""
    (?P<year>[0-9]{1,4}) (?: -(?P<month>[0-9]{1,2}) (?: -(?P<day>[0-9]{1,2}) )? )?
    (?: T
        (?: (?P<hour>[0-9]{1,2})
            (?: :(?P<minute>[0-9]{1,2})
                (?: :(?P<second>[0-9]{1,2}) (?: [.,](?P<fraction>[0-9]{1,9}) )? )?
            )?
        )?
        (?: Z | (?P<zone_sign>[+-]) (?P<zone_hours>[01][0-9]|2[0-3]) (?: :?(?P<zone_minutes>[0-5][0-9]) )? )?
    )?
    """,
    re.IGNORECASE | re.VERBOSE,
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SMALLEST_TIME_IN_MILLISECONDS = 10**11  # As seconds, this would be after the year 5000.
_DECIMAL_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")


def _read_date(text: str) -> Decimal:
    """Return the seconds since 1970, from an ISO 8601 date or a count of seconds or milliseconds."""
    if not _is_64_bit_integer(text):
        return _read_iso_date(text)
    if abs(int(text)) >= _SMALLEST_TIME_IN_MILLISECONDS:
        return Decimal(text) / 1000
    return Decimal(text)


def _is_64_bit_integer(text: str) -> bool:
    return re.fullmatch("-?[0-9]{1,19}", text) is not None and -(2**63) <= int(text) < 2**63


def _read_iso_date(text: str) -> Decimal:
    match = _ISO_DATE.fullmatch(text)
    if match is None:
        raise ValueError(text)
    local_time = datetime(
        year=int(match["year"]),
        month=int(match["month"] or 1),
        day=int(match["day"] or 1),
        hour=int(match["hour"] or 0),
        minute=int(match["minute"] or 0),
        second=int(match["second"] or 0),
        tzinfo=UTC,
    )
    offset = timedelta(hours=int(match["zone_hours"] or 0), minutes=int(match["zone_minutes"] or 0))
    if match["zone_sign"] == "-":
        offset = -offset
    whole_seconds = int((local_time - _EPOCH - offset).total_seconds())
    return whole_seconds + Decimal(f"0.{match['fraction'] or 0}")


def _read_number(text: str) -> Decimal:
    if not _DECIMAL_NUMBER.fullmatch(text):  # Decimal alone would also accept NaN and 1_000.
        raise ValueError(text)
    return Decimal(text)


def _read_boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError(text)
    return text.lower() == "true"


def _read_network(text: str) -> ipaddress.IPv4Network | ipaddress.IPv6Network:
    return ipaddress.ip_network(text, strict=False)


def _read_base64(text: str) -> bytes:
    return base64.b64decode(text, validate=True)


@dataclass(frozen=True)
class _ValueType:
    read: Callable[[str], Any]  # Raises ValueError for text of another type.
    description: str


_VALUE_TYPES = {
    "Date": _ValueType(_read_date, "a date, such as 2030-01-31T12:00:00Z"),
    "Numeric": _ValueType(_read_number, "a number"),
    "Bool": _ValueType(_read_boolean, "true or false"),
    "Null": _ValueType(_read_boolean, "true or false"),
    "Ip": _ValueType(_read_network, "an address or a range, such as 203.0.113.0/24"),
    "Binary": _ValueType(_read_base64, "base64"),
}


def typed(family: str, text: str) -> Any:
    """Convert text to the type that a family of operators compares, or return None if it cannot be."""
    if family not in _VALUE_TYPES:
        return text
    try:
        return _VALUE_TYPES[family].read(text)
    except ValueError:
        return None


def describe_value_type(family: str) -> str:
    """Describe the values that a family of operators compares, such as "a number"."""
    return _VALUE_TYPES[family].description
