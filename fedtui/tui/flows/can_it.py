"""The "Can it?" flow: test whether the request allows a call, or explain why a call was denied."""

import shlex
from collections.abc import Mapping

from textual.content import Content

from fedtui.broker import policies
from fedtui.errors import FedtuiError
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.complete import complete_action, resource_forms
from fedtui.policy.evaluate import Decision
from fedtui.policy.grammar import read_policy
from fedtui.request.access import parse_context
from fedtui.request.fields import Request
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.can_it import ADD, ADD_STATEMENT_ONLY, WITH_ISSUER, CanItDialog
from fedtui.tui.dialogs.inputs import Answers, InputField
from fedtui.tui.flows.fix_denial import add_fix, explain_error
from fedtui.tui.flows.variables import assess_with_values
from fedtui.tui.styling import ERROR, GOOD, MUTED, WARNING, join, plain

_MARK_AND_STYLE = {Decision.ALLOW: ("✓", GOOD), Decision.UNKNOWN: ("?", WARNING)}
_DENIED_MARK_AND_STYLE = ("✗", ERROR)
_MAX_REASONS = 8
_HOW_TO_ENTER_ACTION = "Enter one action, such as s3:GetObject. A list appears as you type."


async def can(app: FedtuiApp) -> None:
    """Open the dialog, and add what fixes a pasted error if the user asks for it."""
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
    if error:
        await add_fix(app, error, review, statement_only=button == ADD_STATEMENT_ONLY)


class _Questions:
    """Builds the dialog for one request, and answers what is asked in it."""

    def __init__(self, app: FedtuiApp, request: Request) -> None:
        self._broker = app.model.broker
        self._keys = app.keys
        self._request = request
        self._managed_policies = dict(app.model.issuer.managed)
        fields = self._fields(app.model.last_question)
        add_keys = {action: app.keys_of(action) for action in (ADD, ADD_STATEMENT_ONLY)}
        self.dialog = CanItDialog(fields, add_keys, self._answer)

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
            return explain_error(self._broker, error, self._request, self._keys)
        action, resource = answers["action"].strip(), answers["resource"].strip()
        if ":" not in action or " " in action:
            return plain(_HOW_TO_ENTER_ACTION, MUTED)
        if not resource:
            return plain("Enter a resource, such as s3://reports/audit/, an ARN or *.", MUTED)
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


def _split_context(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        raise FedtuiError("A quotation mark in the context is not closed.", "Close it.") from None
