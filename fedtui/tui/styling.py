"""The small pieces that every pane draws with. Text goes through `plain`, so it is never markup or an escape."""

from collections.abc import Iterable, Mapping

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.style import Style
from textual.theme import Theme

from fedtui.actions import ACTIONS
from fedtui.errors import FedtuiError
from fedtui.findings import Finding, Severity
from fedtui.text import printable

FLICKER_SECONDS = 0.1  # Seconds. What would show for no longer than this is not drawn: it would only flicker.
MUTED = "$foreground 62%"
ERROR, WARNING, GOOD, ACCENT = "$text-error", "$text-warning", "$text-success", "$text-primary"
MARKS = {Severity.ERROR: ("✗", ERROR), Severity.WARNING: ("!", WARNING), Severity.INFO: ("i", MUTED)}

THEMES = (
    Theme(
        "fedtui-dark",
        primary="#f5a742",
        secondary="#7aa2f7",
        accent="#f5a742",
        warning="#e5c453",
        error="#f7667e",
        success="#73d09a",
        foreground="#dde2ec",
        background="#141821",
        surface="#1e2430",
        panel="#2a3140",
    ),
    Theme(
        "fedtui-light",
        primary="#b85c00",
        secondary="#2456c4",
        accent="#b85c00",
        warning="#9a7400",
        error="#c62846",
        success="#1c7f4b",
        foreground="#1f2530",
        background="#fbfaf7",
        surface="#eeece6",
        panel="#dfdcd3",
        dark=False,
    ),
)


def plain(text: str, style: str = "") -> Content:
    content = Content(printable(text))
    return content.stylize(style) if style else content


def join(parts: Iterable[Content], between: str = "\n") -> Content:
    return Content(between).join(parts)


def clickable(content: Content, action: str) -> Content:
    """The screen or dialog that it stands in gets the click."""
    return content.stylize(Style.from_meta({"do": action}))


def hint(key: str, label: str, action: str) -> Content:
    return clickable(Content.assemble((f"{key} " if key else "", f"bold {ACCENT}"), plain(label)), action)


def bar(fraction: float, width: int, style: str) -> Content:
    width = max(0, width)
    filled = min(width, max(fraction > 0, round(fraction * width)))
    return Content.assemble(("━" * filled, style), ("┄" * (width - filled), "$foreground 30%"))


def finding_content(finding: Finding) -> Content:
    mark, style = MARKS[finding.severity]
    return plain(f"{mark} {finding.message}", style)


def fit_to_width(content: Content, width: int) -> Content:
    return content.truncate(max(0, width), ellipsis=width > 1, pad=True)


class Keys:
    """Each action's keys, after the user's settings."""

    def __init__(self, chosen: Mapping[str, str]) -> None:
        self.bound = {action: chosen.get(action, each.key) for action, each in ACTIONS.items()}

    def shown(self, action: str) -> str:
        key = self.bound[action].partition(",")[0]
        return key if len(key) <= 1 else key.title().replace("Ctrl+", "^").replace("Escape", "Esc")

    def hint(self, action: str, label: str = "") -> Content:
        return hint(self.shown(action), label or ACTIONS[action].title, action)


def no_key(action: str) -> str:
    """A binding must have a key, so that of an action without one waits on a key that no terminal has."""
    return f"no_{action}"


def bindings(actions: Iterable[str]) -> list[BindingType]:
    """App.set_keymap finds each by its id."""
    return [Binding(ACTIONS[each].key or no_key(each), f"app.do('{each}')", id=each) for each in actions]


def error_content(problem: FedtuiError) -> Content:
    lines = [
        plain(f"✗ {problem.what}", f"bold {ERROR}"),
        plain(problem.next_step),
        *(plain(each, MUTED) for each in problem.evidence),
    ]
    return join(line for line in lines if line)
