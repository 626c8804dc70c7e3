"""Real SDKs and programs, each with every way in which fedtui hands credentials over.

The default profile is the issuer, who may read both folders: a client that falls back on it fails the test.
"""

import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from fedtui.export import stanza as stanzas
from tests.support.programs import FEDTUI, ROOT, aws_cli, need, run
from tests.support.samples import write

BOTO3 = "import boto3, sys; print(boto3.client('s3').get_object(Bucket='reports', Key=sys.argv[1])['Body'].read())"
REQUEST = ["s3-folder-read", "--var", "bucket=reports", "--var", "folder=audit", "--profile", "default"]


def aws_cli_v2():
    for folder in os.get_exec_path():
        program = Path(folder, "aws")
        if program.exists() and ".peers" not in folder and run(program, "--version").out.startswith("aws-cli/2"):
            return program
    return pytest.skip("the AWS CLI v2 is not installed")


def javascript(url):
    if not (ROOT / ".peers/js.done").exists():
        pytest.skip("the JavaScript SDK is not installed; .ci/run does that")
    return f"NODE_PATH={ROOT}/.peers/js/node_modules {need('node')} {Path(__file__).with_name('read.cjs')} {url} KEY"


# Debian's AWS CLI and rclone are too old to honour AWS_ENDPOINT_URL.
CLIENTS = {
    "boto3": lambda _url: shlex.join([sys.executable, "-c", BOTO3, "KEY"]),
    "aws-v1": lambda _url: f"{aws_cli()} s3api get-object --bucket reports --key KEY got >/dev/null && cat got",
    "aws-v2": lambda url: (
        f"{aws_cli_v2()} --endpoint-url {url} s3api get-object --bucket reports --key KEY got >/dev/null && cat got"
    ),
    "javascript": javascript,
    "rclone": lambda url: (
        f"{need('rclone')} cat --s3-provider Other --s3-env-auth --s3-endpoint {url} "
        "--retries 1 --low-level-retries 1 :s3:reports/KEY"
    ),
}


@pytest.fixture
def default_profile(account, home, monkeypatch):
    keys = "aws_access_key_id = {AccessKeyId}\naws_secret_access_key = {SecretAccessKey}".format(**account.issuer)
    write(home / ".aws/credentials", f"[default]\n{keys}\n")
    write(home / ".aws/config", "[default]\nregion = us-east-1\n")
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_DEFAULT_REGION"):
        monkeypatch.delenv(name)


@pytest.mark.usefixtures("default_profile")
@pytest.mark.parametrize("way", ["export", "profile", "stanza", "renew"])
@pytest.mark.parametrize("client", CLIENTS)
def test_a_client_reads_one_folder_and_is_denied_the_other(cli, account, home, monkeypatch, client, way):
    read = CLIENTS[client](account.url)
    # Side by side, since each client takes a while to start.
    both = f"({read.replace('KEY', 'audit/findings.txt')}) & ({read.replace('KEY', 'payroll/salaries.csv')}); wait"
    command = ["sh", "-c", both]
    if way == "export":
        command[-1] = cli("issue", *REQUEST).out + both
    elif way == "renew":
        command = [FEDTUI, "exec", *REQUEST, "--renew", "--", *command]
    elif way == "profile":
        cli("issue", *REQUEST, "--save-profile", "narrow")
    else:  # From a folder and with a value that each SDK's own rules would misread.
        program = home / "my #1 bin/fedtui"
        program.parent.mkdir()
        shutil.copy(FEDTUI, program)
        monkeypatch.setattr(stanzas, "_program", lambda: [str(program)])
        write(home / "a ;b.toml", "")
        with (home / ".aws/config").open("a") as config:
            config.write(stanzas.stanza("narrow", [*REQUEST, "--config", str(home / "a ;b.toml")], "us-east-1"))
    if way in ("profile", "stanza"):
        monkeypatch.setenv("AWS_PROFILE", "narrow")
    result = run(*command)
    assert ("Nothing to report" in result.out, "finance" in result.out) == (True, False), result
    assert "AccessDenied" in result.err or "403" in result.err, result


@pytest.mark.usefixtures("default_profile")
def test_the_aws_cli_v2_copies_a_large_object_within_the_starter_s_folder(account, home):
    aws, folder = f"{aws_cli_v2()} --endpoint-url {account.url} s3", f"s3://reports/{account.name}"
    write(home / "large", bytes(20_000_000))
    lines = f"{aws} cp large {folder}/one && {aws} cp {folder}/one {folder}/two"
    values = ["--var=bucket=reports", f"--var=folder={account.name}"]
    assert run(FEDTUI, "exec", "s3-folder-write", *values, "--", "sh", "-c", lines)[::2] == (0, "")
