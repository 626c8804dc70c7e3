"""The one-line bars: who is issuing, the tabs of the narrow layout, and the keys."""

from collections.abc import Mapping, Sequence

from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget

from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer
from fedtui.request.method import Method
from fedtui.tui.styling import ACCENT, ERROR, MUTED, WARNING, Keys, clickable, fit_to_width, hint, join, plain

_MOST_COUNTED = 99
_CURRENT_VIEW = "bold underline"
_GAP = "  "


def _left_and_right(left: Content, right: Content, width: int) -> Content:
    """Return one line with a part at each end. The left part is shortened if both do not fit."""
    return fit_to_width(left, width - right.cell_length) + right


def _style_of(issuer: Issuer) -> str:
    return f"bold {WARNING}" if issuer.is_root else ""


class TopBar(Widget):
    """The top line: the two views on the left, and the method and the issuer on the right."""

    issuer: reactive[Issuer | None] = reactive(None)
    method: reactive[Method | None] = reactive(None)
    trouble = reactive("")  # Shown in place of the issuer when there is none.
    sandbox = reactive(False)
    live = reactive(0)  # The number of active tokens.

    def __init__(self, *, on_issued: bool = False) -> None:
        """Set `on_issued` for the bar of the Issued view."""
        super().__init__()
        self.on_issued = on_issued

    def show(self, issuer: Issuer | None, problem: FedtuiError | None, keys: Keys, *, sandbox: bool) -> None:
        self.issuer = issuer
        self.sandbox = sandbox
        if problem:
            self.trouble = f"cannot issue: {keys.shown('switch_issuer')} for a profile or the sandbox"
        else:
            self.trouble = ""

    def render(self) -> Content:
        parts = [plain(" fedtui", f"bold {ACCENT}"), *self._view_tabs()]
        if self.sandbox:
            parts.append(plain(" SANDBOX ", f"bold reverse {WARNING}"))
        left = join(parts, _GAP)

        room = max(0, self.size.width - left.cell_length - len(_GAP))
        right = self._issuer_status(room).truncate(room, ellipsis=room > 1)
        if not self.on_issued:
            right = clickable(right, "switch_issuer")
        return _left_and_right(left, right + Content(" "), self.size.width)

    def _view_tabs(self) -> list[Content]:
        """Return the names of the two views. The one that is not showing can be clicked."""
        issued = "Issued"
        if self.live > _MOST_COUNTED:
            issued += f" ({_MOST_COUNTED}+)"
        elif self.live:
            issued += f" ({self.live})"
        if self.on_issued:
            return [clickable(plain("Request", MUTED), "back"), plain(issued, _CURRENT_VIEW)]
        return [plain("Request", _CURRENT_VIEW), clickable(plain(issued, MUTED), "issued")]

    def _issuer_status(self, room: int) -> Content:
        """Return the fullest description of the issuer that fits, or say why there is none."""
        if self.trouble:
            return plain(f"✗ {self.trouble}", ERROR)
        if self.issuer is None:
            return plain("starting the sandbox…" if self.sandbox else "finding the issuer…", MUTED)
        for description in self._issuer_descriptions(self.issuer):
            if description.cell_length <= room:
                return description
        return self._shortened_description(self.issuer, room)

    def _issuer_descriptions(self, issuer: Issuer) -> list[Content]:
        """Return several descriptions of the method and the issuer, longest first."""
        operation = self.method.operation if self.method else ""
        method_name = self.method.name if self.method else ""
        profile = f"profile {issuer.profile}" if issuer.profile else ""
        key_source = profile if profile or self.sandbox else "default keys"
        style = _style_of(issuer)

        def describe(method: str, separator: str, *details: str) -> Content:
            identity = plain(separator.join(detail for detail in details if detail), style)
            return join([plain(method, ACCENT), identity], separator) if method else identity

        return [
            describe(operation, " · ", issuer.principal, issuer.account, issuer.region, key_source),
            describe(operation, " · ", issuer.user_name, issuer.account, issuer.region, profile),
            describe(method_name, " ", issuer.user_name, issuer.account, issuer.region, profile),
            describe(method_name, " ", issuer.user_name, issuer.account, issuer.region),
        ]

    def _shortened_description(self, issuer: Issuer, room: int) -> Content:
        """Return a description in which the account and the region are whole, and the name is cut."""
        place = issuer.region if self.sandbox else f"{issuer.account} {issuer.region}"
        who = plain(issuer.user_name, _style_of(issuer))
        if self.method:
            who = plain(f"{self.method.name} ", ACCENT) + who
        who = who.truncate(max(1, room - len(place) - 1), ellipsis=True)
        return who + plain(f" {place}", _style_of(issuer))


class TabBar(Widget):
    """The tabs of the narrow layout, which shows one pane at a time."""

    labels: reactive[Mapping[str, str]] = reactive(dict)  # By the id of the pane.
    current = reactive("policy")

    def __init__(self, keys: Mapping[str, str]) -> None:
        """`keys` has the key of each tab that has one, by the id of its pane."""
        super().__init__()
        self._keys = keys

    def render(self) -> Content:
        tabs = []
        for pane_id, label in self.labels.items():
            tab = hint(self._keys.get(pane_id, ""), label, f"show:{pane_id}").pad(1, 1)
            if pane_id == self.current:
                tab = tab.stylize(f"bold reverse {ACCENT}")
            tabs.append(clickable(tab, f"show:{pane_id}"))
        return join(tabs, " ")


class KeyBar(Widget):
    """The bottom line of key hints. `first` and `last` always show, with as many of `optional` as fit."""

    first: reactive[Content] = reactive(Content, always_update=True)

    def __init__(self, optional: Sequence[Content], last: Sequence[Content]) -> None:
        super().__init__()
        self.optional = optional
        self.last = join(last, _GAP) + Content(" ")

    def render(self) -> Content:
        room = self.size.width - self.last.cell_length - len(_GAP)
        shown = self.first
        for key_hint in self.optional:
            longer = join([shown, key_hint], _GAP)
            if longer.cell_length <= room:
                shown = longer
        return _left_and_right(shown, self.last, self.size.width)
