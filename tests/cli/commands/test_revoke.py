"""Against the emulator, which enforces the policies that revoking writes."""

import os
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from fedtui.aws import iam
from fedtui.broker import revoking
from fedtui.broker.revocation_request import RevocationRequest
from fedtui.broker.revocation_writes import carry_out
from fedtui.cli.arguments import parse_arguments
from fedtui.cli.setup import make_broker
from fedtui.session.revocation import new_revocation
from tests.support.fake_aws import ROLE, Reply, refusal, result
from tests.support.programs import FEDTUI, aws_cli, run
from tests.support.samples import POLICY, REQUEST, allow, policy, write
from tests.support.terminal import Terminal


@pytest.fixture
def issue(cli):
    return lambda name="audit": cli("issue", "--name", name, "--policy", POLICY, "--format", "process").json


def statuses(cli):
    return {row["access_key_id"]: row["status"] for row in cli("sessions", "--json").json}


def status_of(cli, *tokens):
    return [statuses(cli)[token["AccessKeyId"]] for token in tokens]


def profile(home, name, keys):
    write(
        home / ".aws/credentials",
        f"[{name}]\naws_access_key_id={keys['AccessKeyId']}\naws_secret_access_key={keys['SecretAccessKey']}",
    )


def put(account, revocation):
    account.iam.put_user_policy(
        UserName=account.name, PolicyName=revocation.policy_name, PolicyDocument=revocation.document
    )


def arn(account):
    return f"arn:aws:iam::000000000000:user/{account.name}"


def test_sessions_lists_what_was_issued(cli, aws):
    assert cli("sessions", "--json").json == []
    cli("issue", "s3-upload-only", "--var=bucket=b", "--var=folder=f")
    (row,) = cli("sessions", "--json").json
    released = ["name", "arn", "access_key_id", "issuer", "issued_at", "expires_at", "template", "status"]
    assert list(row) == [*released, "method", "role"]
    assert (row["name"], row["issuer"], row["template"], row["status"]) == (
        "s3-uploader",
        aws.arn,
        "s3-upload-only",
        "active",
    )


def test_a_block_ends_old_and_new_tokens_of_one_name_and_unblocking_brings_them_back(cli, account, issue):
    token, other = issue(), issue("other")
    own_session = account.client("sts", account.issuer).get_session_token()["Credentials"]
    revoked = cli("revoke", "audit", "--yes")
    assert [
        word in revoked.err for word in (token["AccessKeyId"], "aws:PrincipalArn", "minutes", other["AccessKeyId"])
    ] == [True] * 3 + [False]
    assert "name-blocked" in cli("issue", *REQUEST).err
    new = issue()
    assert list(map(account.reads, (token, new, other, account.issuer, own_session))) == [
        False,
        False,
        True,
        True,
        True,
    ]
    assert status_of(cli, token, new, other) == ["revoked", "revoked", "active"]
    assert token["AccessKeyId"] in cli("revoke", "audit", "--lift", "--yes").err
    assert (account.reads(token), status_of(cli, token), account.inline_policies()) == (True, ["active"], ["own"])
    assert cli("revoke", "audit", "--lift", "--yes").failed_with("no block")


def test_allow_new_ends_a_token_of_the_same_second_and_spares_the_next(cli, account, issue):
    old = issue()
    assert "weaker" in cli("revoke", "audit", "--allow-new", "--yes").err
    new = issue()
    assert (account.reads(old), account.reads(new), status_of(cli, old, new)) == (False, True, ["revoked", "active"])


def test_allow_new_names_a_token_that_was_issued_while_it_was_asking(account, issue):
    broker = make_broker(parse_arguments([]))
    plan = revoking.plan(broker, RevocationRequest("audit", allow_new=True))
    time.sleep(1.1)
    late = issue()
    assert late["AccessKeyId"] in carry_out(broker, plan)[-1]


def test_all_ends_every_name_of_this_issuer_only(cli, account, issue, monkeypatch):
    account.use(account.user("*"), monkeypatch)
    foreign = issue()
    account.use(account.issuer, monkeypatch)
    first, second = issue(), issue("other")
    assert foreign["AccessKeyId"] not in cli("revoke", "--all", "--yes").err
    assert list(map(account.reads, (first, second, foreign, account.issuer))) == [False, False, True, True]
    assert status_of(cli, first, second, foreign) == ["revoked", "revoked", "active"]
    assert cli("revoke", "audit", "--lift", "--yes").failed_with("all names stays")


