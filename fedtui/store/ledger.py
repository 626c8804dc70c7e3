"""The ledger: the record of what was issued and revoked, which users know as fedtui's history.

It never contains a secret key or a session token.
"""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from itertools import islice
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.session.identities import is_same_identity
from fedtui.session.record import Status, TokenRecord
from fedtui.session.revocation import Revocation, status_of
from fedtui.store import ledger_schema as schema
from fedtui.store.writing import give_to_owner, make_folder

_WAIT_SECONDS = 5.0  # For another process that has locked the file.
_SHORT_WAIT_SECONDS = 1.0
_CALIBRATION_ROWS = 25

_MATCHING_TOKENS = """SELECT * FROM sessions WHERE instr(
    lower(arn || ' ' || access_key_id || ' ' || issuer || ' ' || coalesce(template, '')),
    lower(:text))"""
# expires_at - skew is the expiry by this computer's clock. It has an index.
_UNEXPIRED = f"{_MATCHING_TOKENS} AND expires_at - skew > :now ORDER BY expires_at - skew DESC"
_EXPIRED = f"{_MATCHING_TOKENS} AND expires_at - skew <= :now ORDER BY expires_at - skew DESC"

# A damaged row shows itself as any of these while it is turned into a record.
_FAILURES = (sqlite3.Error, OSError, ValueError, OverflowError, TypeError, LookupError)


