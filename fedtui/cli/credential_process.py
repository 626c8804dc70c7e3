"""fedtui credential-process"""

import os
from typing import TYPE_CHECKING

from fedtui.broker.renewing import renewed
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import asked, make_broker, refuse_sandbox
from fedtui.cli.streams import emit, say, silent_on_success
from fedtui.template import check_variables, fill

if TYPE_CHECKING:
    from fedtui.credentials import Credentials


def run(arguments: Arguments) -> int:
    # The C++ SDK reads standard error as part of the JSON, and logs what it cannot parse, the secret included.
    with silent_on_success():
        return _run(arguments)


def _run(arguments: Arguments) -> int:
    refuse_sandbox(arguments, "a profile cannot renew itself from it")
    broker = make_broker(arguments)
    wanted = asked(arguments, broker)

    def issue() -> "Credentials":
        from fedtui.cli import issuing

        return issuing.issue(broker, wanted)

    if any(check_variables(wanted.template, wanted.values)):
        issue()  # Which reports them, and raises.
    request = fill(wanted.template.request, wanted.template.with_defaults(wanted.values))
    emit(
        renewed(
            broker, request, os.environ, issue, lambda text: say(f"warning: {text}"), refresh=bool(arguments.refresh)
        )
    )
    return 0
