"""Report the risks of a whole request, as findings and as marks on the rows of its summary."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from fedtui.findings import Field, Finding, Severity
from fedtui.policy.document import Policy
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint.deny_statements import DenyStatements, unconditional_denies
from fedtui.policy.lint.exposure import Exposure, action_allowing_everything, find_exposures
from fedtui.policy.lint.managed_policy_names import name_suggests_wide_access, policy_guessed_from_name
from fedtui.policy.lint.wording import first_names, warning
from fedtui.policy.principal import FEDERATED_USER, Principal
from fedtui.policy.risky_actions import CAUSES
from fedtui.policy.risky_actions.access import CHANGES_IAM
from fedtui.policy.risky_actions.kinds import ALLOWS_EVERYTHING, KINDS, TOO_BROAD, Cause, RiskKind
from fedtui.policy.summary import Grant, summarise
from fedtui.text import one_line

# The text of each managed policy by its ARN, in the request's order. None means that it is unknown.
Managed = Mapping[str, str | None]
INLINE = "inline policy"  # The inline policy's name, where managed policies are named by ARN.
RISK_CODES = tuple(kind.code for kind in KINDS)  # The most serious is first.

_MANAGED_ADVICE = "Choose a narrower policy, or add a Deny."


def check_risks(inline: Policy, managed: Managed, principal: Principal) -> Iterator[Finding]:
    """Warn of the risks in all of a request's policies. A Deny in one policy counts for all."""
    denies = _denies_of_request(inline, managed)
    yield from _check_inline(inline, denies, principal)
    for row, (policy_arn, text) in enumerate(managed.items()):
        for kind, message in _managed_messages(policy_arn, text, denies, principal).items():
            yield Finding(Severity.WARNING, kind.code, Field.POLICY_ARNS, message, row)


def _denies_of_request(inline: Policy, managed: Managed) -> DenyStatements:
    managed_policies = [read_policy(text) for text in managed.values() if text]
    return unconditional_denies([inline, *managed_policies])


def _check_inline(policy: Policy, denies: DenyStatements, principal: Principal) -> list[Finding]:
    """Return the findings of the inline policy. If it allows everything, report only that."""
    findings = []
    for statement in policy.statements:
        action = action_allowing_everything(statement)
        if action:
            message = (
                "This statement allows every action on every resource: all of the issuer's "
                "permissions. Name what is needed."
            )
            findings.append(warning(ALLOWS_EVERYTHING.code, action, message))
    if findings:
        return findings
    by_cause = _group_by_cause(find_exposures(policy, denies, principal))
    for cause, exposures in by_cause.items():
        if not cause.kind.reports_each_cause and cause is not _first_cause(cause.kind, by_cause):
            continue
        message = f"{_describe(cause, exposures, principal)} {cause.advice}"
        findings.append(warning(cause.code, exposures[0].node, message))
    return findings


def _managed_messages(
    policy_arn: str, text: str | None, denies: DenyStatements, principal: Principal
) -> dict[RiskKind, str]:
    """Return one message for each kind of risk. Nobody edits a managed policy cause by cause."""
    title = one_line(policy_arn.rpartition("/")[2])
    if text is None:
        title += ", based on its name"
        text = policy_guessed_from_name(policy_arn)
        if not text and name_suggests_wide_access(policy_arn):
            summary = "The policy gives wide permissions for a whole service or more."
            return {TOO_BROAD: f"{title}: {summary} {_MANAGED_ADVICE}"}
    by_cause = _group_by_cause(_exposures_in_text(text, denies, principal))
    messages = {}
    for kind in KINDS:
        cause = _first_cause(kind, by_cause)
        if cause:
            description = _describe(cause, by_cause[cause], principal)
            messages[kind] = f"{title}: {description} {_MANAGED_ADVICE}"
    return messages


def _first_cause(kind: RiskKind, causes: Iterable[Cause]) -> Cause | None:
    """Return the cause that stands for all those of its kind, or None if there is none."""
    return min((cause for cause in causes if cause.kind is kind), key=_rank, default=None)


def _rank(cause: Cause) -> int:
    """Return the cause's place in CAUSES. Causes that are not listed there come last."""
    return CAUSES.index(cause) if cause in CAUSES else len(CAUSES)


@lru_cache(maxsize=32)
def _exposures_in_text(text: str, denies: DenyStatements, principal: Principal) -> tuple[Exposure, ...]:
    """Return a policy's exposures. They are cached, because the console asks after every edit."""
    return tuple(find_exposures(read_policy(text), denies, principal))


def _group_by_cause(exposures: Iterable[Exposure]) -> dict[Cause, list[Exposure]]:
    groups: dict[Cause, list[Exposure]] = {}
    for exposure in exposures:
        groups.setdefault(exposure.cause, []).append(exposure)
    return groups


def _describe(cause: Cause, exposures: list[Exposure], principal: Principal) -> str:
    """Say what the holder can do, with which actions, and what follows from that."""
    description = cause.summary
    if cause is CHANGES_IAM and not principal.calls_iam_and_sts:
        description += " in the web console"
    names = [exposure.action_name for exposure in exposures if exposure.action_name]
    if names:
        description += f" ({first_names(names)})"
    if cause.kind.consequence:
        return f"{description}. {cause.kind.consequence}"
    return f"{description}."


def marked_grants(
    inline: str, managed: Managed | None = None, principal: Principal = FEDERATED_USER
) -> dict[str, tuple[Grant, ...]]:
    """Summarise each policy whose text is known, and set `risk` on the rows that have one.

    The keys of the result are INLINE and the ARNs of the managed policies.
    """
    managed = managed or {}
    policy = read_policy(inline)
    denies = _denies_of_request(policy, managed)
    inline_rows = _marked_summary(inline, denies, principal)
    summaries = {INLINE: _mark_allows_everything(inline_rows, policy)}
    for policy_arn, text in managed.items():
        if text is not None:
            summaries[policy_arn] = _marked_summary(text, denies, principal)
    return summaries


@lru_cache(maxsize=32)
def _marked_summary(text: str, denies: DenyStatements, principal: Principal) -> tuple[Grant, ...]:
    """Summarise a policy, and mark each row with the most serious of its risks."""
    codes_by_place: dict[tuple[int, str], set[str]] = defaultdict(set)
    for exposure in _exposures_in_text(text, denies, principal):
        codes_by_place[exposure.statement_number, exposure.service].add(exposure.cause.code)
    rows = []
    for row in summarise(text):
        codes: set[str] = set()
        for number in row.statements:
            codes |= codes_by_place[number, row.service]
        if codes:
            row = replace(row, risk=min(codes, key=RISK_CODES.index))
        rows.append(row)
    return tuple(rows)


def _mark_allows_everything(rows: Iterable[Grant], policy: Policy) -> tuple[Grant, ...]:
    """Mark the rows of the statements that allow every action on every resource."""
    numbers = {statement.number for statement in policy.statements if action_allowing_everything(statement)}
    marked = []
    for row in rows:
        if row.service == "*" and numbers.intersection(row.statements):
            row = replace(row, risk=ALLOWS_EVERYTHING.code)
        marked.append(row)
    return tuple(marked)
