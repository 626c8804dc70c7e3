"""Match a statement's resources and conditions against a request, as IAM does."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fedtui.policy import arn
from fedtui.policy.document import Condition, Statement
from fedtui.policy.operators import Operator, typed
from fedtui.policy.wildcard import Piece, compile_pieces, matches_pieces

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "": operator.eq,  # Bool has no test in its name.
    "Equals": operator.eq,
    "LessThan": operator.lt,
    "LessThanEquals": operator.le,
    "GreaterThan": operator.gt,
    "GreaterThanEquals": operator.ge,
}


class RequestContext:
    """A request's condition keys, in any case. It remembers which ones were needed but missing."""

    def __init__(self, values: Mapping[str, Sequence[str]]) -> None:
        self._values = {key.lower(): key_values for key, key_values in values.items()}
        self._missing: dict[str, str] = {}  # From the key in lower case to its first spelling.

    def look_up(self, key: str) -> Sequence[str] | None:
        if key.lower() not in self._values:
            self._missing.setdefault(key.lower(), key)
        return self._values.get(key.lower())

    @property
    def missing_keys(self) -> tuple[str, ...]:
        return tuple(self._missing.values())


class Matcher:
    """Matches the statements of one policy. With `has_variables`, each ${…} is filled in first."""

    def __init__(self, context: RequestContext, *, has_variables: bool) -> None:
        self._context = context
        self._has_variables = has_variables

    def matches_resource(self, statement: Statement, resource: str) -> bool:
        """Check whether a statement's Resource or NotResource applies to a resource."""
        for node in statement.resources:
            pattern = self._fill_variables(node.text)
            if pattern is not None and matches_pieces(pattern, resource):
                return not statement.not_resource
        return statement.not_resource

    def resources_as_regex(self, statement: Statement) -> re.Pattern[str]:
        """Return one regular expression for all that a statement's Resource or NotResource lists."""
        patterns = [self._fill_variables(node.text) for node in statement.resources]
        choices = [compile_pieces(pattern).pattern for pattern in patterns if pattern is not None]
        return re.compile("|".join(choices), re.DOTALL)

    def is_met(self, condition: Condition) -> bool:
        """Check whether the request meets a condition.

        Where IAM's simulator and its documentation differ, this follows the simulator.
        """
        test = condition.operator
        values = self._context.look_up(condition.key.text)
        if not values and test.quantifier:  # The quantifier overrides both IfExists and Null.
            return test.quantifier == "ForAllValues"
        if test.family == "Null":
            is_missing = not values
            return any(typed("Null", node.text) == is_missing for node in condition.values)
        if values is None and test.if_exists:
            return True
        if values and len(values) > 1 and not test.quantifier:
            return False
        return self._values_match(condition, values or ())

    def _values_match(self, condition: Condition, request_values: Sequence[str]) -> bool:
        test = condition.operator
        patterns = self._patterns_of(condition)
        matched = [any(_compare(test, value, pattern) for pattern in patterns) for value in request_values]
        if not test.quantifier:
            return not any(matched) if test.negated else any(matched)
        passed = [not is_match for is_match in matched] if test.negated else matched
        return all(passed) if test.quantifier == "ForAllValues" else any(passed)

    def _patterns_of(self, condition: Condition) -> list[list[Piece]]:
        """Return a condition's values with their variables filled in, without those that cannot be."""
        if condition.operator.family == "Bool":  # IAM's simulator fills in no variable here.
            return [[Piece(node.text, is_literal=True)] for node in condition.values]
        patterns = [self._fill_variables(node.text) for node in condition.values]
        return [pattern for pattern in patterns if pattern is not None]

    def _fill_variables(self, text: str) -> list[Piece] | None:
        """Return text as a pattern, or None if a variable has no value: such text matches nothing."""
        if not self._has_variables:
            return [Piece(text)]
        pieces = []
        position = 0
        for variable in arn.VARIABLE.finditer(text):
            value = self._variable_value(variable[1])
            if value is None:
                return None
            pieces += [Piece(text[position : variable.start()]), Piece(value, is_literal=True)]
            position = variable.end()
        pieces.append(Piece(text[position:]))
        return pieces

    def _variable_value(self, variable: str) -> str | None:
        """Return the value for what is inside ${KEY} or ${KEY, 'DEFAULT'}."""
        if variable in arn.ESCAPED_CHARACTERS:
            return variable
        key, _, default = variable.partition(",")
        values = self._context.look_up(key.strip())
        if values and len(values) == 1:
            return values[0]
        in_quotes = re.fullmatch("'(.*)'", default.strip())
        return in_quotes[1] if in_quotes else None


def _compare(test: Operator, request_value: str, pattern: list[Piece]) -> bool:
    """Compare one value of the request with one of the policy, ignoring any Not in the operator."""
    if test.family == "Arn":  # ArnEquals and ArnLike are the same test.
        return _matches_arn(pattern, request_value)
    if test.test == "Like":
        return matches_pieces(pattern, request_value)
    policy_value = "".join(piece.text for piece in pattern)
    if test.test == "EqualsIgnoreCase":
        return request_value.lower() == policy_value.lower()
    actual, expected = typed(test.family, request_value), typed(test.family, policy_value)
    if actual is None or expected is None:
        return False
    if test.family == "Ip":
        return bool(actual.version == expected.version and actual.subnet_of(expected))
    return _COMPARISONS[test.test](actual, expected)


def _matches_arn(pattern: list[Piece], value: str) -> bool:
    """Match an ARN field by field, so that a wildcard never matches a colon between fields."""
    pattern_fields, value_fields = _split_arn_pattern(pattern), arn.split(value)
    if len(pattern_fields) != arn.FIELD_COUNT or len(value_fields) != arn.FIELD_COUNT:
        return False
    return all(map(matches_pieces, pattern_fields, value_fields))


def _split_arn_pattern(pattern: list[Piece]) -> list[list[Piece]]:
    """Split a pattern at its first five colons, including those in a variable's value."""
    fields: list[list[Piece]] = [[]]
    for piece in pattern:
        parts = piece.text.split(":", arn.FIELD_COUNT - len(fields))
        fields[-1].append(Piece(parts[0], piece.is_literal))
        for part in parts[1:]:
            fields.append([Piece(part, piece.is_literal)])
    return fields
