"""The Grants pane, which summarises the most that a request allows.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from textual.content import Content
from textual.widgets import OptionList

from fedtui.policy.summary import Grant
from fedtui.policy.tasks.permission import Permission
from fedtui.policy.tasks.resources import Resource
from fedtui.policy.tasks.summary import SummaryRow, TaskGrant
from fedtui.request.access import Section
from fedtui.request.method import FEDERATION, Method
from fedtui.text import counted, one_line
from fedtui.tui.hanging_indent import HangingIndent, Paragraph
from fedtui.tui.styling import ERROR, MUTED, WARNING, join, plain
from fedtui.tui.workarounds import SturdyOptionList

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
_MOST_CHARACTERS = 300  # Of the resources, or of a condition, in a closed row.
_NO_LABEL = Content()
# What choosing a row opens: its list of actions or, by its title, the rest of a policy.
_Openable = SummaryRow | str


class GrantRow(NamedTuple):
    """One row of the summary."""

    paragraphs: list[Paragraph]
    opens: _Openable | None = None


def grant_rows(sections: Sequence[Section], method: Method, opened: Collection[_Openable] = ()) -> Iterator[GrantRow]:
    """Yield the rows that summarise a request's policies. `opened` is what the user has opened."""
    if not sections:
        yield _no_policy_row(method)
    for section in sections:
        if section.warning or len(sections) > 1 or not section.is_inline:
            yield _title_row(section)
        shown = section.grants if section.title in opened else _first_rows(section.grants)
        for grant in shown:
            if isinstance(grant, TaskGrant):
                yield _task_row(grant, is_open=grant in opened)
            else:
                yield _grant_row(grant, is_open=grant in opened)
        hidden = len(section.grants) - len(shown)
        if hidden:
            more = plain(f"▸ And {hidden:,} more", f"bold {WARNING}")
            yield GrantRow([(_NO_LABEL, more)], opens=section.title)


def _no_policy_row(method: Method) -> GrantRow:
    if method.without_policy:
        text = f"With no policy, the token would have {method.without_policy}, so it cannot be issued."
    else:
        text = "Nothing: there is no policy."
    return GrantRow([(_NO_LABEL, plain(text, MUTED))])


def _title_row(section: Section) -> GrantRow:
    paragraphs = [(_NO_LABEL, plain(section.title, "bold"))]
    if section.warning:
        paragraphs.append((plain("! ", WARNING), plain(section.warning, WARNING)))
    return GrantRow(paragraphs)


def _first_rows(rows: Sequence[SummaryRow]) -> Sequence[SummaryRow]:
    """Return the rows to show of a long summary: the first ones, and the risky ones after them."""
    later_risks = [row for row in rows[_FIRST_ROWS:] if row.risk]
    return [*rows[:_FIRST_ROWS], *later_risks][:_MOST_ROWS]


def _task_row(row: TaskGrant, *, is_open: bool) -> GrantRow:
    """Return a resource, where it is, what may be done with it, its risk and, if it is open, the actions."""
    arrow = plain("▾ " if is_open else "▸ ", MUTED)
    paragraphs = [(arrow, plain(one_line(row.resource.description), "bold"))]
    if row.resource.place:
        paragraphs.append((plain("  in ", MUTED), plain(row.resource.place)))
    paragraphs += [(plain("  may ", MUTED), plain(ability)) for ability in row.abilities]
    paragraphs += _risk_paragraphs(row)
    if is_open:
        for permission in row.permissions():
            paragraphs += _permission_paragraphs(permission)
    return GrantRow(paragraphs, opens=row)


def _permission_paragraphs(permission: Permission) -> list[Paragraph]:
    paragraphs = [(Content("    "), plain(action)) for action in permission.actions]
    paragraphs += [(plain("      on ", MUTED), plain(one_line(arn), MUTED)) for arn in permission.resources]
    if permission.condition:
        paragraphs.append((plain("      if ", MUTED), plain(one_line(permission.condition.description), MUTED)))
    return paragraphs


def _risk_paragraphs(row: SummaryRow) -> list[Paragraph]:
    if row.risk is None:
        return []
    return [(plain("  ! ", WARNING), plain(RISK_LABELS[row.risk], WARNING))]


