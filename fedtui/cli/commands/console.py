"""fedtui with no command."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from fedtui.aws.sandbox.example import EXAMPLE
from fedtui.broker.core import Broker
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import open_broker, read_draft, refuse_sandbox
from fedtui.cli.streams import has_terminal, write_stderr, write_stdout
from fedtui.errors import FedtuiError
from fedtui.export.formats import default_format, render
from fedtui.request.fields import ROLE_FIELDS, Request
from fedtui.tui.launch import make_app
from fedtui.tui.model.console import Model


def run(arguments: Arguments) -> int:
    if arguments.print:
        refuse_sandbox(arguments, "credentials from --print would be dead before you could use them")
    if not has_terminal() or not (arguments.print or sys.stdout.isatty()):
        write_stderr(
            "fedtui: The console needs a terminal. In a script, use fedtui issue or fedtui exec; see fedtui --help."
        )
        return 2
    with open_broker(arguments) as broker, _output_to_terminal():
        if arguments.token_code is not None:
            raise FedtuiError(
                "The console asks for the MFA code when it needs one.", "Leave out --token-code.", status=2
            )
        model = make_model(arguments, broker)
        model.issuer.run_program_first()
        app = make_app(model)
        ended_well = False
        try:
            app.run()
            ended_well = not app.return_code
        finally:
            if not ended_well:
                _keep_unsaved(model)
            if model.broker.sandbox:  # It may have been started from inside.
                model.broker.sandbox.close()
    if app.return_code:
        return app.return_code
    if arguments.print:
        latest = model.tokens.latest
        if latest is None or latest.credentials.seconds_left(broker.clock()) <= 0:
            raise FedtuiError("There are no live credentials to print, so your shell is unchanged.")
        write_stdout(render(latest.credentials, model.format))
    return 0


def make_model(arguments: Arguments, broker: Broker) -> Model:
    draft = read_draft(arguments, broker)
    kept = {name: getattr(draft.template.request, name) for name in ("method_name", *ROLE_FIELDS)}
    if broker.sandbox and draft.template.request == Request(duration=broker.config.duration, **kept):
        draft = replace(draft, template=replace(draft.template, request=replace(EXAMPLE, **kept)))
    named = arguments.print if isinstance(arguments.print, str) else broker.config.format
    return Model(broker, draft, default_format(named, os.environ), printing=bool(arguments.print))


def _keep_unsaved(model: Model) -> None:
    try:
        if model.keep_unsaved():
            write_stderr("Your unsaved request is kept. fedtui will offer it at the next start.")
    except FedtuiError as problem:
        write_stderr(f"Your unsaved request could not be kept. {problem.what}")


@contextmanager
def _output_to_terminal() -> Iterator[None]:
    """Under $(…), standard output is a pipe: Textual finds no size there, and a shell would write to it."""
    saved, stream = os.dup(1), sys.__stdout__
    os.dup2(2, 1)
    # On Windows, Textual draws on this stream, which would keep the pipe's code page.
    vars(sys)["__stdout__"] = sys.__stderr__
    try:
        yield
    finally:
        vars(sys)["__stdout__"] = stream
        os.dup2(saved, 1)
        os.close(saved)
