"""`fedtui issue` issues credentials, and prints, saves or copies them."""

import os
import shlex
from pathlib import Path

from fedtui.broker.core import Broker
from fedtui.broker.earlier_tokens import describe_earlier_tokens
from fedtui.broker.issuing import require_sendable, review_draft
from fedtui.cli.arguments import Arguments
from fedtui.cli.copying import copy
from fedtui.cli.issuing import prepare, reporting_findings, send
from fedtui.cli.setup import make_broker, read_draft, refuse_sandbox
from fedtui.cli.streams import write_findings, write_json, write_stderr, write_stdout
from fedtui.errors import FedtuiError
from fedtui.export import files
from fedtui.export.file_names import better_format
from fedtui.export.formats import DESCRIPTIONS, default_format, for_pasting, render
from fedtui.export.message import advice_for_sender
from fedtui.export.profile import check_profile, write_profile
from fedtui.export.query import check_query, render_query
from fedtui.request.duration import local_time
from fedtui.request.method import METHODS, Method
from fedtui.session.credentials import Credentials
from fedtui.store.config import MESSAGE
from fedtui.store.folders import expand

_STANDARD_OUTPUT = "-"


def run(arguments: Arguments) -> int:
    broker = make_broker(arguments)
    if arguments.dry_run:
        _print_request(broker, arguments)
    else:
        _deliver(_issue(broker, arguments), broker, arguments)
    return 0


def _print_request(broker: Broker, arguments: Arguments) -> None:
    """Check the request and print its JSON, without calling AWS."""
    review = review_draft(broker, read_draft(arguments, broker))
    with reporting_findings():
        require_sendable(review, force=bool(arguments.force), strict=bool(arguments.strict))
    _check_query(arguments, review.request.method)
    write_findings(review.findings)
    write_json(review.request.parameters())


def _issue(broker: Broker, arguments: Arguments) -> Credentials:
    """Issue the credentials, after checking all that could stop them from being delivered."""
    refuse_sandbox(arguments, "credentials from fedtui issue would stop working before you could use them")
    draft = read_draft(arguments, broker)
    _check_query(arguments, *METHODS.values())  # The method is not known until AWS names the issuer.
    _check_destinations(arguments)
    prepared = prepare(broker, draft, force=bool(arguments.force), strict=bool(arguments.strict))
    _check_query(arguments, prepared.review.request.method)
    credentials = send(prepared)
    write_stderr(f"Issued {credentials.holder}, until {local_time(credentials.expires_at, credentials.issued_at)}.")
    _mention_earlier_tokens(broker, credentials)
    if arguments.format == MESSAGE:
        write_stderr(advice_for_sender(credentials))
    return credentials


def _mention_earlier_tokens(broker: Broker, credentials: Credentials) -> None:
    name = credentials.request.name
    words = ["fedtui", "revoke", "--allow-new"]
    if name.startswith("-"):  # It would be read as a flag.
        words.append("--")
    notice = describe_earlier_tokens(broker, credentials, f'run "{shlex.join([*words, name])}"')
    if notice:
        write_stderr(f"note: {notice}")


def _check_query(arguments: Arguments, *methods: Method) -> None:
    if arguments.query is not None:
        check_query(arguments.query, *methods)


def _out_path(arguments: Arguments) -> Path | None:
    """Return the file that --out names, or None if it names none."""
    return None if arguments.out in (None, _STANDARD_OUTPUT) else expand(arguments.out)


def _check_destinations(arguments: Arguments) -> None:
    """Raise if the file or the profile cannot be written."""
    path = _out_path(arguments)
    if path:
        files.check_file(path, os.environ)
        may_replace = arguments.overwrite or arguments.force or files.is_own_export(path)
        if path.exists() and not may_replace:
            raise FedtuiError(
                f"{arguments.out} exists, and may contain something that fedtui did not write.",
                "Choose another path, or add --overwrite to replace the whole file.",
            )
    if arguments.save_profile is not None:
        check_profile(arguments.save_profile, os.environ)


def _wants_aws_cli_output(arguments: Arguments) -> bool:
    """Check whether --query or --output decides the text, rather than a format."""
    if arguments.query is not None or arguments.output == "text":
        return True
    return arguments.output is not None and arguments.format is None


def _deliver(credentials: Credentials, broker: Broker, arguments: Arguments) -> None:
    """Send the credentials to every destination. If one fails, print them, so that they are not lost."""
    format_name = default_format(arguments.format or broker.config.format, os.environ)
    as_aws_cli = _wants_aws_cli_output(arguments)
    text = None
    try:
        if as_aws_cli:
            text = render_query(credentials.response, arguments.query, arguments.output or "json")
        else:
            text = render(credentials, format_name)
        _write_out_file(text, format_name, arguments)
        if arguments.save_profile:
            path = write_profile(arguments.save_profile, credentials, os.environ)
            write_stderr(f"Saved the profile {arguments.save_profile} in {path}.")
        if arguments.copy:
            pasted = text if as_aws_cli else for_pasting(credentials, format_name)
            description = "the message" if format_name == MESSAGE else "the credentials"
            copy(pasted, description, broker.config.clipboard)
        has_destination = arguments.out or arguments.save_profile or arguments.copy
        if arguments.out == _STANDARD_OUTPUT or not has_destination:
            write_stdout(text)
    except FedtuiError as problem:
        write_stdout(text or render(credentials, "json" if as_aws_cli else "env"))
        next_step = "The credentials were already issued, so fedtui printed them on standard output instead."
        raise FedtuiError(str(problem), next_step) from None


def _write_out_file(text: str, format_name: str, arguments: Arguments) -> None:
    """Write the --out file, if there is one. Warn if its name does not fit a format that nobody chose."""
    path = _out_path(arguments)
    if path is None:
        return
    files.write_file(path, text)
    write_stderr(f"Wrote {arguments.out}.")
    suggested = better_format(path, format_name)
    if suggested and not arguments.format and not _wants_aws_cli_output(arguments):
        write_stderr(
            f"warning: {arguments.out} is in the {format_name} format "
            f"({DESCRIPTIONS[format_name]}), but its name suggests another format. To change the "
            f"format, add --format {suggested}. To keep the format without a warning, add "
            f"--format {format_name}."
        )
