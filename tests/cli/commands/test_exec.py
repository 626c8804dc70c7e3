import os
import shlex
import signal
import subprocess
import sys

import pytest

from fedtui.aws.endpoints import endpoint_variables
from fedtui.aws.session import LimitedSession
from fedtui.export.profile_arguments import profile_named_by
from fedtui.request.issuer import Source
from tests.support.fake_aws import SECRET
from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, configure, script, write
from tests.support.terminal import Terminal


def test_the_child_holds_the_new_keys_and_nothing_of_the_issuer(aws, profiles, monkeypatch):
    for name, value in {
        "AWS_PROFILE": "broker",
        "AWS_ACCESS_KEY_ID": "AKIAISSUER",
        "AWS_SECRET_ACCESS_KEY": "issuer-secret",
        "AWS_SECRET_KEY": "issuer-secret",
    }.items():
        monkeypatch.setenv(name, value)
    result = run(FEDTUI, "exec", *REQUEST, "--", "env")
    assert f"AWS_SECRET_ACCESS_KEY={SECRET}\n" in result.out
    assert [word for word in ("issuer-secret", "AKIAISSUER", "broker", "FEDTUI_RESOLVING") if word in result.out] == []


def test_arguments_input_and_status_pass_through(aws):
    result = run(
        FEDTUI,
        "exec",
        *REQUEST,
        "--",
        "sh",
        "-c",
        'cat; echo "$@"; yes | head -1; exit 42',
        "-",
        "--name",
        "--",
        stdin="in\n",
    )
    assert result == (42, "in\n--name --\ny\n", "")


@pytest.mark.parametrize("words", [[], ["--sandbox"]])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_signals_reach_the_child(aws, words, number):
    script = "trap 'exit 9' TERM INT; echo ready; for i in $(seq 300); do sleep 0.1; done"
    command = [FEDTUI, "exec", *words, *REQUEST, "--", "sh", "-c", script]
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == b"ready\n"
        process.send_signal(number)
        assert process.wait(30) == 9


def test_a_command_that_does_not_exist_costs_no_token(cli, aws):
    assert cli("exec", *REQUEST, "--", "absent-program").failed_with("absent-program", status=127)
    assert aws.calls == []


def test_with_no_command_it_opens_a_shell_from_which_one_can_issue_again(aws, profiles, home):
    configure(home, "profile = 'broker'")
    with Terminal([FEDTUI, "exec", *REQUEST]) as terminal:
        terminal.expect("Type exit")
        terminal.type("fedtui issue --name again >/dev/null; exit 3\r")
        assert terminal.finish() == 3
    assert [(call["Name"], call["_key"]) for call in aws.sent()] == [("audit", "AKIABROKER"), ("again", "AKIABROKER")]


def test_no_other_aws_credential_is_passed_on(aws, monkeypatch):
    for name in ("AWS_BEARER_TOKEN_BEDROCK", "AWS_CONTAINER_AUTHORIZATION_TOKEN", "AWS_CONTAINER_CREDENTIALS_FULL_URI"):
        monkeypatch.setenv(name, "theirs")
    result = run(FEDTUI, "exec", *REQUEST, "--", "env")
    assert (SECRET in result.out, "theirs" in result.out) == (True, False)


@pytest.mark.parametrize("words", [[], ["--sandbox"]])
def test_a_script_with_no_first_line_runs_under_sh(aws, home, words):
    script(home / "bare", 'echo "$1"; exit 5', first_line="")
    assert run(FEDTUI, "exec", *words, *REQUEST, "--", "./bare", "a b")[:2] == (5, "a b\n")


@pytest.mark.parametrize(
    ("first_line", "mode", "said"),
    [
        ("#!/bin/sh", 0o644, "chmod"),
        ("#!/absent/python", 0o755, "/absent/python"),
        ("#!/usr/bin/env absent-program", 0o755, "absent-program"),
        ("#!/bin/sh\r", 0o755, "Windows line ends"),
        (None, 0o755, "folder"),
    ],
)
def test_what_env_could_not_start_costs_no_token_and_has_env_s_status(cli, aws, home, first_line, mode, said):
    if first_line:
        script(home / "job", "true", first_line).chmod(mode)
    else:
        (home / "job").mkdir()
    assert cli("exec", *REQUEST, "--", "./job").failed_with(said, status=run("env", "./job").status)
    assert aws.calls == []


def test_nothing_after_the_dashes_is_wrong_usage_but_a_script_can_still_be_piped_in(cli, aws):
    assert (cli("exec", *REQUEST, "--").failed_with("no command", status=2), aws.calls) == (True, [])
    assert run(FEDTUI, "exec", *REQUEST, stdin="exit 4").status == 4


def test_a_windows_status_keeps_its_bits():
    code = "from fedtui.cli import main; main.main = lambda _: 3221225786; main.run()"
    assert run(sys.executable, "-c", code) == (3221225786 % 256, "", "")


STS_ONLY = "https://vpce-1.sts.eu-west-1.vpce.amazonaws.com"
SERVICES = "services = own\n[services own]\nsts =\n  endpoint_url = {url}\n"


