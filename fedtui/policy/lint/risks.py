"""The risks of a whole request, as findings and as marks on the summary's rows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from fedtui.findings import Field, Finding, Severity
from fedtui.policy.document import Policy
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint.deny_statements import Denials, denials_in
from fedtui.policy.lint.exposure import Exposure, allows_everything, exposures
from fedtui.policy.lint.managed_policy_names import gist, sounds_wide
from fedtui.policy.lint.wording import one_or_two, warning
from fedtui.policy.principal import FEDERATED_USER, Principal
from fedtui.policy.risky_actions import CAUSES, CHANGES_IAM
from fedtui.policy.summary import Grant, summarise
from fedtui.text import one_line

Managed = Mapping[str, str | None]  # By ARN, in the request's order: the policy's text, or None if it is not known.
INLINE = "inline policy"
RISK_CODES = ("allows-everything", "outlives-token", "too-broad", "reads-secrets")  # Gravest first.


def check_risks(inline: Policy, managed: Managed, principal: Principal) -> Iterator[Finding]:
    denials = _denials(inline, managed)
    if everything := [node for each in inline.statements if (node := allows_everything(each))]:
        message = "This allows everything on everything: all of the issuer's rights. Name what is needed."
        yield from (warning("allows-everything", node, message) for node in everything)
    else:
        for alike in _grouped(exposures(inline, denials, principal)):
            cause = alike[0].cause
            yield warning(cause.code, alike[0].node, f"{_described(alike, principal)} {cause.advice}")
    for row, (policy_arn, text) in enumerate(managed.items()):
        for code, message in _of_managed(policy_arn, text, denials, principal):
            yield Finding(Severity.WARNING, code, Field.POLICY_ARNS, message, row)


def marked_grants(
    inline: str, managed: Managed | None = None, principal: Principal = FEDERATED_USER
) -> dict[str, tuple[Grant, ...]]:
    """The summary of each policy that has a text, under INLINE or its ARN, with `risk` set as the findings say."""
    policy = read_policy(inline)
    denials = _denials(policy, managed or {})
    marked = {name: _marked(text, denials, principal) for name, text in (managed or {}).items() if text is not None}
    whole = {each.number for each in policy.statements if allows_everything(each)}
    rows = (
        replace(row, risk="allows-everything") if row.service == "*" and whole.intersection(row.statements) else row
        for row in _marked(inline, denials, principal)
    )
    return {INLINE: tuple(rows), **marked}


def _denials(inline: Policy, managed: Managed) -> Denials:
    return denials_in([inline, *(read_policy(text) for text in managed.values() if text)])


@lru_cache(maxsize=32)
def _exposures(text: str, denials: Denials, principal: Principal) -> tuple[Exposure, ...]:
    return tuple(exposures(read_policy(text), denials, principal))


@lru_cache(maxsize=32)
def _marked(text: str, denials: Denials, principal: Principal) -> tuple[Grant, ...]:
    codes: dict[tuple[int, str], set[str]] = {}
    for each in _exposures(text, denials, principal):
        codes.setdefault((each.statement, each.service), set()).add(each.cause.code)

    def mark(row: Grant) -> Grant:
        found = {code for number in row.statements for code in codes.get((number, row.service), ())}
        return replace(row, risk=min(found, key=RISK_CODES.index)) if found else row

    return tuple(map(mark, summarise(text)))


def _grouped(found: Iterable[Exposure]) -> Iterable[list[Exposure]]:
    groups: dict[object, list[Exposure]] = {}
    for each in found:
        groups.setdefault(each.cause, []).append(each)
    return groups.values()


def _described(alike: list[Exposure], principal: Principal) -> str:
    cause = alike[0].cause
    where = " in the web console" if cause is CHANGES_IAM and not principal.calls_iam_and_sts else ""
    names = one_or_two(each.name for each in alike if each.name)
    return f"{cause.what}{where}{f' ({names})' if names else ''}."


def _of_managed(policy_arn: str, text: str | None, denials: Denials, principal: Principal) -> Iterator[tuple[str, str]]:
    """One message for each code: nobody edits these cause by cause."""
    name = one_line(policy_arn.rpartition("/")[2])
    title, advice = name if text is not None else f"{name}, by its name", "Choose a narrower policy, or add a Deny."
    if text is None and not (text := gist(policy_arn)) and sounds_wide(policy_arn):
        yield "too-broad", f"{title}: It gives wide rights over a whole service or more. {advice}"
    groups = sorted(
        _grouped(_exposures(text, denials, principal)),
        key=lambda group: (*CAUSES, group[0].cause).index(group[0].cause),
    )
    for code in RISK_CODES:
        if alike := next((group for group in groups if group[0].cause.code == code), None):
            lasting = " That outlasts the token." if code == "outlives-token" else ""
            yield code, f"{title}: {_described(alike, principal)}{lasting} {advice}"
