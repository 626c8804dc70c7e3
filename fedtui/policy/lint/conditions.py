"""Rules for conditions: the key, and how the operator goes with it."""

from collections.abc import Iterator
from functools import cached_property

from fedtui.findings import Finding
from fedtui.policy import catalogue
from fedtui.policy.document import Condition, Statement, replace_text_fix
from fedtui.policy.evaluate import holds
from fedtui.policy.lint.condition_keys import family_of, is_known_key, nearest_key, never_has, services_of
from fedtui.policy.lint.values import check_values
from fedtui.policy.lint.wording import fails_open, no_username, one_or_two, spelling_advice, warning
from fedtui.policy.operators import typed
from fedtui.policy.principal import Principal
from fedtui.text import quoted

_MFA_KEYS = ("aws:multifactorauthpresent", "aws:multifactorauthage")
_WITHOUT_MFA = {"aws:MultiFactorAuthPresent": ["false"]}
_NETWORK_KEYS = {"aws:sourcevpc", "aws:sourcevpce", "aws:sourcevpcarn", "aws:vpceaccount", "aws:vpceorgid"}
# For each type of key: what it holds, the operator to use, and the families that can compare it.
_TYPES = {
    "String": ("text", "StringEquals", {"String", "Arn"}),
    "Arn": ("an ARN", "ArnLike", {"String", "Arn"}),
    "Bool": ("true or false", "Bool", {"Bool", "String"}),
    "Numeric": ("a number", "NumericLessThan", {"Numeric", "String"}),
    "Date": ("a date", "DateLessThan", {"Date"}),
    "Epoch": ("a time in seconds", "DateLessThan", {"Date", "Numeric"}),
    "Ip": ("an address", "IpAddress", {"Ip"}),
}


def check_conditions(statement: Statement, principal: Principal) -> Iterator[Finding]:
    rules = _Rules(statement, principal)
    for condition in statement.conditions:
        # One fault of the key or the operator is enough, and leaves nothing sure to say of the values.
        if finding := rules.key(condition) or rules.mfa(condition) or rules.operator(condition):
            yield finding
        elif all(
            "${" in each.text or typed(condition.operator.family, each.text) is not None for each in condition.values
        ):
            yield from check_values(condition, denies=not statement.allows)
            yield from rules.absent_key(condition)


class _Rules:
    def __init__(self, statement: Statement, principal: Principal) -> None:
        self.statement, self.principal = statement, principal
        self.seen: set[tuple[str, str]] = set()
        self.families: set[str] = set()

    @cached_property
    def services(self) -> frozenset[str]:
        return services_of(self.statement)

    @cached_property
    def required_keys(self) -> set[str]:
        """Those that must be in the request for the statement to apply."""
        return {each.key.text.lower() for each in self.statement.conditions if not holds(each, {})}

    def unless_absent(self, finding: Finding, condition: Condition) -> Finding:
        """For a key that matches no value: a Deny then applies only if the operator holds without one."""
        if self.statement.allows or holds(condition, {}):
            return finding
        return fails_open(condition.key, finding.message, finding.fix)

    def key(self, condition: Condition) -> Finding | None:
        node, key = condition.key, condition.key.text.lower()
        if (condition.name, key) in self.seen:
            message = "Keys ignore case, so this one is here twice. Keep one, with its values in a list."
            return warning("condition-key-duplicate", node, message)
        self.seen.add((condition.name, key))
        if key == "aws:username" and condition.operator.family != "Null" and not self.principal.may_have_username:
            return no_username(node, self.principal)
        if key.endswith("tag/"):
            message = f"{quoted(node.text)} names no tag. Put the tag's key after the slash."
            return self.unless_absent(warning("unknown-condition-key", node, message), condition)
        if not catalogue.key_type(key) and not is_known_key(key, self.services):
            meant, certain = nearest_key(node.text, self.services)
            message = f"{quoted(node.text)} is not a known condition key. {spelling_advice(meant)}"
            fix = replace_text_fix(node, meant) if meant and certain and "\\" not in node.raw else None
            finding = warning("unknown-condition-key", node, message, fix)
            return self.unless_absent(finding, condition) if meant else finding
        if key == "aws:vpcsourceip" and self.statement.allows and not self.required_keys & _NETWORK_KEYS:
            message = "Anyone's VPC can have these addresses. Require aws:SourceVpc or aws:SourceVpce as well."
            return warning("condition-too-loose", node, message)
        return None

    def mfa(self, condition: Condition) -> Finding | None:
        if self.principal.may_carry_mfa or condition.key.text.lower() not in _MFA_KEYS:
            return None
        cause = f"A {self.principal.noun} never carries MFA"
        match self.statement.allows, holds(condition, _WITHOUT_MFA):
            case True, False:
                return warning("no-mfa", condition.key, f"{cause}, so this Allow never applies. Remove the condition.")
            case False, True:
                return warning(
                    "no-mfa", condition.key, f"{cause}, so this always holds. Remove the Deny, or use a role."
                )
            case False, False:
                return fails_open(condition.key, f"{cause}. Remove the condition.")
        return None

    def operator(self, condition: Condition) -> Finding | None:
        how, node = condition.operator, condition.key
        if how.family == "Null" or (kind := catalogue.key_type(node.text)) is None or kind.name not in _TYPES:
            return None
        holding, right, families = _TYPES[kind.name]
        # The catalogue calls many a service's boolean or number a string.
        trusted = kind.name != "String" or node.text.lower().startswith("aws:") or how.family not in ("Bool", "Numeric")
        if trusted and how.family not in families:
            message = (
                f"{quoted(node.text)} is {holding}, which {condition.name} does not compare. Use one like {right}."
            )
            finding = warning("operator-mismatch", node, message)
            # Text can still equal an address or a date, letter for letter.
            literal = how.family == "String" and not any("/" in value.text for value in condition.values)
            return finding if literal else self.unless_absent(finding, condition)
        if kind.is_list and not how.quantifier:
            message = (
                f"{quoted(node.text)} is a list, and several values never match. Add ForAnyValue: or ForAllValues:"
            )
            if self.statement.allows:
                return warning("set-operator", node, message)
            return warning("deny-never-applies", node, f"This Deny can be passed. {message}")
        loose = how.quantifier == "ForAllValues" and self.statement.allows and not (how.negated or how.if_exists)
        if loose and not kind.is_list and node.text.lower() not in self.required_keys:
            message = (
                f"ForAllValues also holds when {quoted(node.text)} is absent. It has one value: drop ForAllValues."
            )
            return warning("set-operator", node, message)
        return None

    def absent_key(self, condition: Condition) -> Iterator[Finding]:
        statement, node, family = self.statement, condition.key, family_of(condition.key.text)
        if family in self.families or holds(condition, {}):
            return
        self.families.add(family)
        if statement.not_action or any(each.text.startswith("*") for each in statement.actions):
            if not statement.allows and family == "aws:resourcetag/":
                message = f"Many actions never have {quoted(node.text)}, and pass this Deny. Allow by tag instead."
                yield warning("deny-never-applies", node, message)
            return
        if lacking := [each.text for each in statement.actions if never_has(each.text, family)]:
            cause = f"{quoted(node.text)} is never set for {one_or_two(lacking)}"
            if statement.allows:
                yield warning(
                    "key-never-set", node, f"{cause}, so that is not allowed here. Give it its own statement."
                )
            else:
                yield warning("deny-never-applies", node, f"{cause}, so that is not denied. Give it its own statement.")
