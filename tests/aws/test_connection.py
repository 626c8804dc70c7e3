import os

import pytest

from fedtui.aws.connection import Connection
from fedtui.request.issuer import Source, choose_source
from tests.support.programs import run
from tests.support.samples import REQUEST, configure, write


def signed(aws):
    call = aws.sent()[-1]
    return call["_key"], *call["_region"]


@pytest.mark.parametrize(
    ("region", "host"),
    [
        (None, "sts.us-east-1.amazonaws.com"),
        ("aws-global", "sts.us-east-1.amazonaws.com"),
        ("cn-north-1", "sts.cn-north-1.amazonaws.com.cn"),
    ],
)
def test_the_endpoint_is_always_regional(profiles, monkeypatch, region, host):
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    monkeypatch.setenv("AWS_STS_REGIONAL_ENDPOINTS", "legacy")
    assert Connection(Source("other", region)).client("sts").meta.endpoint_url == f"https://{host}"


def test_an_sts_only_endpoint_is_not_given_to_iam(profiles, monkeypatch):
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    made = Connection(Source("broker", endpoint_url="https://vpce-1.sts.eu-north-1.vpce.amazonaws.com"))
    assert ["vpce" in made.client(service).meta.endpoint_url for service in ("sts", "iam")] == [True, False]


def test_the_region_comes_from_the_profile_or_aws_region_or_is_said_to_be_assumed(cli, aws, profiles, monkeypatch):
    assert "No region is set" in cli("issue", *REQUEST, "--profile", "other").err
    assert signed(aws) == ("AKIAOTHER", "us-east-1")
    cli("--profile", "broker", "issue", *REQUEST)
    assert signed(aws) == ("AKIABROKER", "eu-north-1")
    monkeypatch.setenv("AWS_REGION", "ap-south-1")
    cli("issue", *REQUEST, "--profile", "broker")
    assert signed(aws) == ("AKIABROKER", "ap-south-1")


def test_without_credentials_nothing_is_asked_of_any_metadata_service(cli, aws, profiles, monkeypatch):
    monkeypatch.delenv("AWS_EC2_METADATA_DISABLED")
    monkeypatch.setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", aws.url)
    assert cli("issue", *REQUEST).failed_with("No AWS credentials", "Your profiles are: broker, other")
    for name in ("config", "credentials"):
        (profiles / name).unlink()
    assert cli("issue", *REQUEST).failed_with("aws configure", "--sandbox")
    assert aws.calls == []


def test_an_earlier_export_gives_way_to_a_profile_or_is_explained(cli, aws, profiles, home, monkeypatch):
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"):
        monkeypatch.setenv(name, "EARLIER")
    monkeypatch.setenv("AWS_CREDENTIAL_EXPIRATION", "2020-01-01T00:00:00+00:00")
    assert cli("issue", *REQUEST).failed_with("earlier export", "unset AWS_ACCESS_KEY_ID")
    cli("issue", *REQUEST, "--profile", "other")
    assert signed(aws)[0] == "AKIAOTHER"
    configure(home, "profile = 'broker'")
    assert "Using profile broker" in cli("issue", *REQUEST).err
    assert signed(aws)[0] == "AKIABROKER"


def test_what_is_left_beside_long_term_keys_does_not_stop_them(cli, aws, profiles, monkeypatch):
    write(
        profiles / "config",
        "[profile broker]\nlogin_session = x\nsso_session = s\n[sso-session s]\nsso_region = x\nsso_start_url = y",
    )
    assert cli("issue", *REQUEST, "--profile", "broker").status == 0
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "AKIA")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "secret")
    monkeypatch.setenv("AWS_CREDENTIAL_EXPIRATION", "2020-01-01T00:00:00+00:00")
    assert cli("issue", *REQUEST).status == 0
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "secret\r")
    assert cli("issue", *REQUEST).failed_with("line end")


def test_a_role_is_assumed_at_the_endpoint_that_was_given(aws, profiles, monkeypatch):
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    write(profiles / "config", "[profile admin]\nrole_arn = arn:aws:iam::123456789012:role/r\nsource_profile = other")
    Connection(Source("admin", endpoint_url=aws.url), assume_role=True)
    assert len(aws.sent("AssumeRole")) == 1


