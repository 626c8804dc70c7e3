"""Revoking in another account, dry runs, and scoped tokens."""

import json
import shlex

import pytest

from fedtui.broker import revoking
from fedtui.broker.revocation_request import RevocationRequest
from fedtui.broker.revocation_writes import carry_out
from fedtui.cli.arguments import parse_arguments
from fedtui.cli.setup import make_broker
from tests.support.fake_aws import ACCOUNT, DROP, ROLE, USER, result
from tests.support.samples import POLICY, REQUEST, allow, policy, write

PROD = "999999999999"
PROD_ROLE = f"arn:aws:iam::{PROD}:role/deploy"


def statuses(cli):
    return [row["status"] for row in cli("sessions", "--json").json]


def printed_deny(text):
    return json.loads(next(line for line in text.splitlines() if line.startswith('{"Version"')))


def printed_command(text, start):
    return shlex.split(next(line for line in text.splitlines() if line.startswith(start)))


@pytest.fixture
def prod(aws, issuers):
    config = issuers / "config"
    write(config, f"{config.read_text()}[profile prod]\nrole_arn = {PROD_ROLE}\nsource_profile = broker\n")
    for action in ("PutRolePolicy", "DeleteRolePolicy"):
        aws.script[action] = [result(action)]


def test_a_role_in_another_account_is_revoked_and_unblocked_as_that_role(cli, aws, prod):
    cli("issue", *REQUEST, "--profile", "prod")
    assert (cli("revoke", "audit", "--profile", "prod", "--yes").status, statuses(cli)) == (0, ["revoked"])
    assert (cli("revoke", "audit", "--lift", "--profile", "prod", "--yes").status, statuses(cli)) == (0, ["active"])
    iam_calls = [call for call in aws.calls if "RoleName" in call]
    assert {call["Action"] for call in iam_calls} == {"ListRolePolicies", "PutRolePolicy", "DeleteRolePolicy"}
    assert all(f":{PROD}:assumed-role/deploy/" in aws.sessions[call["_key"]].arn for call in iam_calls)
    assert "another profile to unblock" in cli("revoke", "--all", "--profile", "prod", "--dry-run").out


def test_a_session_that_revoked_itself_is_not_used_again(aws, prod):
    broker = make_broker(parse_arguments(["--profile", "prod"]))
    first = revoking.plan(broker, RevocationRequest("*", allow_new=True))
    carry_out(broker, first)
    assert revoking.plan(broker, RevocationRequest("*", lift=True)).connection.keys != first.connection.keys


def test_a_role_in_the_source_s_account_is_revoked_with_the_source_s_keys(cli, aws, prod):
    assert cli("revoke", "audit", "--profile", "role", "--yes").status == 0
    assert ([call["_key"] for call in aws.sent("PutRolePolicy")], aws.sent("AssumeRole")) == (["AKIABROKER"], [])


def test_keys_of_another_account_never_write(cli, aws, prod):
    words = ("revoke", "audit", "--issuer", PROD_ROLE)
    assert cli(*words, "--profile", "broker", "--yes").failed_with(f"profile for account {PROD}")
    assert cli(*words, "--admin-profile", "broker", "--dry-run").failed_with(f"profile for account {PROD}")
    assert cli(*words, "--admin-profile", "nobody", "--dry-run").failed_with("nobody")
    assert [call for call in aws.calls if "RoleName" in call] == []


@pytest.mark.parametrize("unreachable", [["ListRolePolicies"], ["GetCallerIdentity", "AssumeRole"]])
@pytest.mark.parametrize("flag", ["--profile", "--admin-profile"])
def test_a_dry_run_names_the_account_and_works_when_aws_cannot_be_reached(cli, aws, prod, flag, unreachable):
    cli("issue", *REQUEST, "--profile", "prod")
    for action in unreachable:
        aws.script[action] = [DROP]
    shown = cli("revoke", "audit", flag, "prod", "--dry-run")
    *_, where, command = shown.out.splitlines()
    assert (shown.status, f"with a profile for account {PROD}" in where) == (0, True)
    condition = json.loads(shlex.split(command)[-1])["Statement"][0]["Condition"]
    assert condition["StringEquals"] == {"aws:PrincipalAccount": PROD}


def test_it_does_not_say_revoked_when_no_known_token_was_ended(cli, aws, prod):
    done = cli("revoke", "nobody", "--profile", "role", "--yes")
    assert (done.status, "matches no token" in done.err, "Revoked." in done.err) == (0, True, False)


SSO_ROLE = f"arn:aws:iam::{ACCOUNT}:role/aws-reserved/sso.amazonaws.com/AWSReservedSSO_Developer_0123456789abcdef"


@pytest.mark.parametrize("issuer", [(), ("--issuer", SSO_ROLE), ("--issuer", ROLE), ("--issuer", USER)])
def test_for_a_scoped_token_of_sso_it_writes_nothing_and_prints_the_deny(cli, aws, prod, issuer):
    cli("issue", *REQUEST, "--profile", "sso")
    refused = cli("revoke", "audit", *issuer, "--profile", "sso", "--yes")
    assert refused.failed_with("Nothing was revoked", "permission set Developer", ACCOUNT, "including your own")
    condition = printed_deny(refused.err)["Statement"][0]["Condition"]
    assert condition["StringLike"] == {"aws:userid": "*:dev@example.com"}
    assert list(condition["DateLessThanIfExists"]) == ["aws:TokenIssueTime"]
    assert ([call for call in aws.calls if "PolicyDocument" in call], statuses(cli)) == ([], ["active"])


