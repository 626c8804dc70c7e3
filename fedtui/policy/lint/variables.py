"""Rules for policy variables, ${…}."""

import re
from collections.abc import Iterator

from fedtui.findings import Finding
from fedtui.policy import arn, catalogue
from fedtui.policy.document import Policy, Statement
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.lint.condition_keys import is_known_key, nearest_key, services_of
from fedtui.policy.lint.structure import version_fix
from fedtui.policy.lint.wording import fails_open, no_username, spelling_advice, warning
from fedtui.policy.operators import Operator
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal
from fedtui.text import quoted

_PRINCIPAL_TAG = "aws:principaltag/"


def check_variables(policy: Policy, statement: Statement, tags: set[str], principal: Principal) -> Iterator[Finding]:
    places: list[tuple[Node, Operator | None]] = [(node, None) for node in statement.resources]
    places += [(value, each.operator) for each in statement.conditions for value in each.values]
    services = services_of(statement)
    for node, operator in places:
        if "${" not in node.text:
            continue
        if policy.has_variables and (fault := _fault(node.text, operator, services)):
            yield _matches_nothing(warning("policy-variable", node, fault), node, operator, statement)
            continue
        for variable in arn.VARIABLE.finditer(node.text):
            key, has_default, _ = (part.strip() for part in variable[1].partition(","))
            if not policy.has_variables:
                message = f"{quoted(variable[0])} is plain text without Version {CURRENT_VERSION}. Set that version."
                yield warning("variable-needs-version", node, message, version_fix(policy))
            elif has_default:
                continue
            elif key.lower() == "aws:username" and not principal.may_have_username:
                yield _matches_nothing(no_username(node, principal), node, operator, statement)
            elif key.lower().startswith(_PRINCIPAL_TAG) and (tag := key[len(_PRINCIPAL_TAG) :]).lower() not in tags:
                message = f"The request has no tag {quoted(tag)}. Add it, unless the issuer's own tags supply it."
                yield warning("tag-not-set", node, message)


def _matches_nothing(finding: Finding, node: Node, operator: Operator | None, statement: Statement) -> Finding:
    exception = operator is None and statement.not_resource
    if exception or not (statement.allows or (operator and operator.negated)):
        return fails_open(node, finding.message, exception=exception)
    return finding


def _fault(text: str, operator: Operator | None, services: frozenset[str]) -> str | None:
    if operator and operator.family not in ("String", "Arn"):
        return "A variable is filled in only under String and Arn operators. Write the value itself."
    if "${" in arn.VARIABLE.sub("", text) and "{{" not in text:
        return "A ${ is not closed. Add the }."
    for inside in arn.VARIABLE.findall(text):
        key, comma, default = (part.strip() for part in inside.partition(","))
        if not key:
            return "The variable is empty. Name a key in it, such as ${aws:userid}."
        if comma and not re.fullmatch("'.*'", default):
            return "A variable's default goes in single quotes. Write ${KEY, 'default'}."
        if " " in key.partition("/")[0]:
            return f"The variable {quoted(key)} has a space in it. Remove it."
        if key in ("*", "?", "$"):
            continue
        if ":" not in key:
            return f"{quoted(key)} is no condition key, so it never has a value. Put a real name in its place."
        # An identity provider's keys begin with its host name, and no catalogue can list those.
        if "." not in key.partition(":")[0] and not is_known_key(key, services):
            return f"The variable {quoted(key)} is not a known key. {spelling_advice(nearest_key(key, services)[0])}"
        if (kind := catalogue.key_type(key)) and kind.is_list:
            return f"{quoted(key)} has several values, so it cannot be a variable. Test it in a Condition."
    return None
