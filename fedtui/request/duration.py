"""Lengths of time as people type them, and moments as people and AWS read them."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.text import quoted

SHORTEST = 900
LONGEST = 129_600
LONGEST_FOR_ROOT = 3_600

Clock = Callable[[], datetime]

_UNITS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}
_NUMBER = r"([0-9]{1,12}(?:\.[0-9]{1,12})?|\.[0-9]{1,12})"
_WORDS = r"\s*".join(
    rf"(?:{_NUMBER}\s*(?:{unit}),?)?" for unit in ("days?|d", "hours?|hrs?|h", "minutes?|mins?|m", "seconds?|secs?|s")
)
_ISO_8601 = rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?"


def parse_duration(text: str) -> int:
    """Seconds. A bare number is seconds; whether AWS allows the length is another rule's job."""
    spelled = " ".join(text.lower().split())
    if re.fullmatch("[0-9]{1,12}", spelled):
        return int(spelled)
    match = re.fullmatch(_ISO_8601 if spelled.startswith("p") else _WORDS, spelled)
    if not match or not any(match.groups()):
        raise FedtuiError(
            f"{quoted(text)} is not a duration.", "Write 15m, 1h30m, 2 hours or 900.", field=Field.DURATION
        )
    return round(sum(float(amount or 0) * size for amount, size in zip(match.groups(), _UNITS.values(), strict=True)))


def format_duration(seconds: int) -> str:
    parts = ((seconds // 3600, "h"), (seconds // 60 % 60, "m"), (seconds % 60, "s"))
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0s"


def countdown(seconds: float) -> str:
    whole = max(0, int(seconds))
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def system_clock() -> datetime:
    return datetime.now(UTC)


def local_time(moment: datetime, now: datetime) -> str:
    """In the local zone, with the date unless it is today."""
    local = moment.astimezone()
    day = "" if local.date() == now.astimezone().date() else f"{local.day} {local:%b} "
    zone = local.tzname() or ""
    # Windows names zones in full: "W. Europe Standard Time".
    return f"{day}{local:%H:%M} {zone if len(zone) <= 6 else f'{local:%z}'}"


def iso_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="seconds")
