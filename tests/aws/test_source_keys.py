"""Getting the issuer's keys: the calls that botocore makes for us, and the settings that lead to them."""

import json
import re
import sys

import pytest

from fedtui.aws import session
from tests.support.fake_aws import (
    ACCOUNT,
    CONTAINER_PATH,
    CUT,
    DROP,
    HANG,
    OWN_SECRET,
    OWN_TOKEN,
    ROLE,
    SCOPED_CALL,
    SECRET,
    SSO_USER,
    TOKEN,
    FakeAws,
    Reply,
    refusal,
)
from tests.support.issuers import CONFIG, MFA, sign_in
from tests.support.programs import run
from tests.support.samples import REQUEST, configure, script, write

ABOVE = f"[profile above]\nrole_arn = {ROLE}\nsource_profile = {{}}\n"
CALLS = ["AssumeRole", "AssumeRoleWithWebIdentity", "GetRoleCredentials", "CreateToken", "ContainerCredentials"]


def issue(cli, profile, *more):
    return cli("issue", *REQUEST, "--profile", profile, *more)


def shows_a_secret(outcome):
    return any(secret[:20] in outcome.err for secret in (SECRET, TOKEN, OWN_SECRET, OWN_TOKEN, "hush"))


def expired_sign_in_that_can_be_refreshed(home):
    registration = {"clientId": "id", "clientSecret": "hush", "registrationExpiresAt": "2099-01-01T00:00:00Z"}
    token = {"accessToken": "old", "expiresAt": "2020-01-01T00:00:00Z", "refreshToken": "hush", **registration}
    return write(sign_in(home), json.dumps(token))


@pytest.fixture
def profile_that_calls(aws, issuers, home, monkeypatch):
    """Set up a profile whose keys come from the given call, and return its name."""
    monkeypatch.setattr(session, "READ_SECONDS", 0.3)
    monkeypatch.setattr("botocore.utils.ContainerMetadataFetcher.SLEEP_TIME", 0)
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)

    def set_up(call):
        web = f"[profile web]\nrole_arn = {ROLE}\nweb_identity_token_file = {write(home / 'jwt', 'hush-jwt')}\n"
        container = f"[profile container]\nrole_arn = {ROLE}\ncredential_source = EcsContainer\n"
        write(issuers / "config", CONFIG + ABOVE.format("role") + web + container)
        monkeypatch.setenv("AWS_CONTAINER_CREDENTIALS_FULL_URI", aws.url + CONTAINER_PATH)
        if call == "CreateToken":
            expired_sign_in_that_can_be_refreshed(home)
        return dict(zip(CALLS, ["above", "web", "sso", "sso", "container"], strict=True))[call]

    return set_up


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (CUT, "is not from AWS"),
        (HANG, "did not answer in time"),
        (DROP, "broke"),
        (Reply(502, "Bad gateway. You sent: hush"), "HTTP 502"),
    ],
    ids=["cut", "hang", "drop", "502"],
)
def test_a_failed_call_for_keys_names_its_cause_and_endpoint_and_no_secret(
    cli, aws, profile_that_calls, call, reply, said
):
    aws.script[call] = [reply]
    outcome = issue(cli, profile_that_calls(call))
    assert outcome.failed_with(said, aws.url)
    assert (shows_a_secret(outcome), len(aws.sent(call))) == (False, 1)


@pytest.mark.parametrize("call", CALLS)
def test_a_call_for_keys_is_tried_three_times(cli, aws, profile_that_calls, monkeypatch, call):
    monkeypatch.delenv("AWS_MAX_ATTEMPTS")
    profile = profile_that_calls(call)
    aws.script[call] = [DROP]
    assert (issue(cli, profile).status, len(aws.sent(call))) == (1, 3)
    aws.script[call] = [DROP, None]
    monkeypatch.setattr(session, "READ_SECONDS", 10)
    assert issue(cli, profile).status == 0


