"""The colours and the small pieces of text that every pane draws with."""

from collections.abc import Iterable, Mapping

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.style import Style
from textual.theme import Theme

from fedtui.actions import ACTIONS
from fedtui.errors import FedtuiError
from fedtui.findings import Finding, Severity
from fedtui.text import printable

FLICKER_SECONDS = 0.1  # Anything that would show for less time than this is not drawn.

MUTED = "$foreground 62%"
ERROR = "$text-error"
WARNING = "$text-warning"
GOOD = "$text-success"
ACCENT = "$text-primary"
_EMPTY_BAR = "$foreground 30%"

# The symbol and the style of each severity.
MARKS = {
    Severity.ERROR: ("✗", ERROR),
    Severity.WARNING: ("!", WARNING),
    Severity.INFO: ("i", MUTED),
}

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
    """Return text to draw as it is: never as markup, and never as a command to the terminal."""
    content = Content(printable(text))
    return content.stylize(style) if style else content


def join(parts: Iterable[Content], between: str = "\n") -> Content:
    return Content(between).join(parts)


def clickable(content: Content, action: str) -> Content:
    """Make content run an action when it is clicked. Its screen or dialog handles the click."""
    return content.stylize(Style.from_meta({"do": action}))


def hint(key: str, label: str, action: str) -> Content:
    """Return a clickable hint such as "^S Save". The key may be empty."""
    key_text = f"{key} " if key else ""
    return clickable(Content.assemble((key_text, f"bold {ACCENT}"), plain(label)), action)


def bar(fraction: float, width: int, style: str) -> Content:
    """Return a horizontal bar that is filled to `fraction`. Anything above zero fills at least one cell."""
    width = max(0, width)
    filled = max(1, round(fraction * width)) if fraction > 0 else 0
    filled = min(filled, width)
    return Content.assemble(("━" * filled, style), ("┄" * (width - filled), _EMPTY_BAR))


def finding_content(finding: Finding) -> Content:
    """Return a finding's symbol and message, in the colour of its severity."""
    mark, style = MARKS[finding.severity]
    return plain(f"{mark} {finding.message}", style)


def fit_to_width(content: Content, width: int) -> Content:
    """Shorten or pad content to exactly `width` cells."""
    return content.truncate(max(0, width), ellipsis=width > 1, pad=True)


class Keys:
    """The keys of each action: the user's choice, or else the default."""

    def __init__(self, chosen: Mapping[str, str]) -> None:
        # By the action's name. Several keys are separated by commas.
        self.bound = {name: chosen.get(name, action.key) for name, action in ACTIONS.items()}

    def shown(self, action: str) -> str:
        """Return an action's first key as the screen shows it, such as ^S, F2 or Esc."""
        key = self.bound[action].partition(",")[0]
        if len(key) <= 1:
            return key
        return key.title().replace("Ctrl+", "^").replace("Escape", "Esc")

    def hint(self, action: str, label: str = "") -> Content:
        """Return a clickable hint with an action's key and its title, or `label` if one is given."""
        return hint(self.shown(action), label or ACTIONS[action].title, action)


def no_key(action: str) -> str:
    """Return a key name that no terminal sends, for an action without a key. Textual requires one."""
    return f"no_{action}"


def bindings(actions: Iterable[str]) -> list[BindingType]:
    """Return Textual bindings for the actions' default keys. App.set_keymap rebinds them by their ids."""
    return [_binding(action) for action in actions]


def _binding(action: str) -> Binding:
    key = ACTIONS[action].key or no_key(action)
    # The editor has its own use for F6, the key of Grants. With priority, ours comes first.
    return Binding(key, f"app.do('{action}')", id=action, priority=action == "grants")


def error_content(problem: FedtuiError) -> Content:
    """Return an error as lines: what happened, what to do next, and what AWS said."""
    lines = [plain(f"✗ {problem.what}", f"bold {ERROR}")]
    if problem.next_step:
        lines.append(plain(problem.next_step))
    lines += [plain(line, MUTED) for line in problem.evidence]
    return join(lines)
