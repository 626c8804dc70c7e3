"""The credentials, their countdown, and what stands in their way."""

from datetime import datetime

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget
from textual.widgets import Static

from fedtui.actions import IN_CREDENTIALS
from fedtui.request.duration import countdown, local_time
from fedtui.request.size import Size
from fedtui.session.credentials import Credentials
from fedtui.tui.panes.pane import show_child
from fedtui.tui.styling import ERROR, GOOD, MUTED, WARNING, Keys, bar, bindings, join, plain

_NEAR_THE_END = 300
_MASK = "••••••••••••"


class Countdown(Widget):
    """A widget of its own, so that each second repaints one line."""

    left = reactive(0)
    lifetime = 1.0
    revoked = reactive(False)

    def __init__(self, again: Content) -> None:
        super().__init__()
        self.again = again

    def render(self) -> Content:
        if self.revoked:
            return plain("✗ Revoked", f"bold {ERROR}")
        if self.left <= 0:
            return join([plain("✗ Expired", f"bold {ERROR}"), self.again], "   ")
        ending = self.left <= _NEAR_THE_END
        label = plain(f"{'! ' * ending}{countdown(self.left)} left", f"bold {WARNING if ending else GOOD}")
        return join(
            [label, bar(self.left / self.lifetime, self.size.width - len(label) - 2, WARNING if ending else GOOD)], "  "
        )


class CredentialsPane(VerticalScroll):
    HELP = (
        "The latest credentials. They live in memory only: quitting loses any that were not copied or exported.\n\n"
        "Paste them into another shell, or open one that holds them. "
        'To leave them in the shell that you came from, start with: eval "$(fedtui --print)"'
    )

    BINDINGS = bindings(IN_CREDENTIALS)

    def __init__(self, keys: Keys) -> None:
        super().__init__(id="credentials", classes="pane")
        self.keys = keys
        self.border_title = "Credentials"
        self.credentials: Credentials | None = None
        self.notice = Static()
        outdated = f"! The form has changed since. {keys.shown('issue')} issues it."
        self._outdated = Static(plain(outdated, f"bold {WARNING}"))
        self.countdown = Countdown(keys.hint("reissue"))
        self._body = Static(plain(f"None yet. {keys.shown('issue')} issues them.", MUTED))

    def compose(self) -> ComposeResult:
        yield self._body

    def show_notice(self, notice: Content | None) -> None:
        self.notice.update(notice or "")
        show_child(self, self.notice, notice is not None, before=0)
        self._body.display = notice is None or self.credentials is not None
        self.scroll_home(animate=False)

    def show_outdated(self, outdated: bool) -> None:
        show_child(self, self._outdated, outdated, before=self.countdown)

    def tick(self, now: datetime) -> None:
        if self.credentials:
            self.countdown.left = max(0, round(self.credentials.seconds_left(now)))

    def show(
        self, credentials: Credentials, estimate: Size, target: str, now: datetime, *, revealed: bool, revoked: bool
    ) -> None:
        self.credentials, self.countdown.lifetime = credentials, credentials.lifetime
        self.countdown.revoked = revoked
        show_child(self, self.countdown, before=self._body)
        self._body.display = True
        self.tick(now)
        keys = self.keys
        reported = "not reported" if credentials.utilization is None else f"{credentials.utilization} %"
        if credentials.token_bytes:
            reported += f" ({credentials.token_bytes:,} B)"
        secrets = (credentials.secret_access_key, credentials.session_token) if revealed else (_MASK, _MASK)
        rows = [
            plain(credentials.arn),
            *[_row("User id", credentials.user_id)] * bool(credentials.user_id),
            _row("Expires", local_time(credentials.expires_at, now)),
            _row("Size", reported + f", estimate ≈ {estimate.percent} %" * bool(estimate.token_bytes)),
            _row(keys.hint("copy_key_id", "Access key"), credentials.access_key_id),
            _row(keys.hint("copy_secret", "Secret"), secrets[0]),
            _row(keys.hint("copy_token", "Token"), secrets[1]),
        ]
        actions = [
            join(
                [keys.hint("copy", f"Copy for {target}"), keys.hint("choose_format", "Format"), keys.hint("export")],
                "   ",
            ),
            join([keys.hint("reveal", "Mask" if revealed else ""), keys.hint("shell"), keys.hint("sign_in")], "   "),
        ]
        # A revealed token can be longer than the pane, so then the keys come first.
        self._body.update(join([*actions, Content(), *rows] if revealed else [*rows, Content(), *actions]))


def _row(label: str | Content, value: str) -> Content:
    head = plain(label, MUTED) if isinstance(label, str) else label
    return Content.assemble(head, " " * max(1, 14 - len(head)), plain(value))
