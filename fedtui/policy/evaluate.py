"""IAM's evaluation of policies for one action on one resource. It knows nothing of federation."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile
from typing import Any

from fedtui.policy import arn, catalogue
from fedtui.policy.document import Condition, Policy, Statement
from fedtui.policy.operators import Operator, typed
from fedtui.policy.wildcard import Piece, matches, matches_pieces
from fedtui.text import one_line, quoted

_ORDER: dict[str, Callable[[Any, Any], bool]] = {
    "": operator.eq,
    "Equals": operator.eq,
    "LessThan": operator.lt,
    "LessThanEquals": operator.le,
    "GreaterThan": operator.gt,
    "GreaterThanEquals": operator.ge,
}


class Decision(StrEnum):
    ALLOW = "allow"
    EXPLICIT_DENY = "explicit_deny"
    IMPLICIT_DENY = "implicit_deny"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class FailedCondition:
    condition: Condition
    got: tuple[str, ...]  # The key's values in the request.

    def __str__(self) -> str:
        key = one_line(self.condition.key.text)
        needs = f"{key} {self.condition.name} {_listed([node.text for node in self.condition.values])}"
        if len(self.got) > 1 and not self.condition.operator.quantifier:
            return f"It needs {needs}, but several values match only under ForAnyValue or ForAllValues."
        return f"It needs {needs}, and {f'got {_listed(self.got)}' if self.got else 'the key had no value'}."


@dataclass(frozen=True)
class NearMiss:
    """An Allow statement that names the action, and still does not apply."""

    policy: str
    statement: Statement
    conditions: tuple[FailedCondition, ...]  # Empty when it is the resource that does not match.

    @property
    def condition_failed(self) -> bool:
        return bool(self.conditions)

    @property
    def reasons(self) -> tuple[str, ...]:
        statement = self.statement
        sid = f" ({one_line(statement.sid)})" if statement.sid else ""
        nearest = f"Nearest is statement {statement.number}{sid} of {self.policy}"
        if self.conditions:
            return (f"{nearest}, but a condition failed.", *map(str, self.conditions))
        resources = [node.text for node in statement.resources]
        if statement.not_resource:
            return (f"{nearest}, but its NotResource leaves this out: {_listed(resources)}.",)
        short = [f"{quoted(each)} lacks fields, and matches nothing." for each in resources if arn.is_short(each)]
        return (f"{nearest}, but it covers only {_listed(resources)}.", *short[:1])


def _listed(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - 3:,} more" if len(texts) > 3 else ""
    return ", ".join(quoted(text, 120) for text in texts[:3]) + more if texts else "[]"


@dataclass(frozen=True)
class Evaluation:
    decision: Decision
    statements: tuple[tuple[str, Statement], ...]  # Those that decided, each with its policy's name.
    missing: tuple[str, ...]  # Keys that were asked for and had no value.
    nearest: NearMiss | None = None  # Only for an implicit deny, and only if some Allow names the action.


def evaluate(
    policies: Mapping[str, Policy], action: str, resource: str, context: Mapping[str, Sequence[str]]
) -> Evaluation:
    known = {key.lower(): values for key, values in context.items()}
    missing: dict[str, str] = {}
    applying, misses = [], []
    for name, policy in policies.items():
        matcher = _Matcher(known, policy.has_variables, missing)
        for statement in policy.statements:
            if any(matches(node.text.lower(), action.lower()) for node in statement.actions) == statement.not_action:
                continue
            covered = matcher.covers(statement, resource)
            failed = matcher.failures(statement) if covered else ()
            if covered and not failed:
                applying.append((name, statement))
            elif statement.allows:
                misses.append(NearMiss(name, statement, failed))
    if not applying:
        nearest = max(misses, key=lambda miss: _nearness(miss, resource), default=None)
        return Evaluation(Decision.IMPLICIT_DENY, (), tuple(missing.values()), nearest)
    denying = [each for each in applying if not each[1].allows]
    decision = Decision.EXPLICIT_DENY if denying else Decision.ALLOW
    return Evaluation(decision, tuple(denying or applying), tuple(missing.values()))


def _nearness(miss: NearMiss, resource: str) -> tuple[bool, int]:
    if miss.conditions:
        return True, -len(miss.conditions)
    starts = (takewhile(bool, map(operator.eq, node.text, resource)) for node in miss.statement.resources)
    return False, max(map(sum, starts))


def holds(condition: Condition, context: Mapping[str, Sequence[str]]) -> bool:
    return _Matcher({key.lower(): values for key, values in context.items()}, True, {}).holds(condition)


def question_notes(action: str, resource: str) -> tuple[str, ...]:
    """Ways in which the question may not be the one that was meant."""
    actions = catalogue.expand(action)
    notes = []
    if "*" in resource and (resource != "*" or any(each.forms for each in actions)):
        notes.append('The * is taken literally, as a name: it does not ask about "any" or "all". Try a real name.')
    if actions and not any(each.fits(resource) for each in actions):
        notes.append(f"{action} is never checked against such a resource. {catalogue.resource_advice(actions)}")
    return tuple(notes)


@dataclass
class _Matcher:
    context: Mapping[str, Sequence[str]]
    has_variables: bool
    missing: dict[str, str]

    def covers(self, statement: Statement, resource: str) -> bool:
        patterns = (self.pieces(node.text) for node in statement.resources)
        named = any(pieces is not None and matches_pieces(pieces, resource) for pieces in patterns)
        return named != statement.not_resource

    def failures(self, statement: Statement) -> tuple[FailedCondition, ...]:
        return tuple(
            FailedCondition(each, tuple(self.context.get(each.key.text.lower(), ())))
            for each in statement.conditions
            if not self.holds(each)
        )

    def lookup(self, key: str) -> Sequence[str] | None:
        if key.lower() not in self.context:
            self.missing.setdefault(key.lower(), key)
        return self.context.get(key.lower())

    def pieces(self, text: str) -> list[Piece] | None:
        """The text with its variables filled in, or None when one has no value: that matches nothing."""
        if not self.has_variables:
            return [(text, True)]
        pieces = []
        for index, part in enumerate(arn.VARIABLE.split(text)):
            value = self.variable(part) if index % 2 else part
            if value is None:
                return None
            pieces.append((value, index % 2 == 0))
        return pieces

    def variable(self, inside: str) -> str | None:
        if inside in ("*", "?", "$"):
            return inside
        key, _, default = (part.strip() for part in inside.partition(","))
        values = self.lookup(key)
        if values and len(values) == 1:
            return values[0]
        return default[1:-1] if re.fullmatch("'.*'", default) else None

    def holds(self, condition: Condition) -> bool:
        how = condition.operator
        given = self.lookup(condition.key.text)
        # What follows is as IAM's simulator answers, where that differs from its documentation.
        if not given and how.quantifier:  # The set operator decides, even over IfExists and Null.
            return how.quantifier == "ForAllValues"
        if how.family == "Null":
            return any(typed("Null", node.text) == (not given) for node in condition.values)
        if given is None and how.if_exists:
            return True
        if given and len(given) > 1 and not how.quantifier:
            return False
        filled = ([(node.text, False)] if how.family == "Bool" else self.pieces(node.text) for node in condition.values)
        wanted = [pieces for pieces in filled if pieces is not None]
        hits = [any(_compare(how, value, pieces) for pieces in wanted) for value in given or ()]
        if how.quantifier == "ForAllValues":
            return all(hit != how.negated for hit in hits)
        if how.quantifier == "ForAnyValue":
            return any(hit != how.negated for hit in hits)
        return any(hits) != how.negated


def _compare(how: Operator, value: str, pieces: list[Piece]) -> bool:
    if how.family == "Arn":  # ArnEquals and ArnLike are the same test, field by field.
        parts, patterns = value.split(":", 5), list(_arn_fields(pieces))
        return len(parts) == len(patterns) == 6 and all(map(matches_pieces, patterns, parts))
    if how.test == "Like":
        return matches_pieces(pieces, value)
    wanted = "".join(text for text, _ in pieces)
    if how.test == "EqualsIgnoreCase":
        return value.lower() == wanted.lower()
    left, right = typed(how.family, value), typed(how.family, wanted)
    if left is None or right is None:
        return False
    if how.family == "Ip":
        return bool(left.version == right.version and left.subnet_of(right))
    return _ORDER[how.test](left, right)


def _arn_fields(pieces: list[Piece]) -> Iterator[list[Piece]]:
    field: list[Piece] = []
    colons = 0
    for text, wild in pieces:
        *ended, rest = text.split(":", 5 - colons)
        for part in ended:
            yield [*field, (part, wild)]
            field = []
        colons += len(ended)
        field.append((rest, wild))
    yield field
