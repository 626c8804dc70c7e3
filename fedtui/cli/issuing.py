"""Checking a request and issuing it, for the commands that do."""

from collections.abc import Iterable

from fedtui.broker.core import Broker
from fedtui.cli.setup import Asked
from fedtui.cli.streams import finding_line, say
from fedtui.credentials import Credentials
from fedtui.errors import FedtuiError
from fedtui.findings import Finding
from fedtui.review import Review, review
from fedtui.text import counted


def report(findings: Iterable[Finding]) -> None:
    for finding in findings:
        say(finding_line(finding))


def require_sound(result: Review, force: bool | None = None) -> Review:
    if not result.unfilled and (force or not result.errors):
        return result
    report(result.findings)
    missing = any(finding.code == "variable-missing" for finding in result.errors)
    next_step = "Give each variable with --var NAME=VALUE." if missing else "Correct it, and try again."
    raise FedtuiError(f"The request has {counted(len(result.errors), 'error')}, so it was not sent.", next_step)


def issue(broker: Broker, wanted: Asked, force: bool | None = None) -> Credentials:
    require_sound(review(wanted.template, wanted.values), force)  # Before AWS is troubled, or even imported.
    if broker.source.notice:
        say(f"note: {broker.source.notice}")
    standing = broker.standing()
    result = require_sound(review(wanted.template, wanted.values, standing.issuer, standing.calibration), force)
    report([*result.findings, *broker.blocked(standing, result.request.name)])
    issued = broker.issue(result.request, wanted.template_name)
    if issued.unrecorded:
        say(f"warning: {issued.unrecorded}")
    return issued.credentials
