"""Full disks, read-only homes and kills in the middle of a write, in real processes."""

import os
import resource
import signal
import sys

import pytest

from tests.support.fake_aws import SECRET
from tests.support.programs import FEDTUI, run
from tests.support.samples import POLICY, REQUEST

WRITES = {
    "template": ["templates", "save", "t", *REQUEST, "--force"],
    "profile": ["issue", *REQUEST, "--save-profile", "audit"],
    "file": ["issue", *REQUEST, "--out", "c.env", "--force"],
    "cache": ["credential-process", *REQUEST, "--refresh"],
}


def stored(home):
    """Less drafts, locks and the ledger, which has tests of its own."""
    files = (path for path in home.rglob("*") if path.is_file() and not path.name.startswith((".", "ledger")))
    return {path: path.read_bytes() for path in files}


def sabotaged(sabotage, words):
    return run(
        sys.executable, "-B", "-c", f"import os, sys\n{sabotage}\nfrom fedtui.cli.main import run; run()", *words
    )


def no_room():
    """The kernel refuses every byte written to a file, as on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))


# Permissions do not stop root, so this refuses as a read-only file system does, at the calls that would write.
READ_ONLY = """
def refuse(event, given):
    writing = event == "open" and given[2] & (os.O_WRONLY | os.O_RDWR | os.O_CREAT) or event == "os.mkdir"
    if writing and os.path.abspath(str(given[0])).startswith(os.environ["HOME"]):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
"""


@pytest.mark.parametrize("kind", WRITES)
def test_a_full_disk_or_a_kill_leaves_what_was_stored_whole(cli, aws, home, kind):
    assert cli(*WRITES[kind]).status == 0
    before, words = stored(home), [*WRITES[kind], "--duration", "3h"]
    full = run(FEDTUI, *words, preexec_fn=no_room)
    if kind == "cache":
        assert (full.status, SECRET in full.out) == (0, True)
    else:
        assert full.failed_with("Cannot write", "free space")
        assert len(aws.sent()) <= 1  # It found out before issuing.
    killed = sabotaged("sys.addaudithook(lambda event, _: event == 'os.rename' and os.kill(os.getpid(), 9))", words)
    assert (killed.status, stored(home)) == (-signal.SIGKILL, before)
    assert cli(*words).status == 0


def test_a_full_disk_costs_neither_the_credentials_nor_the_ledger(cli, aws):
    cli("issue", *REQUEST)
    result = run(FEDTUI, "issue", *REQUEST, preexec_fn=no_room)
    assert (result.status, SECRET in result.out, "not recorded" in result.err) == (0, True, True)
    assert len(cli("sessions", "--json").json) == 1


def test_a_kill_in_the_middle_of_a_ledger_write_leaves_it_readable(cli, aws, home):
    cli("issue", *REQUEST)
    code = f"""
import os, sqlite3
database = sqlite3.connect("{home}/.local/state/fedtui/ledger.sqlite3")
database.execute("PRAGMA cache_size = 1")
for _ in range(12):
    database.execute("INSERT INTO sessions SELECT * FROM sessions")
os.kill(os.getpid(), 9)
"""
    assert run(sys.executable, "-c", code).status == -signal.SIGKILL
    assert (home / ".local/state/fedtui/ledger.sqlite3-journal").exists()
    assert len(cli("sessions", "--json").json) == 1


@pytest.mark.parametrize("command", ["issue", "credential-process"])
def test_a_read_only_home_does_not_cost_the_credentials(aws, home, command):
    result = sabotaged(READ_ONLY, [command, "--name", "audit", "--policy", POLICY])
    assert (result.status, SECRET in result.out, "Read-only file system" in result.err) == (0, True, command == "issue")
    assert list(home.iterdir()) == []


def test_credentials_that_cannot_be_saved_after_all_are_printed(cli, aws, monkeypatch):
    def full(*_):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr("pathlib.Path.replace", full)
    result = cli("issue", *REQUEST, "--save-profile", "audit")
    assert (result.status, SECRET in result.out, "standard output instead" in result.err) == (1, True, True)