def test_the_endpoint_that_a_sandbox_left_in_the_shell_is_ignored(cli, aws, profiles, home, monkeypatch):
    configure(home, f"endpoint_url = '{aws.url}'")
    for name in ("AWS_ENDPOINT_URL", "FEDTUI_SANDBOX"):
        monkeypatch.setenv(name, "http://127.0.0.1:1")
    assert cli("issue", *REQUEST, "--profile", "broker").status == 0


@pytest.mark.parametrize(
    ("config", "words", "said"),
    [
        ("", ["--profile", "brokr"], "no AWS profile brokr. Did you mean broker?"),
        ("oops", ["--profile", "broker"], "Unable to parse"),
        ("[profile p]\ncredential_process = false", ["--profile", "p"], "credential_process"),
        ("[profile p]\ncredential_process = absent-program", ["--profile", "p"], "absent-program"),
        ("", ["--profile", "broker", "--region", "eu west"], "eu-west-1"),
        ("", ["--profile", "broker", "--endpoint-url", "nonsense"], "nonsense"),
    ],
)
def test_broken_settings_are_explained(cli, profiles, config, words, said):
    write(profiles / "config", config)
    assert cli("issue", *REQUEST, *words).failed_with(said)


def test_the_region_that_our_export_set_gives_way_and_the_user_s_own_does_not(aws, profiles):
    write(profiles / "config", "[profile broker]\nregion = eu-north-1\n[profile other]\nregion = us-west-2")
    again = 'fedtui issue "$@" --profile other'
    lines = f'eval "$(fedtui issue "$@" --profile broker)"; {again}; AWS_REGION=sa-east-1 {again}'
    assert run("bash", "-c", lines, "-", *REQUEST).status == 0
    assert [call["_region"][0] for call in aws.sent()] == ["eu-north-1", "us-west-2", "sa-east-1"]


def test_an_empty_variable_counts_as_unset(cli, aws, profiles, monkeypatch):
    for name in ("REGION", "DEFAULT_REGION", "CONFIG_FILE", "SHARED_CREDENTIALS_FILE", "CA_BUNDLE", "RETRY_MODE"):
        monkeypatch.setenv(f"AWS_{name}", "")
    assert (cli("issue", *REQUEST, "--profile", "broker").status, signed(aws)) == (0, ("AKIABROKER", "eu-north-1"))


@pytest.mark.parametrize("service", ["sts", "iam"])
def test_the_endpoint_is_chosen_service_by_service(profiles, monkeypatch, service):
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    monkeypatch.setenv(f"AWS_ENDPOINT_URL_{service.upper()}", "http://127.0.0.1:1")
    made = Connection(choose_source(Source("broker"), os.environ, Source(endpoint_url="http://127.0.0.1:2")))
    assert {name: made.client(name).meta.endpoint_url[-1] for name in ("sts", "iam")} == {
        "sts": "2",
        "iam": "2",
        service: "1",
    }


KEYS = "[p]\naws_access_key_id = AKIA\naws_secret_access_key = {}\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (KEYS.format("hush") * 2, "line 4: [p] appears twice"),
        (KEYS.format("hush\naws_secret_access_key = hush"), "line 4: [p] has the same setting twice"),
        ("\ufeff" + KEYS.format("hush"), "byte-order mark"),
        (KEYS.format("hush").encode("utf-16"), "UTF-16"),
        (KEYS.format("hush\n# café").encode("cp1252"), "line 4: the line is not in UTF-8"),
        (KEYS.format("hush\nhush"), "line 4: the line is neither"),
        ("key = hush\n", "line 1: no [profile] header"),
        (KEYS.format('"hush"'), "line 3: aws_secret_access_key is in quotes"),
        (KEYS.format("hush # mine"), "line 3: aws_secret_access_key is followed by a comment"),
        (KEYS.format("hush\u200b"), "line 3: aws_secret_access_key contains U+200B"),
    ],
)
def test_a_fault_in_the_credentials_file_is_named_by_line_and_cause_and_never_quoted(cli, aws, profiles, text, said):
    write(profiles / "credentials", text)
    result = cli("issue", *REQUEST, "--profile", "p")
    assert (result.failed_with(said), "hush" in result.err, aws.calls) == (True, False, [])
