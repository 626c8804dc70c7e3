"""`fedtui can` tests whether a request would allow one action on one resource."""

from dataclasses import asdict

from fedtui.broker import policies
from fedtui.broker.issuing import filled_request
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import reporting_findings
from fedtui.cli.setup import open_broker, read_draft
from fedtui.cli.streams import write_json, write_lines
from fedtui.policy.evaluate import Decision
from fedtui.request.access import parse_context

_EXIT_STATUS = {Decision.ALLOW: 0, Decision.EXPLICIT_DENY: 1, Decision.IMPLICIT_DENY: 1, Decision.UNKNOWN: 3}


def run(arguments: Arguments) -> int:
    with open_broker(arguments) as broker:
        draft = read_draft(arguments, broker)
        context = parse_context(arguments.context or ())
        with reporting_findings():
            request = filled_request(broker, draft)
        request, managed = policies.with_managed(broker, request)
        answer = policies.can(
            broker,
            request,
            managed,
            arguments.action,
            arguments.resource,
            context,
            with_issuer=bool(arguments.with_issuer),
        )
    if arguments.json:
        write_json(asdict(answer))
    else:
        write_lines([f"{answer.verdict}: {arguments.action} on {arguments.resource}"])
        write_lines(f"  {reason}" for reason in answer.reasons)
    return _EXIT_STATUS[answer.decision]
