"""fedtui issue"""

import os

from fedtui.broker.core import Broker
from fedtui.broker.issuing import require_sendable, review_draft
from fedtui.cli.arguments import Arguments
from fedtui.cli.copying import copy
from fedtui.cli.issuing import prepare, reporting, send
from fedtui.cli.setup import make_broker, read_draft, refuse_sandbox
from fedtui.cli.streams import write_findings, write_json, write_stderr, write_stdout
from fedtui.errors import FedtuiError
from fedtui.export import files
from fedtui.export.formats import default_format, for_pasting, render
from fedtui.export.query import check_query, render_query
from fedtui.request.duration import local_time
from fedtui.request.method import METHODS, Method
from fedtui.session.credentials import Credentials
from fedtui.store.folders import expand

_STANDARD_OUTPUT = "-"


def run(arguments: Arguments) -> int:
    broker = make_broker(arguments)
    if not arguments.dry_run:
        refuse_sandbox(arguments, "credentials from issue would be dead before you could use them")
    draft = read_draft(arguments, broker)
    force, strict = bool(arguments.force), bool(arguments.strict)

    def try_query(*methods: Method) -> None:
        if arguments.query is not None:
            check_query(arguments.query, *methods)

    if arguments.dry_run:
        with reporting():
            result = require_sendable(review_draft(broker, draft), force=force, strict=strict)
        try_query(result.request.method)
        write_findings(result.findings)
        write_json(result.request.parameters())
        return 0
    try_query(*METHODS.values())
    _check_destinations(arguments)
    prepared = prepare(broker, draft, force=force, strict=strict)
    try_query(prepared.review.request.method)
    credentials = send(prepared)
    format_name = default_format(arguments.format or broker.config.format, os.environ)
    write_stderr(f"Issued {credentials.holder}, until {local_time(credentials.expires_at, credentials.issued_at)}.")
    text = None
    try:
        text = _text(credentials, format_name, arguments)
        _deliver(credentials, text, format_name, arguments, broker)
    except FedtuiError as problem:
        # The one failure that prints: these credentials are live, and nothing else holds their secret.
        write_stdout(text or render(credentials, "json" if _as_aws_cli(arguments) else "env"))
        raise FedtuiError(
            f"{problem}", "The credentials were issued, so they are on standard output instead."
        ) from None
    return 0


def _as_aws_cli(arguments: Arguments) -> bool:
    return arguments.query is not None or arguments.output == "text" or (arguments.output and not arguments.format)


def _check_destinations(arguments: Arguments) -> None:
    if arguments.out not in (None, _STANDARD_OUTPUT):
        files.check_file(expand(arguments.out), os.environ)
        if expand(arguments.out).exists() and not arguments.force:
            raise FedtuiError(f"{arguments.out} exists.", "Give another path, or --force to replace it.")
    if arguments.save_profile is not None:
        files.check_profile(arguments.save_profile, os.environ)


def _text(credentials: Credentials, format_name: str, arguments: Arguments) -> str:
    if _as_aws_cli(arguments):
        return render_query(credentials.response, arguments.query, arguments.output or "json")
    return render(credentials, format_name)


def _deliver(credentials: Credentials, text: str, format_name: str, arguments: Arguments, broker: Broker) -> None:
    if arguments.out not in (None, _STANDARD_OUTPUT):
        files.write_file(expand(arguments.out), text)
        write_stderr(f"Wrote {arguments.out}.")
    if arguments.save_profile:
        path = files.write_profile(arguments.save_profile, credentials, os.environ)
        write_stderr(f"Saved the profile {arguments.save_profile} in {path}.")
    if arguments.copy:
        pasted = text if _as_aws_cli(arguments) else for_pasting(credentials, format_name)
        copy(pasted, "the credentials", broker.config.clipboard)
    if arguments.out == _STANDARD_OUTPUT or not (arguments.out or arguments.save_profile or arguments.copy):
        write_stdout(text)
