"""Looking up a request's managed policies in the account's list of them.

In this module, `listed` is that list: the ARNs of the managed policies that IAM reported.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, warning
from fedtui.text import closest, one_line

# By ARN: the text of a managed policy, or the reason why it could not be read.
ManagedPolicies = Mapping[str, str | FedtuiError]

# AWS's policies under the path job-function/. People often leave the path out.
_JOB_FUNCTIONS = (
    "Billing",
    "DatabaseAdministrator",
    "DataScientist",
    "NetworkAdministrator",
    "SupportUser",
    "SystemAdministrator",
    "ViewOnlyAccess",
)
_POLICY_NAME = re.compile(r"[\w+=,.@-]+", re.ASCII)
_TYPO_LIKENESS = 0.85  # High, because many unrelated policies have similar names.
_MOST_SUGGESTIONS = 2


def is_bare_name(text: str) -> bool:
    """Check whether the text is only a policy's name, such as ReadOnlyAccess, and not an ARN."""
    return bool(_POLICY_NAME.fullmatch(text))


def texts_of(arns: Sequence[str], managed: ManagedPolicies) -> dict[str, str | None]:
    """Return the text of each policy by its ARN, with None for one that has not been read."""
    texts = {}
    for arn in arns:
        text = managed.get(arn)
        texts[arn] = text if isinstance(text, str) else None
    return texts


def has_missing_policy(managed: ManagedPolicies) -> bool:
    """Check whether IAM answered that one of the policies does not exist."""
    problems = [result for result in managed.values() if isinstance(result, FedtuiError)]
    return any(problem.aws_code == "NoSuchEntity" for problem in problems)


def resolve_policy_names(given: tuple[str, ...], listed: Sequence[str]) -> tuple[str, ...]:
    """Replace each bare name with its ARN, if exactly one listed policy has that name."""
    arns = []
    for name_or_arn in given:
        matches = _arns_named(name_or_arn, listed) if is_bare_name(name_or_arn) else []
        arns.append(matches[0] if len(matches) == 1 else name_or_arn)
    return tuple(arns)


def suggest_arn(text: str, listed: Sequence[str]) -> str | None:
    """Return a question that offers the listed ARN that was probably meant, if there is one."""
    name = _policy_name(text)
    matches = _arns_named(name, listed)
    if not matches:
        similar_names = closest(name, [_policy_name(arn) for arn in listed], _TYPO_LIKENESS)
        if not similar_names:
            return None
        matches = _arns_named(similar_names[0], listed)
    offered = " or ".join(matches[:_MOST_SUGGESTIONS])
    return f"Did you mean {one_line(offered)}?"


def check_listed(
    arns: Sequence[str], managed: ManagedPolicies, listed: Sequence[str], listed_account: str
) -> Iterator[Finding]:
    """Warn of each ARN that does not seem to exist.

    `listed` has AWS's policies and those of `listed_account`, which is "" if it has only AWS's.
    This is not an error, because the list is cached and a policy may be newer.
    """
    for row, arn in enumerate(arns):
        prefix, _, name = arn.rpartition("/")
        exists = arn in listed or isinstance(managed.get(arn), str)
        if exists or not prefix.startswith("arn:"):
            continue
        should_be_listed = ":aws:policy" in prefix or (listed_account and f":{listed_account}:" in prefix)
        if prefix.endswith(":aws:policy") and name in _JOB_FUNCTIONS:
            message = f"The AWS managed policy {name} has a path. Write {prefix}/job-function/{name}"
            yield warning("arn-unknown", Field.POLICY_ARNS, message, row)
        elif listed and should_be_listed:
            next_step = suggest_arn(arn, listed) or "Check the policy's name and path."
            message = f"The account's list of managed policies has no such policy. {next_step}"
            yield warning("arn-unknown", Field.POLICY_ARNS, message, row)


def _arns_named(name: str, listed: Sequence[str]) -> list[str]:
    return [arn for arn in listed if _policy_name(arn).lower() == name.lower()]


def _policy_name(arn: str) -> str:
    return arn.rpartition("/")[2]