@pytest.mark.parametrize(("call", "service"), [("GetRoleCredentials", "SSO"), ("CreateToken", "SSO_OIDC")])
def test_an_unreachable_sso_endpoint_is_named(cli, aws, profile_that_calls, monkeypatch, call, service):
    profile = profile_that_calls(call)
    stopped = FakeAws()
    stopped.close()
    monkeypatch.setenv(f"AWS_ENDPOINT_URL_{service}", stopped.url)
    assert issue(cli, profile).failed_with(f"Cannot reach {stopped.url}.")


def test_a_container_endpoint_s_refusal_is_not_quoted(cli, aws, profile_that_calls):
    aws.script["ContainerCredentials"] = [Reply(403, "Wrong token: hush")]
    outcome = issue(cli, profile_that_calls("ContainerCredentials"))
    assert (outcome.failed_with(aws.url, "HTTP 403"), shows_a_secret(outcome)) == (True, False)


def test_an_earlier_role_that_is_refused_is_named(cli, aws, profile_that_calls):
    aws.script["AssumeRole"] = [refusal("AccessDenied", "No.", 403)]
    assert issue(cli, profile_that_calls("AssumeRole")).failed_with("role of profile role", "trust policy")


def test_the_request_that_aws_copies_into_a_signature_error_is_not_shown(cli, aws):
    copy = f"Wrong.\n\nThe Canonical String for this request should have been\nx-amz-security-token:{TOKEN}"
    aws.script["GetCallerIdentity"] = [refusal("SignatureDoesNotMatch", copy, 403)]
    outcome = cli("issue", *REQUEST)
    assert (outcome.failed_with("SignatureDoesNotMatch: Wrong.\n"), shows_a_secret(outcome)) == (True, False)


@pytest.mark.parametrize(
    "text",
    [
        "",
        '{"accessToken": "hush',
        "null",
        "{}",
        b"\xff\0",
        '{"accessToken": "hush", "expiresAt": "hush"}',
        '{"accessToken": "hush", "expiresAt": 5}',
    ],
)
def test_a_damaged_sso_cache_file_gives_the_line_to_sign_in(cli, issuers, home, text):
    write(sign_in(home), text)
    outcome = issue(cli, "chained")
    assert (outcome.failed_with("Run: aws sso login --profile sso\n"), shows_a_secret(outcome)) == (True, False)


def test_a_refreshed_sso_token_is_saved_as_botocore_saves_it(cli, issuers, home):
    cache = expired_sign_in_that_can_be_refreshed(home)
    assert issue(cli, "sso").status == 0
    ours = cache.read_text()
    expired_sign_in_that_can_be_refreshed(home)
    refresh = "import boto3; boto3.Session(profile_name='sso').get_credentials().get_frozen_credentials()"
    assert run(sys.executable, "-c", refresh).status == 0
    assert re.sub("[0-9]", "0", ours) == re.sub("[0-9]", "0", cache.read_text())
    assert (json.loads(ours)["accessToken"], json.loads(ours)["expiresAt"][-1]) == ("renewed", "Z")


@pytest.mark.parametrize(
    "output",
    [
        '{"Version": 1, "SecretAccessKey": "hush',
        '{"Version": "hush"}',
        '{"Version": 1, "AccessKeyId": "A", "SecretAccessKey": "s", "Expiration": "hush"}',
        '{"Version": 1, "AccessKeyId": "A", "SecretAccessKey": ["hush"]}',
    ],
)
def test_what_a_credential_process_printed_is_never_shown(cli, profiles, home, output):
    write(profiles / "config", f"[profile p]\ncredential_process = cat {write(home / 'output', output)}")
    outcome = issue(cli, "p")
    assert (outcome.failed_with("credential_process of profile p"), shows_a_secret(outcome)) == (True, False)


