"""From text to a Policy, with an error for everything that AWS refuses."""

import re
from collections.abc import Iterable, Iterator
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
from fedtui.policy.layout import CURRENT_VERSION, FORBIDDEN, escape
from fedtui.policy.operators import OPERATORS, expected, typed
from fedtui.policy.parse import JsonError, Node, parse
from fedtui.policy.s3 import read_address
from fedtui.policy.spelling import nearest
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import describe, quoted

_ACTION = re.compile(r"\*|\*:\*|[A-Za-z0-9.-]+:[^:]*")


def read_policy(text: str, partition: str = "aws") -> Policy:
    """The partition only words the errors."""
    return _read(text, partition if "://" in text else "aws")


@lru_cache(maxsize=16)
def _read(text: str, partition: str) -> Policy:
    if not text.strip():
        return Policy()
    try:
        root = parse(text)
    except JsonError as failure:
        span = (failure.offset, failure.offset + 1)
        return Policy(
            errors=(Finding(Severity.ERROR, failure.code, Field.POLICY, str(failure), span=span, fix=failure.fix),)
        )
    reader = _Reader(partition)
    statements = tuple(reader.statements(root))
    version = root.get("Version")
    return Policy(root, version.text if version else None, statements, (*_forbidden(text), *reader.errors))


def _forbidden(text: str) -> Iterator[Finding]:
    if match := FORBIDDEN.search(text):
        escaped = escape(match[0])
        message = f"STS forbids {describe(match[0])} in a policy. Remove it, or write it as {escaped}."
        fix = Fix(*match.span(), escaped)
        yield Finding(Severity.ERROR, "policy-character", Field.POLICY, message, span=match.span(), fix=fix)


