"""Runs fedtui exec, which starts a command or a shell with new credentials."""

import os
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from fedtui.broker.issuing import PreparedRequest
from fedtui.broker.renewal import TokenRenewer
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import prepare, send
from fedtui.cli.setup import open_broker, read_draft
from fedtui.cli.streams import has_terminal, write_stderr
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.export.endpoint import serving
from fedtui.export.program import find_program
from fedtui.request.duration import local_time
from fedtui.session.credentials import Credentials


def run(arguments: Arguments) -> int:
    """Issue a token, run the command with it, and return the command's exit status."""
    if arguments.child == [] and not has_terminal():  # Most likely an empty variable after the --.
        raise FedtuiError(
            "There is no command after --, and no terminal for a shell.", "Add a command after --.", status=2
        )
    is_shell = not arguments.child
    command = arguments.child or child.user_shell(os.environ)
    find_program(command)  # Fail before a token is issued.
    with open_broker(arguments) as broker:
        prepared = prepare(broker, read_draft(arguments, broker))
        credentials = send(prepared)
        if is_shell:
            _announce_shell(credentials, renews=bool(arguments.renew))
        if arguments.renew:
            return _run_with_renewal(command, prepared, credentials, is_shell)
        env = child.environment(credentials, os.environ)
        if sys.platform != "win32" and not broker.sandbox:  # The sandbox stops with this process.
            child.replace_process(command, env)
        status, _ = child.run(command, env, is_shell=is_shell)
        return status


def _announce_shell(credentials: Credentials, *, renews: bool) -> None:
    until = "you leave" if renews else local_time(credentials.expires_at, credentials.issued_at)
    write_stderr(f"This shell is {credentials.holder} until {until}. Type exit to leave it.")


def _run_with_renewal(command: list[str], prepared: PreparedRequest, first_token: Credentials, is_shell: bool) -> int:
    """Run a command that gets its credentials from a local endpoint, which renews them."""
    if prepared.review.request.serial_number:
        write_stderr(
            "warning: The token cannot be renewed. This role needs an MFA code each time, "
            "and fedtui cannot ask for one while the command runs."
        )
    renewer = TokenRenewer(prepared, first_token, lambda text: write_stderr(f"fedtui: {text}"))
    with (
        closing(renewer),
        serving(renewer.current) as endpoint,
        TemporaryDirectory(prefix="fedtui-", ignore_cleanup_errors=True) as folder,
    ):
        empty_file = Path(folder, "empty")
        empty_file.touch()
        env = child.renewing_environment(first_token, os.environ, endpoint, str(empty_file))
        status, _ = child.run(command, env, is_shell=is_shell)
        return status
