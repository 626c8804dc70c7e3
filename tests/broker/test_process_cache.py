"""The credential-process cache, when the issuer's files change while a token is being issued."""

import json

import pytest

from fedtui import direct
from fedtui.broker.core import Broker
from fedtui.broker.process_cache import drop_cached_tokens
from fedtui.request.issuer import Source
from fedtui.store.config import load_config
from fedtui.store.folders import user_folders
from tests.support.fake_aws import ACCOUNT, ROLE, SCOPED_CALL, SSO_USER, TOKEN_CALL, Reply
from tests.support.issuers import CONFIG, sign_in
from tests.support.samples import REQUEST, script, write


def command(profile):
    return ["credential-process", *REQUEST, "--profile", profile]


def replace_in(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def change_during(aws, action, change):
    """Call `change` once, when AWS has got a call of `action` and has not yet answered."""
    usual, pending = aws.usual, [change]

    def answer(call):
        if call.get("Action") == action and pending:
            pending.pop()()
        return usual(call)

    aws.usual = answer


@pytest.mark.parametrize(
    ("profile", "action", "file", "old", "new"),
    [
        ("broker", "GetCallerIdentity", "credentials", "AKIABROKER", "AKIANEW"),
        ("broker", TOKEN_CALL, "credentials", "AKIABROKER", "AKIANEW"),
        ("role", "AssumeRole", "config", "source_profile = broker", "source_profile = other"),
        ("sso", SCOPED_CALL, "sso/cache/*.json", "sso-access-token", "someone-else"),
        ("web", SCOPED_CALL, "jwt", "a.b.c", "d.e.f"),
    ],
)
def test_a_token_of_the_old_identity_is_not_served_for_the_new(cli, aws, issuers, profile, action, file, old, new):
    jwt = write(issuers / "jwt", "a.b.c")
    write(issuers / "config", f"{CONFIG}[profile web]\nrole_arn = {ROLE}\nweb_identity_token_file = {jwt}\n")
    (path,) = issuers.glob(file)
    change_during(aws, action, lambda: replace_in(path, old, new))
    first = cli(*command(profile))
    assert (first.status, first.err, direct.answer(command(profile))) == (0, "", None)
    second, third = cli(*command(profile)), cli(*command(profile))
    assert first.json["AccessKeyId"] != second.json["AccessKeyId"] == third.json["AccessKeyId"]
    assert direct.answer(command(profile)) == second.out.encode()


def test_a_sign_in_that_changes_while_keys_are_fetched_is_used(cli, aws, issuers, home):
    change_during(aws, "GetRoleCredentials", lambda: sign_in(home, token="someone-else"))
    assert cli(*command("sso")).out == cli(*command("sso")).out
    assert [call["_bearer"] for call in aws.sent("GetRoleCredentials")] == ["sso-access-token", "someone-else"]
    assert [call["_key"][-1] for call in aws.sent(SCOPED_CALL)] == ["2"]


def test_a_file_that_is_changed_and_changed_back_does_not_leave_the_other_identity(cli, aws, profiles, monkeypatch):
    connect = Broker.connect

    def connect_while_swapped(*arguments, **options):
        monkeypatch.setattr(Broker, "connect", connect)
        replace_in(profiles / "credentials", "AKIABROKER", "AKIASWAPPED")
        connection = connect(*arguments, **options)
        replace_in(profiles / "credentials", "AKIASWAPPED", "AKIABROKER")
        return connection

    monkeypatch.setattr(Broker, "connect", connect_while_swapped)
    assert cli(*command("broker")).out == cli(*command("broker")).out
    assert [call["_key"] for call in aws.sent()] == ["AKIABROKER"]


def test_botocore_s_own_refresh_of_the_sign_in_costs_no_second_token(cli, aws, issuers, home):
    registration = {"clientId": "id", "clientSecret": "s", "registrationExpiresAt": "2099-01-01T00:00:00Z"}
    expired = {"accessToken": "old", "refreshToken": "r", "expiresAt": "2020-01-01T00:00:00Z", **registration}
    write(sign_in(home), json.dumps(expired))
    refreshed = Reply(200, json.dumps({"accessToken": "refreshed", "expiresIn": 3600}))
    aws.script[None] = aws.script["CreateToken"] = [refreshed]
    first = cli(*command("sso"))
    assert (first.status, cli(*command("sso")).out, len(aws.sent(SCOPED_CALL))) == (0, first.out, 1)
    assert {call["_bearer"] for call in aws.sent("GetRoleCredentials")} == {"refreshed"}


def test_a_key_helper_that_rewrites_another_profile_runs_once(cli, aws, profiles, home):
    keys = '{"Version": 1, "AccessKeyId": "AKIAVAULT", "SecretAccessKey": "s"}'
    vault = script(home / "vault", f"echo '# run' >> {profiles / 'credentials'}; echo '{keys}'")
    write(profiles / "config", f"[profile vault]\ncredential_process = {vault}")
    assert cli(*command("vault")).out == cli(*command("vault")).out
    assert (profiles / "credentials").read_text().count("# run") == 1


def test_revoking_a_role_session_drops_the_scoped_tokens_that_it_issued(cli, aws, issuers):
    broker = Broker(Source(), load_config(user_folders(), None), user_folders())
    role = f"arn:aws:iam::{ACCOUNT}:role/aws-reserved/{SSO_USER.split('/')[1]}"
    first = cli(*command("sso")).out
    drop_cached_tokens(broker, role, "someone-else")
    assert cli(*command("sso")).out == first
    drop_cached_tokens(broker, role, "dev@example.com")
    assert cli(*command("sso")).out != first
