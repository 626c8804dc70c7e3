"""A policy as values. Each keeps its node, so that a finding can point at it."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fedtui.findings import Field, Finding, Fix, Severity
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.operators import Operator
from fedtui.policy.parse import Node

VERSIONS = (CURRENT_VERSION, "2008-10-17")
POLICY_KEYS = ("Version", "Statement", "Id")
STATEMENT_KEYS = ("Effect", "Action", "Resource", "Condition", "Sid", "NotAction", "NotResource")


@dataclass(frozen=True)
class Condition:
    name: str  # The operator as it was written.
    operator: Operator
    key: Node
    values: tuple[Node, ...]


@dataclass(frozen=True)
class Statement:
    number: int  # From 1.
    node: Node
    sid: str
    allows: bool
    actions: tuple[Node, ...]
    not_action: bool
    resources: tuple[Node, ...]
    not_resource: bool
    conditions: tuple[Condition, ...]


@dataclass(frozen=True)
class Policy:
    """`statements` leaves out those whose form is wrong."""

    root: Node | None = None
    version: str | None = None
    statements: tuple[Statement, ...] = ()
    errors: tuple[Finding, ...] = ()

    @property
    def has_variables(self) -> bool:
        """In the older language, which is the default, ${…} is plain text."""
        return self.version == CURRENT_VERSION


def finding_at(node: Node, severity: Severity, code: str, message: str, fix: Fix | None = None) -> Finding:
    span = (node.start, node.end if node.raw else node.start + 1)
    return Finding(severity, code, Field.POLICY, message, span=span, fix=fix)


def replace_text_fix(node: Node, text: str) -> Fix:
    return Fix(node.start, node.end, f'"{text}"')


def with_line_numbers(findings: Sequence[Finding], text: str) -> list[Finding]:
    """With their lines and columns, from one pass over the text."""
    last = max((each.span[0] for each in findings if each.span), default=0)
    starts = [0, *(match.end() for match in re.finditer("\n", text[:last]))]

    def locate(each: Finding) -> Finding:
        if each.span is None:
            return each
        line = bisect_right(starts, each.span[0])
        column = each.span[0] - starts[line - 1] + 1
        return replace(each, line=line, column=column)

    return [locate(each) for each in findings]