def test_it_keeps_other_computers_revocations_and_foreign_policies_and_removes_spent_ones(cli, account, issue):
    token, now = issue("elsewhere"), datetime.now(UTC)
    elsewhere = new_revocation(arn(account), "elsewhere", now, True, "aaa")
    spent = new_revocation(arn(account), "old", now - timedelta(hours=37), False, "bbb")
    put(account, elsewhere)
    put(account, spent)
    account.iam.put_user_policy(UserName=account.name, PolicyName="fedtui-revoke-lookalike", PolicyDocument=POLICY)
    cli("revoke", "elsewhere", "--yes")
    cli("revoke", "elsewhere", "--lift", "--yes")
    assert set(account.inline_policies()) == {"own", "fedtui-revoke-lookalike", elsewhere.policy_name}
    assert (account.reads(token), status_of(cli, token)) == (False, ["revoked"])


def test_at_the_limit_it_says_so_and_what_the_choices_are(cli, account):
    for number in range(8):
        put(account, new_revocation(arn(account), f"name{number}", datetime.now(UTC), False, str(number)))
    assert cli("revoke", "audit", "--yes").failed_with("2,048", "wait until", "--all")
    assert len(account.inline_policies()) == 9


def test_without_permission_it_prints_a_command_and_an_admin_profile_does_the_write(
    cli, account, issue, home, monkeypatch
):
    account.use(account.user(["sts:GetFederationToken", "s3:*"]), monkeypatch)
    token = issue()
    assert cli("revoke", "audit", "--yes").failed_with(
        "Nothing was revoked", "--admin-profile", "aws iam put-user-policy", "aws:PrincipalArn"
    )
    assert (account.reads(token), status_of(cli, token)) == (True, ["active"])
    profile(home, "stranger", {"AccessKeyId": "111111111111", "SecretAccessKey": "test"})
    assert cli("revoke", "audit", "--yes", "--admin-profile", "stranger").failed_with("for account 111111111111")
    profile(home, "admin", account.issuer)
    assert cli("revoke", "audit", "--yes", "--admin-profile", "admin").status == 0
    assert (account.reads(token), status_of(cli, token)) == (False, ["revoked"])


def test_dry_run_changes_nothing_and_its_command_works(cli, account, issue):
    token = issue()
    assert "have these names: audit" in cli("revoke", "audt", "--dry-run").out
    command = cli("revoke", "audit", "--dry-run").out.splitlines()[-1]
    assert (account.reads(token), status_of(cli, token)) == (True, ["active"])
    assert run("sh", "-c", command, env={**os.environ, "PATH": f"{aws_cli().parent}:{os.environ['PATH']}"}).status == 0
    assert not account.reads(token)


def test_it_asks_on_a_terminal_and_never_without_one(cli, account):
    assert cli("revoke", "audit").failed_with("--yes")
    for answer, status, policies in (("", 1, 1), ("y", 0, 2)):
        with Terminal([FEDTUI, "revoke", "audit"]) as terminal:
            terminal.expect("Go ahead?")
            terminal.type(f"{answer}\r")
            assert (terminal.finish(), len(account.inline_policies())) == (status, policies)


def test_cached_tokens_of_that_name_are_dropped(cli, account):
    def cached(name):
        return cli("credential-process", "--name", name, "--policy", POLICY).json

    before, other = cached("audit"), cached("other")
    cli("revoke", "audit", "--allow-new", "--yes")
    assert (account.reads(before), account.reads(cached("audit")), cached("other")) == (False, True, other)


def test_it_is_timed_by_aws_s_clock(cli, aws):
    aws.clock = lambda: datetime(2040, 1, 1, tzinfo=UTC)
    assert "2040-01-02T12:00:01Z" in cli("revoke", "audit", "--dry-run").out


def test_a_page_that_is_not_aws_s_is_no_acceptance(cli, aws):
    cli("issue", *REQUEST)
    aws.script["PutUserPolicy"] = [Reply(200, "<html><body>Welcome</body></html>"), result("PutUserPolicy")]
    assert cli("revoke", "audit", "--yes").failed_with("not from AWS")
    assert list(statuses(cli).values()) == ["active"]
    assert (cli("revoke", "audit", "--yes").status, list(statuses(cli).values())) == (0, ["revoked"])


