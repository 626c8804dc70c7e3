"""The second dialog for allowing access, which asks what the holder may do with one resource.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Sequence
from functools import partial

from textual.app import ComposeResult
from textual.containers import VerticalGroup, VerticalScroll
from textual.content import Content
from textual.widgets import Button, Input, Static

from fedtui.errors import FedtuiError
from fedtui.policy.tasks.addresses import Location
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.resources import Resource
from fedtui.policy.tasks.table import tasks_for
from fedtui.request.issuer import Issuer
from fedtui.store.draft import Draft
from fedtui.text import one_line
from fedtui.tui.dialogs.allow.name_fields import NameFields
from fedtui.tui.dialogs.allow.preview import draw_outcome, draw_statements
from fedtui.tui.dialogs.allow.suggestions import ByName, extent_of
from fedtui.tui.dialogs.allow.tick_list import TickList
from fedtui.tui.dialogs.dialog import CANCEL, Dialog, buttons
from fedtui.tui.dialogs.inputs import WrongAnswerError
from fedtui.tui.hanging_indent import HangingIndent
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.task_preview import policy_with_tasks, preview_tasks
from fedtui.tui.styling import MUTED, error_content, plain

_ADD = "add"
_SKIP = "skip"
_HOW_TO_TICK = "Press Space or a number, or click a line."


class TasksDialog(Dialog[list[AllowedTask]]):
    """Shows a resource's tasks to tick, and the statements that they would add to the draft.

    Its result is the ticked tasks. `progress`, such as "2 of 3", says that this resource is one of
    several. It can then be skipped, and the result is an empty list.
    """

    DEFAULT_CSS = """
    TasksDialog > .box { height: 100%; max-height: 32; }
    TasksDialog #question { margin-top: 1; }
    TasksDialog #statements {
        height: 1fr; margin-top: 1; border-top: solid $foreground 30%; border-title-color: $text-muted;
    }
    TasksDialog .foot { padding-top: 1; }
    TasksDialog > .box .buttons { margin-top: 0; }
    TasksDialog #problem { display: none; }
    """
    BINDINGS = [
        ("up,left", "app.focus_previous"),
        ("down,right", "app.focus_next"),
        ("pageup", "scroll('page_up')"),
        ("pagedown", "scroll('page_down')"),
    ]
    AUTO_FOCUS = ""

    def __init__(
        self, target: Resource | ByName, location: Location, draft: Draft, issuer: Issuer | None, progress: str = ""
    ) -> None:
        title = f"Allow access: {target.kind.label}"
        super().__init__(f"{title} ({progress})" if progress else title)
        self._draft = draft
        self._issuer = issuer
        self._can_skip = bool(progress)
        self._subject = NameFields(target, location) if isinstance(target, ByName) else target
        self._meaning = Static()
        self._ticks = TickList(tasks_for(target.kind))
        self._statements = Static()
        self._statements_area = VerticalScroll(self._statements, id="statements", can_focus=False)
        self._outcome = Static()
        self._problem = Static(id="problem")

    def compose(self) -> ComposeResult:
        labels = {_ADD: "Add (Enter)"}
        if self._can_skip:
            labels[_SKIP] = "Skip"
        labels[CANCEL] = "Back (Esc)"
        with self.box:
            if isinstance(self._subject, NameFields):
                yield self._subject
            yield self._meaning
            yield Static(plain("What may the holder do? ") + plain(_HOW_TO_TICK, MUTED), id="question")
            yield self._ticks
            yield self._statements_area
            with VerticalGroup(classes="foot"):
                yield self._outcome
                yield self._problem
                yield buttons(labels)

    def on_mount(self) -> None:
        empty_line = self._subject.first_empty_line() if isinstance(self._subject, NameFields) else None
        self.set_focus(empty_line or self._ticks)
        self.watch(self._statements_area, "show_vertical_scrollbar", self._offer_scrolling)
        self._update()

    def _resource(self) -> Resource:
        return self._subject.read() if isinstance(self._subject, NameFields) else self._subject

    def _ticked_tasks(self, resource: Resource) -> list[AllowedTask]:
        return [AllowedTask(task, resource) for task in self._ticks.ticked]

    # Showing what would be added.

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._update()

    def on_tick_list_changed(self) -> None:
        self._update()

    def _update(self) -> None:
        """Show how the resource is understood, and start working out its statements."""
        self.workers.cancel_group(self, "preview")
        self._problem.display = False
        try:
            resource = self._resource()
        except FedtuiError as problem:  # It may be half typed, so this is not yet shown as an error.
            self._meaning.update(plain(problem.what, MUTED))
            self._show_no_statements("None yet.")
            return
        name = plain(one_line(resource.description), "bold")
        self._meaning.update(HangingIndent([(Content(), name + plain(f" · {extent_of(resource)}", MUTED))]))
        tasks = self._ticked_tasks(resource)
        if tasks:
            self.run_worker(partial(self._show_preview, tasks), group="preview")  # type: ignore[arg-type]
        else:
            self._show_no_statements("None yet.")

    async def _show_preview(self, tasks: Sequence[AllowedTask]) -> None:
        try:
            preview = await in_thread(preview_tasks, self._draft, self._issuer, tasks)
        except FedtuiError as problem:
            self._show_problem(problem)
            return
        if preview.statements:
            self._statements.update(draw_statements(preview.statements))
            self._outcome.update(draw_outcome(preview))
        else:
            self._show_no_statements("None. The policy already allows this.")

    def _offer_scrolling(self, can_scroll: bool) -> None:
        """Name the keys that scroll the statements, if some are out of sight."""
        keys = "(PgUp and PgDn scroll) " if can_scroll else ""
        self._statements_area.border_title = f" Statements to add {keys}"

    def _show_no_statements(self, text: str) -> None:
        self._statements.update(plain(text, MUTED))
        self._outcome.update("")

    def _show_problem(self, problem: FedtuiError) -> None:
        self._problem.update(error_content(problem))
        self._problem.display = True

    def action_scroll(self, direction: str) -> None:
        """Scroll the statements, while the focus stays where it is."""
        getattr(self._statements_area, f"scroll_{direction}")(animate=False)

    # Finishing. Nothing here waits for a thread, so keys that are typed ahead stay in order.

    def on_input_submitted(self, event: Input.Submitted) -> None:
        """Move to the first input that is wrong, or else to the tasks. With some ticked already, add them."""
        event.stop()
        if self._ticks.ticked:
            self._add()
        elif self._checked_resource():
            self.set_focus(self._ticks)

    def on_tick_list_submitted(self) -> None:
        self._add()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.name == _ADD:
            self._add()
        else:
            self.finish([] if event.button.name == _SKIP else None)

    def _checked_resource(self) -> Resource | None:
        """Return the resource. If an input is wrong, say why, move there and return None."""
        if isinstance(self._subject, Resource):
            return self._subject
        try:
            return self._subject.read()
        except WrongAnswerError as wrong:
            self._show_problem(wrong.problem)
            self.set_focus(self._subject.lines[wrong.field_name])
            return None

    def _add(self) -> None:
        resource = self._checked_resource()
        if resource is None:
            return
        tasks = self._ticked_tasks(resource)
        if not tasks:
            self._show_problem(FedtuiError("Nothing is ticked.", _HOW_TO_TICK))
            self.set_focus(self._ticks)
            return
        try:
            policy_with_tasks(self._draft, tasks)
        except FedtuiError as problem:
            self._show_problem(problem)
        else:
            self.finish(tasks)
