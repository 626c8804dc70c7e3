"""fedtui with no command."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fedtui.broker.core import Broker
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import asked, open_broker, refuse_sandbox
from fedtui.cli.streams import emit, has_terminal, say
from fedtui.errors import FedtuiError
from fedtui.request import Request
from fedtui.store.awsfiles import runs_a_program

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp


def run(arguments: Arguments) -> int:
    if arguments.print:
        refuse_sandbox(arguments, "credentials from --print would be dead before you could use them")
    if not has_terminal() or not (arguments.print or sys.stdout.isatty()):
        say("fedtui: The console needs a terminal. In a script, use fedtui issue or fedtui exec; see fedtui --help.")
        return 2
    with open_broker(arguments) as broker, _output_to_terminal():
        problem = _connect_first(broker)
        app = make_app(arguments, broker)
        app.state.issuer_problem = problem
        ended_well = False
        try:
            app.run()
            ended_well = not app.return_code
        finally:
            if not ended_well:
                _keep_unsaved(app)
    if app.return_code:
        return app.return_code
    if arguments.print:
        from fedtui.export.formats import render

        latest = app.state.latest
        if latest is None or latest.seconds_left(broker.clock()) <= 0:
            raise FedtuiError("There are no live credentials to print, so your shell is unchanged.")
        emit(render(latest, app.state.format))
    return 0


def _connect_first(broker: Broker) -> FedtuiError | None:
    """A credential_process may ask for a passphrase. Typed ahead, that must never reach the form."""
    try:
        if not broker.sandbox and runs_a_program(broker.source.profile, os.environ):
            broker.connection()
    except FedtuiError as problem:
        return problem
    return None


def _keep_unsaved(app: "FedtuiApp") -> None:
    try:
        if hasattr(app, "page") and app.keep_unsaved():
            say("Your unsaved request is kept. fedtui will offer it at the next start.")
    except FedtuiError as problem:
        say(f"Your unsaved request could not be kept. {problem.what}")


def make_app(arguments: Arguments, broker: Broker) -> "FedtuiApp":
    from fedtui.tui.app import FedtuiApp
    from fedtui.tui.state import Draft

    wanted = asked(arguments, broker)
    template = wanted.template
    if broker.sandbox and template.request == Request(duration=broker.config.duration):
        from fedtui.aws.sandbox import EXAMPLE

        template = template._replace(request=EXAMPLE)
    format_name = arguments.print if isinstance(arguments.print, str) else ""
    return FedtuiApp(broker, Draft(template, wanted.values, wanted.entry), format_name, printing=bool(arguments.print))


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