def test_root_and_a_wildcard_name_are_refused(cli, aws):
    assert cli("revoke", "a*", "--yes").failed_with("cannot", '"*"')
    assert cli("revoke").failed_with(status=2)
    aws.arn = "arn:aws:iam::123456789012:root"
    assert cli("revoke", "audit", "--yes").failed_with("root user cannot be revoked, because no IAM policy")


def switch_off(account):
    account.iam.delete_access_key(UserName=account.name, AccessKeyId=account.issuer["AccessKeyId"])


def test_after_the_issuer_s_key_is_switched_off_an_admin_profile_and_a_dry_run_still_work(cli, account, issue, home):
    token = issue()
    profile(home, "admin", account.user("*"))
    switch_off(account)
    assert cli("revoke", "audit", "--yes").failed_with(f"audit --issuer {arn(account)} --admin-profile")
    assert f"--user-name {account.name}" in cli("revoke", "audit", "--dry-run").out
    assert (account.reads(token), cli("revoke", "audit", "--admin-profile", "admin", "--yes").status) == (True, 0)
    assert (account.reads(token), status_of(cli, token)) == (False, ["revoked"])
    assert cli("revoke", "audit", "--lift", "--admin-profile", "admin", "--yes").status == 0
    assert cli("revoke", "--all", "--admin-profile", "admin", "--yes").status == 0
    assert (account.reads(token), len(account.inline_policies())) == (False, 2)


def test_with_no_ledger_the_issuer_is_given_by_its_arn(cli, account, issue, home):
    token = issue()
    profile(home, "admin", account.user("*"))
    switch_off(account)
    (home / ".local/state/fedtui/ledger.sqlite3").unlink()
    words = ["revoke", "audit", "--admin-profile", "admin", "--yes"]
    assert cli(*words).failed_with("--issuer ISSUER_ARN")
    assert cli(*words, "--issuer", account.name).failed_with("not an IAM")
    assert (cli(*words, "--issuer", arn(account)).status, account.reads(token)) == (0, False)
    preview = cli(*words, "--issuer", arn(account), "--lift", "--dry-run").out
    assert "other revoked tokens may" in preview
    assert "0 revoked" not in preview


@pytest.mark.parametrize("who", ["audit", "--all"])
def test_a_deny_is_never_put_on_a_user_that_did_not_issue_the_name(cli, account, issue, home, who):
    token, admin = issue(), account.user("*")
    profile(home, "admin", admin)
    refused = cli("revoke", who, "--profile", "admin", "--yes")
    assert refused.failed_with("Nothing was changed")
    assert account.iam.list_user_policies(UserName=admin["UserName"])["PolicyNames"] == ["own"]
    offered = refused.err.splitlines()[-1].replace("ADMIN", "admin").split()[1:]
    assert (cli(*offered, "--yes").status, account.reads(token)) == (0, False)


def test_our_own_writes_are_trusted_over_a_listing_that_is_one_write_behind(cli, account, issue, monkeypatch):
    a, b = issue("aa"), issue("bb")
    real, listings = iam.inline_policies, []

    def lagging(*arguments):
        listings.append(real(*arguments))
        return listings[max(0, len(listings) - 2)]

    monkeypatch.setattr(iam, "inline_policies", lagging)
    assert [cli("revoke", *words, "--yes").status for words in (["aa"], ["aa", "--lift"], ["bb"], ["cc"])] == [0] * 4
    assert (account.reads(a), account.reads(b), status_of(cli, a, b)) == (True, False, ["active", "revoked"])


@pytest.mark.parametrize("endless", [False, True], ids=["with an end", "as 0.1 wrote it"])
def test_an_allow_new_policy_can_be_removed(cli, account, issue, endless):
    token = issue()
    put(account, replace(new_revocation(arn(account), "audit", datetime.now(UTC), True, "a"), endless=endless))
    assert (account.reads(token), cli("revoke", "audit", "--lift", "--yes").status) == (False, 0)
    assert (account.reads(token), account.inline_policies()) == (True, ["own"])


