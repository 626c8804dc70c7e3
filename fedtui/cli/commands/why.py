"""fedtui why"""

import json
import os.path
from typing import Any

from fedtui.broker.explain_denials import explain_denials
from fedtui.broker.issuing import filled_request
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import reporting
from fedtui.cli.setup import make_broker, read_draft
from fedtui.cli.streams import finding_line, has_terminal, write_json, write_lines, write_stderr
from fedtui.errors import FedtuiError
from fedtui.session.diagnosis import Diagnosis
from fedtui.store.folders import expand
from fedtui.store.reading import read_log


def run(arguments: Arguments) -> int:
    broker = make_broker(arguments)
    if arguments.policy == "-" and arguments.message in (None, "-"):
        raise FedtuiError("Standard input can give the error or the policy, not both.", "Name a file.", status=2)
    draft, request = read_draft(arguments, broker), None
    if draft.file or draft.template.request.policy or draft.template.request.policy_arns:
        with reporting():
            request = filled_request(broker, draft)
    found = explain_denials(broker, _text(arguments.message), request)
    if arguments.json:
        write_json(list(map(_as_json, found)))
    else:
        write_lines("\n\n".join(map(_as_text, found)).split("\n"))
    return 0


def _text(given: str | None) -> str:
    if given in (None, "-"):
        if has_terminal():
            write_stderr(
                f"Paste the error, then press {'Ctrl+Z and Enter' if os.name == 'nt' else 'Ctrl+D'} on an empty line."
            )
        return read_log(None)
    path = expand(str(given).removeprefix("file://"))
    is_path = os.path.exists(path) or (not any(map(str.isspace, str(given))) and bool(path.suffix))  # noqa: PTH110 - never raises.
    return read_log(path) if is_path else str(given)


def _as_text(found: Diagnosis) -> str:
    lines = [found.denial.headline, *(f"  {line}" for line in found.lines)]
    if found.statement:
        lines += ["  This statement would allow it:", f"    {json.dumps(found.statement)}"]
    return "\n".join([*lines, *(f"  {finding_line(each)}" for each in found.findings)])


def _as_json(found: Diagnosis) -> dict[str, Any]:
    return {
        **{key: getattr(found.denial, key) for key in ("principal", "action", "resource", "effect", "cause")},
        "statement": found.statement,
        "findings": [{key: getattr(each, key) for key in ("severity", "code", "message")} for each in found.findings],
        "explanation": list(found.lines),
    }
