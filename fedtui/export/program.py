"""Finding a command, and what would stop it from starting, before a token is spent on it."""

import errno
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.text import quoted

# As env and the shells have them.
_CANNOT_RUN, _NOT_FOUND = 126, 127


def find_program(command: list[str]) -> str:
    name = command[0]
    if program := shutil.which(name):
        _check_interpreter(name, program)
        return program
    if found := shutil.which(name, os.F_OK):
        raise FedtuiError(f"{quoted(found)} is not executable.", "Allow that with chmod +x.", status=_CANNOT_RUN)
    if os.sep in name and os.path.isdir(name):  # noqa: PTH112 - never raises.
        raise FedtuiError(f"{quoted(name)} is a folder.", "Name a program.", status=_CANNOT_RUN)
    raise FedtuiError(f"{quoted(name)} was not found.", "Check its spelling and PATH.", status=_NOT_FOUND)


def _check_interpreter(name: str, program: str) -> None:
    line = b""
    with suppress(OSError), Path(program).open("rb") as file:
        line = file.readline(256)
    if sys.platform == "win32" or not line.startswith(b"#!"):
        return
    words = [os.fsdecode(word) for word in line[2:].rstrip(b"\n").replace(b"\t", b" ").split(b" ") if word]
    through_env = len(words) == 2 and Path(words[0]).name == "env" and not words[1].startswith("-")
    for interpreter in words[: 1 + through_env]:
        if "\0" in interpreter or not shutil.which(interpreter):
            exists = "\0" not in interpreter and os.path.lexists(interpreter)
            windows = interpreter.endswith("\r")
            raise FedtuiError(
                f"{quoted(name)} needs {quoted(interpreter)}, which {'cannot be run' if exists else 'was not found'}.",
                "Save it without Windows line ends." if windows else "Install that, or correct the #! line.",
                status=_CANNOT_RUN if exists else _NOT_FOUND,
            )


def cannot_run(name: str, failure: OSError) -> FedtuiError:
    status = _NOT_FOUND if failure.errno == errno.ENOENT else _CANNOT_RUN
    what = f"Cannot run {quoted(name)}: {failure.strerror}."
    return FedtuiError(what, "Check that it is a program for this computer.", status=status)
