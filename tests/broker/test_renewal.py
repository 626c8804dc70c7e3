"""The renewer of exec --renew, with a clock that the tests move."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from fedtui.broker import issuing
from fedtui.broker.renewal import TokenRenewer
from fedtui.cli.arguments import parse_arguments
from fedtui.cli.setup import make_broker, read_draft
from fedtui.request.duration import local_time
from tests.support.fake_aws import ACCOUNT, OWN_SECRET, OWN_TOKEN, ROLE, TOKEN_CALL, refusal
from tests.support.issuers import CONFIG
from tests.support.samples import REQUEST, script, write

OTHER_ROLE = f"arn:aws:iam::{ACCOUNT}:role/other"


class Job:
    """A first token and its renewer. No thread runs, so only a caller's request renews."""

    def __init__(self, aws, *words):
        self.now = datetime.now(UTC)
        self.warnings = []
        arguments = parse_arguments(["exec", *REQUEST, "--duration", "15m", *words])
        broker = make_broker(arguments)
        broker.clock = aws.clock = lambda: self.now
        prepared = issuing.prepare(broker, read_draft(arguments, broker))
        self.first = issuing.send(prepared).credentials
        self.renewer = TokenRenewer(prepared, self.first, self.warnings.append)

    def token_after(self, **time):
        self.now += timedelta(**time)
        return self.renewer.current()

    def time_after(self, **time):
        return local_time(self.now + timedelta(**time), self.now)


def save_session(aws, profiles, key, arn):
    """Rewrite the credentials file as saml2aws and Leapp do, with keys that state no expiry."""
    aws.temporary(key, arn, 36000)
    keys = f"aws_access_key_id = {key}\naws_secret_access_key = {OWN_SECRET}\naws_session_token = {OWN_TOKEN}"
    write(profiles / "credentials", f"[broker]\n{keys}")


@pytest.mark.parametrize(
    ("later_arn", "goes_on"),
    [
        (f"arn:aws:sts::{ACCOUNT}:assumed-role/dev/1766400000999", True),
        (f"arn:aws:sts::{ACCOUNT}:assumed-role/admin/1766400000111", False),
        ("arn:aws:sts::999999999999:assumed-role/dev/1766400000111", False),
    ],
)
def test_a_new_session_of_the_same_role_is_the_same_issuer(aws, profiles, later_arn, goes_on):
    save_session(aws, profiles, "ASIAFIRST", f"arn:aws:sts::{ACCOUNT}:assumed-role/dev/1766400000111")
    job = Job(aws, "--profile", "broker")
    save_session(aws, profiles, "ASIALATER", later_arn)
    assert (job.token_after(minutes=16) is not None) == goes_on
    signers = [call["_key"] for call in aws.sent("GetScopedCredentials")]
    assert signers == (["ASIAFIRST", "ASIALATER"] if goes_on else ["ASIAFIRST"])
    assert [later_arn in warning for warning in job.warnings] == ([] if goes_on else [True])


def test_another_user_or_another_role_in_the_profile_stops_it_until_that_is_undone(aws, issuers):
    job = Job(aws, "--profile", "role")
    write(issuers / "config", CONFIG.replace(ROLE, OTHER_ROLE))
    assert (job.token_after(minutes=16), OTHER_ROLE in job.warnings[0]) == (None, True)
    write(issuers / "config", CONFIG)
    user, aws.arn = aws.arn, f"arn:aws:iam::{ACCOUNT}:user/admin"
    assert job.token_after(seconds=1) is None
    aws.arn = user
    assert job.token_after(seconds=1) is not None


def test_each_renewal_reads_the_keys_again_and_keeps_the_old_ones_if_that_fails(aws, profiles):
    job = Job(aws, "--profile", "broker")
    write(profiles / "credentials", "[broker]\naws_access_key_id = AKIAROTATED\naws_secret_access_key = new")
    job.token_after(minutes=16)
    write(profiles / "credentials", "[broker]\naws_access_key_id = AKIAHALF")
    job.token_after(minutes=16)
    assert ([call["_key"] for call in aws.sent()], job.warnings) == (["AKIABROKER", "AKIAROTATED", "AKIAROTATED"], [])


