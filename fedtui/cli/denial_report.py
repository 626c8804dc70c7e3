"""What `fedtui why` prints: the groups of denials and their fixes, or a row of JSON for each denial."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from fedtui.cli.streams import finding_line
from fedtui.policy.tasks.permission import Permission
from fedtui.session.denial import Denial
from fedtui.session.denial_groups import DenialGroup
from fedtui.session.denial_places import DeniedResources, Place, Widening
from fedtui.session.denial_tasks import allow_flag, covering_tasks, task_address
from fedtui.session.denied_resource import checked_resource
from fedtui.session.diagnosis import principal_of
from fedtui.session.suggestion import SuggestedStatement, Suggestion, action_name, risks_of, suggest_fixes
from fedtui.session.suggestion_text import listing_advice, size_note, wider_note, wider_notes
from fedtui.session.template_fix import statement_json
from fedtui.text import counted

_MOST_GROUPS = 40
_MOST_PLACES = 8  # For each group.
_MOST_TASKS = 12
_INDENT = "  "


def report_lines(groups: Sequence[DenialGroup]) -> list[str]:
    """Return the text for people: each group, and then what would fix them."""
    paragraphs = []
    said: set[str] = set()
    for group in groups[:_MOST_GROUPS]:
        new_notes = [note for note in group.notes if note not in said]
        said.update(new_notes)
        details = [*_place_lines(group), *group.diagnosis.lines, *listing_advice(group), *new_notes]
        paragraphs.append([_headline(group), *_indented(details)])
    if len(groups) > _MOST_GROUPS:
        left_out = sum(group.total for group in groups[_MOST_GROUPS:])
        paragraphs.append([f"The text contains {counted(left_out, 'more denial')}. Add --json to see all."])
    has_one_group = len(groups) == 1
    for suggestion in islice(suggest_fixes(groups), _MOST_GROUPS):
        paragraphs += [_statement_lines(suggestion, names_callers=not has_one_group), _task_lines(suggestion)]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines).split("\n")


def _indented(lines: Iterable[str]) -> list[str]:
    return [_INDENT + line for line in lines]


def _headline(group: DenialGroup) -> str:
    """Say in one line what was denied, to whom, and how often."""
    denial = group.denial
    headline = denial.call
    if denial.resource and len(group.resources) == 1:
        headline += f" on {denial.resource}"
    if denial.principal:
        headline += f", by {denial.principal}"
    if group.total > 1:
        headline += f" ({counted(group.total, 'denial')})"
    return headline


def _place_lines(group: DenialGroup) -> list[str]:
    """Return where a group's denials are, unless the headline names their one resource."""
    if len(group.resources) <= 1:
        return []
    found = DeniedResources(group.resources).places(Widening())
    places = list(islice(found, _MOST_PLACES))
    lines = []
    for place in places:
        preposition = "in" if place.is_folder else "on"
        lines.append(f"{place.denials:,} {preposition} {place.arn}")
    elsewhere = group.total - sum(place.denials for place in places)
    if elsewhere:
        lines.append(f"{elsewhere:,} on other resources")
    return lines


def _statement_lines(suggestion: Suggestion, *, names_callers: bool) -> list[str]:
    lines = []
    if suggestion.statements:
        subject = "This statement" if len(suggestion.statements) == 1 else "These statements"
        calls = "it" if suggestion.denials == 1 and not names_callers else counted(suggestion.denials, "denied call")
        callers = f" by {_callers(suggestion)}" if names_callers and suggestion.principals else ""
        lines.append(f"{subject} would allow {calls}{callers}:")
    for statement in suggestion.statements:
        notes = statement_notes(statement)
        if len(suggestion.statements) > 1:
            notes.insert(0, f"This statement covers {counted(statement.denials, 'denial')}.")
        lines += _indented([statement_json(statement.permission), *_indented(notes)])
    if not suggestion.fits:
        lines.append(size_note(suggestion))
    return lines


def _callers(suggestion: Suggestion) -> str:
    first, *others = suggestion.principals
    return f"{first} and {counted(len(others), 'other principal')}" if others else first


def statement_notes(statement: SuggestedStatement) -> list[str]:
    """Return where a statement covers more than was denied, and its risks."""
    return [*wider_notes(statement), *map(finding_line, statement.risks)]


def _task_lines(suggestion: Suggestion) -> list[str]:
    if not suggestion.tasks:
        return []
    lines = ["AWS reports only one missing action at a time. A task also allows the actions that go with it:"]
    for choice in suggestion.tasks[:_MOST_TASKS]:
        first, *others = choice
        lines.append(f"{_INDENT}{allow_flag(first)}  # {first.task.summary}")
        lines += [f"{_INDENT}{allow_flag(task)}  # or instead: {task.task.summary}" for task in others]
    if not suggestion.tasks_cover_all:
        lines.append(f"{_INDENT}Some of these calls have no task, and need their statements.")
    if len(suggestion.tasks) > _MOST_TASKS:
        lines.append(f"{_INDENT}To see the tasks for the other denials, add --json.")
    return lines


def report_rows(counts: Mapping[Denial, int], groups: Sequence[DenialGroup]) -> Iterator[dict[str, Any]]:
    """Yield a row for each denial, in the order of the text."""
    group_of = {denial: group for group in groups for denial in group.denials}
    for denial, count in counts.items():
        group = group_of[denial]
        row = {
            "principal": denial.principal,
            "action": denial.action,
            "resource": denial.resource,
            "effect": denial.effect,
            "cause": denial.cause,
            "count": count,
            "statement": None,
            "findings": [],
            "tasks": [],
            "explanation": [*group.diagnosis.lines, *listing_advice(group), *group.notes],
        }
        if group.diagnosis.needs_allow:
            row |= _fix_fields(denial, group)
        yield row


def _fix_fields(denial: Denial, group: DenialGroup) -> dict[str, Any]:
    """Return the fields that say how to allow exactly one denied call."""
    denied = group.caller.denied
    action = action_name(denial.action or "")
    place = Place(checked_resource(denial) or "", denials=1)
    permission = Permission((action,), (place.policy_resource,))
    risks = risks_of(permission, principal_of(denial, denied))
    tasks = covering_tasks(action, place, denied)
    wider = [wider_note(place)] if place.is_wider_than_denied else []
    return {
        "statement": json.loads(permission.to_json()),
        "findings": [{"severity": risk.severity, "code": risk.code, "message": risk.message} for risk in risks],
        "tasks": [{"access": task.task.access, "resource": task_address(task)} for task in tasks],
        "explanation": [*group.diagnosis.lines, *wider, *group.notes],
    }
