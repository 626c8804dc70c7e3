"""Reading and writing durations and times."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.text import quoted

# AWS's limits on the duration of a federation token, in seconds.
SHORTEST = 900
LONGEST = 129_600
LONGEST_FOR_ROOT = 3_600

Clock = Callable[[], datetime]

_SECONDS_IN = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}
_NUMBER = r"[0-9]{1,12}(?:\.[0-9]{1,12})?|\.[0-9]{1,12}"  # Such as 2, 1.5 or .5
# Such as "1h30m" or "1 hour, 5 mins". Every unit is optional, but they must come in this order.
_IN_WORDS = re.compile(
    rf"""
    (?: (?P<days>    {_NUMBER}) \s* (?: days?    |          d) ,? )? \s*
    (?: (?P<hours>   {_NUMBER}) \s* (?: hours?   | hrs?   | h) ,? )? \s*
    (?: (?P<minutes> {_NUMBER}) \s* (?: minutes? | mins?  | m) ,? )? \s*
    (?: (?P<seconds> {_NUMBER}) \s* (?: seconds? | secs?  | s) ,? )?
    """,
    re.VERBOSE,
)
# Such as "pt2h" or "p1dt30m".
_ISO_8601 = re.compile(
    rf"""
    p (?: (?P<days> {_NUMBER}) d )?
    (?: t
        (?: (?P<hours>   {_NUMBER}) h )?
        (?: (?P<minutes> {_NUMBER}) m )?
        (?: (?P<seconds> {_NUMBER}) s )?
    )?
    """,
    re.VERBOSE,
)
_LONGEST_ZONE_ABBREVIATION = 6


def parse_duration(text: str) -> int:
    """Return the number of seconds in a duration such as 900, 1h30m, 2 hours or PT2H.

    This does not check whether AWS allows a token to last that long.
    """
    normalised = " ".join(text.lower().split())
    if re.fullmatch("[0-9]{1,12}", normalised):
        return int(normalised)
    match = _IN_WORDS.fullmatch(normalised) or _ISO_8601.fullmatch(normalised)
    if not match or not any(match.groups()):
        raise FedtuiError(
            f"{quoted(text)} is not a duration.",
            "Write a duration such as 15m, 1h30m, 2 hours or 900 (seconds).",
            field=Field.DURATION,
        )
    amounts = match.groupdict(default="0")
    return round(sum(float(amount) * _SECONDS_IN[unit] for unit, amount in amounts.items()))


def format_duration(seconds: int) -> str:
    """Return a duration in its short form, such as 1h30m."""
    amounts = zip(_split_seconds(seconds), "hms", strict=True)
    return "".join(f"{amount}{unit}" for amount, unit in amounts if amount) or "0s"


def countdown(seconds: float) -> str:
    """Return the time that is left in a form such as 1:59:42. It stops at zero."""
    hours, minutes, rest = _split_seconds(max(0, int(seconds)))
    return f"{hours}:{minutes:02}:{rest:02}"


def _split_seconds(total: int) -> tuple[int, int, int]:
    """Split a number of seconds into hours, minutes and seconds."""
    minutes, seconds = divmod(total, 60)
    hours, minutes = divmod(minutes, 60)
    return hours, minutes, seconds


def system_clock() -> datetime:
    return datetime.now(UTC)


def local_time(moment: datetime, now: datetime) -> str:
    """Return a time in the local zone, such as "17:00 CET", with its date unless that is today."""
    local = moment.astimezone()
    zone = local.tzname() or ""
    if len(zone) > _LONGEST_ZONE_ABBREVIATION:
        # Windows names zones in full ("W. Europe Standard Time"), so show the offset.
        zone = f"{local:%z}"
    if local.date() == now.astimezone().date():
        return f"{local:%H:%M} {zone}"
    return f"{local.day} {local:%b %H:%M} {zone}"


def iso_time(moment: datetime) -> str:
    """Return a time in UTC as AWS's tools write it, such as 2030-01-31T12:00:00+00:00."""
    return moment.astimezone(UTC).isoformat(timespec="seconds")
