"""How large a request is: exactly in characters, and by estimate in token bytes.

AWS does not publish how it packs a token. The formula is fitted to a few published responses; see docs/policies.md.
"""

import math
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request

MOST_CHARACTERS = 2_048
MOST_TOKEN_BYTES = 4_096
NEARLY_FULL = 90  # Per cent.
_BASE64 = 4 / 3


@dataclass(frozen=True)
class Calibration:
    """How far AWS's real sizes lay from the formula."""

    offset: int = 0
    samples: int = 0


UNCALIBRATED = Calibration()


@dataclass(frozen=True)
class Size:
    characters: int
    token_bytes: int  # 0 where there is no estimate.
    parts: tuple[tuple[str, int], ...]  # What takes the token's bytes, largest first.
    samples: int = 0

    @property
    def percent(self) -> int:
        return percent(self.token_bytes)


def percent(token_bytes: int) -> int:
    return token_bytes * 100 // MOST_TOKEN_BYTES


def measure(request: Request, calibration: Calibration = UNCALIBRATED) -> Size:
    policy = request.sent_policy
    characters = len(policy) + sum(map(len, request.policy_arns))
    if (empty := request.method.empty_token_bytes) is None:
        return Size(characters, 0, ())
    packed = {
        "base": empty + calibration.offset + _BASE64 * _bytes(request.name),
        "policy": _BASE64 * len(zlib.compress(policy.encode(errors="replace"), wbits=-15)) if policy else 0,
        "ARNs": _BASE64 * sum(map(_bytes, request.policy_arns)),
        "tags": _BASE64 * sum(_bytes(key + value) for key, value in request.tags),
    }
    total = math.ceil(round(sum(packed.values()), 6) / 4) * 4
    with suppress(FedtuiError):  # The checks report a minimum that is not a number.
        packed["padding"] = max(0, request.minimum_bytes - total)
        total = max(total, request.minimum_bytes)
    parts = sorted(((name, round(size)) for name, size in packed.items() if size > 0), key=lambda part: -part[1])
    return Size(characters, total, tuple(parts), calibration.samples)


def calibrate(reported: Iterable[tuple[Request, int]]) -> Calibration:
    """Learn from requests and the token sizes that AWS reported for them.

    A padded token says nothing of the packing.
    """
    misses = sorted(size - measure(request).token_bytes for request, size in reported if not request.minimum_bytes)
    return Calibration(misses[len(misses) // 2], len(misses)) if misses else UNCALIBRATED


def _bytes(text: str) -> int:
    return len(text.encode(errors="replace"))
