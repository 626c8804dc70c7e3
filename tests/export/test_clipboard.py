import os
import sys

import pytest

from fedtui.errors import FedtuiError
from fedtui.export import clipboard
from fedtui.export.clipboard import Copied
from tests.support.fake_aws import SECRET
from tests.support.programs import FEDTUI, is_running, need, run
from tests.support.samples import REQUEST, script, write
from tests.support.terminal import Terminal


def pasted():
    return run("xclip", "-selection", "c", "-o").out


@pytest.mark.usefixtures("display")
def test_it_copies_and_clears_only_its_own_text():
    assert (clipboard.copy("ours\n", "auto", os.environ), pasted()) == (Copied.SYSTEM, "ours\n")
    assert (clipboard.clear("earlier"), pasted()) == (False, "ours\n")
    assert (clipboard.clear("ours\n"), pasted()) == (True, "")


@pytest.mark.usefixtures("display")
def test_the_command_copies_without_holding_its_output_open(aws):
    result = run(FEDTUI, "issue", *REQUEST, "--copy")
    assert (result.status, result.out, "Copied" in result.err) == (0, "", True)
    assert f" export AWS_SECRET_ACCESS_KEY={SECRET}\n" in pasted()


@pytest.mark.usefixtures("display")
def test_over_ssh_it_goes_to_the_terminal():
    assert clipboard.copy("x", "auto", {"SSH_TTY": "/dev/pts/1"}) is Copied.TERMINAL


def test_a_dead_display_is_not_called_a_copy(monkeypatch):
    need("xclip")
    monkeypatch.setenv("DISPLAY", "unix:987")
    assert clipboard.copy("x", "auto", os.environ) is Copied.TERMINAL
    with pytest.raises(FedtuiError, match="xclip"):
        clipboard.copy("x", "system", os.environ)


def test_a_clipboard_that_hangs_is_given_up_on(home, monkeypatch):
    write(home / "bin/xclip", "#!/bin/sh\nexec sleep 3\n").chmod(0o755)
    monkeypatch.setenv("PATH", f"{home / 'bin'}:{os.environ['PATH']}")
    monkeypatch.setenv("DISPLAY", "unix:987")
    monkeypatch.setattr(clipboard, "_WAIT_SECONDS", 0.5)
    assert clipboard.copy("x", "auto", os.environ) is Copied.TERMINAL


def test_the_fallback_says_sent_and_never_copied(aws):
    with Terminal([FEDTUI, "issue", *REQUEST, "--copy"]) as terminal:
        assert terminal.finish() == 0
        assert SECRET in terminal.clipboard
        assert ("terminal's clipboard" in terminal.text, "Copied" in terminal.text) == (True, False)


@pytest.mark.parametrize("ending", ["time-out", "quit"])
def test_a_blocked_wl_copy_does_not_outlive_us(home, monkeypatch, ending):
    for name in ("wl-copy", "wl-paste"):
        script(home / "bin" / name, f"echo $$ > {home}/new; mv {home}/new {home}/pid; exec sleep 60")
    monkeypatch.setenv("PATH", f"{home / 'bin'}:{os.environ['PATH']}")
    monkeypatch.setenv("WAYLAND_DISPLAY", "absent")
    wait = 2 if ending == "time-out" else 60
    code = f"from fedtui.export import clipboard as c; c._WAIT_SECONDS = {wait}\n"
    code += "c.copy('x', 'auto', c.os.environ); input()"
    with Terminal([sys.executable, "-c", code]) as terminal:
        terminal.until((home / "pid").exists)
        if ending == "quit":
            terminal.process.kill()
        terminal.until(lambda: not is_running(int((home / "pid").read_text())))
