"""The "Can it?" flow: test whether the request allows a call, or explain why a call was denied."""

import shlex
from collections.abc import Mapping

from textual.content import Content

from fedtui.broker import policies
from fedtui.broker.explain_denials import explain_denials
from fedtui.errors import FedtuiError
from fedtui.policy.build import add_statement
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.complete import complete_action, resource_forms
from fedtui.policy.evaluate import Decision
from fedtui.policy.grammar import read_policy
from fedtui.request.access import parse_context
from fedtui.request.fields import Request
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.can_it import ADD, WITH_ISSUER, CanItDialog
from fedtui.tui.dialogs.inputs import Answers, InputField
from fedtui.tui.flows.variables import assess_with_values
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import ERROR, GOOD, MUTED, WARNING, finding_content, join, plain

_MARK_AND_STYLE = {Decision.ALLOW: ("✓", GOOD), Decision.UNKNOWN: ("?", WARNING)}
_DENIED_MARK_AND_STYLE = ("✗", ERROR)
_MAX_REASONS = 8


async def can(app: FedtuiApp) -> None:
    """Open the dialog, and add the statement that fixes a pasted error if the user asks for it."""
    assessment = await assess_with_values(app)
    if assessment is None:
        return
    review = assessment.review
    if review.variable_errors:
        raise FedtuiError("The request's variables cannot be filled in yet.", review.variable_errors[0].message)

    dialog = _Questions(app, review.request).dialog
    result = await app.push_screen_wait(dialog)
    app.model.remember_question(dialog.answers)
    if result is None:
        return
    button, answers = result
    error = dialog.pasted_error(answers)
    if button == ADD and error:
        await _add_fixing_statement(app, error, review.request)


async def _add_fixing_statement(app: FedtuiApp, error: str, request: Request) -> None:
    diagnoses = await in_thread(explain_denials, app.model.broker, error, request)
    statement = diagnoses[0].statement
    if statement is None:
        raise FedtuiError("Adding a statement would not fix this error.", diagnoses[0].lines[0])
    action, resource = statement["Action"], statement["Resource"]
    app.page.extend_policy(add_statement(app.model.draft.request.policy, [action], [resource]))
    app.notify(f"Added {action}. Press {app.keys.shown('issue')} to issue, or ^Z to undo.")


class _Questions:
    """Builds the dialog for one request, and answers what is asked in it."""

    def __init__(self, app: FedtuiApp, request: Request) -> None:
        self._broker = app.model.broker
        self._keys = app.keys
        self._request = request
        self._managed_policies = dict(app.model.issuer.managed)
        fields = self._fields(app.model.last_question)
        self.dialog = CanItDialog(fields, app.keys_of("add_statement"), self._answer)

    def _fields(self, last: Mapping[str, str]) -> list[InputField]:
        context_help = "Such as s3:prefix=audit/. Tags and the time are filled in"
        return [
            InputField("action", "Action", last.get("action", ""), required=True, find=self._find_action),
            InputField("resource", "Resource", last.get("resource", ""), required=True, find=self._find_resource),
            InputField("context", "Context", last.get("context", ""), context_help, list_separator=" "),
        ]

    def _find_action(self, typed: str) -> Offer:
        return typed, complete_action(typed)

    def _find_resource(self, typed: str) -> Offer:
        """Offer the policy's own resources, and then the forms of ARN that the action takes."""
        resources: list[str] = []
        for statement in read_policy(self._request.policy).statements:
            resources += [node.text for node in statement.resources]
        completions = [Completion(resource, "in the policy") for resource in dict.fromkeys(resources)]
        completions += resource_forms([self.dialog.answers["action"]])
        return typed, matching_completions(completions, typed)

    def _answer(self, button: str, answers: Answers) -> Content:
        error = self.dialog.pasted_error(answers)
        if error and button != WITH_ISSUER:
            return self._explain(error)
        action, resource = answers["action"].strip(), answers["resource"].strip()
        if not action or not resource:
            return plain("Enter an action and a resource.", MUTED)
        context = parse_context(_split_context(answers["context"]))

        unread = tuple(arn for arn in self._request.policy_arns if arn not in self._managed_policies)
        self._managed_policies.update(policies.read_managed(self._broker, unread))
        answer = policies.can(
            self._broker,
            self._request,
            self._managed_policies,
            action,
            resource,
            context,
            with_issuer=button == WITH_ISSUER,
        )
        mark, style = _MARK_AND_STYLE.get(answer.decision, _DENIED_MARK_AND_STYLE)
        reasons = [plain(reason) for reason in answer.reasons[:_MAX_REASONS]]
        return join([plain(f"{mark} {answer.verdict}", f"bold {style}"), *reasons])

    def _explain(self, error: str) -> Content:
        """Explain the first denial in a pasted error, and offer the statement that fixes it."""
        first, *others = explain_denials(self._broker, error, self._request)
        lines = [plain(f"✗ {first.lines[0]}", f"bold {ERROR}")]
        lines += map(plain, first.lines[1:])
        lines += map(finding_content, first.findings)
        if first.statement:
            offer = f"Add: allow {first.statement['Action']} on {first.statement['Resource']}"
            lines.append(self._keys.hint("add_statement", offer))
        if others:
            more = counted(len(others), "more denial")
            lines.append(plain(f"The text contains {more}. Run fedtui why to explain them all.", MUTED))
        return join(lines)


def _split_context(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        raise FedtuiError("A quotation mark in the context is not closed.", "Close it.") from None
