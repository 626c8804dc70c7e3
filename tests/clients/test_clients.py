"""Real SDKs and programs, each with every way in which fedtui hands credentials over.

The default profile is the issuer, who may read both folders: a client that falls back on it fails the test.
"""

import os
import shlex
import shutil
import sys
from functools import cache
from pathlib import Path

import pytest

from fedtui.export import profile_section as stanzas
from tests.support.isolation import need_isolation
from tests.support.programs import FEDTUI, ROOT, aws_cli, need, run
from tests.support.samples import write

BOTO3 = """
import boto3, sys
s3 = boto3.client("s3")
for key in sys.argv[1:]:
    print(s3.get_object(Bucket="reports", Key=key)["Body"].read())
"""
KEYS = ["audit/findings.txt", "payroll/salaries.csv"]
REQUEST = ["s3-folder-read", "--var", "bucket=reports", "--var", "folder=audit", "--profile", "default"]


@cache
def aws_cli_v2():
    for folder in os.get_exec_path():
        program = Path(folder, "aws")
        if program.exists() and ".peers" not in folder and run(program, "--version").out.startswith("aws-cli/2"):
            return program
    return pytest.skip("the AWS CLI v2 is not installed")


def node(*words):
    if not (ROOT / ".peers/js.done").exists():
        pytest.skip("the JavaScript SDK is not installed; .ci/run does that")
    return ["env", f"NODE_PATH={ROOT}/.peers/js/node_modules", need("node"), *words]


def rclone(url):
    flags = f"--s3-provider Other --s3-env-auth --s3-endpoint {url} --retries 1 --low-level-retries 1"
    return ["sh", "-c", f'for key; do {need("rclone")} cat {flags} ":s3:reports/$key"; done', "sh", *KEYS]


# Each starts once, and reads one folder and then the other. An AWS CLI starts too slowly for two calls, and is asked
# who it is. Debian's AWS CLI and rclone are too old to honour AWS_ENDPOINT_URL.
CLIENTS = {
    "boto3": lambda _url: [sys.executable, "-c", BOTO3, *KEYS],
    "aws-v1": lambda _url: [aws_cli(), "sts", "get-caller-identity"],
    "aws-v2": lambda url: [aws_cli_v2(), "--endpoint-url", url, "sts", "get-caller-identity"],
    "javascript": lambda url: node(Path(__file__).with_name("read.cjs"), url, *KEYS),
    "rclone": rclone,
}


@pytest.fixture
def default_profile(account, home, monkeypatch):
    keys = "aws_access_key_id = {AccessKeyId}\naws_secret_access_key = {SecretAccessKey}".format(**account.issuer)
    write(home / ".aws/credentials", f"[default]\n{keys}\n")
    write(home / ".aws/config", "[default]\nregion = us-east-1\n")
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_DEFAULT_REGION"):
        monkeypatch.delenv(name)


@pytest.mark.usefixtures("default_profile")
@pytest.mark.parametrize("way", ["export", "profile", "stanza", "renew", "isolate"])
@pytest.mark.parametrize("client", CLIENTS)
def test_a_client_holds_the_narrow_token(cli, account, home, monkeypatch, client, way):
    command = CLIENTS[client](account.url)
    if way == "export":
        command = ["sh", "-c", cli("issue", *REQUEST).out + shlex.join(map(str, command))]
    elif way == "renew":
        command = [FEDTUI, "exec", *REQUEST, "--renew", "--", *command]
    elif way == "isolate":
        need_isolation()
        command = [FEDTUI, "exec", *REQUEST, "--isolate", "--renew", "--", *command]
    elif way == "profile":
        cli("issue", *REQUEST, "--save-profile", "narrow")
    else:  # From a folder and with a value that each SDK's own rules would misread.
        program = home / "my #1 bin/fedtui"
        program.parent.mkdir()
        shutil.copy(FEDTUI, program)
        monkeypatch.setattr(stanzas, "_fedtui_command", lambda: [str(program)])
        write(home / "a ;b.toml", "")
        with (home / ".aws/config").open("a") as config:
            config.write(stanzas.stanza("narrow", [*REQUEST, "--config", str(home / "a ;b.toml")], "us-east-1"))
    if way in ("profile", "stanza"):
        monkeypatch.setenv("AWS_PROFILE", "narrow")
    result = run(*command)
    if client.startswith("aws-"):
        assert result.json["Arn"].endswith(":federated-user/s3-reader")
    else:
        assert ("Nothing to report" in result.out, "finance" in result.out) == (True, False), result
        assert "AccessDenied" in result.err or "403" in result.err, result


@pytest.mark.usefixtures("default_profile")
def test_the_javascript_sdk_v2_gets_the_renewing_token_and_not_the_default_profile():
    script = "require('aws-sdk').config.getCredentials((_, found) => console.log(found.accessKeyId))"
    assert run(FEDTUI, "exec", *REQUEST, "--renew", "--", *node("-e", script)).out.startswith("ASIA")


@pytest.mark.usefixtures("default_profile")
def test_the_aws_cli_v2_copies_a_large_object_within_the_starter_s_folder(account, home):
    aws, folder = f"{aws_cli_v2()} --endpoint-url {account.url} s3", f"s3://reports/{account.name}"
    write(home / "large", bytes(20_000_000))
    lines = f"{aws} cp large {folder}/one && {aws} cp {folder}/one {folder}/two"
    values = ["--var=bucket=reports", f"--var=folder={account.name}"]
    assert run(FEDTUI, "exec", "s3-folder-write", *values, "--", "sh", "-c", lines)[::2] == (0, "")


# Runs fedtui so that a token is due for renewal after two seconds. The sandbox's last 15 minutes.
RENEWING_EARLY = """
from datetime import timedelta
from fedtui.__main__ import main
from fedtui.session.credentials import Credentials
Credentials.renew_at = property(lambda token: token.issued_at + timedelta(seconds=2))
main()
"""
ISOLATED_JOB = """
key() { aws configure list | grep access_key; }
aws s3 cp s3://reports/audit/findings.txt -
first=$(key)
for attempt in $(seq 20); do [ "$(key)" != "$first" ] && echo renewed && break; done
aws s3 cp s3://reports/audit/findings.txt -
aws s3 cp s3://reports/payroll/salaries.csv -
aws --profile broker s3 cp s3://reports/payroll/salaries.csv -
export AWS_SHARED_CREDENTIALS_FILE=~/.aws/credentials AWS_CONFIG_FILE=~/.aws/config
aws s3 cp s3://reports/payroll/salaries.csv -
cat ~/.aws/credentials
"""


@pytest.mark.usefixtures("default_profile")
def test_an_isolated_job_reads_its_folder_across_a_renewal_and_cannot_become_the_issuer(account, home, monkeypatch):
    need_isolation()
    keys = (home / ".aws/credentials").read_text()
    write(home / ".aws/credentials", keys + keys.replace("[default]", "[broker]"))
    write(home / ".aws/config", f"[default]\nregion = us-east-1\nendpoint_url = {account.url}\n")
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    job = f'aws() {{ {aws_cli()} "$@"; }}' + ISOLATED_JOB
    result = run(sys.executable, "-c", RENEWING_EARLY, "exec", *REQUEST, "--isolate", "--renew", "--", "sh", "-c", job)
    before, _, after = result.out.partition("renewed\n")
    assert ("Nothing to report" in before, after) == (True, before), result
    assert (result.err.count("(403)"), result.err.count("(broker) could not be found")) == (2, 1), result
