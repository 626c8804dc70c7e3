"""The profile section for ~/.aws/config that gets its credentials from `fedtui credential-process`.

The SDKs read its command line in different ways. Python's splits it as a shell would. Go's and
JavaScript's pass it to a shell, after cutting it at a # or ; that follows white space. Go's also
removes a pair of quotes that begin and end it.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.text import describe, quoted

_NOT_IN_PROFILE_NAME = re.compile(r"[^\w+=,.@-]+", re.ASCII)
_SPACE_BEFORE_COMMENT = re.compile(" (?=[#;])")
# A character that is special to cmd, or a # or ; that an SDK would take for a comment.
_UNSAFE_FOR_CMD = re.compile('["%!^&|<>]| [#;]|^[#;]')


def stanza(name: str, arguments: list[str], region: str | None) -> str:
    """Return the profile section. Raise if the SDKs would read one of the arguments differently."""
    command = [*_fedtui_command(), "credential-process", *arguments]
    for word in command:
        for character in word:
            if not character.isprintable():
                raise _ambiguous(word, describe(character))
    command_line = _quote_for_cmd(command) if sys.platform == "win32" else _quote_for_sh(command)
    text = f"[profile {_NOT_IN_PROFILE_NAME.sub('-', name)}]\ncredential_process = {command_line}\n"
    if region:
        text += f"region = {region}\n"
    return text


def _fedtui_command() -> list[str]:
    """Return the words that start fedtui by its full path, since an SDK may not have the user's PATH."""
    program = shutil.which("fedtui")
    if program and Path(program).is_absolute():
        return [program]
    return [sys.executable, "-P", "-m", "fedtui"]  # -P keeps the caller's folder off Python's path.


def _quote_for_sh(command: list[str]) -> str:
    # A space in a word is always inside quotes. Closing and reopening them separates the space from a
    # following # or ;, and does not change the word.
    words = [_SPACE_BEFORE_COMMENT.sub(" ''", shlex.quote(word)) for word in command]
    line = " ".join(words)
    if line.startswith("'/"):  # So that the line does not begin with a quote.
        line = "/'" + line.removeprefix("'/")
    return line


def _quote_for_cmd(command: list[str]) -> str:
    """Join the words for Windows. Special characters are refused: cmd and Python quote them differently."""
    for word in command:
        unsafe = _UNSAFE_FOR_CMD.search(word)
        if unsafe:
            raise _ambiguous(word, quoted(unsafe[0]))
    program, *arguments = command
    for word in arguments:
        if " " in program and " " in word:
            raise _ambiguous(word, "a space, as the path of fedtui does")
    return subprocess.list2cmdline(command)


def _ambiguous(word: str, what: str) -> FedtuiError:
    return FedtuiError(
        f"{quoted(word)} contains {what}, which the AWS SDKs do not all read in the same way.",
        "Put the value in the template instead, as the variable's default.",
    )
