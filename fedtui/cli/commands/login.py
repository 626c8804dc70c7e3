"""`fedtui login` issues credentials and makes a sign-in link for the AWS web console."""

import os

from fedtui.cli.arguments import Arguments
from fedtui.cli.copying import copy
from fedtui.cli.issuing import issue
from fedtui.cli.setup import make_broker, read_draft
from fedtui.cli.streams import write_stderr, write_stdout
from fedtui.errors import FedtuiError
from fedtui.export import browser
from fedtui.session.webconsole import LINK_NOTE, NOT_IN_SANDBOX, check_service

_WITHOUT_BROWSER = "Add --stdout or --copy to get the link instead."


def run(arguments: Arguments) -> int:
    if arguments.sandbox:
        raise FedtuiError(*NOT_IN_SANDBOX)
    broker = make_broker(arguments)
    service = arguments.service or ""
    check_service(service)
    opens_browser = not (arguments.stdout or arguments.copy)
    if opens_browser and not browser.is_available(os.environ):
        raise FedtuiError("fedtui found no web browser to open on this computer.", _WITHOUT_BROWSER)
    credentials = issue(broker, read_draft(arguments, broker))
    link = broker.signin_link(credentials, service)
    if arguments.copy:
        copy(link, "the sign-in link", broker.config.clipboard)
    if arguments.stdout:
        write_stdout(f"{link}\n")
    if opens_browser:
        _open(link)
    write_stderr(LINK_NOTE)
    return 0


def _open(link: str) -> None:
    try:
        browser.open_privately(link)
    except FedtuiError as problem:
        raise FedtuiError(
            problem.what, f"A token was issued, but its sign-in link was not opened. {_WITHOUT_BROWSER}"
        ) from None
    write_stderr("Opened the AWS web console in your browser.")
