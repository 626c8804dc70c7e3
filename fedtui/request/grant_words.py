"""What a request grants, in words. The Grants pane shares these words, and adds colour and folding."""

from collections.abc import Sequence

from fedtui.policy.summary import Grant
from fedtui.policy.tasks.summary import SummaryRow, TaskGrant
from fedtui.request.access import grants
from fedtui.request.fields import Request
from fedtui.request.managed import ManagedPolicies
from fedtui.text import counted, one_line

# The label of a row, by the code of the most serious finding about it.
RISK_LABELS = {
    "allows-everything": "all of the issuer's permissions",
    "outlives-token": "access can last longer than the token",
    "destroys": "can delete resources",
    "hides-tracks": "can turn off audit logs or detection",
    "spends": "can make purchases",
    "too-broad": "very broad",
    "reads-secrets": "reads secrets",
    "reads-all-data": "reads all stored data",
}
# ReadOnlyAccess has hundreds of rows. A policy first shows its first rows and its risky rows.
_FIRST_ROWS = 20
_MOST_ROWS = 40
_MOST_NAMED_ACTIONS = 2  # A row with more shows only their number.


def describe_grants(request: Request, managed: ManagedPolicies) -> list[str]:
    """Return the most that a request grants, as printable lines: one for each resource or row.

    The lines of a managed policy follow a line with its name, and start with two spaces.
    """
    lines = []
    for section in grants(request, managed):
        shown = first_rows(section.grants)
        section_lines = [_describe_row(row) for row in shown]
        hidden = len(section.grants) - len(shown)
        if hidden:
            section_lines.append(f"And {hidden:,} more.")
        if section.warning:
            section_lines.append(section.warning)
        if section.is_inline:
            lines += section_lines
        else:
            lines.append(f"Managed policy {section.title}:")
            lines += [f"  {line}" for line in section_lines]
    return [one_line(line) for line in lines]


def first_rows(rows: Sequence[SummaryRow]) -> Sequence[SummaryRow]:
    """Return the rows to show of a long summary: the first ones, and the risky ones after them."""
    later_risks = [row for row in rows[_FIRST_ROWS:] if row.risk]
    return [*rows[:_FIRST_ROWS], *later_risks][:_MOST_ROWS]


def service_name(grant: Grant) -> str:
    return "every service" if grant.service == "*" else grant.service


def action_names(grant: Grant) -> str:
    """Return the names of a row's actions, or their number if there are many."""
    names = [action.name for action in grant.actions] + list(grant.unknown)
    if len(names) > _MOST_NAMED_ACTIONS:
        return counted(len(names), "action")
    return ", ".join(names)


def _describe_row(row: SummaryRow) -> str:
    line = _describe_tasks(row) if isinstance(row, TaskGrant) else _describe_grant(row)
    if row.risk:
        return f"{line} (warning: {RISK_LABELS[row.risk]})"
    return line


def _describe_tasks(row: TaskGrant) -> str:
    """Return a line such as "SQS queue jobs in eu-west-1, account 123456789012: send messages"."""
    subject = row.resource.description
    if row.resource.place:
        subject += f" in {row.resource.place}"
    return f"{subject}: {'; '.join(row.abilities)}"


def _describe_grant(grant: Grant) -> str:
    """Return a line such as "DENY s3: read (GetObject) on reports/payroll/*"."""
    line = f"{service_name(grant)}: {grant.access}"
    if not grant.allows:
        line = f"DENY {line}"
    if action_names(grant):
        line += f" ({action_names(grant)})"
    line += f" on {grant.where}"
    if grant.conditions:
        line += f" if {' and '.join(grant.conditions)}"
    return line
