"""The Credentials pane: the latest credentials, their countdown, and any error from issuing."""

from datetime import datetime

from textual.app import ComposeResult
from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget
from textual.widgets import Static

from fedtui.actions import IN_CREDENTIALS
from fedtui.request.duration import countdown, local_time
from fedtui.request.size import Size
from fedtui.session.credentials import Credentials
from fedtui.tui.hanging_indent import HangingIndent
from fedtui.tui.styling import ERROR, GOOD, MUTED, WARNING, Keys, bar, bindings, join, plain
from fedtui.tui.workarounds import SturdyScroll

_WARNING_SECONDS = 300  # With this little time left, the countdown becomes a warning.
_MASK = "••••••••••••"
_LABEL_WIDTH = 14
_HINT_GAP = "   "


class Countdown(Widget):
    """One line that shows the time until the credentials expire, as text and as a bar."""

    seconds_left = reactive(0)
    lifetime = 1.0
    revoked = reactive(False)

    def __init__(self, reissue_hint: Content) -> None:
        super().__init__()
        self._reissue_hint = reissue_hint

    def render(self) -> Content:
        if self.revoked:
            return plain("✗ Revoked", f"bold {ERROR}")
        if self.seconds_left <= 0:
            return join([plain("✗ Expired", f"bold {ERROR}"), self._reissue_hint], _HINT_GAP)
        text, style = f"{countdown(self.seconds_left)} left", GOOD
        if self.seconds_left <= _WARNING_SECONDS:
            text, style = f"! {text}", WARNING
        label = plain(text, f"bold {style}") + "  "
        return label + bar(self.seconds_left / self.lifetime, self.size.width - len(label), style)


class CredentialsPane(SturdyScroll):
    """Shows the latest credentials. While it has the focus, single letters are commands."""

    HELP = (
        "The latest credentials. They are kept only in memory, so copy or export them before you quit.\n\n"
        "Paste them into another shell, or open a shell that uses them. "
        "For another person, copy the message, and send it by a private channel. "
        'To set them in the shell that you came from, start fedtui with: eval "$(fedtui --print)"'
    )

    BINDINGS = bindings(IN_CREDENTIALS)

    def __init__(self, keys: Keys) -> None:
        super().__init__(id="credentials", classes="pane")
        self.keys = keys
        self.border_title = "Credentials"
        self.credentials: Credentials | None = None
        self._is_revealed = False
        self.notice = Static()
        issue_key = keys.shown("issue")
        outdated = f"! These credentials are from an earlier request. Press {issue_key} for new ones."
        self._outdated = Static(plain(outdated, f"bold {WARNING}"))
        self.countdown = Countdown(keys.hint("reissue"))
        self._body = Static()
        self._first_block = self._second_block = Content()  # The details and the hints, in either order.
        self._earlier_tokens = ""  # A notice, which is shown between the two blocks.
        self.clear()

    def compose(self) -> ComposeResult:
        yield self.notice
        yield self._outdated
        yield self.countdown
        yield self._body

    def clear(self) -> None:
        """Remove the credentials and everything that is shown about them."""
        self.credentials = None
        for widget in (self.notice, self._outdated, self.countdown):
            widget.display = False
        self._body.update(plain(f"None yet. Press {self.keys.shown('issue')} to issue them.", MUTED))
        self._body.display = True

    def show_notice(self, notice: Content | None) -> None:
        """Show a notice above the credentials, or remove it."""
        self.notice.update(notice or "")
        self.notice.display = notice is not None
        self._body.display = notice is None or self.credentials is not None
        self.scroll_home(animate=False)

    def show_outdated(self, outdated: bool) -> None:
        """Show or hide the warning that the form no longer matches the credentials."""
        self._outdated.display = outdated

    def show_earlier_tokens(self, notice: str) -> None:
        """Show a notice about other tokens of this name, until these credentials are replaced or revoked."""
        self._earlier_tokens = notice
        self._draw_body()

    def tick(self, now: datetime) -> None:
        """Update the countdown."""
        if self.credentials:
            self.countdown.seconds_left = max(0, round(self.credentials.seconds_left(now)))

    def show(
        self,
        credentials: Credentials,
        estimate: Size,
        format_label: str,
        now: datetime,
        *,
        revealed: bool,
        revoked: bool,
    ) -> None:
        """Show credentials, with the secret key and the token masked unless `revealed`."""
        if revoked or credentials is not self.credentials:
            self._earlier_tokens = ""
        self.credentials = credentials
        self._is_revealed = revealed
        self.countdown.lifetime = credentials.lifetime
        self.countdown.revoked = revoked
        self.countdown.display = True
        self.tick(now)

        details = join([*_facts(credentials, estimate, now), *self._key_rows(credentials, revealed)])
        hints = self._hints(format_label, revealed)
        # A revealed token can be longer than the pane, and would push the hints out of view.
        self._first_block, self._second_block = (hints, details) if revealed else (details, hints)
        self._draw_body()

    def _draw_body(self) -> None:
        # The notice takes the place of an empty line, so that the hints still fit in a small window.
        between = plain(f"! {self._earlier_tokens}", WARNING) if self._earlier_tokens else Content()
        text = join([self._first_block, between, self._second_block])
        # HangingIndent breaks a long ARN at its slash. It would also break a revealed token at every slash.
        self._body.update(text if self._is_revealed else HangingIndent([(Content(), text)]))
        self._body.display = True

    def _key_rows(self, credentials: Credentials, revealed: bool) -> list[Content]:
        hint = self.keys.hint
        return [
            _row(hint("copy_key_id", "Access key"), credentials.access_key_id),
            _row(hint("copy_secret", "Secret"), credentials.secret_access_key if revealed else _MASK),
            _row(hint("copy_token", "Token"), credentials.session_token if revealed else _MASK),
        ]

    def _hints(self, format_label: str, revealed: bool) -> Content:
        hint = self.keys.hint
        first = [hint("copy", f"Copy for {format_label}"), hint("choose_format", "Format"), hint("export")]
        second = [
            hint("copy_message", "Message"),
            hint("reveal", "Mask" if revealed else "Reveal"),
            hint("shell"),
            hint("sign_in"),
        ]
        return join([join(first, _HINT_GAP), join(second, _HINT_GAP)])


def _facts(credentials: Credentials, estimate: Size, now: datetime) -> list[Content]:
    """Return the rows that contain no key: whose the credentials are, their expiry and their size."""
    rows = [plain(credentials.arn)]
    if credentials.user_id:
        rows.append(_row(plain("User id", MUTED), credentials.user_id))
    rows.append(_row(plain("Expires", MUTED), local_time(credentials.expires_at, now)))
    rows.append(_row(plain("Token size", MUTED), _describe_size(credentials, estimate)))
    return rows


def _describe_size(credentials: Credentials, estimate: Size) -> str:
    """Describe how much of its size limit the token uses, as AWS reported and as fedtui estimated."""
    parts = []
    if credentials.utilization is not None:
        parts.append(f"{credentials.utilization} % full")
    if credentials.token_bytes:
        parts.append(f"{credentials.token_bytes:,} B")
    if estimate.token_bytes and parts:
        parts.append(f"estimate {estimate.percent} %")
    elif estimate.token_bytes:
        parts.append(f"about {estimate.percent} % full (estimate)")
    return ", ".join(parts) or "unknown"


def _row(label: Content, value: str) -> Content:
    padding = " " * max(1, _LABEL_WIDTH - len(label))
    return Content.assemble(label, padding, plain(value))
