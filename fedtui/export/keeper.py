"""Replaces fedtui with a command, and leaves a process behind to serve it and to clean up.

The command takes over fedtui's own process, as under the env command. So its signals, its terminal,
its descriptors and its exit status need no forwarding. The process that stays is the keeper.
"""

import os
import select
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import NoReturn

from fedtui.errors import FedtuiError, crash_report

_STDERR = 2
_MAX_PID_BYTES = 32


def is_supported() -> bool:
    """Check whether this system can wait for a process that is not a child: Linux 5.3 and later.

    macOS could, but its system libraries crash in a forked process that uses the network.
    """
    if sys.platform != "linux" or not hasattr(os, "pidfd_open"):
        return False
    try:
        os.close(os.pidfd_open(os.getpid()))
    except OSError:
        return False
    return True


def start(cleanup: ExitStack, serve: Callable[[], None] | None) -> int:
    """Start a keeper for this process, and return the keeper's process id.

    The keeper calls `serve`, which may start threads and write to standard error. When this process
    ends, whatever program it has become, the keeper closes `cleanup`.
    """
    if sys.platform != "linux":
        raise NotImplementedError
    this_process = os.pidfd_open(os.getpid())
    read_end, write_end = os.pipe()
    try:
        go_between = os.fork()
    except OSError:
        raise _cannot_start() from None
    if go_between == 0:
        _fork_keeper(write_end, lambda: _keep(this_process, cleanup, serve))
    os.close(write_end)
    keeper_id = os.read(read_end, _MAX_PID_BYTES)
    os.close(read_end)
    os.close(this_process)
    with suppress(ChildProcessError):  # The caller ignores SIGCHLD.
        os.waitpid(go_between, 0)
    if not keeper_id:
        raise _cannot_start()
    return int(keeper_id)


def _cannot_start() -> FedtuiError:
    return FedtuiError("Cannot start another process.", "Check the free memory and the limit on processes.")


def _fork_keeper(pid_pipe: int, keep: Callable[[], None]) -> NoReturn:
    """Fork again and exit, so that the command does not find a child that it never started."""
    if sys.platform != "linux":
        raise NotImplementedError
    try:
        os.setsid()  # Signals for the command's job, such as Ctrl+C and Ctrl+Z, do not reach it.
        keeper_id = os.fork()
        if keeper_id == 0:
            keep()
        else:
            os.write(pid_pipe, str(keeper_id).encode())
    except Exception as crash:  # noqa: BLE001 - this process must never return to its caller.
        os.write(_STDERR, f"{crash_report(crash)}\n".encode())
    finally:
        os._exit(0)


def _keep(command_process: int, cleanup: ExitStack, serve: Callable[[], None] | None) -> None:
    """Serve the command until its process ends, and then clean up."""
    if sys.platform != "linux":
        raise NotImplementedError
    # A service manager signals every process. The command may need credentials while it shuts down.
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda _number, _frame: None)
    with cleanup:
        _release_inherited_descriptors(keep_stderr=serve is not None)
        if serve:
            serve()
        waiting = select.poll()
        waiting.register(command_process, select.POLLIN)
        waiting.poll()


def _release_inherited_descriptors(*, keep_stderr: bool) -> None:
    """Let go of the caller's pipes and locks, so that they close when the command closes them.

    Python marks every descriptor that it opens as not inheritable. The others are the caller's.
    """
    null_device = os.open(os.devnull, os.O_RDWR)
    for name in os.listdir("/proc/self/fd"):  # noqa: PTH208 - only the names are needed.
        descriptor = int(name)
        if descriptor == _STDERR and keep_stderr:
            continue
        with suppress(OSError):  # The descriptor of the listing itself is already closed.
            if os.get_inheritable(descriptor):
                os.dup2(null_device, descriptor)
    os.close(null_device)
