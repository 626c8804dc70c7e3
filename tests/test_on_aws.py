"""The program behind `make test-aws`, run against the sandbox and the fake STS."""

import json
import os
import re
import sys

import pytest

from fedtui.aws.sandbox.example import CONTRACTOR_ROLE, DEVELOPER_ROLE
from tests.on_aws import checks, run
from tests.support import programs
from tests.support.fake_aws import (
    ACCOUNT,
    DROP,
    OWN_SECRET,
    OWN_TOKEN,
    ROLE,
    SECRET,
    TOKEN,
    TOKEN_CALL,
    USER,
    refusal,
    result,
)
from tests.support.issuers import MFA
from tests.support.programs import ROOT, Result, need
from tests.support.samples import write
from tests.support.terminal import Terminal

CHECKS = ("Issuing", "Identity", "Allowed call", "Denied call", "Explanation")
HOLDER = f"arn:aws:sts::{ACCOUNT}:federated-user/fedtui-test"
TOPICS = result("ListTopics", "<Topics/>")
# An ARN, an account number, a key id, a URL, or a name or secret that these tests use.
PRIVATE = re.compile(r"arn:|\d{12}|AKIA|ASIA|http|broker|contractor|[dD]eveloper|example\.com|user-|secret")


def denial(reason="because no session policy allows the SNS:ListTopics action", principal=HOLDER):
    what = f"SNS:ListTopics on resource: arn:aws:sns:eu-north-1:{ACCOUNT}:*"
    return refusal("AuthorizationError", f"User: {principal} is not authorized to perform: {what} {reason}", 403)


def assert_publishable(text):
    assert not PRIVATE.search(text), text
    assert [secret for secret in (SECRET, TOKEN, OWN_SECRET, OWN_TOKEN) if secret in text] == []


def row(report, name):
    """Return the cells after the first, in the line that starts with a name."""
    line = next(line for line in report.out.splitlines() if line.startswith(name))
    return re.split(" {2,}", line)[1:]


def verdicts(report):
    return [row(report, check)[0] for check in CHECKS]


@pytest.fixture
def check(capfd, home, tmp_path, monkeypatch):
    """Run the program. Every run must print nothing private, and leave no file behind."""
    monkeypatch.setattr(checks, "RETRY_PAUSES", (0, 0))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def run_check(*words):
        before = sorted(tmp_path.rglob("*"))
        report = Result(run.main(list(words)), *capfd.readouterr())
        assert_publishable(report.out + report.err)
        assert sorted(tmp_path.rglob("*")) == before
        return report

    return run_check


@pytest.fixture
def sandbox_profiles(account, sandbox, home):
    """Profiles for a user, a role, temporary keys, and a user who may only issue."""
    _url, key_id, secret = sandbox.ready()
    user = {"AccessKeyId": key_id, "SecretAccessKey": secret}
    session = account.client("sts", user).assume_role(RoleArn=DEVELOPER_ROLE, RoleSessionName="you")
    keys = {"user": user, "temporary": session["Credentials"], "careful": account.user("sts:GetFederationToken")}
    text = f"[role]\nrole_arn = {CONTRACTOR_ROLE}\nsource_profile = user\n"
    for name, given in keys.items():
        text += f"[{name}]\naws_access_key_id = {given['AccessKeyId']}\n"
        text += f"aws_secret_access_key = {given['SecretAccessKey']}\n"
        if "SessionToken" in given:
            text += f"aws_session_token = {given['SessionToken']}\n"
    write(home / ".aws/credentials", text)


@pytest.fixture
def fake(aws, issuers):
    """The fake STS, which allows the first ListTopics and denies the second. It knows no other list call."""
    aws.script["ListTopics"] = [TOPICS, denial()]
    return aws


@pytest.mark.parametrize(
    ("profile", "operation"),
    [("user", "GetFederationToken"), ("role", "AssumeRole"), ("temporary", "GetScopedCredentials")],
)
def test_every_check_passes_in_the_sandbox(sandbox_profiles, check, profile, operation):
    report = check(profile)
    assert (report.status, verdicts(report)) == (0, ["pass"] * 5), report.out
    assert operation in row(report, "Issuing")[1]
    assert row(report, "long, varied")[1] == "not reported"
    assert "not one of AWS's" in report.out


