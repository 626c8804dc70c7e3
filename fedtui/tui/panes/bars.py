"""The one-line bars: who is issuing, the tabs of the narrow layout, and the keys."""

from collections.abc import Mapping, Sequence

from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget

from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer
from fedtui.request.method import Method
from fedtui.tui.styling import ACCENT, ERROR, MUTED, WARNING, Keys, clickable, fit_to_width, join, plain


def _spread(left: Content, right: Content, width: int) -> Content:
    return fit_to_width(left, width - right.cell_length) + right


class TopBar(Widget):
    issuer: reactive[Issuer | None] = reactive(None)
    method: reactive[Method | None] = reactive(None)
    trouble = reactive("")
    sandbox = reactive(False)
    live = reactive(0)

    def __init__(self, *, on_issued: bool = False) -> None:
        super().__init__()
        self.on_issued = on_issued

    def show(self, issuer: Issuer | None, problem: FedtuiError | None, keys: Keys, *, sandbox: bool) -> None:
        self.issuer, self.sandbox = issuer, sandbox
        self.trouble = f"cannot issue: {keys.shown('switch_issuer')} for a profile or the sandbox" if problem else ""

    def render(self) -> Content:
        count = f" ({'99+' if self.live > 99 else self.live})" if self.live else ""
        here = "bold underline"
        request = plain("Request", MUTED if self.on_issued else here)
        issued = plain(f"Issued{count}", here if self.on_issued else MUTED)
        tabs = [clickable(request, "back"), issued] if self.on_issued else [request, clickable(issued, "issued")]
        label = [plain(" SANDBOX ", f"bold reverse {WARNING}")] * self.sandbox
        left = join([plain(" fedtui", f"bold {ACCENT}"), *tabs, *label], "  ")
        room = max(0, self.size.width - left.cell_length - 2)
        who = self._who(room).truncate(room, ellipsis=room > 1)
        return _spread(
            left, (who if self.on_issued else clickable(who, "switch_issuer")) + Content(" "), self.size.width
        )

    def _who(self, room: int) -> Content:
        if self.trouble:
            return plain(f"✗ {self.trouble}", ERROR)
        if self.issuer is None:
            return plain("starting the sandbox…" if self.sandbox else "finding the issuer…", MUTED)
        each = self.issuer
        profile = f"profile {each.profile}" if each.profile else ""
        keys = profile or ("" if self.sandbox else "default keys")
        long, short = (self.method.operation, self.method.name) if self.method else ("", "")
        choices = [
            (long, " · ", [each.principal, each.account, each.region, keys]),
            (long, " · ", [each.user_name, each.account, each.region, profile]),
            (short, " ", [each.user_name, each.account, each.region, profile]),
            (short, " ", [each.user_name, each.account, each.region]),
            (short, " ", [each.user_name, each.account]),
        ]
        for method, between, parts in choices:
            who = plain(between.join(filter(None, parts)), f"bold {WARNING}" if each.is_root else "")
            if (text := join(filter(None, [plain(method, ACCENT), who]), between)).cell_length <= room:
                break
        return text


class TabBar(Widget):
    labels: reactive[Mapping[str, str]] = reactive(dict)
    current = reactive("policy")

    def render(self) -> Content:
        return join(
            (
                clickable(plain(f" {label} ", f"bold reverse {ACCENT}" if pane == self.current else ""), f"show:{pane}")
                for pane, label in self.labels.items()
            ),
            " ",
        )


class KeyBar(Widget):
    """As many of `optional` as fit, between a first and a last part that always show."""

    first: reactive[Content] = reactive(Content, always_update=True)

    def __init__(self, optional: Sequence[Content], last: Sequence[Content]) -> None:
        super().__init__()
        self.optional = optional
        self.last = join(last, "  ") + Content(" ")

    def render(self) -> Content:
        shown = self.first
        for each in self.optional:
            if shown.cell_length + each.cell_length + self.last.cell_length + 4 <= self.size.width:
                shown = join([shown, each], "  ")
        return _spread(shown, self.last, self.size.width)
