"""What the command line asks on its terminal while it finds keys and issues."""

import getpass
import os
import sys
from contextlib import suppress

from fedtui.aws.prompts import UNATTENDED, Prompts, mfa_code
from fedtui.cli.streams import has_terminal
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.text import one_line


def terminal_prompts(token_code: str | None, *, through_pipes: bool) -> Prompts:
    """`through_pipes`: an SDK has our streams, but the person who started it may still be at the terminal."""
    unused = [] if token_code is None else [mfa_code(token_code)]

    def ask_mfa_code(serial: str, reason: str) -> str:
        if unused:
            return unused.pop()
        if not (has_terminal() or (through_pipes and _has_controlling_terminal())):
            # A request that AWS refused for its length may have left the code unspent.
            return mfa_code(token_code) if token_code and reason else UNATTENDED.ask_mfa_code(serial, reason)
        try:
            return mfa_code(getpass.getpass(f"{reason} MFA code for {one_line(serial)}: ".lstrip()))
        except EOFError:
            raise FedtuiError("No MFA code was given.", "Try again.") from None

    return Prompts(child.capture, ask_mfa_code, lambda: bool(unused))


def _has_controlling_terminal() -> bool:
    with suppress(OSError):
        if sys.platform != "win32":
            terminal = os.open("/dev/tty", os.O_RDWR)
            try:
                return os.tcgetpgrp(terminal) == os.getpgrp()  # In the background, reading it would stop us.
            finally:
                os.close(terminal)
    return False
