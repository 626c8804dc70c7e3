"""Measuring a request: its exact number of characters, and an estimate of its session token's bytes.

AWS does not publish how it packs a token. The formula is fitted to a few published responses; see
docs/policies.md.
"""

import math
import statistics
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request

MOST_CHARACTERS = 2_048  # AWS's limit for the inline policy and the ARNs together.
MOST_TOKEN_BYTES = 4_096  # AWS's limit for the session token.
NEARLY_FULL = 90  # Per cent of MOST_TOKEN_BYTES.

# The names of the two parts of a token that are not fields of the request.
EMPTY_TOKEN = "empty token"  # What AWS puts in every token, and the name.
PADDING = "padding"  # What AWS adds to reach the minimum token size.

# Base64 writes every 3 bytes as a block of 4 characters.
_BASE64_BLOCK = 4
_BASE64_GROWTH = _BASE64_BLOCK / 3


@dataclass(frozen=True)
class Calibration:
    """A correction to the estimate, learned from the token sizes that AWS reported."""

    offset: int = 0  # Bytes to add.
    samples: int = 0  # How many tokens it was learned from.


UNCALIBRATED = Calibration()


@dataclass(frozen=True)
class Size:
    """The size of a request, and of the token that it would get."""

    characters: int
    token_bytes: int  # 0 if the method has no estimate.
    parts: tuple[tuple[str, int], ...]  # The name and the bytes of each part of the token, largest first.
    samples: int = 0  # How many tokens the estimate was calibrated on.

    @property
    def percent(self) -> int:
        return percent(self.token_bytes)


def percent(token_bytes: int) -> int:
    """Return a token size as a percentage of the limit, rounded down as AWS does."""
    return token_bytes * 100 // MOST_TOKEN_BYTES


def measure(request: Request, calibration: Calibration = UNCALIBRATED) -> Size:
    """Count the characters that AWS limits, and estimate the size of the token."""
    policy = request.sent_policy
    characters = len(policy) + sum(len(arn) for arn in request.policy_arns)
    empty_token_bytes = request.method.empty_token_bytes
    if empty_token_bytes is None:
        return Size(characters, token_bytes=0, parts=())

    estimates = _estimate_parts(request, policy, empty_token_bytes + calibration.offset)
    unpadded = _round_up_to_block(sum(estimates.values()))
    token_bytes = max(unpadded, _minimum_bytes(request))
    estimates[PADDING] = token_bytes - unpadded

    parts = [(name, round(size)) for name, size in estimates.items() if size > 0]
    parts.sort(key=lambda part: part[1], reverse=True)
    return Size(characters, token_bytes, tuple(parts), calibration.samples)


def calibrate(reported: Iterable[tuple[Request, int]]) -> Calibration:
    """Learn a correction from earlier requests and the token sizes that AWS reported for them."""
    differences = [
        reported_bytes - measure(request).token_bytes
        for request, reported_bytes in reported
        if not request.minimum_bytes  # The size of a padded token says nothing about the packing.
    ]
    if not differences:
        return UNCALIBRATED
    return Calibration(offset=statistics.median_high(differences), samples=len(differences))


def _estimate_parts(request: Request, sent_policy: str, empty_token_bytes: int) -> dict[str, float]:
    """Estimate the bytes that each part of the request adds to the token. Only the policy is compressed."""
    arns = "".join(request.policy_arns)
    tags = "".join(tag.key + tag.value for tag in request.tags)
    return {
        EMPTY_TOKEN: empty_token_bytes + _BASE64_GROWTH * len(_utf8(request.name)),
        "policy": _BASE64_GROWTH * _compressed_length(sent_policy),
        "ARNs": _BASE64_GROWTH * len(_utf8(arns)),
        "tags": _BASE64_GROWTH * len(_utf8(tags)),
    }


def _compressed_length(policy: str) -> int:
    if not policy:
        return 0
    # A negative `wbits` leaves out zlib's header and checksum.
    return len(zlib.compress(_utf8(policy), wbits=-zlib.MAX_WBITS))


def _round_up_to_block(size: float) -> int:
    exact = round(size, 6)  # Otherwise a floating-point error could add a whole block.
    return math.ceil(exact / _BASE64_BLOCK) * _BASE64_BLOCK


def _minimum_bytes(request: Request) -> int:
    """Return the minimum token size, or 0 if it is not a number. Another rule reports that."""
    try:
        return request.minimum_bytes
    except FedtuiError:
        return 0


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")


def room_for_policy(request: Request) -> int:
    """Return how many characters the inline policy can have beside the request's managed policy ARNs."""
    return MOST_CHARACTERS - sum(len(arn) for arn in request.policy_arns)
