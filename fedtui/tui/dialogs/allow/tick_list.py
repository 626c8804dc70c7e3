"""A list of tasks, each with a box to tick."""

from collections.abc import Sequence

from textual import events
from textual.binding import Binding
from textual.content import Content
from textual.message import Message
from textual.widgets import OptionList

from fedtui.policy.tasks.table import Task
from fedtui.tui.styling import ACCENT, GOOD, plain
from fedtui.tui.workarounds import SturdyOptionList

_DIGITS = range(1, 10)
_ACCESS_COLUMN = 9


class TickList(SturdyOptionList):
    """Space, a click or a task's number ticks it. Up and Down leave the list at its ends.

    Textual's SelectionList shows a tick by colour alone, and it uses Enter for ticking.
    """

    DEFAULT_CSS = "TickList { height: auto; background: $background; &:focus { background-tint: transparent; } }"
    BINDINGS = [
        Binding("space", "select"),
        Binding("enter", "submit"),
        *(Binding(str(digit), f"toggle_task({digit - 1})") for digit in _DIGITS),
    ]

    class Changed(Message):
        """A tick was set or removed."""

    class Submitted(Message):
        """Enter was pressed."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks = tasks
        self._ticked: set[Task] = set()
        super().__init__(*(self._draw(index) for index in range(len(tasks))), compact=True)

    @property
    def ticked(self) -> list[Task]:
        return [task for task in self._tasks if task in self._ticked]

    def _draw(self, index: int) -> Content:
        task = self._tasks[index]
        box = plain("[x]", f"bold {GOOD}") if task in self._ticked else plain("[ ]")
        number = plain(f" {index + 1} ", f"bold {ACCENT}")
        return Content.assemble(number, box, " ", plain(task.access.ljust(_ACCESS_COLUMN), "bold"), plain(task.summary))

    def on_click(self, event: events.Click) -> None:
        """Ignore the second half of a double click, which may have been meant for the previous dialog."""
        if event.chain > 1:
            event.prevent_default()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.action_toggle_task(event.option_index)

    def action_toggle_task(self, index: int) -> None:
        if index >= len(self._tasks):
            return
        task = self._tasks[index]
        if task in self._ticked:
            self._ticked.remove(task)
        else:
            self._ticked.add(task)
        self.replace_option_prompt_at_index(index, self._draw(index))
        self.highlighted = index
        self.post_message(self.Changed())

    def action_submit(self) -> None:
        self.post_message(self.Submitted())

    def action_cursor_up(self) -> None:
        if self.highlighted:
            super().action_cursor_up()
        else:
            self.screen.focus_previous()

    def action_cursor_down(self) -> None:
        if self.highlighted == len(self._tasks) - 1:
            self.screen.focus_next()
        else:
            super().action_cursor_down()
