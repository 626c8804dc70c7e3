"""The ledger's tables, their migrations, and how records become rows.

The ledger is the SQLite file that records what was issued and revoked. A revocation's policy owner
is the IAM user or role that has its Deny policy; the column for it is named `issuer`.
"""

import json
import sqlite3
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from fedtui.request.fields import Request
from fedtui.request.method import METHODS
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import Revocation

# The statements that lead from each version to the next. Those of a released version never change.
# In the tables revocations and writes, the column issuer is the user or role that has the policy.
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
    (
        "ALTER TABLE revocations ADD COLUMN any_account INTEGER NOT NULL DEFAULT 0",
        "UPDATE revocations SET any_account = 1 WHERE instr(issuer, ':role/')",
    ),
)
SCHEMA_VERSION = len(_MIGRATIONS)

INSERT_TOKEN = """INSERT INTO sessions VALUES (
    :access_key_id, :arn, :issuer, :region, :issued_at, :expires_at, :template, :request,
    :request_id, :token_bytes, :skew, :method)"""
INSERT_REVOCATION = """INSERT OR REPLACE INTO revocations VALUES (
    :policy_name, :issuer, :name, :at, :allow_new, :endless, :any_account)"""


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Bring a database from this version to the current one. Version 0 is an empty database."""
    for statements in _MIGRATIONS[version:]:
        for statement in statements:
            database.execute(statement)
    database.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")


def token_to_row(record: TokenRecord) -> dict[str, object]:
    return {
        "access_key_id": record.access_key_id,
        "arn": record.arn,
        "issuer": record.issuer,
        "region": record.region,
        "issued_at": int(record.issued_at.timestamp()),
        "expires_at": int(record.expires_at.timestamp()),
        "template": record.template,
        "request": json.dumps(record.request.parameters()),
        "request_id": record.request_id,
        "token_bytes": record.token_bytes,
        "skew": round(record.skew.total_seconds()),
        "method": record.request.method.name,
    }


def token_from_row(row: sqlite3.Row) -> TokenRecord:
    request = Request.from_parameters(json.loads(row["request"]))
    if request.method is not METHODS[row["method"]]:  # The parameters do not always show it.
        request = replace(request, method_name=row["method"])
    return TokenRecord(
        access_key_id=row["access_key_id"],
        arn=row["arn"],
        issuer=row["issuer"],
        region=row["region"],
        issued_at=datetime.fromtimestamp(row["issued_at"], UTC),
        expires_at=datetime.fromtimestamp(row["expires_at"], UTC),
        template=row["template"],
        request=request,
        request_id=row["request_id"],
        token_bytes=row["token_bytes"],
        skew=timedelta(seconds=row["skew"]),
    )


def revocation_to_row(revocation: Revocation) -> dict[str, object]:
    return {
        "policy_name": revocation.policy_name,
        "issuer": revocation.policy_owner,
        "name": revocation.name,
        "at": int(revocation.at.timestamp()),
        "allow_new": revocation.allow_new,
        "endless": revocation.endless,
        "any_account": revocation.any_account,
    }


def revocation_from_row(row: sqlite3.Row) -> Revocation:
    return Revocation(
        policy_name=row["policy_name"],
        policy_owner=row["issuer"],
        name=row["name"],
        at=datetime.fromtimestamp(row["at"], UTC),
        allow_new=bool(row["allow_new"]),
        endless=bool(row["endless"]),
        any_account=bool(row["any_account"]),
    )
