"""IAM's evaluation of policies for one action on one resource. It knows nothing of federation."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from fedtui.policy import arn
from fedtui.policy.document import Condition, Policy, Statement
from fedtui.policy.operators import Operator, typed
from fedtui.policy.wildcard import Piece, matches, matches_pieces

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
class Evaluation:
    decision: Decision
    statements: tuple[tuple[str, Statement], ...]  # Those that decided, each with its policy's name.
    missing: tuple[str, ...]  # Keys that were asked for and had no value.


def evaluate(
    policies: Mapping[str, Policy], action: str, resource: str, context: Mapping[str, Sequence[str]]
) -> Evaluation:
    known = {key.lower(): values for key, values in context.items()}
    missing: dict[str, str] = {}
    applying = [
        (name, statement)
        for name, policy in policies.items()
        for statement in policy.statements
        if _Matcher(known, policy.has_variables, missing).applies(statement, action, resource)
    ]
    denying = [each for each in applying if not each[1].allows]
    decision = Decision.EXPLICIT_DENY if denying else Decision.ALLOW if applying else Decision.IMPLICIT_DENY
    return Evaluation(decision, tuple(denying or applying), tuple(missing.values()))


@dataclass
class _Matcher:
    context: Mapping[str, Sequence[str]]
    has_variables: bool
    missing: dict[str, str]

    def applies(self, statement: Statement, action: str, resource: str) -> bool:
        named = any(matches(node.text.lower(), action.lower()) for node in statement.actions)
        if named == statement.not_action:
            return False
        patterns = (self.pieces(arn.completed(node.text)) for node in statement.resources)
        if (
            any(pieces is not None and matches_pieces(pieces, resource) for pieces in patterns)
            == statement.not_resource
        ):
            return False
        held = [self.holds(condition) for condition in statement.conditions]  # All of them, to learn each missing key.
        return all(held)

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
        if how.family == "Null":
            return any(typed("Null", node.text) == (not given) for node in condition.values)
        if given is None and how.if_exists:
            return True
        wanted = [pieces for node in condition.values if (pieces := self.pieces(node.text)) is not None]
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
