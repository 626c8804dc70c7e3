"""A request's managed policies, held against the account's list of them."""

import re
from collections.abc import Iterator, Mapping, Sequence

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, warning
from fedtui.text import closest, one_line

ManagedPolicies = Mapping[str, str | FedtuiError]  # By ARN: a managed policy's text, or why it could not be read.

# The policies that are most often written without their path. This much is known without the list.
_JOB_FUNCTIONS = (
    "Billing",
    "DatabaseAdministrator",
    "DataScientist",
    "NetworkAdministrator",
    "SupportUser",
    "SystemAdministrator",
    "ViewOnlyAccess",
)


def is_bare_name(text: str) -> bool:
    return bool(re.fullmatch(r"[\w+=,.@-]+", text, re.ASCII))


def texts_of(arns: Sequence[str], managed: ManagedPolicies) -> dict[str, str | None]:
    return {arn: text if isinstance(text := managed.get(arn), str) else None for arn in arns}


def with_arns(given: tuple[str, ...], listed: Sequence[str]) -> tuple[str, ...]:
    """A bare name stands for the one policy in the list that has it."""
    return tuple(found[0] if is_bare_name(each) and len(found := _named(each, listed)) == 1 else each for each in given)


def advice(text: str, listed: Sequence[str]) -> str | None:
    """The ARN that was probably meant."""
    name = text.rpartition("/")[2]
    found = _named(name, listed)
    if not found and (similar := closest(name, (arn.rpartition("/")[2] for arn in listed), 0.85)):
        found = _named(similar[0], listed)
    return f"Did you mean {' or '.join(map(one_line, found[:2]))}?" if found else None


def check_listed(
    arns: Sequence[str], managed: ManagedPolicies, listed: Sequence[str], account: str
) -> Iterator[Finding]:
    """Against the list of `account`. A warning, since that is cached and a policy may be newer."""
    for row, arn in enumerate(arns):
        start, _, name = arn.rpartition("/")
        if isinstance(managed.get(arn), str) or arn in listed or not start.startswith("arn:"):
            continue
        if start.endswith(":aws:policy") and name in _JOB_FUNCTIONS:
            message = f"AWS's {name} has a path. Write {start}/job-function/{name}"
            yield warning("arn-unknown", Field.POLICY_ARNS, message, row)
        elif listed and (":aws:policy" in start or f":{account}:" in start):
            message = f"The account's list has no such policy. {advice(arn, listed) or 'Check its name and path.'}"
            yield warning("arn-unknown", Field.POLICY_ARNS, message, row)


def _named(name: str, listed: Sequence[str]) -> list[str]:
    return [arn for arn in listed if arn.rpartition("/")[2].lower() == name.lower()]


def lacks_one(managed: ManagedPolicies) -> bool:
    return any(isinstance(each, FedtuiError) and each.aws_code == "NoSuchEntity" for each in managed.values())
