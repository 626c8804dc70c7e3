"""What the request grants at most. Choosing a row lists its actions."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from textual.content import Content
from textual.widgets import OptionList

from fedtui.request.method import FEDERATION, Method
from fedtui.text import counted, one_line
from fedtui.tui.hanging_indent import HangingIndent, Paragraph
from fedtui.tui.styling import ERROR, MUTED, WARNING, join, plain
from fedtui.tui.workarounds import SturdyOptionList

if TYPE_CHECKING:  # The rules load after the first frame.
    from fedtui.policy.summary import Grant
    from fedtui.request.access import Section

_RISKS = {
    "allows-everything": "all of the issuer's rights",
    "outlives-token": "can outlive the token",
    "too-broad": "very broad",
    "reads-secrets": "reads secrets",
}
_FIRST_ROWS = 20  # ReadOnlyAccess has hundreds, and the list is drawn again as the user types.
_MOST_CHARACTERS = 300

Handle: TypeAlias = (
    "Grant | str"  # What choosing a row opens: a grant's actions, or by its title a policy's other rows.
)


def grant_rows(
    sections: Sequence[Section], method: Method, opened: Collection[Handle] = ()
) -> Iterator[tuple[list[Paragraph], Handle | None]]:
    flush = Content()
    if not sections:
        everything = f"With no policy it would be {method.without_policy}, so it cannot be issued."
        yield [(flush, plain(everything if method.without_policy else "Nothing: there is no policy.", MUTED))], None
    for section in sections:
        if section.warning or len(sections) > 1 or not section.is_inline:
            doubt = [(plain("! ", WARNING), plain(section.warning, WARNING))] if section.warning else []
            yield [(flush, plain(section.title, "bold")), *doubt], None
        first = [grant for at, grant in enumerate(section.grants) if at < _FIRST_ROWS or grant.risk][: 2 * _FIRST_ROWS]
        shown = section.grants if section.title in opened else first
        for grant in shown:
            yield _row(grant, bool(opened) and grant in opened), grant
        if more := len(section.grants) - len(shown):
            yield [(flush, plain(f"▸ And {more:,} more", f"bold {WARNING}"))], section.title


def _row(grant: Grant, opened: bool) -> list[Paragraph]:
    names = [*(action.name for action in grant.actions), *grant.unknown]
    which = "" if not names else ", ".join(names) if len(names) <= 2 else counted(len(names), "action")
    head = [
        *([] if grant.allows else [plain("DENY", f"bold {ERROR}")]),
        plain("every service" if grant.service == "*" else grant.service, "bold"),
        plain(grant.access, WARNING if grant.risk else ""),
        plain(f"· {which}" if which else "", MUTED),
    ]
    limit = None if opened else _MOST_CHARACTERS
    details = [("on", grant.where), *(("if", condition) for condition in grant.conditions)]
    lines = [(plain("▾ " if opened else "▸ " if names or grant.excepted else "  ", MUTED), join(head, " "))]
    lines += [(plain(f"  {word} ", MUTED), plain(_cut(one_line(text), limit))) for word, text in details]
    if grant.risk:
        lines.append((plain("  ! ", WARNING), plain(_RISKS[grant.risk], WARNING)))
    if opened:
        listed = [Content.assemble(plain(f"{action.name} "), (action.level, MUTED)) for action in grant.actions]
        listed += [plain(f"{pattern} (not in the catalogue)", MUTED) for pattern in grant.unknown]
        listed += [plain(f"not {pattern}") for pattern in grant.excepted]
        lines += [(Content("    "), each) for each in listed]
    return lines


def _cut(text: str, limit: int | None) -> str:
    return text if limit is None or len(text) <= limit else f"{text[:limit]}… (Enter for all)"


class GrantList(SturdyOptionList):
    HELP = (
        "What the session policies allow, by service, access level and resource. "
        "A DENY wins over any allow.\n\nReal rights are these, cut down to the issuer's or the role's own. "
        "A resource policy that names a federated user or a role's session adds to them.\n\n"
        "Enter lists a row's actions."
    )

    def __init__(self) -> None:
        super().__init__(id="grants", classes="pane")
        self.border_title = "Grants at most"
        self._sections: Sequence[Section] | None = None
        self._method = FEDERATION
        self._handles: list[Handle | None] = []
        self._opened: list[Handle] = []
        self.show([], FEDERATION)

    def show(self, sections: Sequence[Section], method: Method) -> None:
        if (sections, method) != (self._sections, self._method):
            self._sections, self._method, self._opened = sections, method, []
            self.border_subtitle = plain(f"and only what the {method.limited_by} may do", MUTED)
            self._draw()

    def _draw(self) -> None:
        # One option a line where it is open: OptionList cannot scroll by key through one that is taller than itself.
        options = [
            (HangingIndent(part), handle)
            for row, handle in grant_rows(self._sections or (), self._method, self._opened)
            for part in ([[each] for each in row] if handle in self._opened else [row])
        ]
        self._handles = [handle for _, handle in options]
        self.set_options(option for option, _ in options)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if event.option_index < len(self._handles) and (handle := self._handles[event.option_index]):
            first = self._handles.index(handle)
            (self._opened.remove if handle in self._opened else self._opened.append)(handle)
            self._draw()
            self.highlighted = first

    def on_focus(self) -> None:
        self.highlighted = self.highlighted or 0
