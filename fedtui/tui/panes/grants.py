"""What the request grants at most. Choosing a row lists its actions."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from textual.content import Content
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from fedtui.text import counted, one_line
from fedtui.tui.look import ERROR, MUTED, WARNING, join, plain

if TYPE_CHECKING:
    from fedtui.access import Section
    from fedtui.policy.summary import Grant

CAVEAT = (
    "Real rights are these, cut down to the issuer's own, plus what resource policies give the federated user by name."
)
_MOST_ROWS = 400
_MOST_CHARACTERS = 300


def grant_rows(
    sections: "Sequence[Section]", opened: "Grant | None" = None
) -> "Iterator[tuple[Content, Grant | None]]":
    if not sections:
        yield plain("Nothing: there is no policy.", MUTED), None
    room = _MOST_ROWS
    for section in sections:
        if section.doubt or len(sections) > 1 or section.title != "inline policy":
            yield (
                join(
                    [plain(section.title, "bold"), *([plain(f"! {section.doubt}", WARNING)] if section.doubt else [])]
                ),
                None,
            )
        for grant in section.grants[:room]:
            yield _row(grant, grant == opened), grant
        if len(section.grants) > room:
            yield plain(f"! And {len(section.grants) - room:,} more, too many to list.", WARNING), None
        room = max(0, room - len(section.grants))


def _row(grant: "Grant", opened: bool) -> Content:
    names = [*(action.name for action in grant.actions), *grant.unknown]
    which = "" if not names else ", ".join(names) if len(names) <= 2 else counted(len(names), "action")
    head = [
        plain("▾" if opened else "▸" if names or grant.excepted else " ", MUTED),
        *([] if grant.allows else [plain("DENY", f"bold {ERROR}")]),
        plain("every service" if grant.service == "*" else grant.service, "bold"),
        plain(grant.access, WARNING if grant.allows and grant.is_powerful else ""),
        plain(f"· {which}" if which else "", MUTED),
    ]
    limit = None if opened else _MOST_CHARACTERS
    details = [("on", grant.where), *(("if", condition) for condition in grant.conditions)]
    lines = [Content.assemble((f"  {word} ", MUTED), plain(_cut(one_line(text), limit))) for word, text in details]
    if opened:
        lines += [Content.assemble(plain(f"    {action.name} "), (action.level, MUTED)) for action in grant.actions]
        lines += [plain(f"    {pattern} (not in the catalogue)", MUTED) for pattern in grant.unknown]
        lines += [plain(f"    not {pattern}") for pattern in grant.excepted]
    return join([join(head, " "), *lines])


def _cut(text: str, limit: int | None) -> str:
    return text if limit is None or len(text) <= limit else f"{text[:limit]}… (Enter for all)"


class GrantList(OptionList):
    HELP = (
        "What the session policies allow, by service, access level and resource. "
        f"A DENY wins over any allow.\n\n{CAVEAT}\n\nEnter lists a row's actions."
    )

    def __init__(self) -> None:
        super().__init__(id="grants", classes="pane")
        self.border_title = "Grants at most"
        self.border_subtitle = plain("and only what the issuer may do", MUTED)
        self._sections: Sequence[Section] | None = None
        self._grants: list[Grant | None] = []
        self._opened: Grant | None = None
        self.show([])

    def show(self, sections: "Sequence[Section]") -> None:
        if sections != self._sections:
            self._sections, self._opened = sections, None
            self._draw()

    def _draw(self) -> None:
        rows = list(grant_rows(self._sections or (), self._opened))
        # One option a line: OptionList cannot scroll by key through an option that is taller than itself.
        self._grants, options = [], []
        for content, grant in rows:
            for line in content.split("\n") if grant and grant == self._opened else [content]:
                self._grants.append(grant)
                options.append(Option(line))
        self.set_options([*options, None, plain(CAVEAT, MUTED)])

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if grant := self._grants[event.option_index] if event.option_index < len(self._grants) else None:
            self._opened = None if grant == self._opened else grant
            self._draw()
            self.highlighted = self._grants.index(grant)

    def on_focus(self) -> None:
        self.highlighted = self.highlighted or 0
