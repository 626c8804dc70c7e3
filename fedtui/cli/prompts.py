"""What the command line asks on its terminal while it finds keys."""

import getpass

from fedtui.aws.prompts import Prompts
from fedtui.cli.streams import has_terminal
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.text import one_line


def terminal_prompts() -> Prompts:
    return Prompts(child.capture, _ask_mfa_code if has_terminal() else None)


def _ask_mfa_code(serial: str) -> str:
    try:
        return getpass.getpass(f"MFA code for {one_line(serial)}: ").replace(" ", "")
    except EOFError:
        raise FedtuiError("No MFA code was given.", "Try again.") from None
