"""Rules for conditions: the key must exist, and must suit the operator and the actions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from fedtui.findings import Finding
from fedtui.policy import catalogue
from fedtui.policy.document import Condition, Statement, replace_text_fix
from fedtui.policy.evaluate import condition_is_met
from fedtui.policy.foreign_variables import find_foreign_expression
from fedtui.policy.lint.condition_keys import is_known_key, nearest_key, never_has_key, services_of, without_tag
from fedtui.policy.lint.leftovers import leftover_warning
from fedtui.policy.lint.values import check_values
from fedtui.policy.lint.wording import (
    as_denies_nothing,
    denies_nothing,
    first_names,
    no_username,
    spelling_advice,
    warning,
)
from fedtui.policy.operators import typed
from fedtui.policy.placeholders import find_placeholder
from fedtui.policy.principal import Principal
from fedtui.text import quoted

_MFA_KEYS = ("aws:multifactorauthpresent", "aws:multifactorauthage")
_CONTEXT_WITHOUT_MFA = {"aws:MultiFactorAuthPresent": ["false"]}
# The keys that say which VPC or endpoint a request comes from.
_VPC_KEYS = {
    "aws:sourcevpc",
    "aws:sourcevpce",
    "aws:sourcevpcarn",
    "aws:vpceaccount",
    "aws:vpceorgid",
}


@dataclass(frozen=True)
class _Comparison:
    """How the keys of one type can be compared."""

    value_description: str
    suggested_operator: str
    operator_families: tuple[str, ...]


_COMPARISONS = {
    "String": _Comparison("text", "StringEquals", ("String", "Arn")),
    "Arn": _Comparison("an ARN", "ArnLike", ("String", "Arn")),
    "Bool": _Comparison("true or false", "Bool", ("Bool", "String")),
    "Numeric": _Comparison("a number", "NumericLessThan", ("Numeric", "String")),
    "Date": _Comparison("a date", "DateLessThan", ("Date",)),
    "Epoch": _Comparison("a time in seconds", "DateLessThan", ("Date", "Numeric")),
    "Ip": _Comparison("an IP address", "IpAddress", ("Ip",)),
}


def check_conditions(statement: Statement, principal: Principal) -> Iterator[Finding]:
    """Warn of conditions that never match, or that match more than they seem to."""
    rules = _ConditionRules(statement, principal)
    for condition in statement.conditions:
        # If the key or the operator is wrong, nothing certain can be said about the values.
        finding = (
            rules.check_duplicate(condition)
            or rules.check_username(condition)
            or rules.check_key_is_known(condition)
            or rules.check_tag_placeholder(condition)
            or rules.check_vpc_address(condition)
            or rules.check_mfa(condition)
            or rules.check_operator(condition)
        )
        if finding:
            yield finding
        elif _has_valid_values(condition):
            yield from check_values(condition, in_deny=not statement.allows)
            yield from rules.check_actions_have_key(condition)


def _has_valid_values(condition: Condition) -> bool:
    """Check whether the operator can compare every value. If not, there is already an error."""
    family = condition.operator.family
    without_variables = [value.text for value in condition.values if "${" not in value.text]
    return all(typed(family, text) is not None for text in without_variables)


def _requires_key(condition: Condition) -> bool:
    """Check whether the condition is false for a request that does not have its key."""
    return not condition_is_met(condition, {})


class _ConditionRules:
    """The rules for the conditions of one statement."""

    def __init__(self, statement: Statement, principal: Principal) -> None:
        self.statement = statement
        self.principal = principal
        self.seen_operators_and_keys: set[tuple[str, str]] = set()
        self.keys_checked_against_actions: set[str] = set()

    @cached_property
    def services(self) -> frozenset[str]:
        return services_of(self.statement)

    @cached_property
    def required_keys(self) -> set[str]:
        """Return, in lower case, the keys that a request must have for the statement to apply."""
        required = filter(_requires_key, self.statement.conditions)
        return {condition.key.text.lower() for condition in required}

    def check_duplicate(self, condition: Condition) -> Finding | None:
        operator_and_key = (condition.name, condition.key.text.lower())
        if operator_and_key not in self.seen_operators_and_keys:
            self.seen_operators_and_keys.add(operator_and_key)
            return None
        message = (
            "Condition keys are not case-sensitive, so this key is here twice. "
            "Keep one, and put all the values in a list."
        )
        return warning("condition-key-duplicate", condition.key, message)

    def check_username(self, condition: Condition) -> Finding | None:
        if self.principal.may_have_username or condition.key.text.lower() != "aws:username":
            return None
        if condition.operator.family == "Null":
            return None  # It only asks whether there is a user name.
        return no_username(condition.key, self.principal)

    def check_key_is_known(self, condition: Condition) -> Finding | None:
        node = condition.key
        key = node.text.lower()
        if key.endswith("tag/"):
            message = f"{quoted(node.text)} names no tag. Put the tag's key after the slash."
            return self._worded_for_effect(warning("unknown-condition-key", node, message), condition)
        if catalogue.key_type(key) or is_known_key(key, self.services):
            return None
        suggestion, certain = nearest_key(node.text, self.services)
        message = f"{quoted(node.text)} is not a known condition key. {spelling_advice(suggestion)}"
        if not suggestion:
            # It may be a new key, which a Deny does match.
            return warning("unknown-condition-key", node, message)
        has_json_escape = "\\" in node.raw
        fix = replace_text_fix(node, suggestion) if certain and not has_json_escape else None
        return self._worded_for_effect(warning("unknown-condition-key", node, message, fix), condition)

    def check_tag_placeholder(self, condition: Condition) -> Finding | None:
        """Warn of a placeholder for the name of a tag, as in aws:ResourceTag/<tag-key>."""
        tag = condition.key.text.partition("/")[2]
        placeholder = find_placeholder(tag) or find_foreign_expression(tag)
        if placeholder is None:
            return None
        return self._worded_for_effect(leftover_warning("placeholder-left", condition.key, placeholder), condition)

    def check_vpc_address(self, condition: Condition) -> Finding | None:
        """Warn of an Allow for addresses inside a VPC that does not say which VPC."""
        if condition.key.text.lower() != "aws:vpcsourceip" or not self.statement.allows:
            return None
        if self.required_keys & _VPC_KEYS:
            return None
        message = "Anyone's VPC can have these IP addresses. Also require aws:SourceVpc or aws:SourceVpce."
        return warning("condition-too-loose", condition.key, message)

    def check_mfa(self, condition: Condition) -> Finding | None:
        """Warn of a condition on MFA, when the token's holder can never have used MFA."""
        node = condition.key
        if self.principal.may_carry_mfa or node.text.lower() not in _MFA_KEYS:
            return None
        cause = f"A {self.principal.noun} is never signed in with MFA"
        always_true = condition_is_met(condition, _CONTEXT_WITHOUT_MFA)
        if self.statement.allows:
            if always_true:
                return None
            message = f"{cause}, so this Allow never applies. Remove the condition."
            return warning("no-mfa", node, message)
        if always_true:
            message = f"{cause}, so this condition is always true. Remove the Deny, or use a role."
            return warning("no-mfa", node, message)
        return denies_nothing(node, f"{cause}. Remove the condition.")

    def check_operator(self, condition: Condition) -> Finding | None:
        """Warn of an operator that does not suit the key's type, or its number of values."""
        if condition.operator.family == "Null":
            return None
        key_type = catalogue.key_type(condition.key.text)
        if key_type is None or key_type.name not in _COMPARISONS:
            return None
        mismatch = self._check_operator_type(condition, key_type.name)
        if mismatch:
            return mismatch
        if key_type.is_list:
            return self._check_key_with_several_values(condition)
        return self._check_key_with_one_value(condition)

    def _check_operator_type(self, condition: Condition, type_name: str) -> Finding | None:
        node = condition.key
        family = condition.operator.family
        comparison = _COMPARISONS[type_name]
        if family in comparison.operator_families:
            return None
        is_service_key = not node.text.lower().startswith("aws:")
        if is_service_key and type_name == "String" and family in ("Bool", "Numeric"):
            return None  # The catalogue lists many services' booleans and numbers as strings.
        message = (
            f"{quoted(node.text)} is {comparison.value_description}, which {condition.name} "
            f"does not compare. Use an operator such as {comparison.suggested_operator}."
        )
        finding = warning("operator-mismatch", node, message)
        has_address_range = any("/" in value.text for value in condition.values)
        if family == "String" and not has_address_range:
            return finding  # Text can still be equal to one address or date, so a Deny may apply.
        return self._worded_for_effect(finding, condition)

    def _check_key_with_several_values(self, condition: Condition) -> Finding | None:
        if condition.operator.quantifier:
            return None
        node = condition.key
        message = (
            f"{quoted(node.text)} can have several values, and then this condition never matches. "
            "Put ForAnyValue: or ForAllValues: before the operator."
        )
        if self.statement.allows:
            return warning("set-operator", node, message)
        return warning("deny-never-applies", node, f"This Deny can be bypassed. {message}")

    def _check_key_with_one_value(self, condition: Condition) -> Finding | None:
        node, operator = condition.key, condition.operator
        if operator.quantifier != "ForAllValues" or not self.statement.allows:
            return None
        if operator.negated or operator.if_exists:
            return None  # These are meant to be true when the key is missing.
        if node.text.lower() in self.required_keys:
            return None
        message = (
            f"ForAllValues is also true when a request has no {quoted(node.text)}. "
            "This key has only one value, so remove ForAllValues."
        )
        return warning("set-operator", node, message)

    def check_actions_have_key(self, condition: Condition) -> Iterator[Finding]:
        """Warn, once for each key, if the condition requires a key that some actions never have."""
        statement, node = self.statement, condition.key
        key = without_tag(node.text)
        if key in self.keys_checked_against_actions or not _requires_key(condition):
            return
        self.keys_checked_against_actions.add(key)
        patterns = [action.text for action in statement.actions]
        if statement.not_action or any(pattern.startswith("*") for pattern in patterns):
            if not statement.allows and key == "aws:resourcetag/":
                message = (
                    f"Many actions never have the condition key {quoted(node.text)}, so this Deny "
                    "does not stop them. Use the tag in an Allow instead."
                )
                yield warning("deny-never-applies", node, message)
            return
        without_key = [pattern for pattern in patterns if never_has_key(pattern, key)]
        if not without_key:
            return
        cause = f"{quoted(node.text)} is never set for {first_names(without_key)}"
        advice = "Move the action to a separate statement."
        if statement.allows:
            message = f"{cause}, so that action is not allowed here. {advice}"
            yield warning("key-never-set", node, message)
        else:
            message = f"{cause}, so that action is not denied. {advice}"
            yield warning("deny-never-applies", node, message)

    def _worded_for_effect(self, finding: Finding, condition: Condition) -> Finding:
        """Return the finding as it is, or as deny-never-applies if a Deny needs its key to match."""
        if not self.statement.allows and _requires_key(condition):
            return as_denies_nothing(finding)
        return finding
