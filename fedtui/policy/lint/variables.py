"""Rules for IAM's policy variables, such as ${aws:userid}."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fedtui.findings import Finding
from fedtui.policy import arn, catalogue
from fedtui.policy.document import Policy, Statement
from fedtui.policy.foreign_variables import find_foreign_expression, find_miswritten_variable
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint.condition_keys import is_known_key, nearest_key, services_of
from fedtui.policy.lint.leftovers import leftover_warning
from fedtui.policy.lint.structure import version_fix
from fedtui.policy.lint.wording import as_denies_nothing, as_excludes_nothing, no_username, spelling_advice, warning
from fedtui.policy.operators import Operator
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal
from fedtui.text import quoted

_PRINCIPAL_TAG = "aws:principaltag/"
_IN_SINGLE_QUOTES = re.compile("'.*'")


@dataclass(frozen=True)
class _Place:
    """A resource or a condition's value, which are the places where a variable can be."""

    statement: Statement
    node: Node
    operator: Operator | None = None  # None for a resource.


@dataclass(frozen=True)
class _Variable:
    """The parts of ${KEY} or ${KEY, 'DEFAULT'}."""

    key: str
    default: str | None  # As it was written, with its quotes.


def check_variables(
    policy: Policy, statement: Statement, tag_keys: set[str], principal: Principal
) -> Iterator[Finding]:
    """Warn of variables that AWS does not replace with a value. `tag_keys` are in lower case."""
    for place in _places(statement):
        text = place.node.text
        leftover = find_miswritten_variable(text) or find_foreign_expression(text)
        if leftover:
            yield _worded_for_effect(leftover_warning("policy-variable", place.node, leftover), place)
            continue
        if "${" not in text:
            continue
        if not policy.has_variables:
            yield from _warn_of_old_version(place.node, policy)
            continue
        problem = _find_problem(place, services_of(statement))
        if problem:
            yield _worded_for_effect(warning("policy-variable", place.node, problem), place)
        else:
            yield from _check_holder_has_values(place, tag_keys, principal)


def _places(statement: Statement) -> list[_Place]:
    places = [_Place(statement, node) for node in statement.resources]
    for condition in statement.conditions:
        for value in condition.values:
            places.append(_Place(statement, value, condition.operator))
    return places


def _variables_in(text: str) -> Iterator[_Variable]:
    for inside_braces in arn.VARIABLE.findall(text):
        key, comma, default = inside_braces.partition(",")
        yield _Variable(key.strip(), default.strip() if comma else None)


def _warn_of_old_version(node: Node, policy: Policy) -> Iterator[Finding]:
    for match in arn.VARIABLE.finditer(node.text):
        message = f"{quoted(match[0])} is plain text without Version {CURRENT_VERSION}. Set that version."
        yield warning("variable-needs-version", node, message, version_fix(policy))


def _check_holder_has_values(place: _Place, tag_keys: set[str], principal: Principal) -> Iterator[Finding]:
    """Warn of variables with no default, for a user name or a tag that the token does not have."""
    for variable in _variables_in(place.node.text):
        if variable.default is not None:
            continue
        key = variable.key.lower()
        if key == "aws:username" and not principal.may_have_username:
            yield _worded_for_effect(no_username(place.node, principal), place)
        elif key.startswith(_PRINCIPAL_TAG):
            tag = variable.key.partition("/")[2]
            if tag.lower() not in tag_keys:
                message = f"The request has no tag {quoted(tag)}. Add the tag, unless the issuer has that tag."
                yield warning("tag-not-set", place.node, message)


def _worded_for_effect(finding: Finding, place: _Place) -> Finding:
    """Return the finding as it is, or as deny-never-applies if a restriction needs the match."""
    if place.operator is None and place.statement.not_resource:
        return as_excludes_nothing(finding)
    is_negated = place.operator is not None and place.operator.negated
    if place.statement.allows or is_negated:
        return finding
    return as_denies_nothing(finding)


def _find_problem(place: _Place, services: frozenset[str]) -> str | None:
    """Return a message about the first variable that is written or placed incorrectly, or None."""
    text = place.node.text
    if place.operator and place.operator.family not in ("String", "Arn"):
        return "A policy variable works only with String and Arn operators. Write the value itself."
    has_template_variable = "{{" in text  # Its braces would hide the end of a policy variable.
    if "${" in arn.VARIABLE.sub("", text) and not has_template_variable:
        return "A policy variable begins with ${ but is not closed. Add the }."
    for variable in _variables_in(text):
        problem = _syntax_problem(variable) or _key_problem(variable.key, services)
        if problem:
            return problem
    return None


def _syntax_problem(variable: _Variable) -> str | None:
    if not variable.key:
        return "The policy variable is empty. Put a condition key in it, such as ${aws:userid}."
    if variable.default is not None and not _IN_SINGLE_QUOTES.fullmatch(variable.default):
        return "A policy variable's default value must be in single quotes. Write ${KEY, 'default'}."
    before_tag = variable.key.partition("/")[0]  # The name of a tag may contain spaces.
    if " " in before_tag:
        return f"The policy variable {quoted(variable.key)} contains a space. Remove the space."
    return None


def _key_problem(key: str, services: frozenset[str]) -> str | None:
    if key in arn.ESCAPED_CHARACTERS:
        return None
    if ":" not in key:
        return (
            f"{quoted(key)} is not a condition key, so this policy variable never has a value. "
            "Replace it with a real name."
        )
    # An identity provider's keys begin with its host name, and no catalogue can list those.
    is_provider_key = "." in key.partition(":")[0]
    if not is_provider_key and not is_known_key(key, services):
        suggestion, _ = nearest_key(key, services)
        return f"The policy variable {quoted(key)} is not a known condition key. {spelling_advice(suggestion)}"
    key_type = catalogue.key_type(key)
    if key_type and key_type.is_list:
        return f"{quoted(key)} has several values, so it cannot be a policy variable. Test it in a Condition."
    return None
