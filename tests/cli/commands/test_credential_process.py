import sys
from datetime import UTC, datetime, timedelta

import boto3
import pytest
from botocore.exceptions import CredentialRetrievalError

from fedtui.broker.core import Broker
from tests.support.programs import FEDTUI, at_once, run
from tests.support.samples import allow, policy, save_template, script, template_text, write
from tests.support.terminal import Terminal

COMMAND = ("credential-process", "t", "--profile", "broker")


@pytest.fixture(autouse=True)
def template(home):
    return save_template(home, "t", template_text(more="duration = '15m'"))


def cached_files(home):
    return list((home / ".cache/fedtui/credentials").glob("*.json"))


def test_boto3_gets_narrow_credentials_and_a_15_minute_token_is_reused(account, home, cli):
    keys = (
        f"aws_access_key_id = {account.issuer['AccessKeyId']}\naws_secret_access_key = "
        f"{account.issuer['SecretAccessKey']}"
    )
    write(
        home / ".aws/config",
        f"[profile broker]\n{keys}\n[profile narrow]\ncredential_process = fedtui {' '.join(COMMAND)}\n",
    )
    s3 = boto3.Session(profile_name="narrow").client("s3")
    for _ in range(3):
        assert s3.get_object(Bucket="reports", Key="audit/findings.txt")["Body"].read() == b"Nothing to report.\n"
    with pytest.raises(s3.exceptions.ClientError, match="AccessDenied"):
        s3.get_object(Bucket="reports", Key="payroll/salaries.csv")
    assert len(cli("sessions", "--json").json) == 1


def test_twenty_callers_at_once_cause_one_call(aws, profiles, home):
    results = at_once([[FEDTUI, *COMMAND]] * 20)
    assert ({each.status for each in results}, len({each.out for each in results}), len(aws.sent())) == ({0}, 1, 1)
    assert list(results[0].json) == [
        "Version",
        "AccessKeyId",
        "SecretAccessKey",
        "SessionToken",
        "Expiration",
        "AccountId",
    ]
    assert [path.stat().st_mode & 0o777 for path in cached_files(home)] == [0o600]


def test_a_hit_imports_neither_boto3_nor_textual(cli, aws, profiles):
    first = cli(*COMMAND)
    second = run(sys.executable, "-X", "importtime", "-m", "fedtui", *COMMAND)
    assert (second.out, "boto" in second.err, "textual" in second.err) == (first.out, False, False)


def test_whatever_could_change_the_rights_is_a_miss(cli, aws, profiles, template, monkeypatch):
    def edit(path, old, new):
        path.write_text(path.read_text().replace(old, new))

    changes = [
        lambda: None,
        lambda: template.write_text(template_text(document=policy(allow("s3:PutObject")))),
        lambda: edit(profiles / "credentials", "AKIABROKER", "AKIAREPOINTED"),
        lambda: edit(profiles / "config", "eu-north-1", "eu-west-3"),
        lambda: monkeypatch.setenv("AWS_REGION", "ap-south-1"),
        lambda: monkeypatch.setenv("AWS_ENDPOINT_URL", f"{aws.url}/"),
    ]
    for calls, change in enumerate(changes, 1):
        change()
        assert cli(*COMMAND).out == cli(*COMMAND).out
        assert len(aws.sent()) == calls
    edit(profiles / "credentials", "AKIAOTHER", "AKIAUNRELATED")
    assert (cli(*COMMAND).status, len(aws.sent())) == (0, len(changes))
    assert (cli(*COMMAND, "--refresh").out, len(aws.sent())) == (cli(*COMMAND).out, len(changes) + 1)


def test_other_keys_in_the_environment_are_a_miss(cli, aws, monkeypatch):
    cli("credential-process", "t")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "AKIAANOTHER")
    cli("credential-process", "t")
    assert [call["_key"] for call in aws.sent()] == ["AKIAISSUER", "AKIAANOTHER"]


@pytest.mark.parametrize(
    ("duration", "aws_ahead", "kept", "renewed"), [("15m", 0, 9, 11), ("2h", 0, 103, 105), ("15m", -8, 1, 3)]
)
def test_the_margin_scales_with_the_duration(cli, aws, profiles, monkeypatch, duration, aws_ahead, kept, renewed):
    aws.clock = lambda: datetime.now(UTC) + timedelta(minutes=aws_ahead)
    for minutes, calls in ((0, 1), (kept, 1), (renewed, 2)):
        monkeypatch.setattr(
            Broker.__init__, "__defaults__", (None, lambda at=minutes: datetime.now(UTC) + timedelta(minutes=at))
        )
        cli(*COMMAND, "--duration", duration)
        assert len(aws.sent()) == calls


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda _: b"[]", lambda _: b"\xff{", lambda text: text.replace(b"FAKE", b"BENT")]
)
def test_a_corrupt_cache_is_a_miss(cli, aws, profiles, home, damage):
    cli(*COMMAND)
    (path,) = cached_files(home)
    path.write_bytes(damage(path.read_bytes()))
    assert cli(*COMMAND).json["AccessKeyId"].endswith("2")


def test_a_cache_that_cannot_be_written_does_not_cost_the_credentials(cli, aws, profiles, home):
    write(home / ".cache", "a file in the folder's place")
    with Terminal([FEDTUI, *COMMAND]) as terminal:
        assert (terminal.finish(), '"Version": 1' in terminal.text, "was not cached" in terminal.text) == (
            0,
            True,
            True,
        )


def test_it_is_silent_on_success_for_an_sdk_and_says_everything_beside_a_failure(aws, profiles, home):
    """The C++ SDK takes standard error for part of the JSON."""
    write(home / ".cache", "a file in the folder's place")
    keys = '{"Version": 1, "AccessKeyId": "AKIAVAULT", "SecretAccessKey": "s"}'
    vault = script(home / "vault", f"echo Unlocked >&2; echo '{keys}'")
    write(profiles / "config", f"[profile vault]\ncredential_process = {vault}")
    words = [FEDTUI, "credential-process", "t", "--profile", "vault", "--policy", policy(allow("s3:GetObjet"))]
    assert run(*words)[::2] == (0, "")
    assert run(*words, "--name", "x").failed_with("name-length", "unknown-action")


@pytest.mark.parametrize("issuers", [{"a": "a"}, {"a": "b", "b": "a"}])
def test_a_profile_that_is_its_own_issuer_gets_an_error(aws, profiles, issuers):
    stanza = "[profile {}]\ncredential_process = fedtui credential-process t --profile {}\n"
    write(profiles / "config", "".join(stanza.format(*pair) for pair in issuers.items()))
    with pytest.raises(CredentialRetrievalError, match="names itself as its issuer"):
        boto3.Session(profile_name="a").get_credentials()


def test_a_missing_variable_is_named(cli, aws):
    assert cli("credential-process", "s3-folder-read").failed_with("bucket", "--var")
