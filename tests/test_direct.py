"""The shortcut to a cached credential-process, through the installed command."""

import os
import re
import sys
import time

import pytest

from fedtui import direct
from tests.support.fake_aws import SECRET, result
from tests.support.programs import FEDTUI, run
from tests.support.samples import POLICY, allow, configure, policy, save_template, template_text, write

COMMAND = ["credential-process", "account-read-only", "--profile", "broker", "--policy", "p.json"]
OTHER = policy(allow("s3:PutObject"))


@pytest.fixture
def first(cli, aws, profiles, home):
    write(home / "p.json", POLICY)
    return cli(*COMMAND).out.encode()


def test_a_hit_prints_the_same_and_imports_nothing_else_of_ours(first, home):
    hit = run(sys.executable, "-X", "importtime", FEDTUI, *COMMAND)
    assert (hit.out.encode(), set(re.findall(r"fedtui[.\w]*", hit.err))) == (
        first,
        {"fedtui", "fedtui.__main__", "fedtui.direct"},
    )
    (shortcut,) = (home / ".cache/fedtui/shortcuts").iterdir()
    assert SECRET.encode() not in shortcut.read_bytes()


def test_whatever_was_read_or_looked_for_closes_it(cli, first, profiles, home, monkeypatch):
    def same_size_and_time():
        before = (home / "p.json").stat()
        write(home / "p.json", OTHER)
        os.utime(home / "p.json", ns=(before.st_atime_ns, before.st_mtime_ns))

    changes = [
        same_size_and_time,
        lambda: save_template(home, "account-read-only", template_text()),
        lambda: configure(home, "duration = '3h'"),
        lambda: write(profiles / "config", "[profile broker]\nregion = sa-east-1"),
        lambda: monkeypatch.setenv("AWS_REGION", "ap-south-1"),
        lambda: monkeypatch.chdir(write(home / "elsewhere/p.json", POLICY).parent),
        lambda: cli(*COMMAND, "--refresh"),
        lambda: monkeypatch.setattr(direct, "__version__", "99"),
    ]
    for change in changes:
        change()
        assert direct.answer(COMMAND) is None
        assert cli(*COMMAND).out.encode() == direct.answer(COMMAND)


def test_revoking_and_time_close_it(cli, aws, first, monkeypatch):
    aws.script["PutUserPolicy"] = [result("PutUserPolicy")]
    assert (direct.answer(COMMAND), cli("revoke", "viewer", "--profile", "broker", "--yes").status) == (first, 0)
    assert direct.answer(COMMAND) is None
    cli(*COMMAND)
    later = time.time() + 45 * 60
    monkeypatch.setattr(time, "time", lambda: later)
    assert direct.answer(COMMAND) is None


@pytest.mark.parametrize("folder", ["shortcuts", "credentials"])
def test_any_damage_takes_the_slow_path(first, home, folder):
    (path,) = (home / ".cache/fedtui" / folder).glob("[!.]*")
    whole = path.read_bytes()
    for at in range(0, len(whole), 7):
        for damaged in (whole[:at], whole[:at] + b"\xff" + whole[at + 1 :]):
            path.write_bytes(damaged)
            assert direct.answer(COMMAND) is None


@pytest.mark.parametrize("source", ["-", "/dev/stdin"])
def test_a_pipe_is_read_every_time(aws, source):
    for document in (POLICY, OTHER):
        assert run(FEDTUI, "credential-process", "--name", "audit", "--policy", source, stdin=document).status == 0
    assert len(aws.sent()) == 2
