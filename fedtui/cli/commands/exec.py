"""fedtui exec"""

import os
import sys

from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import issue
from fedtui.cli.setup import open_broker, read_draft
from fedtui.cli.streams import has_terminal, say
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.export.program import find_program
from fedtui.request.duration import local_time


def run(arguments: Arguments) -> int:
    if arguments.child == [] and not has_terminal():  # Most likely an empty variable after the --.
        raise FedtuiError("There is no command after --, and no terminal for a shell.", "Give a command.", status=2)
    command = arguments.child or child.user_shell(os.environ)
    find_program(command)
    with open_broker(arguments) as broker:
        credentials = issue(broker, read_draft(arguments, broker))
        env = child.environment(credentials, os.environ)
        if not arguments.child:
            until = local_time(credentials.expires_at, credentials.issued_at)
            say(f"This shell is {credentials.holder} until {until}. Type exit to leave it.")
        if sys.platform != "win32" and not broker.sandbox:  # The sandbox needs us to stay.
            child.become(command, env)
        return child.run(command, env, is_shell=not arguments.child)[0]
