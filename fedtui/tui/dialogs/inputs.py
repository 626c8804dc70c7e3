"""A dialog of labelled inputs."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, VerticalGroup
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Button, Input, Static

from fedtui.errors import FedtuiError
from fedtui.policy.choices import Completion, matching_completions
from fedtui.store.folders import expand
from fedtui.text import one_line
from fedtui.tui.completion import Line, Offer
from fedtui.tui.dialogs.dialog import CANCEL, AnswersRefused, Dialog, buttons
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import MUTED, error_content, plain
from fedtui.tui.workarounds import SturdyScroll

Answers = dict[str, str]  # What was typed, by the name of each field.
# Both get the name of the button that was pressed, and the answers.
Check = Callable[[str, Answers], object]
Preview = Callable[[str, Answers], Content]


@dataclass(frozen=True)
class InputField:
    """The description of one input of a dialog."""

    name: str
    label: str
    value: str = ""
    help: str = ""
    required: bool = False  # While it is empty, Enter moves here and does not submit.
    find: Callable[[str], Offer] | None = None  # Returns the completions of what was typed.
    masked: bool = False  # Kept off the screen and out of the dialog's result, which Textual may log.
    keep_value: bool = False  # The value is not selected on focus, so one key cannot replace it.
    list_separator: str = ""  # For a list of values: the text that joins pasted lines.


class WrongAnswerError(FedtuiError):
    """An error in one field of a dialog. The dialog shows it, and moves the focus to that field."""

    def __init__(self, field_name: str, problem: FedtuiError) -> None:
        super().__init__(problem.what, problem.next_step)
        self.field_name = field_name
        self.problem = problem


@contextmanager
def checking_field(name: str) -> Iterator[None]:
    """Mark any FedtuiError that the block raises as an error in the named field."""
    try:
        yield
    except FedtuiError as problem:
        raise WrongAnswerError(name, problem) from None


def accept_any(_button: str, _answers: Answers) -> None:
    """Accept all answers. This is the `check` of a dialog in which nothing can be wrong."""


def one_of(choices: Sequence[str]) -> Callable[[str], Offer]:
    """Return a `find` function that completes from a fixed list."""
    return lambda typed: (typed, matching_completions(map(Completion, choices), typed))


def paths(typed: str) -> Offer:
    """Complete the last part of a path. Hidden files are offered only once a letter is typed."""
    folder, stem = os.path.split(typed)
    completions = []
    for name in _names_in(folder or "."):
        if stem or not name.startswith("."):
            # A completion without a closer is unfinished, so the list opens again inside a folder.
            completions.append(Completion(name, closer="" if name.endswith(os.sep) else '"'))
    return stem, matching_completions(completions, stem)


def _names_in(folder: str) -> list[str]:
    """Return the sorted names in a folder, with a separator after the name of each subfolder."""
    try:
        with os.scandir(expand(folder)) as entries:
            return sorted(entry.name + os.sep if entry.is_dir() else entry.name for entry in entries)
    except (OSError, ValueError):
        return []


def _make_line(field: InputField) -> Line:
    line = Line(field.value, find=field.find, name=field.name)
    line.password = field.masked
    line.select_on_focus = not field.keep_value
    line.list_separator = field.list_separator
    return line


class _Body(SturdyScroll, can_focus=False, inherit_bindings=False):
    """A scrolling area without keys of its own, so that Up and Down move between the inputs."""


class InputDialog(Dialog[tuple[str, Answers]]):
    """Asks for several values. Its result is the name of the button that was pressed, and the answers.

    `actions` maps the name of each button to its label. Enter in an input presses the first.
    `check` raises a FedtuiError to keep the dialog open; see `checking_field`. Without a `check`,
    buttons only refresh the `preview`, which is also shown as the user types. Both run on a thread.
    `start_on` names the field or button that has the focus first. The default is the first
    required field that is empty, or else the first field.
    """

    DEFAULT_CSS = """
    InputDialog .field { margin-top: 1; }
    InputDialog .field .label { width: 14; text-wrap: nowrap; text-overflow: ellipsis; }
    InputDialog .help { margin-left: 14; }
    InputDialog #outcome { display: none; margin-top: 1; }
    """
    BINDINGS = [("up", "app.focus_previous"), ("down", "app.focus_next")]
    AUTO_FOCUS = ""

    def __init__(
        self,
        title: str,
        fields: Sequence[InputField],
        actions: Mapping[str, str],
        *,
        intro: str = "",
        check: Check | None = None,
        preview: Preview | None = None,
        start_on: str | None = None,
    ) -> None:
        super().__init__(title)
        self.fields = fields
        self.actions = actions
        self.intro = intro
        self.check = check
        self.preview = preview
        self.lines = [_make_line(field) for field in fields]
        self.outcome = Static(id="outcome")
        self._start_on = start_on

    def compose(self) -> ComposeResult:
        with self.box:
            with _Body(classes="body"):
                if self.intro:
                    yield Static(plain(self.intro))
                for field, line in zip(self.fields, self.lines, strict=True):
                    with VerticalGroup(classes="field"):
                        yield HorizontalGroup(Static(plain(one_line(field.label)), classes="label"), line)
                        if field.help:
                            yield Static(plain(field.help, MUTED), classes="help")
            with VerticalGroup(classes="foot"):
                yield self.outcome
                yield buttons({**self.actions, CANCEL: "Cancel (Esc)" if self.check else "Close (Esc)"})

    def on_mount(self) -> None:
        self.set_focus(self._control_named(self._start_on) or self._empty_required_line() or self.lines[0])
        self.refresh_preview()

    @property
    def answers(self) -> Answers:
        return {field.name: line.value for field, line in zip(self.fields, self.lines, strict=True)}

    def _control_named(self, name: str | None) -> Widget | None:
        for control in (*self.lines, *self.query(Button)):
            if control.name == name:
                return control
        return None

    def _empty_required_line(self) -> Line | None:
        """Return the first required input that is empty, other than the focused one."""
        for field, line in zip(self.fields, self.lines, strict=True):
            if field.required and not line.value and line is not self.focused:
                return line
        return None

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.refresh_preview()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        empty_line = self._empty_required_line()
        if empty_line:
            self.set_focus(empty_line)
        elif self.check:
            first_button = next(iter(self.actions))
            self._press(first_button)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.name and event.button.name in self.actions:
            self._press(event.button.name)
        else:
            self.finish(None)

    def _press(self, button: str) -> None:
        if self.check is None:
            self.refresh_preview(button)
            return
        self._show_outcome(plain("Working…", MUTED))
        if not self.is_submitting:
            self.is_submitting = True
            self.run_worker(self._check_and_finish(self.check, button, self.answers), group="check")

    async def _check_and_finish(self, check: Check, button: str, answers: Answers) -> None:
        self.workers.cancel_group(self, "preview")
        try:
            await in_thread(check, button, answers)
        except FedtuiError as problem:
            self._show_refusal(problem)
            self.is_submitting = False
            self.post_message(AnswersRefused())
        else:
            unmasked = {field.name: answers[field.name] for field in self.fields if not field.masked}
            self.call_later(self._finish_submitting, button, unmasked)

    def _finish_submitting(self, button: str, answers: Answers) -> None:
        self.is_submitting = False  # If another dialog has opened over this one, this one stays open.
        self.finish((button, answers))

    def _show_refusal(self, problem: FedtuiError) -> None:
        """Show why the answers were refused, and focus the field that is wrong."""
        if isinstance(problem, WrongAnswerError):
            self._show_outcome(error_content(problem.problem))
            self.set_focus(self._control_named(problem.field_name) or self.focused)
            return
        self._show_outcome(error_content(problem))
        if len(self.lines) == 1:
            self.set_focus(self.lines[0])

    def refresh_preview(self, button: str = "") -> None:
        """Show the preview of the current answers, in place of any error."""
        preview = self.preview
        if preview is None:
            self._show_outcome(Content())
            return

        async def show() -> None:
            try:
                self._show_outcome(await in_thread(preview, button, self.answers))
            except FedtuiError as problem:
                self._show_outcome(plain(str(problem), MUTED))

        self.run_worker(show, group="preview", exclusive=True)  # type: ignore[arg-type]

    def _show_outcome(self, content: Content) -> None:
        self.outcome.update(content)
        self.outcome.display = bool(content) or self.preview is not None
