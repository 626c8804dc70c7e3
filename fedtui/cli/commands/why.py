"""Run `fedtui why`, which explains an AccessDenied error."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from fedtui.broker.core import Broker
from fedtui.broker.explain_denials import explain_denials
from fedtui.broker.issuing import filled_request
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import reporting_findings
from fedtui.cli.setup import make_broker, read_draft
from fedtui.cli.streams import finding_line, has_terminal, write_json, write_lines, write_stderr
from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.session.diagnosis import Diagnosis
from fedtui.store.folders import expand
from fedtui.store.reading import read_log


def run(arguments: Arguments) -> int:
    broker = make_broker(arguments)
    if arguments.policy == "-" and arguments.message in (None, "-"):
        raise FedtuiError(
            "Standard input can give the error or the policy, not both.", "Put one of them in a file.", status=2
        )
    request = _given_request(arguments, broker)
    diagnoses = explain_denials(broker, _read_error_text(arguments.message), request)
    if arguments.json:
        write_json([_as_json(diagnosis) for diagnosis in diagnoses])
    else:
        text = "\n\n".join(_as_text(diagnosis) for diagnosis in diagnoses)
        write_lines(text.split("\n"))
    return 0


def _given_request(arguments: Arguments, broker: Broker) -> Request | None:
    """Return the request that the flags describe, or None if they give no template or policy."""
    draft = read_draft(arguments, broker)
    request = draft.template.request
    if not (draft.file or request.policy or request.policy_arns):
        return None
    with reporting_findings():
        return filled_request(broker, draft)


def _read_error_text(argument: str | None) -> str:
    """Return the error from standard input, from the named file, or from the argument itself."""
    if argument is None or argument == "-":
        if has_terminal():
            end_of_input = "Ctrl+Z and Enter" if os.name == "nt" else "Ctrl+D"
            write_stderr(f"Paste the error, then press {end_of_input} on an empty line.")
        return read_log(None)
    path = expand(argument.removeprefix("file://"))
    is_one_word = not any(character.isspace() for character in argument)
    looks_like_file_name = is_one_word and bool(path.suffix)
    if looks_like_file_name or _exists(path):
        return read_log(path)
    return argument


def _exists(path: Path) -> bool:
    with suppress(OSError):  # A whole error message is often too long to be a file name.
        return path.exists()
    return False


def _as_text(diagnosis: Diagnosis) -> str:
    details = list(diagnosis.lines)
    if diagnosis.statement:
        details += ["This statement would allow it:", f"  {json.dumps(diagnosis.statement)}"]
    details += [finding_line(finding) for finding in diagnosis.findings]
    return "\n  ".join([diagnosis.denial.headline, *details])


def _as_json(diagnosis: Diagnosis) -> dict[str, Any]:
    denial = diagnosis.denial
    return {
        "principal": denial.principal,
        "action": denial.action,
        "resource": denial.resource,
        "effect": denial.effect,
        "cause": denial.cause,
        "statement": diagnosis.statement,
        "findings": [
            {"severity": finding.severity, "code": finding.code, "message": finding.message}
            for finding in diagnosis.findings
        ],
        "explanation": list(diagnosis.lines),
    }
