"""Read a policy's text into a Policy, with an error for everything that AWS would refuse."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from fedtui.findings import Field, Finding, Fix, Severity
from fedtui.policy import arn
from fedtui.policy.document import (
    POLICY_KEYS,
    STATEMENT_KEYS,
    VERSIONS,
    Condition,
    Policy,
    Statement,
    finding_at,
    replace_text_fix,
)
from fedtui.policy.foreign_variables import explain_leftover
from fedtui.policy.layout import CURRENT_VERSION, FORBIDDEN, escape
from fedtui.policy.operators import OPERATORS, describe_value_type, typed
from fedtui.policy.other_formats import blame_functions, explain_other_format, explain_other_json
from fedtui.policy.parse import JsonError, Node, parse
from fedtui.policy.s3 import read_address
from fedtui.policy.spelling import suggest_spelling
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import describe, quoted

_ACTION = re.compile(r"\*|\*:\*|[A-Za-z0-9.-]+:[^:]*")  # "*", "*:*" or SERVICE:NAME.
_EFFECTS = ("Allow", "Deny")
_REQUIRED_ELEMENT_EXAMPLES = {"Effect": '"Allow"', "Action": '"s3:GetObject"', "Resource": '"*"'}
_CONDITION_ADVICE = 'Write "Condition": {"OPERATOR": {"KEY": "VALUE"}}.'


def read_policy(text: str, partition: str = "aws") -> Policy:
    """Parse and check a policy. Mistakes are returned in `Policy.errors`, and never raised.

    The partition is used only in the ARN that is suggested for an s3:// address.
    """
    if "://" not in text:
        partition = "aws"  # It makes no difference, so callers with any partition share one result.
    return _read_policy(text, partition)


@lru_cache(maxsize=16)
def _read_policy(text: str, partition: str) -> Policy:
    if not text.strip():
        return Policy()
    try:
        root = parse(text)
    except JsonError as error:
        return Policy(errors=(_syntax_error(text, error),))
    other_format = explain_other_json(root) if root.kind == "object" else explain_other_format(text)
    if other_format:
        code = "unknown-element" if root.kind == "object" else "wrong-type"
        return Policy(root, errors=(finding_at(root, Severity.ERROR, code, other_format),))
    reader = _PolicyReader(partition)
    statements = reader.read_document(root)
    version = root.get("Version")
    errors = _check_characters(text) + blame_functions(root, reader.errors)
    return Policy(root, version.text if version else None, tuple(statements), tuple(errors))


def _syntax_error(text: str, error: JsonError) -> Finding:
    """Report why the text is not JSON. If it is in another format, say so and offer no fix."""
    span = (error.offset, error.offset + 1)
    other_format = explain_other_format(text)
    if other_format:
        return Finding(Severity.ERROR, "json-syntax", Field.POLICY, other_format, span=span)
    return Finding(Severity.ERROR, error.code, Field.POLICY, str(error), span=span, fix=error.fix)


def _check_characters(text: str) -> list[Finding]:
    """Report the first character that STS does not accept in a policy."""
    match = FORBIDDEN.search(text)
    if match is None:
        return []
    escaped = escape(match[0])
    message = f"STS does not allow {describe(match[0])} in a policy. Remove it, or write it as {escaped}."
    fix = Fix(match.start(), match.end(), escaped)
    return [Finding(Severity.ERROR, "policy-character", Field.POLICY, message, span=match.span(), fix=fix)]


@dataclass
class _Elements:
    """The known elements of a policy or a statement."""

    nodes: dict[str, Node] = field(default_factory=dict)
    misspelled: set[str] = field(default_factory=set)  # The names that misspelled keys were meant to be.

    def is_missing(self, name: str) -> bool:
        """Check whether an element is absent. A misspelled one is not, so a typo is only one error."""
        return name not in self.nodes and name not in self.misspelled


class _PolicyReader:
    """Reads the statements from a policy's JSON, and collects the errors that it finds."""

    def __init__(self, partition: str) -> None:
        self.partition = partition
        self.errors: list[Finding] = []
        self.seen_sids: set[str] = set()

    def read_document(self, root: Node) -> list[Statement]:
        """Check the whole policy, and return its valid statements."""
        if root.kind != "object":
            self.error("wrong-type", root, 'A policy is a JSON object. Write {"Version": …, "Statement": […]}.')
            return []
        elements = self.read_elements(root, POLICY_KEYS, "a key of a policy")
        version = elements.nodes.get("Version")
        if version and version.text not in VERSIONS:
            message = f"Version is the version of the policy language, not your own date. Write {CURRENT_VERSION}."
            self.error("version-unknown", version, message, replace_text_fix(version, CURRENT_VERSION))
        if "Id" in elements.nodes:
            self.check_string(elements.nodes["Id"], "Id")
        listed = elements.nodes.get("Statement")
        if elements.is_missing("Statement") or (listed and not listed.items):
            self.error("missing-element", listed or root, "The policy has no statement. Add one under Statement.")
        return list(self.read_valid_statements(listed)) if listed else []

    def read_valid_statements(self, listed: Node) -> Iterator[Statement]:
        for number, node in enumerate(listed.items, start=1):
            if node.kind != "object":
                message = "A statement must be an object with Effect, Action and Resource."
                self.error("wrong-type", node, message)
                continue
            earlier_errors = len(self.errors)
            statement = self.read_statement(number, node)
            # A condition value of the wrong type matches nothing, so the statement's meaning is clear.
            if all(error.code == "condition-value" for error in self.errors[earlier_errors:]):
                yield statement

    def read_statement(self, number: int, node: Node) -> Statement:
        elements = self.read_elements(node, STATEMENT_KEYS, "a key of a statement")
        for name, example in _REQUIRED_ELEMENT_EXAMPLES.items():
            if elements.is_missing(name) and elements.is_missing(f"Not{name}"):
                message = f'Statement {number} has no {name}. Add one: "{name}": {example}.'
                self.error("missing-element", node, message)
        effect = self.read_effect(elements.nodes.get("Effect"))
        actions = self.read_string_list(elements, "Action")
        resources = self.read_string_list(elements, "Resource")
        for action in actions:
            self.check_action(action)
        for resource in resources:
            self.check_resource(resource)
        return Statement(
            number=number,
            node=node,
            sid=self.read_sid(elements.nodes.get("Sid")),
            allows=effect == "Allow",
            actions=actions,
            not_action="NotAction" in elements.nodes,
            resources=resources,
            not_resource="NotResource" in elements.nodes,
            conditions=self.read_conditions(elements.nodes.get("Condition")),
        )

    def read_elements(self, node: Node, known: tuple[str, ...], noun: str) -> _Elements:
        """Return an object's known elements, and report the others as not being `noun`."""
        elements = _Elements()
        for child in node.children:
            key = child.key or child
            if child.name in known:
                elements.nodes[child.name] = child
            elif child.name in ("Principal", "NotPrincipal"):
                message = f"A session policy has no {child.name}, because it applies to whoever has the token."
                self.error("principal", key, f"{message} Remove it.")
            else:
                meant = self.misspelled("unknown-element", key, noun, known, f"Use {', '.join(known)}.")
                if meant:
                    elements.misspelled.add(meant)
        return elements

    def read_effect(self, node: Node | None) -> str | None:
        if node is None or not self.check_string(node, "Effect"):
            return None
        if node.text not in _EFFECTS:
            self.misspelled("effect", node, "an effect", _EFFECTS, "Write Allow or Deny.")
        return node.text

    def read_sid(self, node: Node | None) -> str:
        if node is None or not self.check_string(node, "Sid") or not node.text:
            return ""
        if node.text in self.seen_sids:
            self.error("sid-duplicate", node, f"Two statements have the Sid {quoted(node.text)}. Rename one.")
        self.seen_sids.add(node.text)
        return node.text

    def read_string_list(self, elements: _Elements, name: str) -> tuple[Node, ...]:
        """Return the strings of the element `name`, or of its Not form."""
        plain, negated = elements.nodes.get(name), elements.nodes.get(f"Not{name}")
        if plain and negated:
            self.error("conflicting-elements", negated.key or negated, f"Use {name} or Not{name}, not both.")
        node = plain or negated
        if node is None:
            return ()
        items = [item for item in node.items if item.kind != "null"]  # AWS ignores a null.
        if not items:
            self.error("missing-element", node, f"{node.name} is empty. List at least one value.")
        return tuple(item for item in items if self.check_string(item, f"Each {name}"))

    def check_action(self, node: Node) -> None:
        if _ACTION.fullmatch(node.text):
            return
        service, colon, _ = node.text.partition(":")
        problem = "has a wildcard for its service" if colon and has_wildcard(service) else "is not an action"
        message = f"{quoted(node.text)} {problem}. Write SERVICE:ACTION, such as s3:GetObject."
        self.error("action-format", node, explain_leftover(node.text) or message)

    def check_resource(self, node: Node) -> None:
        problem = arn.why_invalid(node.text)
        if problem is None:
            return
        address = read_address(node.text)
        if address is None:
            self.error("resource-format", node, explain_leftover(node.text) or problem)
            return
        arns = address.arns(self.partition)
        message = f"A policy takes ARNs, not s3:// addresses. Write {' and '.join(map(quoted, arns))}."
        fix = replace_text_fix(node, escape(arns[0])) if address.is_unambiguous else None
        self.error("resource-format", node, message, fix)

    def read_conditions(self, node: Node | None) -> tuple[Condition, ...]:
        if node is None:
            return ()
        if node.kind != "object":
            self.error("wrong-type", node, f"Condition must be an object. {_CONDITION_ADVICE}")
            return ()
        conditions: list[Condition] = []
        for block in node.children:
            conditions += self.read_operator_block(block)
        return tuple(conditions)

    def read_operator_block(self, block: Node) -> list[Condition]:
        """Return one condition for each key in "OPERATOR": {"KEY": "VALUE", …}."""
        if block.kind != "object":
            self.error("wrong-type", block, f"A condition operator must contain an object. {_CONDITION_ADVICE}")
            return []
        operator = OPERATORS.get(block.name)
        if operator is None:
            if block.key and block.children:  # AWS ignores an empty block.
                advice = "Use an operator such as StringEquals."
                self.misspelled("operator", block.key, "a condition operator", OPERATORS, advice)
            return []
        conditions = []
        for entry in block.children:
            for value in entry.items:
                self.check_condition_value(value, block.name, operator.family)
            conditions.append(Condition(block.name, operator, entry.key or entry, entry.items))
        return conditions

    def check_condition_value(self, value: Node, operator_name: str, family: str) -> None:
        if value.kind in ("object", "array", "null"):
            message = "A condition's value must be text, a number, true or false, or a list of those."
            self.error("wrong-type", value, message)
        elif "${" not in value.text and typed(family, value.text) is None:
            message = f"{operator_name} cannot compare {quoted(value.text)}. Use {describe_value_type(family)}."
            self.error("condition-value", value, explain_leftover(value.text) or message)

    def check_string(self, node: Node, subject: str) -> bool:
        """Check whether a value is a string, and report an error about `subject` if it is not."""
        if node.kind != "string":
            self.error("wrong-type", node, f"{subject} must be text. Write it in double quotes.")
        return node.kind == "string"

    def error(self, code: str, node: Node, message: str, fix: Fix | None = None) -> None:
        """Report an error at a node."""
        self.errors.append(finding_at(node, Severity.ERROR, code, message, fix))

    def misspelled(self, code: str, node: Node, noun: str, known: Iterable[str], advice: str) -> str | None:
        """Report that a word is not `noun`, and return the known word that was probably meant.

        The error suggests that word, or gives `advice` if no known word is similar.
        """
        meant, is_safe_fix = suggest_spelling(node.text, known)
        if meant:
            advice = f"Did you mean {meant}?"
        fix = replace_text_fix(node, meant) if meant and is_safe_fix else None
        self.error(code, node, f"{quoted(node.text)} is not {noun}. {advice}", fix)
        return meant
