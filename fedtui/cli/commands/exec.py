"""fedtui exec"""

import gc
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
    if arguments.child == [] and not has_terminal():  # Most likely an empty variable after the --.
        raise FedtuiError("There is no command after --, and no terminal for a shell.", "Give a command.", status=2)
    command = arguments.child or child.user_shell(os.environ)
    find_program(command)
    with open_broker(arguments) as broker:
        prepared = prepare(broker, read_draft(arguments, broker))
        credentials, is_shell = send(prepared), not arguments.child
        if is_shell:
            until = "you leave" if arguments.renew else local_time(credentials.expires_at, credentials.issued_at)
            write_stderr(f"This shell is {credentials.holder} until {until}. Type exit to leave it.")
        if arguments.renew:
            return _run_renewing(command, prepared, credentials, is_shell)
        env = child.environment(credentials, os.environ)
        if sys.platform != "win32" and not broker.sandbox:  # The sandbox needs us to stay.
            child.become(command, env)
        return child.run(command, env, is_shell=is_shell)[0]


def _run_renewing(command: list[str], prepared: PreparedRequest, first: Credentials, is_shell: bool) -> int:
    if prepared.review.request.serial_number:
        write_stderr(
            "warning: Each token of this role needs an MFA code, and nothing is asked behind a running command."
        )
    gc.enable()  # This may run for days.
    with (
        closing(TokenRenewer(prepared, first, lambda text: write_stderr(f"fedtui: {text}"))) as supply,
        serving(supply.current) as endpoint,
        TemporaryDirectory(prefix="fedtui-", ignore_cleanup_errors=True) as folder,
    ):
        (empty := Path(folder, "empty")).touch()
        env = child.renewing_environment(first, os.environ, endpoint, str(empty))
        return child.run(command, env, is_shell=is_shell)[0]
