"""A dialog of labelled inputs."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, VerticalGroup, VerticalScroll
from textual.content import Content
from textual.widgets import Button, Input, Static

from fedtui.errors import FedtuiError
from fedtui.policy.choices import Completion, matching_completions
from fedtui.store.folders import expand
from fedtui.text import one_line
from fedtui.tui.completion import Line, Offer
from fedtui.tui.dialogs.dialog import CANCEL, Dialog, buttons
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import MUTED, error_content, plain

Answers = dict[str, str]


@dataclass(frozen=True)
class InputField:
    name: str
    label: str
    value: str = ""
    help: str = ""
    required: bool = False  # Enter comes here before it submits.
    find: Callable[[str], Offer] | None = None
    masked: bool = False  # Kept off the screen and out of the dialog's result, which Textual may log.


def one_of(choices: Sequence[str]) -> Callable[[str], Offer]:
    return lambda typed: (typed, matching_completions(map(Completion, choices), typed))


def paths(typed: str) -> Offer:
    folder, stem = os.path.split(typed)
    try:
        with os.scandir(expand(folder or ".")) as entries:
            names = sorted(
                each.name + os.sep * each.is_dir() for each in entries if stem or not each.name.startswith(".")
            )
    except (OSError, ValueError):
        names = []
    return stem, matching_completions(
        (Completion(name, closer="" if name.endswith(os.sep) else '"') for name in names), stem
    )


class _Body(VerticalScroll, can_focus=False, inherit_bindings=False):
    """It leaves Up and Down to move between the inputs."""


class InputDialog(Dialog[tuple[str, Answers]]):
    """Its result is the button that was pressed and the answers.

    `check` raises to keep the dialog open, so that nothing typed is lost. `preview` is shown as the user types.
    Both run on a thread.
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
        check: Callable[[str, Answers], object] | None = None,
        preview: Callable[[str, Answers], Content] | None = None,
    ) -> None:
        super().__init__(title)
        self.fields, self.actions, self.intro, self.check, self.preview = fields, actions, intro, check, preview
        self.lines = [Line(field.value, find=field.find, name=field.name) for field in fields]
        for field, line in zip(fields, self.lines, strict=True):
            line.password = field.masked
        self.outcome = Static(id="outcome")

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
        self.set_focus(self._wanting() or self.lines[0])
        self.refresh_preview("")

    @property
    def answers(self) -> Answers:
        return {field.name: line.value for field, line in zip(self.fields, self.lines, strict=True)}

    def _wanting(self) -> Line | None:
        return next(
            (
                line
                for field, line in zip(self.fields, self.lines, strict=True)
                if field.required and not line.value and line is not self.focused
            ),
            None,
        )

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.refresh_preview("")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if wanting := self._wanting():
            self.set_focus(wanting)
        elif self.check:
            self._press(next(iter(self.actions)))

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.name and event.button.name in self.actions:
            self._press(event.button.name)
        else:
            self.finish(None)

    def _press(self, action: str) -> None:
        if self.check:
            self._show(plain("Working…", MUTED))
            if not any(each.group == "check" and each.node is self and not each.is_finished for each in self.workers):
                self.run_worker(self._checked(self.check, action, self.answers), group="check")
        else:
            self.refresh_preview(action)

    async def _checked(self, check: Callable[[str, Answers], object], action: str, answers: Answers) -> None:
        self.workers.cancel_group(self, "preview")
        try:
            await in_thread(check, action, answers)
        except FedtuiError as problem:
            self._show(error_content(problem))
        else:
            self.call_later(
                self.finish, (action, {field.name: answers[field.name] for field in self.fields if not field.masked})
            )

    def refresh_preview(self, action: str) -> None:
        if (preview := self.preview) is None:
            self._show(Content())
            return

        async def show() -> None:
            try:
                self._show(await in_thread(preview, action, self.answers))
            except FedtuiError as problem:
                self._show(plain(str(problem), MUTED))

        self.run_worker(show, group="preview", exclusive=True)  # type: ignore[arg-type]

    def _show(self, content: Content) -> None:
        self.outcome.update(content)
        self.outcome.display = bool(content) or self.preview is not None