def endpoints_of_the_command(*words):
    result = run(FEDTUI, "exec", *REQUEST, *words, "--", "env")
    assert result.status == 0, result
    variables = dict(line.split("=", 1) for line in result.out.splitlines() if line.startswith("AWS_ENDPOINT_URL"))
    return {name.removeprefix("AWS_ENDPOINT_"): url for name, url in variables.items()}


@pytest.mark.parametrize(
    ("settings", "words", "passed_on"),
    [
        ("endpoint_url = {url}", [], {"URL": "{url}"}),
        ("endpoint_url = {url}", ["--renew"], {"URL": "{url}"}),
        ("endpoint_url = http://127.0.0.1:9", ["--endpoint-url", "{url}"], {"URL": "{url}"}),
        (SERVICES, [], {}),
        (f"endpoint_url = {STS_ONLY}\n{SERVICES}", [], {}),
        (SERVICES + "s3 =\n  endpoint_url = http://127.0.0.1:9", [], {"URL_S3": "http://127.0.0.1:9"}),
    ],
)
def test_the_command_gets_the_issuer_s_endpoints_but_none_that_is_only_for_sts(
    aws, profiles, monkeypatch, settings, words, passed_on
):
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    write(profiles / "config", "[profile broker]\n" + settings.format(url=aws.url))
    found = endpoints_of_the_command("--profile", "broker", *(word.format(url=aws.url) for word in words))
    assert found == {name: url.format(url=aws.url) for name, url in passed_on.items()}


@pytest.mark.parametrize(
    ("ignored_by", "words", "expected"),
    [
        ("variable", ["--endpoint-url", "{url}"], "{url}"),
        ("variable", ["--sandbox"], "http://127.0.0.1:"),
        ("profile broker", ["--endpoint-url", "{url}"], "{url}"),
        ("default", [], "{url}"),
    ],
)
def test_no_setting_makes_the_command_ignore_the_issuer_s_endpoint(
    aws, profiles, monkeypatch, ignored_by, words, expected
):
    if ignored_by == "variable":
        monkeypatch.setenv("AWS_IGNORE_CONFIGURED_ENDPOINT_URLS", "true")
    else:
        write(profiles / "config", f"[{ignored_by}]\nignore_configured_endpoint_urls = true")
    if words:
        monkeypatch.setenv("AWS_ENDPOINT_URL_S3", "http://localhost:9")
    words = [word.format(url=aws.url) for word in words]
    code = "import boto3; print(boto3.client('s3').meta.endpoint_url)"
    result = run(FEDTUI, "exec", *REQUEST, "--profile", "broker", *words, "--", sys.executable, "-c", code)
    assert result.out.startswith(expected.format(url=aws.url)), result


def test_the_command_ignores_an_endpoint_that_the_issuer_s_profile_ignores(aws, profiles):
    write(profiles / "config", "[profile broker]\nignore_configured_endpoint_urls = true")
    source = Source("broker")
    variables = endpoint_variables(source, LimitedSession(source, isolated=False))
    assert variables == {"AWS_IGNORE_CONFIGURED_ENDPOINT_URLS": "true"}


@pytest.mark.parametrize("words", [[], ["--renew"]])
def test_the_command_gets_the_profile_s_ca_bundle(aws, profiles, home, words):
    bundle = write(home / "company.pem", "")
    write(profiles / "config", f"[profile broker]\nca_bundle = {bundle}")
    result = run(FEDTUI, "exec", *REQUEST, "--profile", "broker", *words, "--", "printenv", "AWS_CA_BUNDLE")
    assert result.out == f"{bundle}\n"


def test_an_endpoint_that_the_issuer_does_not_use_is_not_passed_on(aws, profiles, monkeypatch):
    write(profiles / "config", "[profile broker]\nendpoint_url = http://127.0.0.1:9")
    assert endpoints_of_the_command("--profile", "broker") == {"URL": aws.url}


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("aws --profile broker s3 ls", "broker"),
        ("aws s3 ls --profile=other", "other"),
        ("env AWS_PROFILE=broker terraform plan", "broker"),
        ("""sh -c 'cd /; aws --profile "broker" s3 ls'""", "broker"),
        ("sh -c 'aws s3 ls --profile broker|wc'", "broker"),
        ("serverless deploy --aws-profile broker", "broker"),
        ("aws --profile 'two words' s3 ls", "two words"),
        ("aws s3 ls s3://broker", None),
        ("aws iam get-instance-profile --instance-profile broker", None),
        ("nextflow --profile release", None),
        ("cargo build --profile broker", None),
    ],
)
def test_an_aws_profile_in_the_command_s_arguments_is_found(profiles, words, named):
    write(profiles / "config", '[profile "two words"]')
    assert profile_named_by(shlex.split(words), os.environ) == named


@pytest.mark.parametrize(("words", "said"), [([], "that profile's permissions"), (["--renew"], "could not be found")])
def test_a_command_that_names_a_profile_gets_a_warning_and_still_runs(aws, profiles, words, said):
    result = run(FEDTUI, "exec", *REQUEST, "--profile", "broker", *words, "--", "echo", "--profile", "other")
    assert (result[:2], said in result.err) == ((0, "--profile other\n"), True)
