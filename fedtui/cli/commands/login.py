"""fedtui login"""

import os

from fedtui.cli.arguments import Arguments
from fedtui.cli.copying import copy
from fedtui.cli.issuing import issue
from fedtui.cli.setup import make_broker, read_draft
from fedtui.cli.streams import write_stderr, write_stdout
from fedtui.errors import FedtuiError
from fedtui.export import browser
from fedtui.session.webconsole import LINK_NOTE, NOT_IN_SANDBOX, check_service


def run(arguments: Arguments) -> int:
    if arguments.sandbox:
        raise FedtuiError(*NOT_IN_SANDBOX)
    broker, service = make_broker(arguments), arguments.service or ""
    check_service(service)
    opening = not (arguments.stdout or arguments.copy)
    if opening and not browser.is_available(os.environ):
        raise FedtuiError("There is no browser to open here.", "Give --stdout or --copy.")
    link = broker.signin_link(issue(broker, read_draft(arguments, broker)), service)
    if arguments.copy:
        copy(link, "the sign-in link", broker.config.clipboard)
    if arguments.stdout:
        write_stdout(f"{link}\n")
    if opening:
        try:
            browser.open_privately(link)
        except FedtuiError as problem:
            raise FedtuiError(
                problem.what, "A token was issued, but nobody holds it. Give --stdout or --copy."
            ) from None
        write_stderr("Opened the web console in your browser.")
    write_stderr(LINK_NOTE)
    return 0
