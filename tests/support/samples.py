"""Small values that many tests need."""

import json
from datetime import UTC, datetime, timedelta

from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.session.credentials import Credentials
from fedtui.session.record import TokenRecord
from tests.support.fake_aws import ACCOUNT, SECRET, TOKEN, USER

NOW = datetime(2030, 1, 15, 14, 0, tzinfo=UTC)
ISSUER = Issuer(USER, ACCOUNT, "eu-west-1")
HOSTILE = "[/b][red]x[/] \x1b[31m\x1b]0;pwned\x07 '\"$(touch pwned)` 日本語 🦊"


def allow(action="s3:GetObject", resource="arn:aws:s3:::reports/audit/*", **more):
    return {"Effect": "Allow", "Action": action, "Resource": resource, **more}


def deny(*arguments, **more):
    return {**allow(*arguments, **more), "Effect": "Deny"}


def policy(*statements, version="2012-10-17", indent=None):
    document = {"Version": version, "Statement": list(statements) or [allow()]}
    return json.dumps({key: value for key, value in document.items() if value}, indent=indent)


POLICY = policy()
REQUEST = ("--name", "audit", "--policy", POLICY)


def credentials(secret=SECRET, token=TOKEN, key="ASIAONE", sandbox_url=None):
    arn = ISSUER.federated_arn("audit")
    response = {"Credentials": {"SecretAccessKey": secret, "SessionToken": token}}
    later = NOW + timedelta(hours=2)
    return Credentials(
        key, secret, token, NOW, later, arn, "id", ISSUER, Request("audit"), sandbox_url=sandbox_url, response=response
    )


def session(name="audit", issued=NOW, hours=2, key="ASIAONE", issuer=USER, size=None):
    request = Request(name, f"{hours}h", Request(policy=POLICY).sent_policy)
    expires = issued + timedelta(hours=hours)
    return TokenRecord(
        key, ISSUER.federated_arn(name), issuer, "eu-west-1", issued, expires, None, request, "id", size, timedelta()
    )


def codes(findings):
    return [finding.code for finding in findings]


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def configure(home, text):
    return write(home / ".config/fedtui/config.toml", text)


def save_template(home, name, text):
    return write(home / f".config/fedtui/templates/{name}.toml", text)


def template_text(name="audit", document=POLICY, more=""):
    return f"name = \"{name}\"\npolicy = '''\n{document}\n'''\n{more}"


def script(path, text, first_line="#!/bin/sh"):
    write(path, f"{first_line}\n{text}\n").chmod(0o755)
    return path
