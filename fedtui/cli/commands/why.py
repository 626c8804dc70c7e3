"""Run `fedtui why`, which explains the denials in an error or a log, and can fix a template."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from fedtui.broker.core import Broker
from fedtui.broker.explain_denials import diagnose_denials, require_denials
from fedtui.broker.issuing import filled_request
from fedtui.cli.apply_fix import Destination, apply_fix
from fedtui.cli.arguments import Arguments
from fedtui.cli.denial_report import report_lines, report_rows
from fedtui.cli.issuing import reporting_findings
from fedtui.cli.parser import WRONG_USAGE
from fedtui.cli.setup import make_broker, read_draft
from fedtui.cli.streams import has_terminal, write_json, write_lines, write_stderr
from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.request.issuer import SANDBOX_FOLDER, SANDBOX_MARK, SANDBOX_REGION, Source, is_sandbox_shell
from fedtui.store.draft import Draft
from fedtui.store.folders import expand
from fedtui.store.ledger import Ledger
from fedtui.store.reading import read_log


def run(arguments: Arguments) -> int:
    _check_usage(arguments)
    broker = _in_sandbox_of_shell(make_broker(arguments), arguments.environ)
    draft = read_draft(arguments, broker)
    destination = Destination(arguments, broker, draft) if arguments.apply else None
    request = _given_request(broker, draft)
    denials = require_denials(_read_error_text(arguments.message))
    groups = diagnose_denials(broker, denials, request)
    if arguments.json:
        write_json(list(report_rows(denials, groups)))
    else:
        write_lines(report_lines(groups))
    if destination is None:
        return 0
    return apply_fix(groups, draft, destination, ask=not arguments.yes)


def _check_usage(arguments: Arguments) -> None:
    if arguments.policy == "-" and arguments.message in (None, "-"):
        raise FedtuiError(
            "Standard input can give the error or the policy, not both.",
            "Put one of them in a file.",
            status=WRONG_USAGE,
        )
    if arguments.yes and not arguments.apply:
        raise FedtuiError(
            "--yes works only together with --apply.", "Add --apply, or leave out --yes.", status=WRONG_USAGE
        )


def _in_sandbox_of_shell(broker: Broker, environ: Mapping[str, str]) -> Broker:
    """Return a broker with the sandbox's history if this shell has a sandbox's credentials, or else `broker`."""
    folder = environ.get(SANDBOX_FOLDER)
    if not folder or not is_sandbox_shell(environ):
        return broker
    ledger = Ledger(Path(folder))
    if not _exists(ledger.path):
        write_stderr("note: This shell's credentials are from a sandbox that has ended, and its history is gone.")
        return broker
    # The user's own profile must not be asked about the sandbox's managed policies.
    in_sandbox = broker.switched(Source(region=SANDBOX_REGION, endpoint_url=environ[SANDBOX_MARK]), sandbox=None)
    in_sandbox.ledger = ledger
    return in_sandbox


def _given_request(broker: Broker, draft: Draft) -> Request | None:
    """Return the request that the flags describe, or None if they give no template or policy."""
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