SSO = "sso_start_url = https://x.invalid\nsso_region = eu-west-1\nsso_account_id = 123456789012\nsso_role_name = r"


@pytest.mark.parametrize(
    ("config", "said"),
    [
        (SSO, "aws sso login --profile admin"),
        (f"role_arn = arn:aws:iam::1:role/r\nsource_profile = s\n[profile s]\n{SSO}", "aws sso login --profile s"),
        ("login_session = arn:aws:iam::123456789012:user/a", 'pip install "botocore[crt]"'),
        ("aws_access_key_id = a\naws_secret_access_key = b\naws_session_token = c", "get-session-token --serial"),
    ],
)
def test_an_admin_is_told_the_cause_and_the_command_that_fixes_it(cli, aws, home, config, said):
    write(home / ".aws/config", f"[profile admin]\n{config}")
    for action in ("ListUserPolicies", "PutUserPolicy"):
        aws.script[action] = [refusal("InvalidClientTokenId", "The security token is invalid.", 403)]
    assert cli("revoke", "audit", "--admin-profile", "admin", "--yes").failed_with(said)


@pytest.fixture
def role(account):
    trust = policy({"Effect": "Allow", "Principal": {"AWS": arn(account)}, "Action": "sts:AssumeRole"})
    made = account.iam.create_role(RoleName=f"role-{account.name}", AssumeRolePolicyDocument=trust)["Role"]
    account.iam.put_role_policy(RoleName=made["RoleName"], PolicyName="own", PolicyDocument=policy(allow("*", "*")))
    return made["Arn"]


def test_a_role_s_session_is_revoked_on_the_role_by_its_user_id_in_each_mode(cli, account, role):
    def issue(name="audit"):
        return cli("issue", "--name", name, "--policy", POLICY, "--role", role, "--format", "process").json

    token, other = issue(), issue("other")
    shown = cli("revoke", "audit", "--dry-run").out
    assert ("aws:userid" in shown, "PrincipalArn" in shown, "put-role-policy" in shown) == (True, False, True)
    assert cli("revoke", "audit", "--yes").status == 0
    assert (account.reads(token), account.reads(issue()), account.reads(other)) == (False, False, True)
    assert (status_of(cli, token, other), account.inline_policies()) == (["revoked", "active"], ["own"])
    assert (cli("revoke", "audit", "--lift", "--yes").status, account.reads(token)) == (0, True)
    assert cli("revoke", "audit", "--allow-new", "--yes").status == 0
    assert (account.reads(token), account.reads(issue())) == (False, True)
    assert "other people's" in cli("revoke", "--all", "--yes").err
    assert (account.reads(other), account.reads(account.issuer)) == (False, True)


def test_a_name_under_both_the_user_and_a_role_is_not_left_live_in_silence(cli, account, role, issue):
    issue()
    cli("issue", *REQUEST, "--role", role)
    first = cli("revoke", "audit", "--yes").err
    assert f"does not end the tokens of {role}. For those, run: fedtui revoke audit --issuer {role}" in first
    assert first.splitlines()[-1].startswith("These tokens were not revoked, and still work: ASIA")
    second = cli("revoke", "audit", "--issuer", role, "--yes")
    assert ("revoked already" in second.err, "does not end" in second.err) == (True, False)


def test_a_scoped_token_cannot_be_revoked_and_a_role_of_sso_s_cannot_be_edited(cli, aws, issuers):
    cli("issue", *REQUEST, "--profile", "sso")
    for who in ("audit", "--all"):
        assert cli("revoke", who, "--profile", "sso", "--yes").failed_with("acts as you", "use a role")
    aws.script["PutRolePolicy"] = [refusal("UnmodifiableEntity", "Cannot perform the operation on the protected role")]
    assert cli("revoke", "bob", "--issuer", ROLE, "--profile", "sso", "--yes").failed_with("Identity Center")


def test_sessions_in_a_sandbox_shell_says_that_it_leaves_out_the_sandbox(cli, monkeypatch):
    assert "sandbox" not in cli("sessions").err
    for name in ("AWS_ENDPOINT_URL", "FEDTUI_SANDBOX"):
        monkeypatch.setenv(name, "http://127.0.0.1:1")
    assert "leaves out the sandbox's tokens" in cli("sessions").err