def _grant_row(grant: Grant, *, is_open: bool) -> GrantRow:
    """Return a grant's heading, its resources, its conditions, its risk and, if it is open, its actions."""

    def detail(label: str, text: str) -> Paragraph:
        text = one_line(text)
        if not is_open and len(text) > _MOST_CHARACTERS:
            text = f"{text[:_MOST_CHARACTERS]}… (Enter for all)"
        return plain(f"  {label} ", MUTED), plain(text)

    paragraphs = [(_arrow(grant, is_open=is_open), _heading(grant)), detail("on", grant.where)]
    paragraphs += [detail("if", condition) for condition in grant.conditions]
    paragraphs += _risk_paragraphs(grant)
    if is_open:
        paragraphs += [(Content("    "), line) for line in _action_lines(grant)]
    return GrantRow(paragraphs, opens=grant)


def _arrow(grant: Grant, *, is_open: bool) -> Content:
    """Return the arrow that shows whether a row is open, or blank space if it has no actions to list."""
    if is_open:
        return plain("▾ ", MUTED)
    if grant.actions or grant.unknown or grant.excepted:
        return plain("▸ ", MUTED)
    return Content("  ")


def _heading(grant: Grant) -> Content:
    """Return a heading such as "s3 Read, List · 5 actions"."""
    parts = []
    if not grant.allows:
        parts.append(plain("DENY", f"bold {ERROR}"))
    parts.append(plain("every service" if grant.service == "*" else grant.service, "bold"))
    parts.append(plain(grant.access, WARNING if grant.risk else ""))
    names = _action_names(grant)
    if names:
        parts.append(plain(f"· {names}", MUTED))
    return join(parts, " ")


def _action_names(grant: Grant) -> str:
    """Return the names of a row's actions, or their number if there are many."""
    names = [action.name for action in grant.actions] + list(grant.unknown)
    if len(names) > _MOST_NAMED_ACTIONS:
        return counted(len(names), "action")
    return ", ".join(names)


def _action_lines(grant: Grant) -> Iterator[Content]:
    for action in grant.actions:
        yield plain(f"{action.name} ") + plain(action.level, MUTED)
    for pattern in grant.unknown:
        yield plain(f"{pattern} (not in AWS's list of actions)", MUTED)
    for pattern in grant.excepted:
        yield plain(f"not {pattern}")


class GrantList(SturdyOptionList):
    """The Grants pane. Choosing a row opens or closes it."""

    HELP = (
        "What the session policies allow. Tasks are shown in their own words, and the rest by service, "
        "access level and resource. "
        "A DENY overrides any allow.\n\n"
        "The credentials get only those of these permissions that the issuer or the role also has. "
        "A resource policy that names the federated user or the role's session can add more.\n\n"
        "Enter lists a row's actions. Delete or Ctrl+D removes a task."
    )

    BINDINGS = [("delete,ctrl+d", "app.do('remove_access')")]

    def __init__(self) -> None:
        super().__init__(id="grants", classes="pane")
        self._sections: Sequence[Section] = []
        self._method = FEDERATION
        self._opened: list[_Openable] = []
        self._option_opens: list[_Openable | None] = []  # What each option opens, by its index.
        self._draw()

    def show(self, sections: Sequence[Section], method: Method) -> None:
        """Show a new summary with every row closed. If it has not changed, open rows stay open."""
        if sections != self._sections or method != self._method:
            self._sections = sections
            self._method = method
            self._opened = []
            self._draw()

    @property
    def highlighted_resource(self) -> Resource | None:
        """Return the resource of the highlighted row, if that row shows tasks."""
        if self.highlighted is None:
            return None
        row = self._option_opens[self.highlighted]
        return row.resource if isinstance(row, TaskGrant) else None

    def _draw(self) -> None:
        self.border_subtitle = plain(f"and only what the {self._method.limited_by} may do", MUTED)
        options = []
        self._option_opens = []
        for row in grant_rows(self._sections, self._method, self._opened):
            if row.opens in self._opened:
                # The keys cannot scroll through an option that is taller than the list, so split it.
                row_options = [HangingIndent([paragraph]) for paragraph in row.paragraphs]
            else:
                row_options = [HangingIndent(row.paragraphs)]
            for option in row_options:
                options.append(option)
                self._option_opens.append(row.opens)
        self.set_options(options)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if event.option_index >= len(self._option_opens):  # The list was redrawn after the key was pressed.
            return
        target = self._option_opens[event.option_index]
        if target is None:
            return
        row_start = self._option_opens.index(target)
        if target in self._opened:
            self._opened.remove(target)
        else:
            self._opened.append(target)
        self._draw()
        self.highlighted = row_start

    def on_focus(self) -> None:
        if self.highlighted is None:
            self.highlighted = 0