def test_a_key_helper_that_gave_long_term_keys_is_not_asked_again(aws, profiles, home):
    keys = json.dumps({"Version": 1, "AccessKeyId": "AKIAHELPER", "SecretAccessKey": "secret"})
    helper = script(home / "helper", f"echo run >> runs; echo '{keys}'")
    write(profiles / "config", f"[profile vault]\ncredential_process = {helper}")
    job = Job(aws, "--profile", "vault")
    assert (job.token_after(minutes=16) is not None, (home / "runs").read_text()) == (True, "run\n")


def test_the_profile_s_role_is_assumed_with_new_keys_if_aws_refuses_the_old_ones(aws, issuers):
    broker = make_broker(parse_arguments(["issue", "--profile", "role"]))
    broker.issuer()
    write(issuers / "credentials", "[broker]\naws_access_key_id = AKIAROTATED\naws_secret_access_key = new")
    aws.script["AssumeRole"] = [refusal("InvalidClientTokenId", "The security token is invalid.", 403), None]
    broker.connection_in_role()
    assert [call["_key"] for call in aws.sent("AssumeRole")] == ["AKIABROKER", "AKIAROTATED"]


def test_after_a_sleep_a_caller_triggers_a_try_but_at_most_once_a_second(aws):
    job = Job(aws)
    aws.script[TOKEN_CALL] = [refusal("Throttling", "Rate exceeded"), None]
    assert [job.token_after(hours=8), job.token_after(seconds=0.4), job.token_after(seconds=0.4)] == [None] * 3
    assert (len(aws.sent()), "expired at" in job.warnings[0]) == (2, True)
    assert job.token_after(seconds=0.4) is not None


@pytest.mark.parametrize(
    ("words", "minutes"),
    [
        (["--profile", "second"], 60),
        (["--profile", "second", "--role-arn", ROLE], 60),
        (["--profile", "mfa", "--role-arn", OTHER_ROLE], 40),
    ],
)
def test_mfa_on_an_earlier_role_says_when_renewal_ends_and_it_lasts_that_long(aws, issuers, words, minutes):
    write(issuers / "config", f"{CONFIG}[profile second]\nrole_arn = {OTHER_ROLE}\nsource_profile = mfa")
    aws.mfa_codes = {"111111"}
    job = Job(aws, *words, "--token-code", "111111")
    assert f"renewed only until {job.time_after(minutes=minutes)}" in job.renewer.limit_warning
    assert job.token_after(minutes=minutes - 1) is not None
    assert job.token_after(minutes=16) is None
    [warning] = job.warnings
    assert ("Start the command again" in warning, "--token-code" in warning, "keeps trying" in warning) == (
        True,
        False,
        False,
    )


def test_mfa_on_the_role_itself_says_when_the_only_token_expires(aws, issuers):
    aws.mfa_codes = {"111111"}
    job = Job(aws, "--profile", "mfa", "--token-code", "111111")
    assert f"cannot be renewed, and expires at {job.time_after(minutes=15)}" in job.renewer.limit_warning


@pytest.mark.parametrize("words", [[], ["--profile", "role"]])
def test_temporary_keys_in_the_environment_say_when_renewal_ends(aws, home, monkeypatch, words):
    write(home / ".aws/config", f"[profile role]\nrole_arn = {ROLE}\ncredential_source = Environment")
    expiry = aws.temporary("ASIAOWN", f"arn:aws:sts::{ACCOUNT}:assumed-role/dev/me", 3600)
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "ASIAOWN")
    monkeypatch.setenv("AWS_SESSION_TOKEN", OWN_TOKEN)
    monkeypatch.setenv("AWS_CREDENTIAL_EXPIRATION", expiry)
    job = Job(aws, *words)
    assert f"only until {local_time(datetime.fromisoformat(expiry), job.now)}" in job.renewer.limit_warning


@pytest.mark.parametrize("profile", ["broker", "role", "sso", "chained"])
def test_an_issuer_that_can_go_on_gets_no_warning(aws, issuers, profile):
    job = Job(aws, "--profile", profile)
    assert (job.renewer.limit_warning, job.token_after(minutes=16) is not None) == (None, True)
