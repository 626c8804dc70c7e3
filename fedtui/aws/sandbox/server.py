"""The sandbox's own process. It runs ministack with some example resources, until standard input closes."""

import json
import os
import shutil
import socket
import sys
import threading
import time
from typing import Any, NoReturn, TextIO

from fedtui.aws.calls import Keys
from fedtui.aws.connection import Connection
from fedtui.aws.sandbox.example import (
    ACCOUNT,
    BUCKET,
    CONTRACTOR_ROLE,
    DEVELOPER_ROLE,
    LOG_GROUP,
    QUEUE,
    REPOSITORY,
    TABLE,
)
from fedtui.errors import FedtuiError
from fedtui.request.issuer import SANDBOX_REGION, Source

_LOOPBACK = "127.0.0.1"
_START_SECONDS = 60
_POLL_SECONDS = 0.02
_LONGEST_ROLE_SESSION_SECONDS = 12 * 3600
_ROOT_KEYS = Keys("test", "test")  # ministack's root user.
_USER = "broker"
_OBJECTS = {
    "audit/findings.txt": b"Nothing to report.\n",
    "payroll/salaries.csv": b"team,total\nfinance,1\n",
}


def main(folder: str) -> None:
    """Run the sandbox, with its temporary files in `folder`, which is deleted at the end."""
    port = _free_port()
    _configure_ministack(port, folder)
    # The parent reads one line from standard output, so nothing else may print there.
    to_parent = sys.stdout
    sys.stdout = sys.stderr
    del sys.argv[1:]  # ministack would parse them.
    threading.Thread(target=_exit_when_parent_does, args=(folder,), daemon=True).start()
    try:
        # ministack reads its settings when it is imported.
        from ministack.app import main as serve

        from fedtui.aws.sandbox import additions

        additions.install()
        threading.Thread(target=_set_up_and_report, args=(port, to_parent), daemon=True).start()
        serve()
    finally:
        _clean_up_and_exit(folder)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((_LOOPBACK, 0))
        _host, port = probe.getsockname()
        return int(port)


def _configure_ministack(port: int, folder: str) -> None:
    os.environ.update(
        AUTH="true",  # Enforce policies.
        GATEWAY_PORT=str(port),
        TMPDIR=folder,
        AWS_EC2_METADATA_DISABLED="true",
        # Without these three, it listens on every network interface.
        BIND_HOST=_LOOPBACK,
        IOT_MTLS_ENABLED="0",
        SFTP_ENABLED="0",
        # Without this, it removes Docker containers that it mistakes for its own.
        DOCKER_HOST="unix:///nonexistent",
    )


def _exit_when_parent_does(folder: str) -> None:
    os.read(sys.stdin.fileno(), 1)  # The parent never writes, so this returns when the pipe closes.
    _clean_up_and_exit(folder)


def _clean_up_and_exit(folder: str) -> NoReturn:
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # In a thread, sys.exit would end only that thread.


def _set_up_and_report(port: int, to_parent: TextIO) -> None:
    """Create the example resources. Print the URL and the user's keys, or else why that failed."""
    url = f"http://{_LOOPBACK}:{port}"
    try:
        root = Connection(Source(region=SANDBOX_REGION, endpoint_url=url), _ROOT_KEYS)
        _wait_until_listening(port)
        keys = _create_user(root.client("iam"))
        _create_roles(root.client("iam"))
        _create_data(root)
        line = f"{url}\t{keys.access_key_id}\t{keys.secret_access_key}"
    except FedtuiError as problem:
        line = problem.what
    except Exception as failure:  # noqa: BLE001 - the parent is waiting for a line, whatever happens.
        line = f"its example resources could not be created ({type(failure).__name__})"
    print(line, file=to_parent, flush=True)


def _wait_until_listening(port: int) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex((_LOOPBACK, port)) == 0:
                return
        time.sleep(_POLL_SECONDS)
    raise FedtuiError(f"ministack did not accept connections within {_START_SECONDS} seconds.")


def _policy(statement: dict[str, Any]) -> str:
    return json.dumps({"Version": "2012-10-17", "Statement": [statement]})


_ALLOW_EVERYTHING = _policy({"Effect": "Allow", "Action": "*", "Resource": "*"})


def _create_user(iam: Any) -> Keys:
    """Create the IAM user who issues, and return that user's keys."""
    iam.create_user(UserName=_USER)
    iam.put_user_policy(UserName=_USER, PolicyName="sandbox", PolicyDocument=_ALLOW_EVERYTHING)
    key = iam.create_access_key(UserName=_USER)["AccessKey"]
    return Keys(key["AccessKeyId"], key["SecretAccessKey"])


def _create_roles(iam: Any) -> None:
    user_arn = f"arn:aws:iam::{ACCOUNT}:user/{_USER}"
    _create_role(iam, DEVELOPER_ROLE, trusted=[user_arn])
    _create_role(iam, CONTRACTOR_ROLE, trusted=[user_arn, DEVELOPER_ROLE])


def _create_role(iam: Any, arn: str, trusted: list[str]) -> None:
    name = arn.rpartition("/")[2]
    actions = ["sts:AssumeRole", "sts:TagSession", "sts:SetSourceIdentity"]
    iam.create_role(
        RoleName=name,
        AssumeRolePolicyDocument=_policy({"Effect": "Allow", "Principal": {"AWS": trusted}, "Action": actions}),
        MaxSessionDuration=_LONGEST_ROLE_SESSION_SECONDS,
    )
    iam.put_role_policy(RoleName=name, PolicyName="sandbox", PolicyDocument=_ALLOW_EVERYTHING)


def _create_data(root: Connection) -> None:
    """Create a bucket with two objects, a table, a queue, an image repository and a log group."""
    s3 = root.client("s3")
    s3.create_bucket(Bucket=BUCKET)
    for key, body in _OBJECTS.items():
        s3.put_object(Bucket=BUCKET, Key=key, Body=body)
    root.client("dynamodb").create_table(
        TableName=TABLE,
        KeySchema=[{"AttributeName": "id", "KeyType": "HASH"}],
        AttributeDefinitions=[{"AttributeName": "id", "AttributeType": "S"}],
        BillingMode="PAY_PER_REQUEST",
    )
    root.client("sqs").create_queue(QueueName=QUEUE)
    root.client("ecr").create_repository(repositoryName=REPOSITORY)
    root.client("logs").create_log_group(logGroupName=LOG_GROUP)


if __name__ == "__main__":
    main(sys.argv[1])
