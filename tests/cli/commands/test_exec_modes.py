"""A command behaves the same under exec, with or without --renew and --isolate."""

import os
import shlex
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support.isolation import need_isolation
from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, script
from tests.support.terminal import Terminal

# As on macOS, where fedtui stays as the command's parent.
WITHOUT_KEEPER = [sys.executable, "-c", "import os; del os.pidfd_open; from fedtui.__main__ import main; main()"]
COUNT_SIGNALS = """
import signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGALRM])
print("ready", flush=True)
seen = [signal.sigtimedwait([signal.SIGINT, signal.SIGALRM], 30)]
while seen[-1]:
    seen.append(signal.sigtimedwait([signal.SIGINT, signal.SIGALRM], 0.2))
print(*(info.si_signo for info in seen[:-1]))
"""


@contextmanager
def started(words):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        words, **pipes, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def arguments_streams_folder_and_status(exec_words, home):
    script(home / "job", 'cat; echo "$@" "$(pwd -P)"; yes | head -1; echo err >&2; exit 130', first_line="")
    assert run(*exec_words, "./job", "--name", "a b", stdin="in\n") == (130, f"in\n--name a b {home}\ny\n", "err\n")


def inherited_descriptors_and_ignored_signals(exec_words, home):
    report = "cat $1 - <&7; ls /proc/$$/fd; grep SigBlk /proc/self/status; trap"
    caller = f"trap '' INT USR1; nohup \"$@\" bash -c {shlex.quote(report)} - <(echo hello) 7< <(echo seven)"
    result = run("bash", "-c", caller, "-", *exec_words)
    assert result == run("bash", "-c", caller, "-", "env")
    assert result.out.startswith("hello\nseven\n")


def death_by_a_signal(exec_words, home):
    with started([*exec_words, "sh", "-c", "echo ready; exec sleep 60"]) as process:
        process.stdout.readline()
        process.terminate()
        assert process.wait(30) == -signal.SIGTERM


def ctrl_c_stops_the_calling_script(exec_words, home):
    line = shlex.join([*exec_words, "sh", "-c", "echo ready; exec sleep 60"])
    with Terminal(["env", "--default-signal=INT", "bash", "-c", f"{line}; echo went on"]) as terminal:
        terminal.expect("ready")
        terminal.press("ctrl+c")
        assert (terminal.finish(), "went on" in terminal.text) == (-signal.SIGINT, False)


def ctrl_z_and_a_shell_with_job_control(exec_words, home):
    script(home / "job", 'echo "$1 waits"; read -r word; echo "$1 got $word"')
    script(home / "exec", f'exec {shlex.join(exec_words)} "$@"')

    def suspend_and_resume(command, name):
        terminal.type(f"{command} {name}\r")
        terminal.expect(f"{name} waits")
        terminal.press("ctrl+z")
        terminal.until(lambda: "Stopped" in terminal.text.partition(f"{name} waits")[2])
        terminal.type("fg\rmore\r")
        terminal.expect(f"{name} got more")

    with Terminal(["bash", "--norc", "--noediting"]) as terminal:
        suspend_and_resume("./exec ./job", "outer")
        terminal.type("./exec env PS1=inner'> ' bash --norc --noediting; exit\r")
        terminal.expect("inner>")
        suspend_and_resume("./job", "nested")
        terminal.type("exit 3\r")
        assert (terminal.finish(), "job control" in terminal.text) == (3, False)


def the_same_process_with_no_strange_child(exec_words, home):
    code = "import os\nprint(os.getpid(), flush=True)\ntry: os.wait()\nexcept ChildProcessError: os.close(1); input()"
    with started([*exec_words, sys.executable, "-c", code]) as process:
        assert int(process.stdout.read()) == process.pid  # The pipe closes while the command runs.
        assert process.poll() is None


def each_signal_arrives_once(exec_words, home):
    with started([*exec_words, sys.executable, "-c", COUNT_SIGNALS]) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        process.send_signal(signal.SIGALRM)
        assert process.stdout.read() == b"2 14\n"


def a_background_job_goes_on(exec_words, home):
    with started([*exec_words, "sh", "-c", "exec 3<&0; cat <&3 &"]) as process:
        assert process.wait(30) == 0
        assert process.communicate(b"later", timeout=30)[0] == b"later"


EVERYWHERE = [
    arguments_streams_folder_and_status,
    inherited_descriptors_and_ignored_signals,
    death_by_a_signal,
    ctrl_c_stops_the_calling_script,
    ctrl_z_and_a_shell_with_job_control,
]
ON_LINUX = [the_same_process_with_no_strange_child, each_signal_arrives_once, a_background_job_goes_on]


@pytest.mark.skipif(sys.platform != "linux", reason="the cases read /proc")
@pytest.mark.parametrize("case", EVERYWHERE + ON_LINUX)
@pytest.mark.parametrize("mode", ["", "--renew", "--isolate", "--isolate --renew"])
def test_a_command_behaves_the_same_in_every_mode(aws, home, mode, case):
    if "--isolate" in mode:
        need_isolation()
    case([FEDTUI, "exec", *REQUEST, *mode.split(), "--"], home)


@pytest.mark.skipif(sys.platform != "linux", reason="the cases read /proc")
@pytest.mark.parametrize("case", EVERYWHERE)
def test_it_is_nearly_the_same_where_fedtui_stays_as_the_parent(aws, home, case):
    case([*WITHOUT_KEEPER, "exec", *REQUEST, "--renew", "--"], home)
