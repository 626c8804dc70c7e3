"""The lines for ~/.aws/config that make a profile renew itself through fedtui.

Python's SDK splits the line as a shell would. Go's and JavaScript's hand it to a shell, after cutting it at a # or ;
that follows white space. Go's also strips a pair of quotes that begin and end it.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.text import describe, quoted


def stanza(name: str, arguments: list[str], region: str | None) -> str:
    command = [*_program(), "credential-process", *arguments]
    for word in command:
        if stray := next((each for each in word if not each.isprintable()), None):
            raise _refusal(word, describe(stray))
    line = _for_cmd(command) if sys.platform == "win32" else _for_sh(command)
    profile = re.sub(r"[^\w+=,.@-]+", "-", name, flags=re.ASCII)
    return f"[profile {profile}]\ncredential_process = {line}\n" + (f"region = {region}\n" if region else "")


def _program() -> list[str]:
    """By its full path: an SDK may run without the user's PATH. -P keeps the caller's folder off Python's path."""
    found = shutil.which("fedtui")
    return [found] if found and Path(found).is_absolute() else [sys.executable, "-P", "-m", "fedtui"]


def _for_sh(command: list[str]) -> str:
    """A space is always inside quotes here, so closing and opening them parts it from a # or ; and changes no word."""
    program, *words = (re.sub(" (?=[#;])", " ''", shlex.quote(word)) for word in command)
    return " ".join([re.sub("^'/", "/'", program), *words])


def _for_cmd(command: list[str]) -> str:
    """cmd has no quoting that Python's SDK shares."""
    for word in command:
        if stray := re.search('["%!^&|<>]| [#;]|^[#;]', word):
            raise _refusal(word, quoted(stray[0]))
    if " " in command[0] and (spaced := next((word for word in command[1:] if " " in word), None)):
        raise _refusal(spaced, "a space, as the path of fedtui does")
    return subprocess.list2cmdline(command)


def _refusal(word: str, what: str) -> FedtuiError:
    return FedtuiError(
        f"{quoted(word)} holds {what}, which the AWS SDKs would read in different ways.",
        "Put a value like that in the template, as the variable's default.",
    )
