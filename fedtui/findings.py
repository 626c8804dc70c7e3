"""What a rule says about a request."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum


class Severity(StrEnum):
    ERROR = "error"  # AWS refuses it. Only this blocks a request.
    WARNING = "warning"  # Legal, but probably not meant.
    INFO = "info"


class Field(StrEnum):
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
    """Replace the policy's text from `start` to `end`."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Finding:
    severity: Severity
    code: str
    field: Field
    message: str
    row: int | None = None  # Which ARN or tag, from 0.
    span: tuple[int, int] | None = None  # Offsets in the policy's text.
    line: int | None = None
    column: int | None = None
    fix: Fix | None = None

    def located(self, policy: str) -> "Finding":
        if self.span is None:
            return self
        line, column = position(policy, self.span[0])
        return replace(self, line=line, column=column)

    @property
    def place(self) -> str:
        if self.line is not None:
            return f"policy {self.line}:{self.column}"
        if self.row is not None:
            return f"{'tag' if self.field is Field.TAGS else 'ARN'} {self.row + 1}"
        return ""


def position(text: str, offset: int) -> tuple[int, int]:
    """Line and column, both from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def error(code: str, field: Field, message: str, row: int | None = None) -> Finding:
    return Finding(Severity.ERROR, code, field, message, row)


def warning(code: str, field: Field, message: str, row: int | None = None) -> Finding:
    return Finding(Severity.WARNING, code, field, message, row)


def info(code: str, field: Field, message: str) -> Finding:
    return Finding(Severity.INFO, code, field, message)


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is Severity.ERROR]


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Gravest first, then as they stand in the form."""
    severities, fields = list(Severity), list(Field)
    return sorted(
        findings,
        key=lambda each: (severities.index(each.severity), fields.index(each.field), each.span or (each.row or 0, 0)),
    )