def test_for_an_sso_role_it_prints_the_deny_and_no_command_that_iam_would_refuse(cli, aws, prod):
    words = ("revoke", "bob@example.com", "--issuer", SSO_ROLE, "--profile", "sso")
    preview = cli(*words, "--dry-run")
    assert (preview.status, "permission set Developer" in preview.out) == (0, True)
    refused = cli(*words, "--yes")
    assert refused.failed_with("Nothing was revoked", "permission set Developer", ACCOUNT)
    condition = printed_deny(refused.err)["Statement"][0]["Condition"]
    assert condition["StringLike"] == {"aws:userid": "*:bob@example.com"}
    assert condition["StringEquals"] == {"aws:PrincipalAccount": ACCOUNT}
    assert "put-role-policy" not in preview.out + refused.err
    assert [call for call in aws.calls if "PolicyDocument" in call] == []


def test_the_same_name_of_an_unrelated_role_can_still_be_revoked_by_a_dry_run(cli, aws, prod):
    cli("issue", *REQUEST, "--profile", "sso")
    words = ("revoke", "audit", "--issuer", ROLE, "--profile", "sso")
    assert cli(*words, "--yes").failed_with("add --dry-run")
    shown = cli(*words, "--dry-run")
    assert ("does not end 1 scoped token" in shown.out, "*:audit" in shown.out.splitlines()[-1]) == (True, True)
    assert ("*:dev@example.com" in shown.out, "*:dev@example.com" in shown.err) == (False, True)


def test_a_cached_scoped_token_is_dropped_when_its_parent_is_revoked(cli, aws, prod):
    def cached_key():
        return cli("credential-process", *REQUEST, "--profile", "prod", "--method", "scoped").json["AccessKeyId"]

    before = cached_key()
    assert cached_key() == before
    assert cli("revoke", "--all", "--allow-new", "--profile", "prod", "--yes").status == 0
    assert cached_key() != before


class TestInTheEmulator:
    @pytest.fixture
    def role(self, account):
        user = f"arn:aws:iam::000000000000:user/{account.name}"
        trust = policy({"Effect": "Allow", "Principal": {"AWS": user}, "Action": "sts:AssumeRole"})
        name = f"role-{account.name}"
        made = account.iam.create_role(RoleName=name, Path="/team/", AssumeRolePolicyDocument=trust)
        account.iam.put_role_policy(RoleName=name, PolicyName="own", PolicyDocument=policy(allow("*", "*")))
        return made["Role"]["Arn"]

    @pytest.fixture
    def assume(self, account, role):
        sts = account.client("sts", account.issuer)
        return lambda name: sts.assume_role(RoleArn=role, RoleSessionName=name)["Credentials"]

    @pytest.fixture
    def scope(self, cli, account, home):
        def from_parent(parent):
            keys = "aws_access_key_id={AccessKeyId}\naws_secret_access_key={SecretAccessKey}\n"
            admin = keys.format(**account.issuer)
            session = f"{keys.format(**parent)}aws_session_token={parent['SessionToken']}\n"
            write(home / ".aws/credentials", f"[parent]\n{session}[ADMIN]\n{admin}")
            return cli("issue", *REQUEST, "--duration", "15m", "--profile", "parent", "--format", "process").json

        return from_parent

    def test_the_printed_command_ends_a_scoped_token_and_its_parent_only(self, cli, account, role, assume, scope):
        parent, colleague = assume("me"), assume("colleague")
        token = scope(parent)
        refused = cli("revoke", "audit", "--issuer", role, "--yes")
        assert refused.failed_with("Nothing was revoked", "aws iam put-role-policy")
        assert account.reads(token)
        assert "Revoked." in cli(*printed_command(refused.err, "fedtui revoke")[1:], "--yes").err
        assert list(map(account.reads, (token, parent, colleague, assume("me")))) == [False, False, True, True]
        assert statuses(cli) == ["revoked"]
        assert cli("revoke", "audit", "--yes").failed_with("revoked already")
        assert token["AccessKeyId"] in cli("revoke", "me", "--lift", "--issuer", role, "--yes").err
        assert (account.reads(token), statuses(cli)) == (True, ["active"])

    def test_sessions_knows_when_all_sessions_of_the_parent_s_role_were_ended(self, cli, account, role, assume, scope):
        token = scope(assume("me"))
        done = cli("revoke", "--all", "--issuer", role, "--yes").err
        assert (token["AccessKeyId"] in done, "does not end" in done) == (True, False)
        assert (account.reads(token), statuses(cli)) == (False, ["revoked"])

    def test_the_deny_for_a_user_s_session_spares_its_keys_and_federated_tokens(self, cli, account, scope):
        parent = account.client("sts", account.issuer).get_session_token()["Credentials"]
        token = scope(parent)
        federated = cli("issue", "--name", "other", "--policy", POLICY, "--format", "process").json
        *_, name, _, document = printed_command(cli("revoke", "audit", "--yes").err, "aws iam put-user-policy")
        account.iam.put_user_policy(UserName=account.name, PolicyName=name, PolicyDocument=document)
        assert list(map(account.reads, (token, parent, federated, account.issuer))) == [False, False, True, True]

    def test_a_role_s_policy_of_the_second_release_is_listed_and_removed(self, cli, account, role):
        token = cli("issue", *REQUEST, "--role", role, "--format", "process").json
        *_, name, _, document = printed_command(cli("revoke", "audit", "--dry-run").out, "aws iam")
        older = json.loads(document)
        del older["Statement"][0]["Condition"]["StringEquals"]
        role_name = role.rpartition("/")[2]
        account.iam.put_role_policy(RoleName=role_name, PolicyName=name, PolicyDocument=json.dumps(older))
        cli("revoke", "someone-else", "--issuer", role, "--yes")
        assert (account.reads(token), statuses(cli)) == (False, ["revoked"])
        assert cli("revoke", "audit", "--lift", "--yes").status == 0
        assert (account.reads(token), statuses(cli)) == (True, ["active"])
