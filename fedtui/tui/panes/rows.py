"""The two tables of the form: managed policy ARNs, and session tags."""

import re
from collections.abc import Sequence

from fedtui.policy.choices import Completion, matching_completions
from fedtui.request.rules import MOST_ARNS, MOST_TAGS
from fedtui.tui.completion import Offer
from fedtui.tui.panes.row_table import Row, RowTable

# ARNs may be pasted as plain words, as JSON, or in the AWS CLI's form arn=…,arn=….
_ARN_SEPARATOR = re.compile(
    r"""
    \s+
    | ,(?=["'{]|arn)    # A comma before the next item. A policy's name can also contain commas.
    | (?<="):(?=")      # The colon in {"arn":"…"}.
    """,
    re.VERBOSE,
)
_JSON_PUNCTUATION = "\"',[]{}"
_LEFTOVERS = ("", "arn", 'arn":')  # What remains of punctuation, and of the JSON key "arn".


def _nonblank_lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]


class ArnList(RowTable):
    """The pane of managed policies, one ARN or name in each row."""

    HELP = (
        "Managed policies from AWS or from your account. What they allow is added to the inline policy.\n\n"
        "Type part of a name to complete it from the account's list, or paste several ARNs at once. "
        "↑ and ↓ move, Enter goes to the next row, and Ctrl+D or × deletes a row."
    )
    TITLE = "Managed policies"
    MAX_ROWS = MOST_ARNS
    PLACEHOLDERS = ("add: type a policy's name, or paste ARNs",)

    def __init__(self, pane_id: str) -> None:
        super().__init__(pane_id)
        self._known_arns: Sequence[str] = ()
        self.cell.find = self._complete

    def show_known(self, arns: Sequence[str] | None) -> None:
        """Set the ARNs to complete from. None means that the account's policies cannot be listed."""
        self._known_arns = arns or ()
        self.show_placeholders(("add: type or paste whole ARNs",) if arns is None else self.PLACEHOLDERS)
        if arns and self.cell.value:
            self.cell.offer()

    def _complete(self, typed: str) -> Offer:
        """Offer the known ARNs that match. Names that start with the text come first, then short ones."""
        if not typed:
            return typed, []

        def rank(arn: str) -> tuple[bool, int]:
            name = arn.rpartition("/")[2]
            return not name.lower().startswith(typed.lower()), len(arn)

        return typed, matching_completions(map(Completion, sorted(self._known_arns, key=rank)), typed)

    def rows_in(self, pasted: str) -> list[Row]:
        if "arn:" not in pasted and len(_nonblank_lines(pasted)) <= 1:
            return []
        words = [word.strip(_JSON_PUNCTUATION).removeprefix("arn=") for word in _ARN_SEPARATOR.split(pasted)]
        return [[word] for word in words if word not in _LEFTOVERS]


class TagTable(RowTable):
    """The pane of session tags, a key and a value in each row."""

    HELP = (
        "Session tags. Policies read them as aws:PrincipalTag/KEY, and CloudTrail records them. "
        "The issuer needs sts:TagSession. Tags quickly fill a token's size limit.\n\n"
        "Type a key, then = or Enter, then its value; or paste key=value lines. "
        "↑ and ↓ move, and Ctrl+D or × deletes a row."
    )
    TITLE = "Tags"
    MAX_ROWS = MOST_TAGS
    PLACEHOLDERS = ("add: key", "value")

    def rows_in(self, pasted: str) -> list[Row]:
        rows = [_split_tag(line) for line in _nonblank_lines(pasted)]
        has_value = any(value for _key, value in rows)
        # One line is a row only in the key column, because a value may itself contain "=".
        if len(rows) > 1 or (self.column == 0 and has_value):
            return rows
        return []


def _split_tag(line: str) -> Row:
    """Split a line at its first "=" or tab. Spreadsheets put a tab between cells."""
    parts = re.split("[=\t]", line, maxsplit=1)
    value = parts[1] if len(parts) > 1 else ""
    return [parts[0].strip(), value.strip()]