@pytest.mark.parametrize("setting", ["region", "role_arn", "source_profile", "sso_session", "max_attempts"])
def test_a_secret_on_an_indented_line_below_a_setting_is_never_shown(cli, issuers, setting):
    settings = {"role_arn": ROLE, "source_profile": "other"}
    if setting == "sso_session":
        settings = {"sso_role_name": "r"}
    settings[setting] = "x\n  aws_secret_access_key = hush"
    write(issuers / "config", "[profile p]\n" + "".join(f"{name} = {value}\n" for name, value in settings.items()))
    with pytest.MonkeyPatch.context() as environment:
        environment.delenv("AWS_MAX_ATTEMPTS")
        outcome = issue(cli, "p")
    assert (outcome.failed_with(), shows_a_secret(outcome)) == (True, False)


@pytest.mark.parametrize("profile", ["mfa", "above"])
@pytest.mark.parametrize("trouble", [DROP, refusal("InternalFailure", "", 500), refusal("Throttling", "Slow down")])
def test_an_mfa_code_is_sent_only_once(cli, aws, issuers, monkeypatch, profile, trouble):
    monkeypatch.delenv("AWS_MAX_ATTEMPTS")
    write(issuers / "config", CONFIG + ABOVE.format("mfa"))
    aws.script["AssumeRole"] = [trouble, None]
    assert issue(cli, profile, "--token-code", "123456").failed_with("Use the next code")
    assert [(call["SerialNumber"], call["TokenCode"]) for call in aws.sent("AssumeRole")] == [(MFA, "123456")]


def test_an_earlier_role_is_assumed_with_its_profile_s_settings(cli, aws, issuers):
    role = f"[profile first]\nrole_arn = {ROLE}\nsource_profile = broker\n"
    settings = "external_id = ext\nrole_session_name = me\nduration_seconds = 1800\n"
    write(issuers / "config", role + settings + ABOVE.format("first"))
    assert issue(cli, "above").status == 0
    first, second = aws.sent("AssumeRole")
    assert [first[name] for name in ("_key", "ExternalId", "RoleSessionName", "DurationSeconds")] == [
        "AKIABROKER",
        "ext",
        "me",
        "1800",
    ]
    assert second["_key"] == "ASIAFAKE000000000001"


def test_a_role_beyond_the_profile_s_own_costs_no_second_mfa_code(cli, aws, issuers):
    write(issuers / "config", CONFIG + ABOVE.format("mfa"))
    aws.mfa_codes = {"111111"}
    assert issue(cli, "above", "--role-arn", f"{ROLE}-2", "--token-code", "111111").status == 0
    assert [(call["_key"], call.get("TokenCode")) for call in aws.sent("AssumeRole")] == [
        ("AKIABROKER", "111111"),
        ("ASIAFAKE000000000001", None),
        ("ASIAFAKE000000000002", None),
    ]


@pytest.mark.parametrize("words", [[], ["--role-arn", f"{ROLE}-2"]])
def test_a_key_helper_runs_once_even_if_its_keys_expire_soon(cli, aws, issuers, home, words):
    keys = {"Version": 1, "AccessKeyId": "ASIAHELPER", "SecretAccessKey": OWN_SECRET, "SessionToken": OWN_TOKEN}
    keys["Expiration"] = aws.temporary("ASIAHELPER", SSO_USER, 890)
    helper = script(home / "helper", f"echo run >> runs; echo '{json.dumps(keys)}'")
    write(issuers / "config", f"[profile vault]\ncredential_process = {helper}\n{ABOVE.format('vault')}")
    assert (issue(cli, "above", *words).status, (home / "runs").read_text()) == (0, "run\n")


@pytest.fixture
def granted(aws, issuers, home, monkeypatch):
    """Good temporary keys in the environment, and the profile sso signed out."""
    sign_in(home).unlink()
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "ASIAGRANTED")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", OWN_SECRET)
    monkeypatch.setenv("AWS_SESSION_TOKEN", OWN_TOKEN)
    monkeypatch.setenv("AWS_CREDENTIAL_EXPIRATION", aws.temporary("ASIAGRANTED", SSO_USER, 3600))
    monkeypatch.setenv("AWS_PROFILE", "sso")


