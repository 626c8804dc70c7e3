"""The command line's entry point: parse, run one command, and turn the outcome into an exit status."""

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

# As a shell reports them: 128 plus the number of SIGINT or SIGPIPE.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def run() -> NoReturn:
    """Run the command in sys.argv, and exit with its status."""
    # Python's own reports include the exception's message, which can contain a secret.
    sys.excepthook = lambda _type, crash, _traceback: _report_crash(crash)
    sys.unraisablehook = lambda unraisable: _report_crash(unraisable.exc_value)
    threading.excepthook = _exit_after_thread_crash
    try:
        status = main(sys.argv[1:])
    finally:
        _drop_unwritable_output()
    sys.exit(_as_signed_32_bits(status))


def main(words: list[str]) -> int:
    """Run the command that these words describe, and return its exit status."""
    if "_ARGCOMPLETE" in os.environ:
        import_module("fedtui.cli.commands.completion").answer_shell()
    arguments = parse_arguments(words)
    arguments.words = words
    arguments.environ = dict(os.environ)  # As the caller gave it, before the next line changes it.
    drop_leftovers(os.environ)
    module_name = (arguments.command or "console").replace("-", "_")
    try:
        command = import_module(f"fedtui.cli.commands.{module_name}")
        return int(command.run(arguments))
    except FedtuiError as problem:
        write_stderr(f"fedtui: {problem.in_full}")
        return problem.status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as crash:  # noqa: BLE001 - any other exception is a bug, and is reported as one.
        _report_crash(crash)
        return 1


def _report_crash(crash: BaseException | None) -> None:
    if crash is not None and not isinstance(crash, KeyboardInterrupt):
        write_stderr(crash_report(crash))


def _exit_after_thread_crash(crash: threading.ExceptHookArgs) -> NoReturn:
    _report_crash(crash.exc_value)
    os._exit(1)  # sys.exit would end only this thread.


def _drop_unwritable_output() -> None:
    """Flush standard output and standard error, and close one that cannot be written.

    Otherwise Python tries again as it exits, prints its own complaint, and changes the status to 120.
    """
    for stream in (sys.stdout, sys.stderr):
        if stream is None or stream.closed:
            continue
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                stream.close()


def _as_signed_32_bits(status: int) -> int:
    """Convert a Windows status such as 0xC000013A, which is unsigned, to what sys.exit accepts."""
    return status - 2**32 if status >= 2**31 else status
