"""Compares fedtui's estimate of a token's size with AWS's figure, for several shapes of request."""

import hashlib
from dataclasses import replace

from fedtui.request.fields import Request, Tag
from fedtui.request.method import Method
from fedtui.request.size import measure, percent
from fedtui.session.credentials import Credentials
from tests.on_aws.checks import ALLOWS_NO_PROBE
from tests.on_aws.tokens import allow, policy_of

HEADING = f"{'Token size':<20}{'Our estimate':<22}{'AWS':<22}Difference"


def other_shapes(method: Method, partition: str) -> dict[str, Request]:
    """Return more requests that this method can send, by name. None of them allows anything useful."""
    words = [_noise(number) for number in range(20)]
    repeated = [allow("sts:GetCallerIdentity")] * 25
    varied = [{"Sid": word, **allow("sts:GetCallerIdentity")} for word in words[:16]]
    shapes = {
        "long, repetitive": Request(policy=policy_of(*repeated)),
        "long, varied": Request(policy=policy_of(*varied)),
        "padded": replace(ALLOWS_NO_PROBE, minimum_size="3000"),
    }
    if method.carries_tags_and_arns:
        deny_all = f"arn:{partition}:iam::aws:policy/AWSDenyAll"
        tags = tuple(Tag(f"fedtui-test-{number}", word) for number, word in enumerate(words))
        shapes["managed policy"] = replace(ALLOWS_NO_PROBE, policy_arns=(deny_all,))
        shapes["20 tags"] = replace(ALLOWS_NO_PROBE, tags=tags)
    return shapes


def _noise(number: int) -> str:
    """Return 40 characters that compress badly, and are the same in every run."""
    return hashlib.sha256(str(number).encode()).hexdigest()[:40]


def size_line(shape: str, token: Credentials) -> str:
    """Return a row of the table. The estimate has no correction from earlier tokens."""
    estimate = measure(token.request).token_bytes
    ours = _format_size(estimate) if estimate else "none"
    difference = ""
    if token.token_bytes:
        reported = _format_size(token.token_bytes)
        if estimate:
            difference = f"{estimate - token.token_bytes:+} bytes"
    elif token.utilization:
        reported = f"{token.utilization} %"
        if estimate:
            difference = f"{percent(estimate) - token.utilization:+} points"
    else:
        reported = "not reported"
    return f"{shape:<20}{ours:<22}{reported:<22}{difference}".rstrip()


def not_issued_line(shape: str, reason: str) -> str:
    return f"{shape:<20}Not issued. {reason}"


def _format_size(token_bytes: int) -> str:
    return f"{token_bytes} bytes, {percent(token_bytes)} %"