class Ledger:
    """The SQLite file of tokens and revocations.

    Each call opens the file again, so any thread or process may call. Every failure is a FedtuiError.
    """

    def __init__(self, folder: Path, wait_seconds: float = _WAIT_SECONDS) -> None:
        self.path = folder / "ledger.sqlite3"
        self._wait_seconds = wait_seconds

    def with_short_timeout(self) -> "Ledger":
        """Return the same ledger, for a read that should not delay credentials if it is locked."""
        return Ledger(self.path.parent, _SHORT_WAIT_SECONDS)

    def record(self, *tokens: TokenRecord) -> None:
        """Add tokens that were issued."""
        with self._open(write=True) as database:
            database.executemany(schema.INSERT_TOKEN, map(schema.token_to_row, tokens))

    def sessions(
        self, now: datetime, *, text: str = "", expired: bool = True, limit: int | None = None
    ) -> list[tuple[TokenRecord, Status]]:
        """Return the tokens that match `text`: active first, then revoked, then expired.

        Each group is newest first. With a limit, the cost does not grow with the ledger.
        """
        revocations = self.revocations()
        parameters = {"text": text, "now": now.timestamp()}
        active: list[TokenRecord] = []
        revoked: list[TokenRecord] = []
        over: list[TokenRecord] = []
        with self._open(write=False) as database:
            for token in map(schema.token_from_row, database.execute(_UNEXPIRED, parameters)):
                if status_of(token, revocations, now) is Status.REVOKED:
                    revoked.append(token)
                else:
                    active.append(token)
                if len(active) == limit:
                    break
            if expired and len(active) != limit:
                rows = islice(database.execute(_EXPIRED, parameters), limit)
                over = [schema.token_from_row(row) for row in rows]
        tokens = _newest_first(active) + _newest_first(revoked) + _newest_first(over)
        return [(token, status_of(token, revocations, now)) for token in tokens[:limit]]

    def has_issued(self, issuer: str) -> bool:
        """Check whether this issuer has ever issued a token from this computer."""
        query = "SELECT 1 FROM sessions WHERE issuer = ? LIMIT 1"
        with self._open(write=False) as database:
            return database.execute(query, (issuer,)).fetchone() is not None

    def has_live_key(self, access_key_id: str, now: datetime) -> bool:
        """Check whether the access key belongs to an unexpired token that fedtui issued."""
        query = "SELECT 1 FROM sessions WHERE expires_at - skew > ? AND access_key_id = ?"
        with self._open(write=False) as database:
            return database.execute(query, (now.timestamp(), access_key_id)).fetchone() is not None

    def reported_sizes(self, issuer: str, region: str) -> list[tuple[Request, int]]:
        """Return the latest requests for which AWS reported a token size, each with its bytes."""
        query = """SELECT * FROM sessions WHERE issuer = ? AND region = ? AND token_bytes IS NOT NULL
            ORDER BY rowid DESC LIMIT ?"""
        with self._open(write=False) as database:
            rows = database.execute(query, (issuer, region, _CALIBRATION_ROWS))
            tokens = [schema.token_from_row(row) for row in rows]
        return [(token.request, token.token_bytes) for token in tokens if token.token_bytes]

    def revocations(self) -> list[Revocation]:
        with self._open(write=False) as database:
            rows = database.execute("SELECT * FROM revocations")
            return [schema.revocation_from_row(row) for row in rows]

    def update_revocations(self, added: Iterable[Revocation], removed: Iterable[Revocation]) -> None:
        """Add and remove revocations in one transaction. One that is in both lists is removed."""
        delete = "DELETE FROM revocations WHERE issuer = :issuer AND policy_name = :policy_name"
        with self._open(write=True) as database:
            database.executemany(schema.INSERT_REVOCATION, map(schema.revocation_to_row, added))
            database.executemany(delete, map(schema.revocation_to_row, removed))

    def note_writes(self, written: Iterable[Revocation], now: datetime) -> None:
        """Remember that this computer has just put or deleted these policies."""
        seconds = int(now.timestamp())
        rows = [(policy.policy_owner, policy.policy_name, seconds) for policy in written]
        with self._open(write=True) as database:
            database.executemany("INSERT OR REPLACE INTO writes VALUES (?,?,?)", rows)

    def written_since(self, policy_owner: str, moment: datetime) -> set[str]:
        """Return the names of this user's or role's policies that we put or deleted since then."""
        with self._open(write=False) as database:
            rows = database.execute("SELECT * FROM writes WHERE at >= ?", (moment.timestamp(),))
            return {row["policy_name"] for row in rows if is_same_identity(row["issuer"], policy_owner)}

    @contextmanager
    def _open(self, *, write: bool) -> Iterator[sqlite3.Connection]:
        """Run one transaction, and turn any failure into a FedtuiError."""
        try:
            if write and not self.path.exists():
                self._create_private_file()
            with closing(self._begin(write)) as database:
                database.row_factory = sqlite3.Row
                yield database
                database.commit()
        except _FAILURES as failure:
            verb = "written" if write else "read"
            if isinstance(failure, sqlite3.Error):
                cause = str(failure)
            else:  # The text of another exception could quote anything, so it is not shown.
                cause = getattr(failure, "strerror", None) or "it contains a value that is not valid"
            raise FedtuiError(
                f"fedtui's history, {self.path}, cannot be {verb}: {cause}.",
                "The file was not changed. If it is damaged, move it to another folder to start a new history.",
            ) from None

    def _create_private_file(self) -> None:
        make_folder(self.path.parent, 0o700)
        os.close(os.open(self.path, os.O_CREAT | os.O_RDONLY, 0o600))
        give_to_owner(self.path)

    def _begin(self, write: bool) -> sqlite3.Connection:
        """Return a connection that has the current schema and an open transaction."""
        location = self.path if self.path.exists() else ":memory:"
        database = sqlite3.connect(location, timeout=self._wait_seconds, isolation_level=None)
        try:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            version = self._supported_version(database)
            if version < schema.SCHEMA_VERSION:
                if not write:  # Reading must not change the file, which may be read-only.
                    database = _move_to_memory(database)
                schema.migrate(database, version)
        except BaseException:
            database.close()
            raise
        return database

    def _supported_version(self, database: sqlite3.Connection) -> int:
        """Return the file's schema version. Raise if it is newer, or another program's file."""
        version: int = database.execute("PRAGMA user_version").fetchone()[0]
        if version > schema.SCHEMA_VERSION:
            raise FedtuiError(
                f"fedtui's history, {self.path}, has version {version}, from a newer fedtui.",
                "Upgrade fedtui.",
            )
        if version == 0 and database.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise sqlite3.DatabaseError("it is another program's database")
        return version


def _move_to_memory(stored: sqlite3.Connection) -> sqlite3.Connection:
    """Return a copy of the database in memory, and close the original."""
    copy = sqlite3.connect(":memory:")
    with closing(stored):
        stored.backup(copy)
    return copy


def _newest_first(tokens: list[TokenRecord]) -> list[TokenRecord]:
    return sorted(tokens, key=lambda token: token.issued_at, reverse=True)
