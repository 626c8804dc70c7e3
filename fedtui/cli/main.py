"""The entry point: parse, run one command, and turn whatever happens into an exit status."""

import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from fedtui.cli.arguments import parse_arguments
from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError, crash_report
from fedtui.request.issuer import drop_leftovers

_INTERRUPTED = 130
_PIPE_CLOSED = 141


def run() -> NoReturn:
    threading.excepthook = _thread_crashed
    try:
        status = main(sys.argv[1:])
    except SystemExit as leaving:
        status = leaving.code if isinstance(leaving.code, int) else 1
    _leave(status)


def _thread_crashed(crash: threading.ExceptHookArgs) -> None:
    write_stderr(crash_report(crash.exc_value or RuntimeError()))
    _leave(1)


def _leave(status: int) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # Everything is closed by now, and taking boto3 apart would add a tenth to the run. A Windows status such as
    # 0xC000013A is unsigned, and _exit takes the same bits as a signed number.
    os._exit(status - 2**32 if status >= 2**31 else status)


def main(words: list[str]) -> int:
    if "_ARGCOMPLETE" in os.environ:
        import_module("fedtui.cli.commands.completion").answer_shell()
    arguments = parse_arguments(words)
    arguments.words, arguments.environ = words, dict(os.environ)  # As the caller gave them.
    drop_leftovers(os.environ)
    try:
        command = import_module(f"fedtui.cli.commands.{(arguments.command or 'console').replace('-', '_')}")
        return int(command.run(arguments))
    except FedtuiError as problem:
        write_stderr(f"fedtui: {problem.in_full}")
        return problem.status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as crash:  # noqa: BLE001 - Python's own report would include the message.
        write_stderr(crash_report(crash))
        return 1
