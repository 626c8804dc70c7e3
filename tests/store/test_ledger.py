import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from fedtui.errors import FedtuiError
from fedtui.session.revocation import new_revocation
from fedtui.store.ledger import Ledger
from tests.support.fake_aws import ROLE, USER
from tests.support.programs import ROOT, at_once
from tests.support.samples import NOW, session, write


@pytest.fixture
def ledger(home):
    return Ledger(home / "state", wait_seconds=0.05)


def test_rows_come_back_whole_with_active_ones_first(ledger):
    rows = [
        session("old", NOW - timedelta(days=1)),
        session("ended", hours=30),
        session("first", NOW - timedelta(hours=1)),
        session("second"),
    ]
    ledger.record(*rows)
    ledger.update_revocations([new_revocation(USER, "ended", NOW, False, "a")], [])
    assert ledger.sessions(NOW) == [
        (rows[3], "active"),
        (rows[2], "active"),
        (rows[1], "revoked"),
        (rows[0], "expired"),
    ]
    assert len(ledger.sessions(NOW, expired=False)) == 3
    assert [row.name for row, _ in ledger.sessions(NOW, text="FIR")] == ["first"]
    assert [status for _, status in ledger.sessions(NOW, limit=1)] == ["active"]
    assert ledger.sessions(NOW, text="%") == []
    assert ledger.path.stat().st_mode & 0o777 == 0o600


def test_reading_makes_no_file(ledger):
    assert (ledger.sessions(NOW), ledger.revocations(), ledger.path.parent.exists()) == ([], [], False)


def test_schema_1_opens_whole(ledger):
    """Stored ledgers must open in every later release. Never edit this script."""
    ledger.path.parent.mkdir()
    with closing(sqlite3.connect(ledger.path)) as database:
        database.executescript("""
            CREATE TABLE sessions (access_key_id, arn, issuer, region, issued_at, expires_at, template, request,
                request_id, token_bytes, skew);
            CREATE TABLE revocations (policy_name, issuer, name, at, allow_new, PRIMARY KEY (issuer, policy_name));
            INSERT INTO sessions VALUES ('ASIA', 'arn', 'user', 'eu-west-1', 1894716000, 1894723200, 't',
                '{"Name": "audit", "DurationSeconds": 7200}', 'id', 932, 0);
            INSERT INTO revocations VALUES ('p', 'user', 'audit', 1894716001, 1);
            PRAGMA user_version = 1;""")
    ((row, status),) = ledger.sessions(NOW)
    assert (row.name, row.request.seconds, row.issued_at, row.template, row.token_bytes, status) == (
        "audit",
        7200,
        NOW,
        "t",
        932,
        "revoked",
    )


def test_twenty_processes_at_once_lose_no_row(ledger):
    code = (
        "import sys, pathlib; sys.path.insert(0, sys.argv[2]); from fedtui.store.ledger import Ledger;"
        "from tests.support.samples import session; Ledger(pathlib.Path('state')).record(session(key=sys.argv[1]))"
    )
    assert {each.status for each in at_once([sys.executable, "-c", code, number, ROOT] for number in range(20))} == {0}
    assert len({row.access_key_id for row, _ in ledger.sessions(NOW)}) == 20


@pytest.mark.parametrize("script", [None, "PRAGMA user_version = 99", "CREATE TABLE theirs (a)"])
def test_a_damaged_newer_or_foreign_file_is_never_overwritten(ledger, script):
    write(ledger.path, b"" if script else b"not a database" * 100)
    if script:
        with closing(sqlite3.connect(ledger.path)) as database:
            database.execute(script)
    before = ledger.path.read_bytes()
    for attempt in (lambda: ledger.record(session()), lambda: ledger.sessions(NOW)):
        with pytest.raises(FedtuiError, match="ledger"):
            attempt()
    assert ledger.path.read_bytes() == before


def test_a_file_that_release_0_1_wrote_opens_whole_and_is_migrated_by_the_first_write(ledger):
    """ledger-1.sqlite3 was written by that release's own commands. Never replace it."""
    write(ledger.path, (Path(__file__).parent / "ledger-1.sqlite3").read_bytes())
    before, rows, revocations = ledger.path.read_bytes(), ledger.sessions(NOW), ledger.revocations()
    assert {row.name: (row.request.method.name, row.request.tags, status) for row, status in rows} == {
        "kept": ("federation", (("Team", "a"),), "active"),
        "cut": ("federation", (), "revoked"),
        "blocked": ("federation", (), "revoked"),
    }
    assert {(each.name, each.allow_new, each.endless) for each in revocations} == {
        ("blocked", False, False),
        ("cut", True, True),
    }
    assert ledger.path.read_bytes() == before
    ledger.record(added := session("new", NOW + timedelta(seconds=5)))
    assert (ledger.sessions(NOW), ledger.revocations()) == ([(added, "active"), *rows], revocations)


def test_a_file_of_schema_2_opens_whole_and_is_migrated_by_the_first_write(ledger):
    """ledger-2.sqlite3 was written by the second release's own commands. Never replace it."""
    write(ledger.path, (Path(__file__).parent / "ledger-2.sqlite3").read_bytes())
    now = NOW - ledger.sessions(NOW)[0][0].skew  # AWS's clock said NOW, and the computer's did not.
    before, rows, revocations = ledger.path.read_bytes(), ledger.sessions(now), ledger.revocations()
    assert {row.name: (row.request.method.name, row.policy_owner, status) for row, status in rows} == {
        "kept": ("federation", USER, "active"),
        "cut": ("federation", USER, "revoked"),
        "blocked": ("federation", USER, "revoked"),
        "role-kept": ("role", ROLE, "active"),
        "role-cut": ("role", ROLE, "revoked"),
        "role-blocked": ("role", ROLE, "revoked"),
        "scoped": ("scoped", None, "active"),
    }
    assert {made.name: (made.allow_new, made.endless, made.any_account) for made in revocations} == {
        "blocked": (False, False, False),
        "cut": (True, False, False),
        "role-blocked": (False, False, True),
        "role-cut": (True, False, True),
    }
    assert len(ledger.written_since(ROLE, now - timedelta(minutes=5))) == 2
    assert ledger.path.read_bytes() == before
    added = new_revocation(ROLE, "new", NOW, False, "a")
    ledger.update_revocations([added], [])
    assert (ledger.sessions(now), ledger.revocations()) == (rows, [*revocations, added])
