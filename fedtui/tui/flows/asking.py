"""Can it?"""

import shlex

from textual.content import Content

from fedtui.broker import policies
from fedtui.errors import FedtuiError
from fedtui.policy.complete import Completion, complete_action, narrowed, resource_forms
from fedtui.policy.evaluate import Decision
from fedtui.policy.grammar import read_policy
from fedtui.request.access import parse_context
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField
from fedtui.tui.flows.fields import assess_with_values
from fedtui.tui.look import ERROR, GOOD, MUTED, WARNING, join, plain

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
        return typed, narrowed(
            [*(Completion(each, "in the policy") for each in own), *resource_forms([dialog.answers["action"]])], typed
        )

    def answer(button: str, given: Answers) -> Content:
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
    intro = "It cannot see resource policies, boundaries or organization policies."
    dialog = InputDialog("Can it?", fields, {"issuer": "Include the issuer's policies"}, intro=intro, preview=answer)
    await app.push_screen_wait(dialog)
    model.remember_question(dialog.answers)
