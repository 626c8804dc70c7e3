"""The Policy pane: an editor with completion, which explains the finding at the cursor."""

import re
from collections.abc import Sequence

from textual import events
from textual.content import Content
from textual.widgets import TextArea
from textual.widgets.text_area import Location, Selection

from fedtui.findings import Finding, Fix, position
from fedtui.policy.choices import Completion
from fedtui.policy.complete import complete
from fedtui.policy.extract import extract_policy
from fedtui.policy.layout import pretty
from fedtui.policy.parse import MOST_BYTES
from fedtui.request.issuer import Issuer
from fedtui.tui.completion import Completer, Offer
from fedtui.tui.panes.marked_text_area import MarkedTextArea
from fedtui.tui.panes.pane import Edited, mark_errors
from fedtui.tui.styling import Keys, finding_content, join, plain

# TextArea highlights and wraps the whole text on each key. From this many characters, which is ten
# times AWS's limit, that is too slow and is switched off.
_LARGE_TEXT = 20_000
_LONG_LINE = 400
_INDENT = "  "
_JSON_ESCAPE = re.compile(r"\\.")


def readable(policy: str) -> str:
    """Indent a policy that is one line or has a very long line. Any other keeps its author's layout."""
    lines = policy.strip().split("\n")
    if len(lines) == 1 or any(len(line) > _LONG_LINE for line in lines):
        return pretty(policy)
    return policy


def _how_to_begin(keys: Keys) -> Content:
    """Return what the editor shows while it is empty."""
    lines = [
        plain(f"Press {keys.shown('add_statement')} to begin.", "bold"),
        plain("Choose a bucket, a table, a queue or another resource,"),
        plain("and tick what the holder may do with it."),
        Content(),
        plain(f"Or press {keys.shown('templates')} for a template, or paste a JSON policy here."),
    ]
    return join(lines)


def _has_unpaired_quote(text: str) -> bool:
    return text.count('"') % 2 == 1


