"""Can it?, and why it could not."""

import shlex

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
from fedtui.session.diagnosis import Diagnosis
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.can_it import ADD, CanItDialog
from fedtui.tui.dialogs.inputs import Answers, InputField
from fedtui.tui.flows.fields import assess_with_values
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import ERROR, GOOD, MUTED, WARNING, finding_content, join, plain

_LOOKS = {Decision.ALLOW: ("✓", GOOD), Decision.UNKNOWN: ("?", WARNING)}


async def can(app: FedtuiApp) -> None:
    if (assessment := await assess_with_values(app)) is None:
        return
    model, result = app.model, assessment.review
    if result.unfilled:
        raise FedtuiError("The request's variables cannot be filled in yet.", result.unfilled[0].message)
    request, broker = result.request, model.broker
    managed = dict(model.issuer.managed)

    def find_resource(typed: str) -> Offer:
        own = dict.fromkeys(node.text for each in read_policy(request.policy).statements for node in each.resources)
        return typed, matching_completions(
            [*(Completion(each, "in the policy") for each in own), *resource_forms([dialog.answers["action"]])], typed
        )

    def answer(button: str, given: Answers) -> Content:
        if (error := dialog.error_for(given)) and button != "issuer":
            return _explanation(app, explain_denials(broker, error, request))
        if not (given["action"].strip() and given["resource"].strip()):
            return plain("Give an action and a resource.", MUTED)
        try:
            context = parse_context(shlex.split(given["context"]))
        except ValueError:
            raise FedtuiError("A quote in the context is not closed.", "Close it.") from None
        managed.update(policies.read_managed(broker, tuple(arn for arn in request.policy_arns if arn not in managed)))
        found = policies.can(
            broker,
            request,
            managed,
            given["action"].strip(),
            given["resource"].strip(),
            context,
            with_issuer=button == "issuer",
        )
        mark, style = _LOOKS.get(found.decision, ("✗", ERROR))
        return join([plain(f"{mark} {found.verdict}", f"bold {style}"), *map(plain, found.reasons[:8])])

    last = model.last_question
    fields = [
        InputField(
            "action",
            "Action",
            last.get("action", ""),
            required=True,
            find=lambda typed: (typed, complete_action(typed)),
        ),
        InputField("resource", "Resource", last.get("resource", ""), required=True, find=find_resource),
        InputField(
            "context",
            "Context",
            last.get("context", ""),
            "Such as s3:prefix=audit/. Tags and the time are filled in",
        ),
    ]
    dialog = CanItDialog(fields, app.keys.bound["add_statement"], answer)
    answered = await app.push_screen_wait(dialog)
    model.remember_question(dialog.answers)
    if answered and answered[0] == ADD and (error := dialog.error_for(answered[1])):
        found, *_ = await in_thread(explain_denials, broker, error, request)
        if found.statement is None:
            raise FedtuiError("No statement would mend that.", found.lines[0])
        action, resource = found.statement["Action"], found.statement["Resource"]
        app.page.extend_policy(add_statement(model.draft.request.policy, [action], [resource]))
        app.notify(f"Added {action}. {app.keys.shown('issue')} issues it, and ^Z takes it back.")


def _explanation(app: FedtuiApp, diagnoses: list[Diagnosis]) -> Content:
    found, *others = diagnoses
    lines = [
        plain(f"✗ {found.lines[0]}", f"bold {ERROR}"),
        *map(plain, found.lines[1:]),
        *map(finding_content, found.findings),
    ]
    if found.statement:
        offer = f"Add: allow {found.statement['Action']} on {found.statement['Resource']}"
        lines.append(app.keys.hint("add_statement", offer))
    if others:
        lines.append(plain(f"The text has {counted(len(others), 'more denial')}; fedtui why explains each.", MUTED))
    return join(lines)
