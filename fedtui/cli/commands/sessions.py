"""fedtui sessions"""

from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker, refuse_sandbox
from fedtui.cli.streams import write_json, write_stderr, write_table
from fedtui.request.duration import countdown, iso_time, local_time
from fedtui.session.record import Status


def run(arguments: Arguments) -> int:
    refuse_sandbox(arguments, "it has no sessions to list")
    broker = make_broker(arguments)
    now = broker.clock()
    rows = broker.ledger.sessions(now, expired=bool(arguments.all))
    if arguments.json:
        write_json(
            [
                {
                    "name": each.name,
                    "arn": each.arn,
                    "access_key_id": each.access_key_id,
                    "issuer": each.issuer,
                    "issued_at": iso_time(each.issued_at),
                    "expires_at": iso_time(each.expires_at),
                    "template": each.template,
                    "status": status,
                    "method": each.request.method.name,
                    "role": each.request.role or None,
                }
                for each, status in rows
            ]
        )
    elif rows:
        table = [("NAME", "STATUS", "LEFT", "EXPIRES", "ACCESS KEY", "ISSUER", "TEMPLATE", "METHOD")]
        for each, status in rows:
            left = countdown(each.seconds_left(now)) if status is Status.ACTIVE else ""
            issuer = each.issuer.split(":", 4)[-1]
            table.append(
                (
                    each.name,
                    status,
                    left,
                    local_time(each.expires_at, now),
                    each.access_key_id,
                    issuer,
                    each.template or "",
                    each.how,
                )
            )
        write_table(table)
    else:
        write_stderr(
            "Nothing has been issued from this computer."
            if arguments.all
            else "Nothing issued from this computer is live. --all lists expired ones too."
        )
    return 0
