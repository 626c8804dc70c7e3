"""What we add to botocore, held against the one that the sandbox pins and against the newest."""

import hashlib
import json
import os
import sys

import botocore.session
import pytest

from tests.support.fake_aws import DROP, SCOPED_CALL, SECRET, Reply
from tests.support.issuers import sign_in
from tests.support.programs import ROOT, need, newest_python, run
from tests.support.samples import REQUEST, write

MODEL = """
import botocore.session, json
from fedtui.aws.workarounds import add_scoped_credentials
session = botocore.session.Session()
add_scoped_credentials(session)
def described(shape):
    members = shape.members.items() if shape.type_name == "structure" else ()
    return [shape.type_name, [[name, described(member)] for name, member in members]]
call = session.get_service_model("sts").operation_model("GetScopedCredentials")
shapes = [described(call.input_shape), described(call.output_shape)]
print(json.dumps([call.http, call.output_shape.serialization, shapes]))
"""


@pytest.fixture(autouse=True)
def _this_checkout(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", f"{os.environ['PYTHONPATH']}{os.pathsep}{ROOT}")


def test_the_sandbox_s_botocore_still_lacks_the_scoped_call():
    assert SCOPED_CALL not in botocore.session.Session().get_service_model("sts").operation_names


def test_our_copy_of_its_model_is_aws_s():
    assert run(sys.executable, "-c", MODEL).json == run(newest_python(), "-c", MODEL).json


def test_both_send_the_same_scoped_call_and_know_when_the_session_ends(aws, issuers):
    aws.sso_seconds = 3000
    for python in (sys.executable, newest_python()):
        issued = run(
            python, "-m", "fedtui", "issue", *REQUEST, "--profile", "sso", "--duration", "2h", "--output", "json"
        )
        assert (issued.json["Credentials"]["SecretAccessKey"], list(issued.json)[1]) == (SECRET, "SessionInfo")
    pinned, newest = ({**call, "_key": ""} for call in aws.sent(SCOPED_CALL))
    assert (pinned, pinned["DurationSeconds"]) == (newest, "2940")


def test_with_the_library_that_the_message_names_an_aws_login_profile_is_scoped(aws, profiles, home):
    session = "arn:aws:iam::123456789012:user/dev"
    write(profiles / "config", f"[profile login]\nlogin_session = {session}")
    command = [newest_python(), "-m", "fedtui", "issue", *REQUEST, "--profile", "login"]
    assert run(*command).failed_with("aws login --profile login")
    keys = {"accessKeyId": "ASIALOGIN", "secretAccessKey": "s", "sessionToken": "t", "accountId": "123456789012"}
    token = {"accessToken": {**keys, "expiresAt": aws.temporary("ASIALOGIN", session, 3000)}}
    name = hashlib.sha256(session.encode()).hexdigest()
    write(
        profiles / f"login/cache/{name}.json",
        json.dumps(token | dict.fromkeys(("refreshToken", "dpopKey", "clientId"), "x")),
    )
    assert (run(*command).status, aws.sent(SCOPED_CALL)[0]["_key"]) == (0, "ASIALOGIN")


def test_a_failure_to_renew_an_aws_login_profile_names_its_true_cause(aws, profiles):
    session = "arn:aws:iam::123456789012:user/dev"
    write(profiles / "config", f"[profile login]\nlogin_session = {session}")
    command = [newest_python(), "-m", "fedtui", "issue", *REQUEST, "--profile", "login"]
    cache = write(profiles / f"login/cache/{hashlib.sha256(session.encode()).hexdigest()}.json", "")
    assert run(*command).failed_with("aws login --profile login")
    keys = {"accessKeyId": "ASIALOGIN", "secretAccessKey": "s", "sessionToken": "t", "accountId": "123456789012"}
    token = {
        "accessToken": {**keys, "expiresAt": "2020-01-01T00:00:00Z"},
        "dpopKey": run(need("openssl"), "ecparam", "-name", "prime256v1", "-genkey", "-noout").out,
        "refreshToken": "x",
        "clientId": "x",
    }
    write(cache, json.dumps(token))
    aws.script["CreateOAuth2Token"] = [DROP, Reply(200, f'{{"accessToken": {{"secretAccessKey": "{SECRET}"')]
    assert run(*command).failed_with(f"The connection to {aws.url} broke")
    cut_short = run(*command)
    assert (cut_short.failed_with(f"The reply from {aws.url}"), SECRET in cut_short.err) == (True, False)


def test_the_newest_also_names_an_sso_endpoint_that_fails_to_renew(aws, issuers, home):
    registration = {"clientId": "id", "clientSecret": "s", "registrationExpiresAt": "2099-01-01T00:00:00Z"}
    token = {"accessToken": "old", "expiresAt": "2020-01-01T00:00:00Z", "refreshToken": "r", **registration}
    write(sign_in(home), json.dumps(token))
    aws.script["CreateToken"] = [DROP]
    outcome = run(newest_python(), "-m", "fedtui", "issue", *REQUEST, "--profile", "sso")
    assert outcome.failed_with(f"The connection to {aws.url} broke")
