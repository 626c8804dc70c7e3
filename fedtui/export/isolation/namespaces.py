"""Has bubblewrap build the namespaces that isolate a command, and starts the command in them.

A command that bubblewrap starts is its child: bubblewrap passes no signal on, and reports death by a
signal as an exit status. So bubblewrap only builds the namespaces, before any token is issued. Then
nsenter and setpriv enter them and replace themselves with the command.

There is no namespace for process ids, which would break job control and end background jobs. The user
namespace is enough to keep the command from reading another process's environment or memory.
"""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.export.isolation.mounts import Mounts, bubblewrap_options
from fedtui.text import one_line

_PACKAGE_OF_PROGRAM = {"bwrap": "bubblewrap", "nsenter": "util-linux", "setpriv": "util-linux"}
# nsenter's option for each thing that it enters, and the name of that thing in /proc/PID.
_ENTERED = {"--user": "ns/user", "--mount": "ns/mnt", "--wd": "cwd"}
_SH = "/bin/sh"
_REPORT_AND_WAIT = "echo $$; read -r line"
_FAIL_IF_READABLE = 'if (: < "$1") 2> /dev/null; then echo "Other processes stay readable" >&2; exit 1; fi'


@dataclass(frozen=True)
class Namespaces:
    """Namespaces that are ready to be entered. They exist while their descriptors are open."""

    descriptors: dict[str, int]  # By nsenter's option.

    def wrap(self, command: list[str], holder_id: int) -> list[str]:
        """Return the words that run a command in isolation.

        `holder_id` is a process that has the descriptors, so that the command need not inherit them.
        """
        if sys.platform != "linux":
            raise NotImplementedError
        enter = [f"{option}=/proc/{holder_id}/fd/{number}" for option, number in self.descriptors.items()]
        limits = ["--no-new-privs"]
        if os.geteuid() == 0:  # Otherwise root would keep the capability to remove the mounts.
            limits.append("--securebits=+noroot,+noroot_locked")
        return [_find("nsenter"), *enter, "--preserve-credentials", "--", _find("setpriv"), *limits, "--", *command]


def require_support() -> None:
    """Raise an error unless this is Linux, with the programs that isolate and a working folder."""
    if sys.platform != "linux":
        raise FedtuiError(
            "--isolate works only on Linux, because it uses bubblewrap.",
            "Run fedtui in a Linux virtual machine. Without --isolate, the command can read your AWS keys.",
        )
    for program in _PACKAGE_OF_PROGRAM:
        _find(program)
    try:
        Path.cwd()
    except OSError:
        raise FedtuiError(
            "Cannot isolate the command, because the working folder has been deleted.", "Change to another folder."
        ) from None


def _find(program: str) -> str:
    path = shutil.which(program)
    if path is None:
        package = _PACKAGE_OF_PROGRAM[program]
        raise FedtuiError(
            f"--isolate needs the program {program}, which was not found.",
            f"Install the package {package}, for example with: sudo apt install {package}",
        )
    return path


@contextmanager
def isolating(mounts: Mounts, empty_file: Path) -> Iterator[Namespaces]:
    """Provide namespaces with these mounts, after checking that a command can run in them."""
    if sys.platform != "linux":
        raise NotImplementedError
    with ExitStack() as stack:
        # If the caller ignores SIGCHLD, bubblewrap never learns that its child has ended.
        callers_handler = signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        try:
            namespaces = _build(bubblewrap_options(mounts, empty_file), stack)
            _try_entering(namespaces)
        except OSError as failure:
            raise _cannot_isolate(str(failure)) from None
        finally:
            signal.signal(signal.SIGCHLD, callers_handler)
        yield namespaces


def _build(mount_options: list[str], stack: ExitStack) -> Namespaces:
    """Run a shell in bubblewrap for just long enough to open its namespaces and its working folder."""
    if sys.platform != "linux":
        raise NotImplementedError
    options = ["--unshare-user", "--cap-drop", "ALL", *mount_options, "--chdir", str(Path.cwd())]
    command = [_find("bwrap"), *options, "--", _SH, "-c", _REPORT_AND_WAIT]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env={}) as bubblewrap:
        assert bubblewrap.stdout is not None
        shell_id = bubblewrap.stdout.readline().strip()
        if not shell_id.isdigit():
            _, complaint = bubblewrap.communicate()
            raise _cannot_isolate(os.fsdecode(complaint))
        descriptors = {}
        for option, name in _ENTERED.items():
            descriptors[option] = os.open(f"/proc/{int(shell_id)}/{name}", os.O_PATH)
            stack.callback(os.close, descriptors[option])
    return Namespaces(descriptors)


def _try_entering(namespaces: Namespaces) -> None:
    """Raise an error unless a command starts in the namespaces, and cannot read our environment."""
    own_id = os.getpid()
    probe = [_SH, "-c", _FAIL_IF_READABLE, "sh", f"/proc/{own_id}/environ"]
    result = subprocess.run(namespaces.wrap(probe, own_id), stdin=subprocess.DEVNULL, capture_output=True, env={})
    if result.returncode != 0:
        raise _cannot_isolate(os.fsdecode(result.stderr))


def _cannot_isolate(complaint: str) -> FedtuiError:
    reason = one_line(complaint.strip()).removesuffix(".") or "bubblewrap failed with no message"
    return FedtuiError(
        f"Cannot isolate the command: {reason}.",
        "If user namespaces are not allowed here, ask an administrator to check the settings "
        "user.max_user_namespaces and kernel.unprivileged_userns_clone, and on Ubuntu AppArmor's profile for bwrap.",
    )
