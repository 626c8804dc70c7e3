"""Findings: the errors, warnings and notes that the rules report about a request."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum


class Severity(StrEnum):
    """How serious a finding is. The most serious comes first."""

    ERROR = "error"  # AWS refuses it, or it is never safe to send. Only this blocks a request.
    WARNING = "warning"  # Legal, but probably not meant.
    INFO = "info"


class Field(StrEnum):
    """The part of a request that a finding is about, in the order of the form."""

    ISSUER = "issuer"
    TEMPLATE = "template"
    NAME = "name"
    DURATION = "duration"
    ROLE = "role"
    ROLE_OPTIONS = "role_options"  # The external id, the source identity and the MFA device.
    VARIABLES = "variables"
    POLICY = "policy"
    POLICY_ARNS = "policy_arns"
    TAGS = "tags"
    MINIMUM_SIZE = "minimum_session_token_size"


@dataclass(frozen=True)
class Fix:
    """An automatic fix, which replaces the policy's text from `start` to `end` with `text`."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Finding:
    """One thing that a rule reports. Scripts rely on the `code`; the `message` is for people."""

    severity: Severity
    code: str
    field: Field
    message: str
    row: int | None = None  # Which ARN or tag, from 0.
    span: tuple[int, int] | None = None  # The start and end offsets in the policy's text.
    line: int | None = None
    column: int | None = None
    fix: Fix | None = None

    def located(self, policy: str) -> "Finding":
        """Return a copy with the line and column at which the span starts in `policy`."""
        if self.span is None:
            return self
        line, column = position(policy, self.span[0])
        return replace(self, line=line, column=column)

    @property
    def place(self) -> str:
        """Return where the finding is, such as "policy 3:14" or "tag 2", or "" if it is about a whole field."""
        if self.line is not None:
            return f"policy {self.line}:{self.column}"
        if self.row is not None:
            kind = "tag" if self.field is Field.TAGS else "ARN"
            return f"{kind} {self.row + 1}"
        return ""


def position(text: str, offset: int) -> tuple[int, int]:
    """Return the line and the column of an offset in `text`, both counted from 1."""
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return line, column


def error(code: str, field: Field, message: str, row: int | None = None) -> Finding:
    return Finding(Severity.ERROR, code, field, message, row)


def warning(code: str, field: Field, message: str, row: int | None = None) -> Finding:
    return Finding(Severity.WARNING, code, field, message, row)


def info(code: str, field: Field, message: str) -> Finding:
    return Finding(Severity.INFO, code, field, message)


def errors(findings: Iterable[Finding]) -> list[Finding]:
    """Return only the findings that are errors."""
    return [finding for finding in findings if finding.severity is Severity.ERROR]


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Sort findings by severity, then by their order in the form."""
    severities = list(Severity)
    fields = list(Field)

    def sort_key(finding: Finding) -> tuple[int, int, tuple[int, int]]:
        place_in_field = finding.span or (finding.row or 0, 0)
        return severities.index(finding.severity), fields.index(finding.field), place_in_field

    return sorted(findings, key=sort_key)
