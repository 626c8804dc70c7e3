"""Define the parts of a parsed policy. Each keeps its JSON node, so that a finding can point at it."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fedtui.findings import Field, Finding, Fix, Severity
from fedtui.policy.layout import CURRENT_VERSION
from fedtui.policy.operators import Operator
from fedtui.policy.parse import Node
from fedtui.text import one_line

VERSIONS = (CURRENT_VERSION, "2008-10-17")
POLICY_KEYS = ("Version", "Statement", "Id")
STATEMENT_KEYS = ("Effect", "Action", "Resource", "Condition", "Sid", "NotAction", "NotResource")


@dataclass(frozen=True)
class Condition:
    """One key under one operator of a Condition element."""

    name: str  # The operator as it was written.
    operator: Operator
    key: Node
    values: tuple[Node, ...]


@dataclass(frozen=True)
class Statement:
    """A valid statement. With `not_action`, its `actions` are those of a NotAction, and so on."""

    number: int  # The first statement is 1.
    node: Node
    sid: str
    allows: bool
    actions: tuple[Node, ...]
    not_action: bool
    resources: tuple[Node, ...]
    not_resource: bool
    conditions: tuple[Condition, ...]

    @property
    def label(self) -> str:
        """Name the statement for a message, such as "statement 2 (ReadReports)"."""
        if self.sid:
            return f"statement {self.number} ({one_line(self.sid)})"
        return f"statement {self.number}"


@dataclass(frozen=True)
class Policy:
    """A policy's valid statements, and the errors that AWS would refuse it for."""

    root: Node | None = None  # None if the text is empty or is not JSON.
    version: str | None = None
    statements: tuple[Statement, ...] = ()
    errors: tuple[Finding, ...] = ()

    @property
    def has_variables(self) -> bool:
        """Check whether ${…} is a variable. In the older version, the default, it is plain text."""
        return self.version == CURRENT_VERSION


def finding_at(node: Node, severity: Severity, code: str, message: str, fix: Fix | None = None) -> Finding:
    """Make a finding that points at a value, or at the opening bracket of an object or a list."""
    end = node.end if node.raw else node.start + 1
    return Finding(severity, code, Field.POLICY, message, span=(node.start, end), fix=fix)


def replace_text_fix(node: Node, text: str) -> Fix:
    """Make a fix that replaces a value with a string. `text` must already be escaped for JSON."""
    return Fix(node.start, node.end, f'"{text}"')


def with_line_numbers(findings: Sequence[Finding], text: str) -> list[Finding]:
    """Return the findings with their lines and columns set, reading the text only once."""
    line_starts = [0] + [line_break.end() for line_break in re.finditer("\n", text)]
    located = []
    for finding in findings:
        if finding.span is None:
            located.append(finding)
            continue
        offset = finding.span[0]
        line = bisect_right(line_starts, offset)
        located.append(replace(finding, line=line, column=offset - line_starts[line - 1] + 1))
    return located
