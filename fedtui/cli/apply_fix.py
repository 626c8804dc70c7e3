"""`fedtui why --apply`, which adds the suggested statements to a template or a policy file."""

import difflib
from collections.abc import Sequence
from pathlib import Path

from fedtui.broker.core import Broker
from fedtui.cli.arguments import Arguments
from fedtui.cli.denial_report import statement_notes
from fedtui.cli.flags import policy_path
from fedtui.cli.parser import WRONG_USAGE
from fedtui.cli.prompts import confirm_on_terminal
from fedtui.cli.streams import write_findings, write_stderr
from fedtui.errors import FedtuiError
from fedtui.policy.lint import RISK_CODES
from fedtui.request.review import review
from fedtui.request.template import Template
from fedtui.session.denial_groups import DenialGroup
from fedtui.session.suggestion import SuggestedStatement, Suggestion, suggest_fixes
from fedtui.session.suggestion_text import size_note
from fedtui.session.template_fix import FixedPolicy, add_permissions, statement_json, variables_note, with_policy
from fedtui.store.draft import Draft
from fedtui.store.policy_files import rewrite_policy_file
from fedtui.store.reading import read_file_bytes, read_text
from fedtui.store.template_backups import templates_command, undo_advice
from fedtui.store.templates import TemplateFile
from fedtui.text import counted


class Destination:
    """The file that --apply changes: the one of --policy, or else the template."""

    def __init__(self, arguments: Arguments, broker: Broker, draft: Draft) -> None:
        """Raise if the flags name no file that can be changed. Call it before a long log is read."""
        self._broker = broker
        self._file = _file_to_change(arguments, draft)
        self.path = self._file if isinstance(self._file, Path) else self._file.path
        self._original = read_file_bytes(self.path)
        if isinstance(self._file, TemplateFile):
            broker.templates.destination_for_changes(self._file)  # This raises now, before the log is read.
        elif read_text(self.path) != draft.template.request.policy:
            raise FedtuiError(
                f"{self.path} contains more than a policy, so --apply cannot change it.",
                "Put only the policy's JSON in a file.",
            )

    @property
    def question(self) -> str:
        if isinstance(self._file, TemplateFile) and self._file.is_starter:
            return f"Save your own copy of the starter template {self._file.name}, with this change?"
        return f"Change {self.path}?"

    def write(self, policy: str) -> list[str]:
        """Save the policy, and return sentences that say where, and how to undo that."""
        if read_file_bytes(self.path) != self._original:
            raise FedtuiError(f"{self.path} changed while fedtui ran, so nothing was added.", "Run the command again.")
        if isinstance(self._file, Path):
            backup = rewrite_policy_file(self.path, policy)
            return [f"Changed {self.path}.", f"Its previous version is in {backup}"]
        from fedtui.store.template_editing import edit_template  # It imports tomlkit, which is slow to load.

        config = self._broker.config
        written = edit_template(self._broker.templates, self._file, with_policy(self._file.load(), policy))
        if self._file.is_starter:
            return [
                f"Saved your changed copy of the starter template as {written.path}. It is used from now on.",
                f"To undo this, run: {templates_command('delete', written.path, config)}",
            ]
        return [f"Changed {written.path}.", undo_advice(written.path, config)]


def _file_to_change(arguments: Arguments, draft: Draft) -> Path | TemplateFile:
    if arguments.allow or arguments.cli_input_json is not None:
        raise FedtuiError(
            "--apply cannot be used with --allow or --cli-input-json.",
            "To add a task to a template, run: fedtui templates edit NAME --allow ACCESS RESOURCE",
            status=WRONG_USAGE,
        )
    file = draft.file if arguments.policy is None else policy_path(arguments.policy)
    # A pipe, as from <(…) in a shell, has a path too.
    if file is None or (isinstance(file, Path) and not file.is_file()):
        raise FedtuiError(
            "--apply needs a file to change.", "Use --template NAME or --policy FILE.", status=WRONG_USAGE
        )
    return file


def apply_fix(groups: Sequence[DenialGroup], draft: Draft, destination: Destination, *, ask: bool) -> int:
    """Show the change, ask unless `ask` is false, and save it. Return the exit status."""
    suggestion = _usable_suggestion(groups)
    left_out = [statement for statement in suggestion.statements if statement.risks and not ask]
    statements = [statement for statement in suggestion.statements if statement not in left_out]
    for statement in left_out:
        write_stderr(f"Left out, because --yes adds nothing with a warning: {statement_json(statement.permission)}")
    if not statements:
        raise FedtuiError("Nothing was changed.", "To decide about it yourself, run the command without --yes.")

    fixed = add_permissions(draft.template, draft.values, [statement.permission for statement in statements])
    _check_result(draft, with_policy(draft.template, fixed.text), may_add_risk=ask)
    change = _describe_change(draft.template.request.policy, fixed, statements, suggestion, destination.path)
    if not ask:
        write_stderr(change)
    elif not confirm_on_terminal(change, destination.question):
        raise FedtuiError("Nothing was changed.")
    write_stderr("\n".join(destination.write(fixed.text)))

    unfixed = sum(group.total for group in groups) - sum(statement.denials for statement in statements)
    if unfixed:
        write_stderr(f"This does not fix {counted(unfixed, 'other denial')}.")
    write_stderr("Issue a new token: an existing one keeps its policy.")
    return 1 if left_out else 0


def _usable_suggestion(groups: Sequence[DenialGroup]) -> Suggestion:
    """Return the one suggestion for the given request. Raise if it cannot be applied."""
    suggestion = next(suggest_fixes(groups), None)
    if suggestion is None:
        raise FedtuiError("Nothing was changed: fedtui has no statement to suggest for these denials.")
    denied = groups[0].caller.denied
    if denied and denied.unread_policies:
        raise FedtuiError(
            f"Nothing was changed: fedtui cannot check the conditions of {', '.join(denied.unread_policies)}.",
            "Run fedtui check to see why it cannot be read, or add the statements yourself.",
        )
    if not suggestion.fits:
        raise FedtuiError("Nothing was changed.", size_note(suggestion))
    return suggestion


def _check_result(draft: Draft, changed: Template, *, may_add_risk: bool) -> None:
    """Raise if the whole changed request has an error, or a risk, that the original does not have."""
    before = review(draft.template, draft.values).findings
    known = {(finding.code, finding.message) for finding in before}
    after = review(changed, draft.values)
    refused = list(after.errors)
    if not may_add_risk:
        refused += [finding for finding in after.findings if finding.code in RISK_CODES]
    new = [finding for finding in refused if (finding.code, finding.message) not in known]
    if new:
        write_findings(new)
        raise FedtuiError("Nothing was changed: the new statements would cause this.", "Edit the policy yourself.")


def _describe_change(
    before: str, fixed: FixedPolicy, statements: Sequence[SuggestedStatement], suggestion: Suggestion, path: Path
) -> str:
    """Return the difference between the two policies, and what to know before accepting it."""
    titles = (f"the policy in {path.name}", "the new policy")
    difference = difflib.unified_diff(before.splitlines(), fixed.text.splitlines(), *titles, lineterm="")
    notes = [note for statement in statements for note in statement_notes(statement)]
    if fixed.variables:
        notes.append(variables_note(fixed.variables))
    if len(suggestion.principals) > 1:
        notes.append(f"The denials are for {len(suggestion.principals):,} principals. Check that all are this job's.")
    return "\n".join(["", *difference, "", *dict.fromkeys(notes)])
