"""The sandbox's own process: run ministack, furnish it, say where it is, and end when standard input does."""

import json
import os
import shutil
import socket
import sys
import threading
import time
from typing import NoReturn, TextIO

from fedtui.aws.calls import Keys
from fedtui.aws.sandbox.example import ACCOUNT, BUCKET, CONTRACTOR_ROLE, DEVELOPER_ROLE
from fedtui.request.issuer import SANDBOX_REGION, Source

_START_SECONDS = 60
_USER = "broker"
_ASSUMING = ["sts:AssumeRole", "sts:TagSession", "sts:SetSourceIdentity"]
_FILES = {"audit/findings.txt": b"Nothing to report.\n", "payroll/salaries.csv": b"team,total\nfinance,1\n"}


def main(folder: str) -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    # Without these, ministack listens on every interface and removes Docker containers that it takes for its own.
    os.environ.update(
        AUTH="true", BIND_HOST="127.0.0.1", GATEWAY_PORT=str(port), IOT_MTLS_ENABLED="0", SFTP_ENABLED="0"
    )
    os.environ.update(DOCKER_HOST="unix:///nonexistent", AWS_EC2_METADATA_DISABLED="true", TMPDIR=folder)
    parent, sys.stdout = sys.stdout, sys.stderr
    del sys.argv[1:]
    threading.Thread(target=_end_with_parent, args=(folder,), daemon=True).start()
    try:
        from ministack.app import main as serve

        from fedtui.aws.sandbox import additions

        additions.install()
        threading.Thread(target=_greet, args=(port, parent), daemon=True).start()
        serve()
    finally:
        _end(folder)


def _end_with_parent(folder: str) -> None:
    os.read(0, 1)
    _end(folder)


def _end(folder: str) -> NoReturn:
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _greet(port: int, parent: TextIO) -> None:
    try:
        greeting = "\t".join(_furnish(port))
    except Exception as failure:  # noqa: BLE001 - whatever it is, the parent is waiting to hear.
        greeting = " ".join(str(failure).split())
    print(greeting, file=parent, flush=True)


def _furnish(port: int) -> tuple[str, str, str]:
    from fedtui.aws.connection import Connection  # On this thread, while ministack starts on the other.

    url = f"http://127.0.0.1:{port}"
    root = Connection(Source(region=SANDBOX_REGION, endpoint_url=url), Keys("test", "test"))
    iam, s3 = root.client("iam"), root.client("s3")
    _await_listener(port)
    everything = {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}
    iam.create_user(UserName=_USER)
    iam.put_user_policy(UserName=_USER, PolicyName="sandbox", PolicyDocument=json.dumps(everything))
    trusted = [f"arn:aws:iam::{ACCOUNT}:user/{_USER}"]
    for role in (DEVELOPER_ROLE, CONTRACTOR_ROLE):
        statement = {"Effect": "Allow", "Principal": {"AWS": trusted}, "Action": _ASSUMING}
        trust, name = json.dumps({**everything, "Statement": [statement]}), role.rpartition("/")[2]
        iam.create_role(RoleName=name, AssumeRolePolicyDocument=trust, MaxSessionDuration=43_200)
        iam.put_role_policy(RoleName=name, PolicyName="sandbox", PolicyDocument=json.dumps(everything))
        trusted.append(role)
    key = iam.create_access_key(UserName=_USER)["AccessKey"]
    s3.create_bucket(Bucket=BUCKET)
    for name, body in _FILES.items():
        s3.put_object(Bucket=BUCKET, Key=name, Body=body)
    root.client("dynamodb").create_table(
        TableName="orders",
        KeySchema=[{"AttributeName": "id", "KeyType": "HASH"}],
        AttributeDefinitions=[{"AttributeName": "id", "AttributeType": "S"}],
        BillingMode="PAY_PER_REQUEST",
    )
    root.client("logs").create_log_group(logGroupName="app")
    return url, key["AccessKeyId"], key["SecretAccessKey"]


def _await_listener(port: int) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise TimeoutError(f"ministack did not listen within {_START_SECONDS} s")


if __name__ == "__main__":
    main(sys.argv[1])
