"""Writes the lines of the report, which must be safe to publish.

No text from AWS, from the user's files or from an exception is copied into it. Even fedtui's own
errors can name a user, a profile or an ARN. So each line is built from known words and numbers.
"""

import re
import traceback
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from fedtui.broker.issuing import UnsendableError
from fedtui.errors import FedtuiError

# The words of AWS's denials that say nothing about an account.
_DENIAL_WORDS = (
    "user is are you not authorized to perform this operation on resource because no allows the action access denied "
    "with an explicit deny in a policy session identity-based resource-based permissions boundary service control"
)


class Verdict(Enum):
    PASS = "pass"
    FAIL = "FAIL"
    UNKNOWN = "could not tell"


@dataclass(frozen=True)
class Outcome:
    """The result of one check."""

    verdict: Verdict
    detail: str


def outcome_line(check: str, outcome: Outcome) -> str:
    return f"{check:<14}{outcome.verdict.value:<16}{outcome.detail}"


def describe_problem(problem: FedtuiError) -> str:
    """Say in one sentence what kind of error this is, without any of its text."""
    if isinstance(problem, UnsendableError):
        codes = ", ".join(finding.code for finding in problem.stops)
        return f"fedtui did not send the request ({codes})."
    if re.fullmatch("[A-Za-z]+", problem.aws_code):
        return f"AWS answered {problem.aws_code}."
    if problem.aws_code:
        return "AWS answered with an unusual error code."
    if problem.is_transient:
        return "No usable answer came from AWS."
    return "The profile, its sign-in, its MFA code or its network settings cannot be used."


def mask_denial(message: str, action: str) -> str:
    """Return the wording of a denial, with ... in place of every word that could identify someone."""
    known = {*_DENIAL_WORDS.split(), action.lower()}
    words = [word if word.lower().rstrip(":.,") in known else "..." for word in message.split()]
    return " ".join(words)


def describe_crash(crash: Exception) -> str:
    """Say where a bug is. Folders are left out, because a path can contain the user's name."""
    frames = traceback.extract_tb(crash.__traceback__)
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return f"The test stopped because of a bug: {type(crash).__name__} at {places}"
