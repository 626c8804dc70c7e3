"""The "Can it?" dialog, which takes a typed question or a pasted AccessDenied error."""

from collections.abc import Collection, Mapping, Sequence

from textual import events

from fedtui.session.denial_reading import read_denials
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, Preview

# The results when the user asks to fix a pasted error. Each is the action whose key asks for it.
ADD = "add_statement"  # Add the task that covers it, or else the statement.
ADD_STATEMENT_ONLY = "fix"
WITH_ISSUER = "issuer"  # The button that also asks IAM about the issuer's policies.
_INTRO = (
    "Enter an action and a resource, or paste an AccessDenied error. "
    "fedtui cannot see resource policies, permissions boundaries or organization policies."
)


class CanItDialog(InputDialog):
    """Answers as the user types. Its first two fields must be "action" and "resource"."""

    def __init__(self, fields: Sequence[InputField], add_keys: Mapping[str, Collection[str]], preview: Preview) -> None:
        """`add_keys` has the keys for ADD and for ADD_STATEMENT_ONLY."""
        actions = {WITH_ISSUER: "Include the issuer's policies"}
        super().__init__("Can it?", fields, actions, intro=_INTRO, preview=preview)
        self._add_keys = add_keys
        self._pasted_error: str | None = None
        self._pasted_question = ("", "")  # The action and the resource that the error names.
        for line in self.lines:
            line.take_paste = self._take_pasted_error

    def pasted_error(self, answers: Answers) -> str | None:
        """Return the pasted error, unless the action or the resource has been changed since."""
        if (answers["action"], answers["resource"]) == self._pasted_question:
            return self._pasted_error
        return None

    def _take_pasted_error(self, text: str) -> bool:
        """If the text is an AccessDenied error, fill in its action and resource and return True."""
        denials = read_denials(text)
        if not denials:
            return False
        action = denials[0].action or ""
        resource = denials[0].resource or ""
        if action and not resource:
            resource = "*"
        self._pasted_error = text
        self._pasted_question = (action, resource)
        self.lines[0].value = action
        self.lines[1].value = resource
        self.refresh_preview()
        return True

    def on_key(self, event: events.Key) -> None:
        for action, keys in self._add_keys.items():
            if event.key in keys:
                event.stop()
                self._ask_to_add(action)

    def on_click(self, event: events.Click) -> None:
        action = event.style.meta.get("do", "")
        if action in self._add_keys:
            self._ask_to_add(action)

    def _ask_to_add(self, action: str) -> None:
        if self.pasted_error(self.answers):
            self.finish((action, self.answers))