class _Reader:
    def __init__(self, partition: str) -> None:
        self.partition = partition
        self.errors: list[Finding] = []
        self.sids: set[str] = set()

    def error(self, code: str, node: Node, message: str, fix: Fix | None = None) -> None:
        self.errors.append(finding_at(node, Severity.ERROR, code, message, fix))

    def misspelled(self, code: str, node: Node, what: str, known: Iterable[str], otherwise: str) -> str | None:
        meant, certain = nearest(node.text, known)
        advice = f"Did you mean {meant}?" if meant else otherwise
        self.error(
            code,
            node,
            f"{quoted(node.text)} is not {what}. {advice}",
            replace_text_fix(node, meant) if meant and certain else None,
        )
        return meant

    def members(self, node: Node, known: tuple[str, ...], what: str) -> tuple[dict[str, Node], set[str]]:
        """The known members, and the keys that are there in any spelling: a typo is one error, not also a lack."""
        found, present = {}, set()
        for child in node.children:
            if child.name in known:
                found[child.name] = child
            elif child.key and child.name in ("Principal", "NotPrincipal"):
                message = f"A session policy has no {child.name}: it applies to whoever holds the token. Remove it."
                self.error("principal", child.key, message)
            elif child.key:
                present.add(
                    self.misspelled("unknown-element", child.key, what, known, f"Use {', '.join(known)}.") or ""
                )
        return found, present | set(found)

    def is_string(self, node: Node, what: str) -> bool:
        if node.kind != "string":
            self.error("wrong-type", node, f"{what} must be text. Write it in double quotes.")
        return node.kind == "string"

    def statements(self, root: Node) -> Iterator[Statement]:
        if root.kind != "object":
            self.error("wrong-type", root, 'A policy is a JSON object. Write {"Version": …, "Statement": […]}.')
            return
        members, present = self.members(root, POLICY_KEYS, "a key of a policy")
        if (version := members.get("Version")) and version.text not in VERSIONS:
            message = f"Version names the policy language, not a date of yours. Write {CURRENT_VERSION}."
            self.error("version-unknown", version, message, replace_text_fix(version, CURRENT_VERSION))
        if "Id" in members:
            self.is_string(members["Id"], "Id")
        listed = members.get("Statement")
        if "Statement" not in present or (listed and not listed.items):
            self.error("missing-element", listed or root, "The policy has no statement. Add one under Statement.")
        for number, node in enumerate(listed.items if listed else (), 1):
            before = len(self.errors)
            if node.kind != "object":
                self.error("wrong-type", node, "A statement is an object. Give it Effect, Action and Resource.")
                continue
            statement = self.statement(number, node)
            # An ill-typed value matches nothing, and leaves the rest of the statement readable.
            if all(each.code == "condition-value" for each in self.errors[before:]):
                yield statement

    def statement(self, number: int, node: Node) -> Statement:
        members, present = self.members(node, STATEMENT_KEYS, "a key of a statement")
        for name, example in (("Effect", '"Allow"'), ("Action", '"s3:GetObject"'), ("Resource", '"*"')):
            if not present & {name, f"Not{name}"}:
                self.error("missing-element", node, f'Statement {number} has no {name}. Add one: "{name}": {example}.')
        effect = members.get("Effect")
        if effect and self.is_string(effect, "Effect") and effect.text not in ("Allow", "Deny"):
            self.misspelled("effect", effect, "an effect", ("Allow", "Deny"), "Write Allow or Deny.")
        actions, resources = self.strings(members, "Action"), self.strings(members, "Resource")
        for action in actions:
            if not _ACTION.fullmatch(action.text):
                wild = ":" in action.text and has_wildcard(action.text.partition(":")[0])
                fault = "has a wildcard for its service" if wild else "is not an action"
                message = f"{quoted(action.text)} {fault}. Write SERVICE:ACTION, such as s3:GetObject."
                self.error("action-format", action, message)
        for resource in resources:
            if why := arn.why_invalid(resource.text):
                self.refuse_resource(resource, why)
        return Statement(
            number=number,
            node=node,
            sid=self.sid(members.get("Sid")),
            allows=effect is not None and effect.text == "Allow",
            actions=actions,
            not_action="NotAction" in members,
            resources=resources,
            not_resource="NotResource" in members,
            conditions=tuple(self.conditions(members["Condition"])) if "Condition" in members else (),
        )

    def refuse_resource(self, node: Node, why: str) -> None:
        fix = None
        if address := read_address(node.text):
            arns = address.arns(self.partition)
            why = f"A policy takes ARNs, not s3:// addresses. Write {' and '.join(map(quoted, arns))}."
            fix = replace_text_fix(node, escape(arns[0])) if address.is_certain else None
        self.error("resource-format", node, why, fix)

    def sid(self, node: Node | None) -> str:
        if node is None or not self.is_string(node, "Sid") or not node.text:
            return ""
        if node.text in self.sids:
            self.error("sid-duplicate", node, f"Two statements have the Sid {quoted(node.text)}. Rename one.")
        self.sids.add(node.text)
        return node.text

    def strings(self, members: dict[str, Node], name: str) -> tuple[Node, ...]:
        plain, negated = members.get(name), members.get(f"Not{name}")
        if plain and negated:
            self.error("conflicting-elements", negated.key or negated, f"Use {name} or Not{name}, not both.")
        if not (node := plain or negated):
            return ()
        items = [item for item in node.items if item.kind != "null"]  # AWS passes over a null.
        if not items:
            self.error("missing-element", node, f"{node.name} is empty. List at least one.")
        return tuple(item for item in items if self.is_string(item, f"Each {name}"))

    def conditions(self, node: Node) -> Iterator[Condition]:
        shape = 'Write "Condition": {"OPERATOR": {"KEY": "VALUE"}}.'
        if node.kind != "object":
            self.error("wrong-type", node, f"Condition is an object. {shape}")
            return
        for block in node.children:
            operator = OPERATORS.get(block.name)
            if block.kind != "object":
                self.error("wrong-type", block, f"An operator takes an object. {shape}")
            elif operator is None and block.key and block.children:  # AWS passes over an empty block.
                self.misspelled(
                    "operator", block.key, "a condition operator", OPERATORS, "Use one such as StringEquals."
                )
            elif operator:
                for entry in block.children:
                    for value in entry.items:
                        self.condition_value(block.name, operator.family, value)
                    yield Condition(block.name, operator, entry.key or entry, entry.items)

    def condition_value(self, operator: str, family: str, value: Node) -> None:
        if not value.raw or value.kind == "null":
            self.error("wrong-type", value, "A condition's value is text, a number, true or false, or a list of those.")
        elif "${" not in value.text and typed(family, value.text) is None:
            self.error(
                "condition-value", value, f"{operator} cannot compare {quoted(value.text)}. Give {expected(family)}."
            )
