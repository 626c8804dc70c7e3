"""Runs the console, which is what fedtui does when no command is named."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from fedtui.aws.sandbox.example import EXAMPLE
from fedtui.broker.core import Broker
from fedtui.cli.arguments import Arguments
from fedtui.cli.parser import WRONG_USAGE
from fedtui.cli.setup import open_broker, read_draft_without_default_duration, refuse_sandbox
from fedtui.cli.streams import has_terminal, write_stderr, write_stdout
from fedtui.errors import FedtuiError
from fedtui.export.formats import default_format, render
from fedtui.request.fields import ROLE_FIELDS, Request
from fedtui.request.issuer import Source, choose_source
from fedtui.store.draft import Draft
from fedtui.tui.launch import make_app
from fedtui.tui.model.console import Model
from fedtui.tui.model.sides import Side

_STDOUT = 1
_STDERR = 2


def run(arguments: Arguments) -> int:
    """Run the console. With --print, write the latest credentials to standard output afterwards."""
    if arguments.print:
        refuse_sandbox(arguments, "credentials from --print would stop working before you could use them")
    if not has_terminal() or not (arguments.print or sys.stdout.isatty()):
        write_stderr(
            "fedtui: The console needs a terminal. In a script, use fedtui issue or fedtui exec; see fedtui --help."
        )
        return WRONG_USAGE
    with open_broker(arguments) as broker, _output_to_terminal():
        if arguments.token_code is not None:
            raise FedtuiError(
                "The console asks for the MFA code when it needs one.", "Leave out --token-code.", status=WRONG_USAGE
            )
        model = make_model(arguments, broker)
        status = _run_app(model)
    if status == 0 and arguments.print:
        _print_latest_credentials(model)
    return status


def make_model(arguments: Arguments, broker: Broker) -> Model:
    """Make the console's model, with the request that the arguments describe."""
    draft = read_draft_without_default_duration(arguments, broker)
    if broker.sandbox:
        draft = _example_if_empty(draft)
    format_name = arguments.print if isinstance(arguments.print, str) else broker.config.format
    # With --sandbox, --profile names one of the sandbox's profiles, so it does not apply outside.
    from_flags = Source(None, arguments.region, arguments.endpoint_url)
    real_source = choose_source(from_flags, os.environ, broker.config.source)
    format_name = default_format(format_name, os.environ)
    return Model(broker, draft, format_name, printing=bool(arguments.print), real_source=real_source)


def _example_if_empty(draft: Draft) -> Draft:
    """Fill an empty draft with the sandbox's example. A method or role that was chosen is kept."""
    request = draft.template.request
    method_and_role = {name: getattr(request, name) for name in ("method_name", *ROLE_FIELDS)}
    if request != Request(**method_and_role):
        return draft
    example = replace(EXAMPLE, **method_and_role)
    return replace(draft, template=replace(draft.template, request=example))


def _run_app(model: Model) -> int:
    """Run the console until it ends, and return its exit status."""
    model.issuer.run_credential_process()
    app = make_app(model)
    ended_normally = False
    try:
        app.run()
        ended_normally = not app.return_code
    finally:
        for side in model.sides:
            if not ended_normally:
                _keep_unsaved(model, side)
            if side.broker.sandbox:  # The user may have started it from inside the console.
                side.broker.sandbox.close()
    return app.return_code or 0


def _print_latest_credentials(model: Model) -> None:
    latest = model.tokens.latest
    if latest is None or latest.credentials.seconds_left(model.broker.clock()) <= 0:
        raise FedtuiError("There are no active credentials to print, so your shell is unchanged.")
    write_stdout(render(latest.credentials, model.format))


def _keep_unsaved(model: Model, side: Side) -> None:
    """Store a side's unsaved request after a crash or a signal, and tell the user."""
    when = "when you next open the sandbox" if side.is_sandbox else "at the next start"
    try:
        if model.keep_unsaved(side):
            write_stderr(f"Your unsaved request is kept. fedtui will offer it {when}.")
    except FedtuiError as problem:
        write_stderr(f"Your unsaved request could not be kept. {problem.what}")


@contextmanager
def _output_to_terminal() -> Iterator[None]:
    """Send standard output to the terminal of standard error while the block runs.

    Inside $(…), standard output is a pipe. Textual cannot get the screen's size from it, and a
    shell that the console starts would write to it.
    """
    saved_descriptor = os.dup(_STDOUT)
    saved_stream = sys.__stdout__
    os.dup2(_STDERR, _STDOUT)
    # On Windows, Textual draws on this stream, which would keep the pipe's code page.
    sys.__stdout__ = sys.__stderr__  # type: ignore[misc]  # It is declared Final.
    try:
        yield
    finally:
        sys.__stdout__ = saved_stream  # type: ignore[misc]
        os.dup2(saved_descriptor, _STDOUT)
        os.close(saved_descriptor)
