"""The files that the benchmark runs on."""

import json
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fedtui.policy.layout import minify, pretty
from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template
from fedtui.session.record import TokenRecord
from fedtui.store.ledger import Ledger
from fedtui.store.templates import Templates
from tests.support.fake_aws import USER


def policy_of(characters: int) -> str:
    """Indented, and exactly this long when minified."""
    statements: list[dict[str, object]] = []
    document = {"Version": "2012-10-17", "Statement": statements}
    while len(json.dumps(document, separators=(",", ":"))) < characters - 200:
        resource = f"arn:aws:s3:::reports/team-{len(statements)}/*"
        statements.append({"Effect": "Allow", "Action": ["s3:GetObject", "s3:PutObject"], "Resource": resource})
    statements[-1]["Sid"] = ""
    statements[-1]["Sid"] = "x" * (characters - len(minify(json.dumps(document))))
    return pretty(json.dumps(document))


def many_statements(count: int) -> str:
    """Each on a bucket of its own, and one in ten a Deny."""
    statements = [
        {
            "Effect": "Allow" if n % 10 else "Deny",
            "Action": f"s3:{('Get', 'Put')[n % 2]}Object",
            "Resource": f"arn:aws:s3:::b{n}/*",
        }
        for n in range(count)
    ]
    return json.dumps({"Version": "2012-10-17", "Statement": statements})


def job_log(megabytes: float, lines_per_denial: int) -> str:
    """Return a log in which every denial is for another object of one folder."""
    lines: list[str] = []
    size = 0
    while size < megabytes * 1_000_000:
        number = len(lines)
        if number % lines_per_denial:
            message = f"INFO worker-3 processed batch {number} of the nightly report in 12 ms"
        else:
            message = (
                "ERROR An error occurred (AccessDenied) when calling the GetObject operation: "
                "User: arn:aws:sts::123456789012:federated-user/bench is not authorized to perform: s3:GetObject "
                f'on resource: "arn:aws:s3:::reports/payroll/{number}.csv" '
                "because no session policy allows the s3:GetObject action"
            )
        lines.append(f"2030-01-15T14:00:00Z {message}\n")
        size += len(lines[-1])
    return "".join(lines)


def largest_request() -> Request:
    arns = tuple(f"arn:aws:iam::aws:policy/Policy{number}" for number in range(10))
    return Request("bench", "2h", policy_of(2048), arns, tuple(Tag(f"key{number}", "value") for number in range(50)))


def environment(home: Path, endpoint: str) -> dict[str, str]:
    home.mkdir(parents=True, exist_ok=True)
    return {
        "HOME": str(home),
        "PATH": os.environ["PATH"],
        "TERM": "xterm-256color",
        "COLORTERM": "truecolor",
        "LANG": "C.UTF-8",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ACCESS_KEY_ID": "AKIABENCH",
        "AWS_SECRET_ACCESS_KEY": "bench",
        "AWS_DEFAULT_REGION": "eu-west-1",
        "AWS_ENDPOINT_URL": endpoint,
    }


def fill(home: Path, templates: int, rows: int) -> None:
    """Twelve rows are still live."""
    request = Request("bench", "2h", policy_of(400))
    folder = Templates(home / ".config/fedtui/templates")
    for number in range(templates):
        folder.save(f"template-{number}", Template(request))
    now = datetime.now(UTC)

    def session(number: int) -> TokenRecord:
        expires = now + timedelta(hours=12 - number)
        arn = "arn:aws:sts::123456789012:federated-user/bench"
        return TokenRecord(
            f"ASIA{number:016}",
            arn,
            USER,
            "eu-west-1",
            expires - timedelta(hours=12),
            expires,
            None,
            request,
            "id",
            932,
            timedelta(),
        )

    Ledger(home / ".local/state/fedtui").record(*map(session, range(rows)))