def test_an_issuer_who_may_list_nothing_gets_neither_a_pass_nor_a_failure(sandbox_profiles, check):
    report = check("careful")
    assert (report.status, verdicts(report)) == (3, ["pass", "pass", *["could not tell"] * 3]), report.out


def test_it_only_issues_short_limited_tokens_and_reads(fake, check):
    assert check("broker").status == 0
    # The fake takes S3's ListBuckets, which is a GET, for SSO's call.
    reads = {"GetCallerIdentity", "GetPolicy", "GetRoleCredentials", "ListTopics"}
    assert {call["Action"] for call in fake.calls} == {TOKEN_CALL, *reads}
    assert [call["DurationSeconds"] for call in fake.sent()] == ["900"] * 7
    statements = [statement for call in fake.sent() for statement in json.loads(call["Policy"])["Statement"]]
    actions = {action for statement in statements for action in statement["Action"]}
    assert actions == {"sts:GetCallerIdentity", *[probe.action for probe in checks.PROBES]}


def test_estimates_are_beside_the_reported_sizes_and_do_not_learn_from_them(fake, check):
    report = check("broker")
    assert row(report, "padded") == ["3000 bytes, 73 %", "932 bytes, 22 %", "+2068 bytes"]
    fake.sizes = {"PackedPolicySize": 70}
    fake.script["ListTopics"] = [TOPICS, denial()]
    older = check("broker")
    assert row(older, "padded") == ["3000 bytes, 73 %", "70 %", "+3 points"]
    assert row(older, "20 tags")[0] == row(report, "20 tags")[0]


def test_sso_is_scoped_and_has_no_estimate(fake, check):
    report = check("sso")
    assert row(report, "Identity")[0] == "pass"
    assert row(report, "padded") == ["none", "932 bytes, 22 %"]
    assert len(fake.sent("GetScopedCredentials")) == 5


@pytest.mark.parametrize(
    ("answers", "expected", "status"),
    [
        ([TOPICS], ["pass", "FAIL", "could not tell"], 1),
        ([denial()], ["FAIL", "pass", "pass"], 1),
        ([TOPICS, denial("")], ["pass", "pass", "could not tell"], 3),
        ([TOPICS, denial("as the session policy of broker forbids it")], ["pass", "pass", "FAIL"], 1),
        ([TOPICS, denial(principal=USER)], ["pass", "pass", "FAIL"], 1),
        ([TOPICS, DROP], ["pass", "could not tell", "could not tell"], 3),
        ([denial("because no identity-based policy allows it"), denial()], ["could not tell", "pass", "pass"], 3),
        ([denial(f"with an explicit deny in a service control policy: {ROLE}")], ["could not tell"] * 3, 3),
    ],
)
def test_each_verdict_follows_from_what_aws_answered(fake, check, answers, expected, status):
    fake.script["ListTopics"] = list(answers)
    report = check("broker")
    assert (verdicts(report)[2:], report.status) == (expected, status), report.out


@pytest.mark.parametrize(("for_issuer", "verdict"), [(denial(), "could not tell"), (TOPICS, "FAIL")])
def test_a_session_policy_that_a_scoped_token_inherits_is_not_a_failure(fake, check, for_issuer, verdict):
    fake.script["ListTopics"] = [denial(), for_issuer, denial()]
    assert row(check("sso"), "Allowed call")[0] == verdict


def test_a_token_that_lasts_too_long_or_is_someone_else_fails(fake, check):
    fake.lifetime = 3600
    fake.script["GetCallerIdentity"] = [None, result("GetCallerIdentity", f"<Arn>{USER}</Arn>")]
    report = check("broker")
    assert (report.status, verdicts(report)[:2]) == (1, ["FAIL", "FAIL"])


@pytest.mark.parametrize(("refusals", "verdict"), [(2, "pass"), (3, "FAIL")])
def test_it_waits_for_aws_to_accept_a_new_token(fake, check, refusals, verdict):
    fake.script["GetCallerIdentity"] = [None, *[refusal("InvalidClientTokenId", TOKEN, 403)] * refusals, None]
    assert row(check("broker"), "Identity")[0] == verdict


@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        (refusal("AccessDenied", f"User: {USER} is not authorized to perform: sts:X", 403), 3, "AccessDenied"),
        (refusal("MalformedPolicyDocument", USER), 1, "not valid"),
        (refusal(USER, SECRET), 3, "unusual error code"),
        (DROP, 3, "No usable answer"),
    ],
)
def test_a_refusal_to_issue_is_reported_without_its_text(fake, check, answer, status, words):
    fake.script[TOKEN_CALL] = [answer]
    report = check("broker")
    assert report.status == status
    assert words in row(report, "Issuing")[1]


