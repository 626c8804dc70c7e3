"""The "Can it?" dialog: a question typed in, or an error pasted in."""

from collections.abc import Callable, Sequence

from textual import events
from textual.content import Content

from fedtui.session.denial import Denial, read_denials
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField

ADD = "add"
_INTRO = (
    "Type a question, or paste an AccessDenied error. "
    "It cannot see resource policies, boundaries or organization policies."
)


class CanItDialog(InputDialog):
    """It ends with ADD when the user asks for the statement that is on offer."""

    def __init__(self, fields: Sequence[InputField], add_keys: str, preview: Callable[[str, Answers], Content]) -> None:
        super().__init__("Can it?", fields, {"issuer": "Include the issuer's policies"}, intro=_INTRO, preview=preview)
        self._add_keys = add_keys.split(",")
        self._pasted: tuple[str, Denial] | None = None
        for line in self.lines:
            line.take_paste = self._take_error

    def error_for(self, answers: Answers) -> str | None:
        """The pasted error, for as long as the inputs still say what it does."""
        if self._pasted and (answers["action"], answers["resource"]) == self._as_question(self._pasted[1]):
            return self._pasted[0]
        return None

    def _as_question(self, denial: Denial) -> tuple[str, str]:
        return denial.action or "", denial.resource or "*" * bool(denial.action)

    def _take_error(self, text: str) -> bool:
        if denials := read_denials(text):
            self._pasted = text, denials[0]
            self.lines[0].value, self.lines[1].value = self._as_question(denials[0])
            self.refresh_preview("")
        return bool(denials)

    def on_key(self, event: events.Key) -> None:
        if event.key in self._add_keys:
            event.stop()
            self._add()

    def on_click(self, event: events.Click) -> None:
        if event.style.meta.get("do") == "add_statement":
            self._add()

    def _add(self) -> None:
        if self.error_for(self.answers):
            self.finish((ADD, self.answers))
