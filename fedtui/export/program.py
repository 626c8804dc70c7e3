"""Finds a command's program and checks that it can start, before a token is issued for it."""

import errno
import os
import shutil
import sys
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.text import quoted

# The exit statuses that shells and the env command use.
_CANNOT_RUN = 126
_NOT_FOUND = 127
_MAX_SHEBANG_BYTES = 256  # Linux reads no more of a #! line.


def find_program(command: list[str]) -> str:
    """Return the path of a command's program, or raise an error that says why it cannot run."""
    name = command[0]
    program = shutil.which(name)
    if program:
        for interpreter in _interpreters(program):
            _check_interpreter(name, interpreter)
        return program
    not_executable = shutil.which(name, os.F_OK)
    if not_executable:
        what = f"{quoted(not_executable)} is not executable."
        raise FedtuiError(what, "Make the file executable with chmod +x.", status=_CANNOT_RUN)
    if os.sep in name and os.path.isdir(name):  # noqa: PTH112 - unlike Path.is_dir, it never raises.
        raise FedtuiError(f"{quoted(name)} is a folder.", "Name a program.", status=_CANNOT_RUN)
    raise FedtuiError(f"{quoted(name)} was not found.", "Check the program's name and PATH.", status=_NOT_FOUND)


def _interpreters(program: str) -> list[str]:
    """Return the programs that a script's #! line needs: two for "#!/usr/bin/env python"."""
    line = _first_line(program)
    if sys.platform == "win32" or not line.startswith(b"#!"):
        return []
    # The system splits only at spaces and tabs, so a carriage return is part of the last word.
    text = os.fsdecode(line).removeprefix("#!").rstrip("\n").replace("\t", " ")
    words = [word for word in text.split(" ") if word]
    uses_env = len(words) == 2 and Path(words[0]).name == "env" and not words[1].startswith("-")
    return words if uses_env else words[:1]


def _first_line(program: str) -> bytes:
    try:
        with Path(program).open("rb") as file:
            return file.readline(_MAX_SHEBANG_BYTES)
    except OSError:  # A program can be executable without being readable.
        return b""


def _check_interpreter(script: str, interpreter: str) -> None:
    """Raise an error if the interpreter that a script needs cannot be run."""
    is_valid_path = "\0" not in interpreter
    if is_valid_path and shutil.which(interpreter):
        return
    if interpreter.endswith("\r"):
        next_step = "Save the script without Windows line ends."
    else:
        next_step = "Install that program, or correct the #! line."
    needs = f"{quoted(script)} needs {quoted(interpreter)}"
    if is_valid_path and os.path.lexists(interpreter):
        raise FedtuiError(f"{needs}, which cannot be run.", next_step, status=_CANNOT_RUN)
    raise FedtuiError(f"{needs}, which was not found.", next_step, status=_NOT_FOUND)


def cannot_run(name: str, failure: OSError) -> FedtuiError:
    """Return the error for a program that the system failed to start."""
    status = _NOT_FOUND if failure.errno == errno.ENOENT else _CANNOT_RUN
    what = f"Cannot run {quoted(name)}: {failure.strerror}."
    return FedtuiError(what, "Check that the file is a program for this computer.", status=status)
