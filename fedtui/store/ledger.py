"""The record of what was issued and revoked. It never holds a secret or a token."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import chain, islice
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.request.method import METHODS
from fedtui.session.record import Status, TokenRecord
from fedtui.session.revocation import Revocation, status_of
from fedtui.store.writing import give_to_owner, make_folder

# The statements that lead from each version to the next. Those of a released version never change.
_MIGRATIONS = (
    (
        """CREATE TABLE sessions (
            access_key_id TEXT NOT NULL, arn TEXT NOT NULL, issuer TEXT NOT NULL, region TEXT NOT NULL,
            issued_at INTEGER NOT NULL, expires_at INTEGER NOT NULL, template TEXT, request TEXT NOT NULL,
            request_id TEXT NOT NULL, token_bytes INTEGER, skew INTEGER NOT NULL)""",
        "CREATE INDEX by_expiry ON sessions (expires_at - skew)",
        "CREATE INDEX by_reported_size ON sessions (issuer, region) WHERE token_bytes IS NOT NULL",
        """CREATE TABLE revocations (
            policy_name TEXT NOT NULL, issuer TEXT NOT NULL, name TEXT NOT NULL, at INTEGER NOT NULL,
            allow_new INTEGER NOT NULL, PRIMARY KEY (issuer, policy_name))""",
    ),
    (
        "ALTER TABLE sessions ADD COLUMN method TEXT NOT NULL DEFAULT 'federation'",
        "ALTER TABLE revocations ADD COLUMN endless INTEGER NOT NULL DEFAULT 0",
        "UPDATE revocations SET endless = allow_new",
        # Our own recent writes to IAM, whose listing may not show them yet.
        """CREATE TABLE writes (
            issuer TEXT NOT NULL, policy_name TEXT NOT NULL, at INTEGER NOT NULL, PRIMARY KEY (issuer, policy_name))""",
    ),
)
SCHEMA_VERSION = len(_MIGRATIONS)
_WAIT_SECONDS = 5.0
_CALIBRATION_ROWS = 25
_MATCHING = "instr(lower(arn || ' ' || access_key_id || ' ' || issuer || ' ' || coalesce(template, '')), lower(:text))"


class Ledger:
    """Each call opens the file anew, so any thread or process may make one. Every failure is a FedtuiError."""

    def __init__(self, folder: Path, wait_seconds: float = _WAIT_SECONDS) -> None:
        self.path = folder / "ledger.sqlite3"
        self._wait_seconds = wait_seconds

    def with_short_timeout(self) -> "Ledger":
        """For a reading that is not worth holding up credentials for."""
        return Ledger(self.path.parent, wait_seconds=1)

    def record(self, *sessions: TokenRecord) -> None:
        with self._open(write=True) as database:
            database.executemany("INSERT INTO sessions VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", map(_row, sessions))

    def sessions(
        self, now: datetime, *, text: str = "", expired: bool = True, limit: int | None = None
    ) -> list[tuple[TokenRecord, Status]]:
        """Active ones first, then revoked, then expired. With a limit, the cost does not grow with the ledger."""
        revocations = self.revocations()
        found: dict[Status, list[TokenRecord]] = {
            status: [] for status in (Status.ACTIVE, Status.REVOKED, Status.EXPIRED)
        }
        query = (
            f"SELECT * FROM sessions WHERE {_MATCHING} AND expires_at - skew {{}} :now ORDER BY expires_at - skew DESC"
        )
        given = {"text": text, "now": now.timestamp()}
        with self._open(write=False) as database:
            for session in map(_session, database.execute(query.format(">"), given)):
                found[status_of(session, revocations, now)].append(session)
                if len(found[Status.ACTIVE]) == limit:
                    break
            else:
                if expired:
                    found[Status.EXPIRED] += islice(map(_session, database.execute(query.format("<="), given)), limit)
        ordered = (
            each for group in found.values() for each in sorted(group, key=lambda each: each.issued_at, reverse=True)
        )
        return [(session, status_of(session, revocations, now)) for session in islice(ordered, limit)]

    def has_issued(self, issuer: str) -> bool:
        with self._open(write=False) as database:
            return bool(database.execute("SELECT 1 FROM sessions WHERE issuer = ? LIMIT 1", (issuer,)).fetchone())

    def has_live_key(self, access_key_id: str, now: datetime) -> bool:
        with self._open(write=False) as database:
            query = "SELECT 1 FROM sessions WHERE expires_at - skew > ? AND access_key_id = ?"
            return bool(database.execute(query, (now.timestamp(), access_key_id)).fetchone())

    def reported_sizes(self, issuer: str, region: str) -> list[tuple[Request, int]]:
        query = (
            "SELECT * FROM sessions WHERE issuer = ? AND region = ? AND token_bytes IS NOT NULL ORDER BY rowid "
            "DESC LIMIT ?"
        )
        with self._open(write=False) as database:
            sessions = map(_session, database.execute(query, (issuer, region, _CALIBRATION_ROWS)))
            return [(session.request, session.token_bytes) for session in sessions if session.token_bytes]

    def revocations(self) -> list[Revocation]:
        with self._open(write=False) as database:
            return [
                Revocation(policy, issuer, name, _moment(at), bool(allow_new), bool(endless))
                for policy, issuer, name, at, allow_new, endless in database.execute("SELECT * FROM revocations")
            ]

    def update_revocations(self, made: Iterable[Revocation], lifted: Iterable[Revocation]) -> None:
        with self._open(write=True) as database:
            database.executemany(
                "INSERT OR REPLACE INTO revocations VALUES (?,?,?,?,?,?)",
                [
                    (
                        each.policy_name,
                        each.policy_owner,
                        each.name,
                        int(each.at.timestamp()),
                        each.allow_new,
                        each.endless,
                    )
                    for each in made
                ],
            )
            database.executemany(
                "DELETE FROM revocations WHERE issuer = ? AND policy_name = ?",
                [(each.policy_owner, each.policy_name) for each in lifted],
            )

    def note_writes(self, written: Iterable[Revocation], now: datetime) -> None:
        """These were put or deleted from this computer just now."""
        with self._open(write=True) as database:
            rows = [(each.policy_owner, each.policy_name, int(now.timestamp())) for each in written]
            database.executemany("INSERT OR REPLACE INTO writes VALUES (?,?,?)", rows)

    def written_since(self, policy_owner: str, moment: datetime) -> set[str]:
        with self._open(write=False) as database:
            query = "SELECT policy_name FROM writes WHERE issuer = ? AND at >= ?"
            return {name for (name,) in database.execute(query, (policy_owner, moment.timestamp()))}

    @contextmanager
    def _open(self, *, write: bool) -> Iterator[sqlite3.Connection]:
        try:
            if write and not self.path.exists():
                make_folder(self.path.parent, 0o700)
                os.close(os.open(self.path, os.O_CREAT | os.O_RDONLY, 0o600))
                give_to_owner(self.path)
            with closing(self._connect(write)) as database:
                yield database
                database.commit()
        except (sqlite3.Error, OSError, ValueError, OverflowError, TypeError, KeyError) as failure:
            raise FedtuiError(
                f"The ledger {self.path} cannot be {'written' if write else 'read'}: "
                f"{getattr(failure, 'strerror', None) or failure}.",
                "It is left as it is. If it is damaged, move it away to start a new one.",
            ) from None

    def _connect(self, write: bool) -> sqlite3.Connection:
        database = sqlite3.connect(
            self.path if self.path.exists() else ":memory:", timeout=self._wait_seconds, isolation_level=None
        )
        try:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > SCHEMA_VERSION:
                raise FedtuiError(
                    f"The ledger {self.path} has version {version}, from a newer fedtui.", "Upgrade fedtui."
                )
            if version == 0 and database.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise sqlite3.DatabaseError("it is another program's database")
            if version < SCHEMA_VERSION:
                if not write:  # Reading must not change the file, which may be read-only.
                    with closing(database) as stored:
                        database = sqlite3.connect(":memory:")
                        stored.backup(database)
                for statement in chain(*_MIGRATIONS[version:], [f"PRAGMA user_version = {SCHEMA_VERSION}"]):
                    database.execute(statement)
        except BaseException:
            database.close()
            raise
        return database


def _row(each: TokenRecord) -> tuple[object, ...]:
    times = int(each.issued_at.timestamp()), int(each.expires_at.timestamp())
    request = json.dumps(each.request.parameters())
    skew = round(each.skew.total_seconds())
    return (
        each.access_key_id,
        each.arn,
        each.issuer,
        each.region,
        *times,
        each.template,
        request,
        each.request_id,
        each.token_bytes,
        skew,
        each.request.method.name,
    )


def _session(row: tuple[str, str, str, str, int, int, str | None, str, str, int | None, int, str]) -> TokenRecord:
    key, arn, issuer, region, issued, expires, template, request, request_id, size, skew, method = row
    parsed = Request.from_parameters(json.loads(request))
    if parsed.method is not METHODS[method]:
        parsed = replace(parsed, method_name=method)
    return TokenRecord(
        key,
        arn,
        issuer,
        region,
        _moment(issued),
        _moment(expires),
        template,
        parsed,
        request_id,
        size,
        timedelta(seconds=skew),
    )


def _moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