def test_good_keys_beside_a_profile_that_is_signed_out_say_what_to_unset(cli, aws, granted, home, monkeypatch):
    assert cli("issue", *REQUEST).failed_with("aws sso login --profile sso\n", "instead, run: unset AWS_PROFILE\n")
    monkeypatch.delenv("AWS_PROFILE")
    assert (cli("issue", *REQUEST).status, aws.sent(SCOPED_CALL)[0]["_key"]) == (0, "ASIAGRANTED")
    configure(home, "profile = 'sso'")
    assert cli("issue", *REQUEST).failed_with("instead, remove the profile setting from fedtui's config file.")


@pytest.mark.parametrize(
    ("name", "value"), [("AWS_CREDENTIAL_EXPIRATION", "2020-01-01T00:00:00Z"), ("FEDTUI_EXPORT", "ASIAGRANTED:x")]
)
def test_keys_that_cannot_issue_are_not_suggested(cli, granted, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    assert "unset" not in cli("issue", *REQUEST).err


@pytest.mark.parametrize(
    ("partition", "source_region", "signed_for"),
    [
        ("aws-us-gov", "us-gov-east-1", "us-gov-east-1"),
        ("aws-cn", "cn-northwest-1", "cn-northwest-1"),
        ("aws", "eu-north-1", "eu-north-1"),
        ("aws-us-gov", "", "us-gov-west-1"),
        ("aws-cn", "", "cn-north-1"),
        ("aws", "", "us-east-1"),
    ],
)
def test_a_role_without_a_region_takes_its_source_s_or_its_partition_s(
    cli, aws, profiles, partition, source_region, signed_for
):
    aws.arn = f"arn:{partition}:iam::{ACCOUNT}:user/broker"
    role = f"role_arn = arn:{partition}:iam::{ACCOUNT}:role/r"
    chain = f"[profile a]\n{role}\nsource_profile = b\n[profile b]\n{role}\nsource_profile = broker\n"
    write(profiles / "config", f"{chain}[profile broker]\nregion = {source_region}\n")
    outcome = issue(cli, "a")
    assert (outcome.status, "No region is set" in outcome.err) == (0, not source_region)
    assert {call["_region"][0] for call in aws.calls} == {signed_for}


def test_an_sso_profile_without_a_region_stays_in_its_partition(cli, aws, issuers):
    write(issuers / "config", CONFIG.replace("\nregion = eu-west-1", "").replace("eu-west-1", "us-gov-east-1"))
    issue(cli, "sso")
    assert aws.sent(SCOPED_CALL)[0]["_region"] == ["us-gov-west-1"]


def test_quoted_keys_at_the_start_of_a_chain_are_refused_before_they_are_sent(cli, aws, issuers):
    write(issuers / "config", CONFIG + ABOVE.format("role"))
    write(issuers / "credentials", '[broker]\naws_access_key_id = "AKIA"\naws_secret_access_key = "hush"')
    assert (issue(cli, "above").failed_with("line 2: aws_access_key_id is in quotes"), aws.calls) == (True, [])


@pytest.mark.parametrize("profile", ["p", "above"])
@pytest.mark.parametrize(
    ("source", "said"),
    [
        ('source_profile = "broker"', ['source_profile = "broker"', "Remove the quotes"]),
        ("source_profile = broker # mine", ["source_profile = broker # mine", "Move the comment"]),
        ("source_profile = brokr", ["source_profile = brokr", "Did you mean broker?"]),
        ("source_profile = above", ["form a loop"]),
        ("", ["Add a source_profile"]),
        ("source_profile = broker\ncredential_source = Environment", ["has both"]),
        ("credential_source = 'Environment'", ["credential_source = 'Environment'", "without quotes"]),
        ("credential_source = Environment", ["no credentials were found in that source"]),
    ],
)
def test_a_broken_source_is_explained_anywhere_in_a_chain(cli, aws, profiles, profile, source, said):
    write(profiles / "config", ABOVE.format("p") + f"[profile p]\nrole_arn = {ROLE}\n{source}")
    assert (issue(cli, profile).failed_with(*said), aws.calls) == (True, [])
