"""Asks for MFA codes and confirmations on the terminal, for the command line."""

import getpass
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fedtui.aws.prompts import UNATTENDED, Prompts, mfa_code
from fedtui.cli.streams import has_terminal, write_stderr
from fedtui.errors import FedtuiError
from fedtui.export import key_helper
from fedtui.store.writing import give_to_owner, make_folder
from fedtui.text import one_line, printable


def terminal_prompts(token_code: str | None, cache_folder: Path) -> Prompts:
    """Return prompts that use `token_code` for the first MFA code, and the terminal for others."""
    unused_codes = [] if token_code is None else [mfa_code(token_code)]

    def read_mfa_code(serial: str, reason: str) -> str:
        if unused_codes:
            return unused_codes.pop()
        if _can_ask_on_terminal():
            with _terminal_lock(cache_folder):
                return _read_hidden_code(serial, reason)
        if reason:
            raise FedtuiError(reason, "Run the command again with that duration and the next MFA code.")
        return UNATTENDED.ask_mfa_code(serial, reason)

    return Prompts(key_helper.run_on_terminal, read_mfa_code, has_unused_code=lambda: bool(unused_codes))


def _read_hidden_code(serial: str, reason: str) -> str:
    """Ask for an MFA code without showing what is typed. getpass opens the terminal itself."""
    try:
        typed = getpass.getpass(f"{reason} MFA code for {one_line(serial)}: ".lstrip())
    except EOFError:
        raise FedtuiError("No MFA code was entered.", "Try again.") from None
    return mfa_code(typed)


def confirm_on_terminal(details: str, question: str) -> bool:
    """Show the details, and return whether the user answers yes. Standard input may be a pipe."""
    write_stderr(details)
    if not _can_ask_on_terminal():
        raise FedtuiError("Nothing was changed: there is no terminal to ask on.", "Add --yes to go ahead.")
    if has_terminal():
        return confirm_on_standard_input(question)
    prompt = _yes_or_no_prompt(question)
    if not (sys.stderr and sys.stderr.isatty()):  # Nobody may agree to details that went to a file.
        prompt = f"{printable(details)}\n{prompt}"
    keyboard, screen = ("CONIN$", "CONOUT$") if sys.platform == "win32" else ("/dev/tty", "/dev/tty")
    with Path(keyboard).open(errors="replace") as answers, Path(screen).open("w", errors="replace") as questions:
        print(prompt, end="", file=questions, flush=True)
        return _is_yes(answers.readline())


def confirm_on_standard_input(question: str) -> bool:
    """Return whether the user answers yes. Check `has_terminal` first."""
    print(_yes_or_no_prompt(question), end="", file=sys.stderr, flush=True)
    return _is_yes(sys.stdin.readline())


def _yes_or_no_prompt(question: str) -> str:
    return f"{one_line(question)} [y/N] "


def _is_yes(answer: str) -> bool:
    return answer.strip().lower() in ("y", "yes")


def _can_ask_on_terminal() -> bool:
    """Check whether there is a terminal to ask on, even if the standard streams are pipes."""
    if has_terminal():
        return True
    if sys.platform == "win32":
        # A service can have a console that nobody sees, so one of our streams must lead to it.
        return bool(sys.stderr and sys.stderr.isatty())
    try:
        with Path("/dev/tty").open("rb", buffering=0) as terminal:
            # A background job that reads from the terminal would be suspended.
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


@contextmanager
def _terminal_lock(cache_folder: Path) -> Iterator[None]:
    """Wait until no other fedtui process or thread is asking on this terminal.

    A prompt turns echo off, and afterwards restores the setting that it found. If two prompts
    overlapped, the second would restore "off".
    """
    from filelock import FileLock  # Imported late because it loads asyncio.

    terminal_id = "console"
    if sys.platform != "win32":
        terminal_id = str(os.getsid(0))  # The processes that share a terminal are in one session.
    path = cache_folder / "prompts" / f"{terminal_id}.lock"
    with ExitStack() as stack:
        with suppress(OSError):  # A read-only cache folder must not prevent asking.
            make_folder(path.parent, 0o700)
            stack.enter_context(FileLock(path, mode=0o600))
            give_to_owner(path)
        yield