@pytest.mark.parametrize(("code", "status"), [("AccessDenied", 0), ("PackedPolicyTooLarge", 1)])
def test_refused_tags_are_a_failure_only_if_fedtui_should_have_known(fake, check, code, status):
    fake.script[TOKEN_CALL] = [*[None] * 6, refusal(code, f"{USER} is not authorized to perform: sts:TagSession")]
    report = check("broker")
    assert report.status == status
    assert code in row(report, "20 tags")[0]


@pytest.mark.parametrize("profile", [f"Admin-{ACCOUNT}", "mfa"])
def test_a_profile_that_cannot_be_used_is_not_named(fake, check, monkeypatch, profile):
    monkeypatch.setattr("fedtui.cli.prompts._can_ask_on_terminal", lambda: False)
    report = check(profile)
    assert (report.status, row(report, "Issuing")[0], fake.sent("AssumeRole")) == (3, "could not tell", [])


def test_a_crash_shows_no_value_and_no_folder(fake, check, monkeypatch):
    monkeypatch.setattr(checks, "check_duration", lambda token: int(token.secret_access_key))
    report = check("broker")
    assert report.status == 1
    assert "ValueError at run.py" in report.out
    assert os.sep not in report.out


def test_a_role_with_mfa_needs_one_code_for_all_its_tokens(fake, monkeypatch):
    expires = fake.temporary("ASIAWITHMFA", USER, 900)
    keys = f"<AccessKeyId>ASIAWITHMFA</AccessKeyId><SecretAccessKey>{OWN_SECRET}</SecretAccessKey>"
    keys += f"<SessionToken>{OWN_TOKEN}</SessionToken><Expiration>{expires}</Expiration>"
    fake.script["GetSessionToken"] = [result("GetSessionToken", f"<Credentials>{keys}</Credentials>")]
    fake.script["ListTopics"] = [
        TOPICS,
        denial(principal=f"arn:aws:sts::{ACCOUNT}:assumed-role/contractor/fedtui-test"),
    ]
    monkeypatch.chdir(ROOT)
    with Terminal([sys.executable, "-m", "tests.on_aws", "mfa"]) as terminal:
        terminal.expect("MFA code for this profile")
        terminal.type("123456\r")
        assert terminal.finish() == 0, terminal.text
    assert_publishable(terminal.output.decode())
    assert [(call["SerialNumber"], call["TokenCode"]) for call in fake.sent("GetSessionToken")] == [(MFA, "123456")]
    assert [(call["_key"], call.get("TokenCode")) for call in fake.sent("AssumeRole")] == [("ASIAWITHMFA", None)] * 7


def test_mfa_on_top_of_temporary_keys_needs_two_codes_and_skips_the_other_sizes(fake, issuers, check, monkeypatch):
    config = issuers / "config"
    config.write_text(f"{config.read_text()}[profile both]\nrole_arn={ROLE}\nsource_profile=sso\nmfa_serial={MFA}\n")
    codes = ["111111", "222222"]
    fake.mfa_codes = set(codes)
    monkeypatch.setattr("fedtui.cli.prompts._can_ask_on_terminal", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda _prompt: codes.pop())
    assert "each would need another MFA code" in check("both").out
    assert len(fake.sent("AssumeRole")) == 2


@pytest.mark.parametrize("words", [(), ("",), ("broker", "other")])
def test_it_calls_nothing_without_exactly_one_profile(fake, check, words):
    assert (check(*words).status, fake.calls) == (2, [])


def test_make_runs_it_only_when_asked_and_with_a_profile_on_the_command_line(monkeypatch):
    monkeypatch.delenv("MAKEFLAGS", raising=False)
    monkeypatch.setenv("PROFILE", "production")
    make = (need("make"), "--dry-run", "--directory", ROOT)
    refused = programs.run(*make, "test-aws")
    assert refused.status == 2
    assert "make test-aws PROFILE=NAME" in refused.err
    assert "tests.on_aws" in programs.run(*make, "test-aws", "PROFILE=mine").out
    assert "tests.on_aws" not in programs.run(*make, "test", "PROFILE=mine").out