class PolicyEditor(MarkedTextArea):
    """The editor of the inline session policy."""

    DEFAULT_CSS = "PolicyEditor .text-area--placeholder { color: $foreground 80%; }"
    HELP = (
        "The inline session policy. "
        "The credentials get only what both this policy and the issuer's own policies allow.\n\n"
        "Inside quotes, the editor suggests keys, actions, ARN forms and conditions. "
        "Enter or Tab accepts a suggestion, Esc closes the list, and Ctrl+Space opens it. "
        "Ctrl+Z undoes and Ctrl+Y redoes.\n\n"
        "Beside the line numbers, ✗ marks an error and ! marks a warning. Move to the line to see the cause."
    )

    def __init__(self, keys: Keys) -> None:
        placeholder = _how_to_begin(keys)
        super().__init__(show_line_numbers=True, placeholder=placeholder, id="policy", classes="pane")
        self.keys = keys
        self.issuer: Issuer | None = None  # Completions use its partition and account.
        self.completer = Completer(self, self._insert_completion)
        self.cursor_blink = False
        self.indent_width = len(_INDENT)
        self.border_title = "Policy"
        self._findings: Sequence[Finding] = ()
        self._complete_after_change = False  # Typing opens the completions, but other edits do not.
        self._subtitle_text = ""

    def on_mount(self) -> None:
        self._update_subtitle()

    # Changing the text.

    def load(self, policy: str) -> None:
        """Show another policy, and forget the undo history."""
        policy = readable(policy)
        self._complete_after_change = False
        self._adapt_to_length(len(policy))
        self.load_text(policy)

    def rewrite(self, policy: str) -> None:
        """Replace the whole text, as one step that can be undone."""
        self.apply(Fix(0, len(self.text), policy))
        self.move_cursor((0, 0))

    def apply(self, fix: Fix) -> None:
        """Replace a part of the text, as one step that can be undone."""
        self._complete_after_change = False
        self._adapt_to_length(len(self.text) + len(fix.text) - (fix.end - fix.start))
        start, end = self._location_of(fix.start), self._location_of(fix.end)
        self.history.checkpoint()
        self.replace(fix.text, start, end, maintain_selection_offset=False)
        self.history.checkpoint()

    def _adapt_to_length(self, length: int) -> None:
        """Switch wrapping and highlighting off for a large text, and on again for a small one."""
        is_small = length < _LARGE_TEXT
        # Loading the JSON grammar is slow, so an empty form starts without it.
        language = "json" if is_small and length > 0 else None
        if self.soft_wrap != is_small or self.language != language:
            selection = self.selection  # Setting the language resets it.
            self.soft_wrap = is_small
            self.match_cursor_bracket = is_small
            self.language = language
            self.selection = selection

    # Positions: TextArea uses rows and columns, and findings use offsets.

    def go_to(self, offset: int) -> None:
        self.move_cursor(self._location_of(offset), center=True)

    @property
    def cursor_offset(self) -> int:
        return self._offset_of(self.cursor_location)

    def _location_of(self, offset: int) -> Location:
        line, column = position(self.text, min(offset, len(self.text)))
        return line - 1, column - 1

    def _offset_of(self, location: Location) -> int:
        return len(self.get_text_range((0, 0), location))

    def _split_line_at(self, location: Location) -> tuple[str, str]:
        """Return the text of a line before and after a location."""
        row, column = location
        line = self.document[row]
        return line[:column], line[column:]

    # Typing and pasting.

    async def on_paste(self, event: events.Paste) -> None:
        event.stop()
        event.prevent_default()
        text = event.text.replace("\r\n", "\n").replace("\r", "\n")
        replaces_everything = self.text.strip() == self.selected_text.strip()
        if len(text) > MOST_BYTES:
            self.notify("The text is over the limit of 1 MiB, so it was not pasted.", severity="error")
        elif replaces_everything:
            self.rewrite(readable(extract_policy(text)))
        else:
            start = self._offset_of(min(self.selection))
            self.apply(Fix(start, start + len(self.selected_text), text))

    def on_key(self, event: events.Key) -> None:
        if self.completer.take(event):
            return
        edits_open_completion = event.key == "backspace" and self.completer.is_open
        self._complete_after_change = event.is_printable or edits_open_completion
        if event.key in ("ctrl+at", "ctrl+space"):  # Most terminals send Ctrl+Space as Ctrl+@.
            self._offer_completions()
        elif event.character == '"' and self.selection.is_empty and self._is_before_closing_quote():
            # Step over the quote, which a completion has probably added.
            event.stop()
            event.prevent_default()
            self.completer.close()
            self.move_cursor_relative(columns=1)
        elif event.key == "enter":
            event.stop()
            event.prevent_default()
            self._insert_indented_line()

    def _insert_indented_line(self) -> None:
        """Start a new line with the same indent, or with one more level after an opening bracket."""
        before, _ = self._split_line_at(min(self.selection))
        indent = before.removesuffix(before.lstrip())
        if before.rstrip().endswith(("{", "[")):
            indent += _INDENT
        self.replace(f"\n{indent}", *self.selection, maintain_selection_offset=False)

    def _is_in_string(self) -> bool:
        before, _ = self._split_line_at(self.cursor_location)
        return _has_unpaired_quote(_JSON_ESCAPE.sub("", before))

    def _is_before_closing_quote(self) -> bool:
        before, after = self._split_line_at(self.cursor_location)
        if not self._is_in_string() or before.endswith("\\"):
            return False
        return after.startswith('"') and _has_unpaired_quote(after)

    def on_text_area_changed(self, event: TextArea.Changed) -> None:
        event.stop()
        length = len(self.text)
        self._adapt_to_length(length)
        self.post_message(Edited())
        if self._complete_after_change and length < _LARGE_TEXT and self._is_in_string():
            self._offer_completions()
        else:
            self.completer.close()

    # Completion.

    def _offer_completions(self) -> None:
        # The search runs on a thread, so it must not read the widget.
        text, cursor, issuer = self.text, self.cursor_offset, self.issuer

        def find() -> Offer:
            if issuer:
                return complete(text, cursor, issuer.partition, issuer.account)
            return complete(text, cursor)

        self.completer.request(find, lambda: self.cursor_screen_offset)

    def _insert_completion(self, typed: str, completion: Completion) -> None:
        """Replace what was typed, and select the part of the completion that the user must fill in."""
        _, after = self._split_line_at(self.cursor_location)
        cursor = self.cursor_offset
        start = cursor - len(typed)
        if _has_unpaired_quote(after):  # The string is closed: replace the rest of it, and keep its quote.
            self.apply(Fix(start, cursor + after.index('"'), completion.text))
        else:
            self.apply(Fix(start, cursor, completion.text + completion.closer))
        self._complete_after_change = not completion.closer  # After "s3:", go on to offer its actions.
        if completion.to_replace:
            end = start + len(completion.text)
            self.selection = Selection(self._location_of(end - completion.to_replace), self._location_of(end))

    def on_blur(self) -> None:
        self.completer.close()

    def on_mouse_down(self) -> None:
        self.completer.close()

    # Findings.

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if findings != self._findings:
            self._findings = findings
            mark_errors(self, findings)
            self.mark_findings(findings)
        self._update_subtitle()

    def on_text_area_selection_changed(self, event: TextArea.SelectionChanged) -> None:
        event.stop()
        self._update_subtitle()

    def _update_subtitle(self) -> None:
        """Show the finding at the cursor under the pane, or the editor's keys if there is none."""
        finding = self._finding_at_cursor()
        if finding is None:
            parts = [
                self.keys.hint("add_statement"),
                self.keys.hint("format_policy", "Format"),
                self.keys.hint("load_policy", "Load"),
                self.keys.hint("edit_policy", "$EDITOR"),
                self.keys.hint("shrink"),
            ]
        elif finding.fix:
            parts = [self.keys.hint("fix"), finding_content(finding)]
        else:
            parts = [finding_content(finding)]
        subtitle = join(parts, "  ")
        if subtitle.plain != self._subtitle_text:  # Setting it redraws the whole pane.
            self._subtitle_text = subtitle.plain
            self.border_subtitle = subtitle

    def _finding_at_cursor(self) -> Finding | None:
        """Return the nearest finding on the cursor's line, or else the first about the whole policy."""
        row, column = self.cursor_location
        on_line = self.findings_on_row(row)
        if on_line:
            return min(on_line, key=lambda finding: abs((finding.column or 0) - 1 - column))
        for finding in self._findings:
            # For an empty policy, the keys that add one are more useful than the finding.
            if finding.line is None and finding.code != "no-policy":
                return finding
        return None
