"""fedtui sessions: list the tokens that were issued from this computer.

The list comes from the ledger, the file that users know as fedtui's history.
"""

from datetime import datetime

from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker, refuse_sandbox
from fedtui.cli.streams import write_json, write_stderr, write_table
from fedtui.request.duration import countdown, iso_time, local_time
from fedtui.request.issuer import is_sandbox_shell
from fedtui.session.identities import name_in
from fedtui.session.record import Status, TokenRecord

_HEADINGS = ("NAME", "STATUS", "LEFT", "EXPIRES", "ACCESS KEY", "ISSUER", "TEMPLATE", "METHOD")


def run(arguments: Arguments) -> int:
    refuse_sandbox(arguments, "it has no sessions to list")
    broker = make_broker(arguments)
    if is_sandbox_shell(arguments.environ):
        write_stderr(
            "note: This list leaves out the sandbox's tokens. To see those, press F2 in the sandbox's console."
        )
    now = broker.clock()
    tokens = broker.ledger.sessions(now, expired=bool(arguments.all))
    if arguments.json:
        write_json([_json_object(record, status) for record, status in tokens])
    elif tokens:
        rows = [_table_row(record, status, now) for record, status in tokens]
        write_table([_HEADINGS, *rows])
    elif arguments.all:
        write_stderr("Nothing has been issued from this computer.")
    else:
        write_stderr("No token from this computer is active. Add --all to list expired tokens too.")
    return 0


def _json_object(record: TokenRecord, status: Status) -> dict[str, object]:
    return {
        "name": record.name,
        "arn": record.arn,
        "access_key_id": record.access_key_id,
        "issuer": record.issuer,
        "issued_at": iso_time(record.issued_at),
        "expires_at": iso_time(record.expires_at),
        "template": record.template,
        "status": status,
        "method": record.request.method.name,
        "role": record.request.role or None,
    }


def _table_row(record: TokenRecord, status: Status, now: datetime) -> tuple[str, ...]:
    time_left = countdown(record.seconds_left(now)) if status is Status.ACTIVE else ""
    account_and_issuer = record.issuer.split(":", 4)[-1]  # Such as 123456789012:user/broker.
    method = record.request.method.name
    if record.request.role:
        method += f" {name_in(record.request.role)}"
    return (
        record.name,
        status,
        time_left,
        local_time(record.expires_at, now),
        record.access_key_id,
        account_and_issuer,
        record.template or "",
        method,
    )
