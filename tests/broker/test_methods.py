"""AssumeRole and GetScopedCredentials, with real botocore against a loopback STS that has AWS's limits."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support.fake_aws import ACCOUNT, OWN_SECRET, ROLE, SCOPED_CALL, SECRET, SSO_USER, USER, refusal, result
from tests.support.issuers import CONFIG, MFA, sign_in
from tests.support.programs import FEDTUI, aws_cli, run
from tests.support.samples import (
    NOW,
    POLICY,
    REQUEST,
    allow,
    configure,
    policy,
    save_template,
    script,
    template_text,
    write,
)
from tests.support.terminal import Terminal

ARN = "arn:aws:iam::aws:policy/AmazonS3ReadOnlyAccess"
OTHER_ROLE = "arn:aws:iam::999999999999:role/other"
STARTER = ("s3-folder-read", "--var=bucket=reports", "--var=folder=audit")


def issuing(aws):
    return [call for call in aws.calls if call["Action"] in ("GetFederationToken", "AssumeRole", SCOPED_CALL)]


def durations(aws):
    return [int(call.get("DurationSeconds", 0)) for call in issuing(aws)]


@pytest.mark.parametrize(
    ("words", "action", "key", "method", "role"),
    [
        (["--profile", "broker"], "GetFederationToken", "AKIABROKER", "federation", None),
        (["--profile", "sso"], SCOPED_CALL, "ASIASSO", "scoped", None),
        (["--profile", "role"], "AssumeRole", "AKIABROKER", "role", ROLE),
        (["--profile", "role", "--role", ROLE], "AssumeRole", "AKIABROKER", "role", ROLE),
        (["--profile", "chained"], "AssumeRole", "ASIASSO", "role", ROLE),
        (["--profile", "broker", "--role-arn", OTHER_ROLE], "AssumeRole", "AKIABROKER", "role", OTHER_ROLE),
        (["--profile", "sso", "--role-arn", ROLE], "AssumeRole", "ASIASSO", "role", ROLE),
    ],
)
def test_the_issuer_and_the_role_choose_the_one_call(cli, aws, issuers, words, action, key, method, role):
    issued = cli("issue", *REQUEST, *words, "--format", "process").json
    (call,) = issuing(aws)
    assert (call["Action"], call["_key"].startswith(key), json.loads(call["Policy"])) == (
        action,
        True,
        json.loads(POLICY),
    )
    assert (issued["SecretAccessKey"], issued["AccountId"]) == (SECRET, role.split(":")[4] if role else ACCOUNT)
    assert call.get("ExternalId") == ("from-profile" if "role" in words else None)
    assert [(row["method"], row["role"], row["name"]) for row in cli("sessions", "--json").json] == [
        (method, role, "audit")
    ]


@pytest.mark.parametrize(
    ("words", "then"), [(["--role", OTHER_ROLE], "AssumeRole"), (["--method", "scoped"], SCOPED_CALL)]
)
def test_a_request_can_go_on_from_a_profile_s_role(cli, aws, issuers, words, then):
    assert cli("issue", *REQUEST, "--profile", "role", "--duration", "2h", *words).status == 0
    first, *_, last = issuing(aws)
    assert (first["RoleArn"], "Policy" in first, last["Action"], "Policy" in last) == (ROLE, False, then, True)
    assert (last["_key"][:8], "ExternalId" in last) == ("ASIAFAKE", False)


def test_the_role_comes_from_a_flag_then_the_template_then_the_config(cli, home):
    configure(home, f"role = '{ROLE}'")
    save_template(home, "t", f"version = 2\nrole = '{OTHER_ROLE}'\nexternal_id = '{{{{id}}}}'\n{template_text()}")
    dry = [
        cli("issue", *words, "--dry-run").json for words in (REQUEST, [*REQUEST, "--role", ""], ["t", "--var=id=x1"])
    ]
    assert [(each.get("RoleArn"), each.get("ExternalId")) for each in dry] == [
        (ROLE, None),
        (None, None),
        (OTHER_ROLE, "x1"),
    ]
    assert "Name" in cli("issue", *REQUEST, "--method", "federation", "--dry-run").json
    assert cli("issue", "--cli-input-json", json.dumps(dry[2]), "--dry-run").json == dry[2]


def test_only_a_template_with_a_role_gets_a_new_version(cli):
    for words, version in (([], 1), (["--role", ROLE], 2)):
        cli("templates", "save", "t", *REQUEST, *words, "--force")
        assert cli("templates", "show", "t").out.startswith(f"version = {version}\n")


@pytest.mark.parametrize("source", ["keys", "process", "web identity", "container"])
def test_temporary_credentials_from_anywhere_are_scoped(cli, aws, profiles, home, monkeypatch, source):
    keys = {
        "AccessKeyId": "ASIAMINE",
        "SecretAccessKey": OWN_SECRET,
        "Expiration": aws.temporary("ASIAMINE", SSO_USER, 3000),
    }

    class Container(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({**keys, "Token": "t"}).encode())

    vault = script(home / "vault", f"echo '{json.dumps({**keys, 'Version': 1, 'SessionToken': 't'})}'")
    with HTTPServer(("127.0.0.1", 0), Container) as server:
        variables = {
            "keys": {"AWS_ACCESS_KEY_ID": "ASIAMINE", "AWS_SECRET_ACCESS_KEY": OWN_SECRET, "AWS_SESSION_TOKEN": "t"},
            "process": {"AWS_CONFIG_FILE": write(home / "config", f"[default]\ncredential_process = {vault}")},
            "web identity": {"AWS_WEB_IDENTITY_TOKEN_FILE": write(home / "jwt", "a.b.c"), "AWS_ROLE_ARN": ROLE},
            "container": {"AWS_CONTAINER_CREDENTIALS_FULL_URI": f"http://127.0.0.1:{server.server_port}"},
        }
        for name, value in variables[source].items():
            monkeypatch.setenv(name, str(value))
        if source == "container":
            threading.Thread(target=server.handle_request, daemon=True).start()
        issued = cli("issue", *STARTER)
    assert (issued.status, SECRET in issued.out, OWN_SECRET in issued.out + issued.err) == (0, True, False)
    assert (issuing(aws)[-1]["Action"], "acts as you" in issued.err, "your own session expires" in issued.err) == (
        SCOPED_CALL,
        True,
        True,
    )


@pytest.mark.parametrize("profile", ["broker", "sso", "role"])
def test_an_export_of_ours_is_never_the_issuer(aws, issuers, profile):
    first = f'fedtui issue "$@" --profile {profile}'
    in_a_shell = run("bash", "-c", f'eval "$({first})"; rm -r .local; fedtui issue "$@"', "-", *REQUEST)
    as_a_profile = run("bash", "-c", f'{first} --save-profile saved; fedtui issue "$@" --profile saved', "-", *REQUEST)
    assert in_a_shell.failed_with("cannot be used to issue", "unset AWS_ACCESS_KEY_ID")
    assert (as_a_profile.failed_with("cannot be used to issue"), len(issuing(aws))) == (True, 2)


def test_nor_is_anyone_s_federated_token(cli, aws, monkeypatch):
    aws.temporary("AKIAISSUER", f"arn:aws:sts::{ACCOUNT}:federated-user/bob", 900)
    monkeypatch.setenv("AWS_SESSION_TOKEN", "t")
    assert (cli("issue", *REQUEST, "--role", ROLE).failed_with("federated token"), issuing(aws)) == (True, [])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--name", "audit", "--profile", "sso"], "all of your own permissions"),
        (["--name", "audit", "--profile", "role"], "all of the role's permissions"),
        (["--name", "audit", "--profile", "broker", "--role", ROLE], "all of the role's permissions"),
        (["--name", "audit", "--profile", "sso", "--policy-arns", ARN], "Use a role"),
        ([*REQUEST, "--profile", "sso", "--tag", "a=b"], "Use a role"),
        ([*REQUEST, "--profile", "broker", "--external-id", "abc"], "only for a role"),
        ([*REQUEST, "--profile", "broker", "--method", "scoped"], "needs temporary credentials"),
        ([*REQUEST, "--profile", "sso", "--method", "federation"], "long-term keys"),
        ([*REQUEST, "--profile", "mfa", "--method", "federation"], "long-term keys"),
        ([*REQUEST, "--profile", "broker", "--method", "role"], "needs a role"),
        ([*REQUEST, "--profile", "sso", "--method", "scoped", "--role", ROLE], "takes no role"),
    ],
)
def test_nothing_overrides_what_would_hand_out_everything_or_drop_a_part(cli, aws, issuers, words, said):
    assert (cli("issue", *words, "--force").failed_with(said), issuing(aws)) == (True, [])


def test_each_method_has_its_own_rules_for_a_name_and_a_duration(cli, aws, issuers):
    def sent(profile, *words):
        return cli("issue", "--policy", POLICY, "--profile", profile, *words).status == 0

    assert [sent(each, "--name", "n" * 40) for each in ("broker", "role", "sso")] == [False, True, True]
    assert [sent(each, "--name", "my agent", "--duration", "5m") for each in ("role", "sso")] == [False, True]


def test_a_2_h_starter_works_from_a_session_with_50_minutes_left(cli, aws, issuers):
    aws.sso_seconds = 3000
    issued = cli("issue", *STARTER, "--profile", "sso", "--strict")
    assert (issued.status, "The token will last 49m, not 2h" in issued.err, durations(aws)) == (0, True, [2940])


def test_one_role_from_another_is_asked_for_an_hour(cli, aws, issuers):
    assert ("one role assumes another" in cli("issue", *STARTER, "--profile", "chained").err, durations(aws)) == (
        True,
        [3600],
    )


def test_a_role_s_maximum_is_found_said_and_remembered(cli, aws, issuers):
    aws.longest_role_session, words = 4 * 3600, ["issue", *REQUEST, "--profile", "role", "--duration", "36h"]
    assert "The token lasts 4h" in cli(*words).err
    assert "The token will last 4h" in cli(*words).err
    assert [each // 3600 for each in durations(aws)] == [12, 8, 4, 4]


def test_iam_is_asked_for_the_exact_maximum(cli, aws, issuers):
    aws.longest_role_session = 5400
    aws.script["GetRole"] = [
        result("GetRole", f"<Role><Arn>{ROLE}</Arn><MaxSessionDuration>5400</MaxSessionDuration></Role>")
    ]
    assert ("The token lasts 1h30m" in cli("issue", *STARTER, "--profile", "role").err, durations(aws)) == (
        True,
        [7200, 5400],
    )


def test_the_issuer_s_iam_is_not_asked_about_a_role_of_another_account(cli, aws, issuers):
    aws.longest_role_session = 3600
    issued = cli("issue", *STARTER, "--profile", "broker", "--role", OTHER_ROLE)
    assert ("The token lasts 1h" in issued.err, aws.sent("GetRole")) == (True, [])


def test_the_maximum_of_a_profile_s_role_in_another_account_is_read_in_that_account(cli, aws, issuers):
    write(issuers / "config", CONFIG.replace(ROLE, OTHER_ROLE))
    aws.longest_role_session = 5400
    aws.script["GetRole"] = [
        result("GetRole", f"<Role><Arn>{OTHER_ROLE}</Arn><MaxSessionDuration>5400</MaxSessionDuration></Role>")
    ]
    assert "The token lasts 1h30m" in cli("issue", *STARTER, "--profile", "role").err
    assert [aws.sessions[call["_key"]].arn.split(":")[4] for call in aws.sent("GetRole")] == ["999999999999"]


def test_an_mfa_code_comes_from_a_flag_and_is_never_stored(cli, aws, issuers, home):
    aws.mfa_codes, words = {"246810"}, ["issue", *REQUEST, "--profile", "mfa"]
    assert (run(FEDTUI, *words).failed_with(MFA, "--token-code"), issuing(aws)) == (True, [])
    assert cli(*words, "--token-code", "12345").failed_with("six digits")
    assert cli(*words, "--token-code", "246810").status == 0
    assert [(call["SerialNumber"], call["TokenCode"]) for call in issuing(aws)] == [(MFA, "246810")]
    assert cli(*words, "--token-code", "246810").failed_with("only once")
    assert [path for path in home.rglob("*") if path.is_file() and b"246810" in path.read_bytes()] == []


def test_a_code_that_no_device_asked_for_is_pointed_out(cli, aws, issuers):
    aws.mfa_codes = {"246810"}
    spare, used = (cli("issue", *REQUEST, "--profile", name, "--token-code", "246810") for name in ("role", "mfa"))
    assert [(each.status, "--token-code was not used" in each.err) for each in (spare, used)] == [(0, True), (0, False)]


def test_the_issuer_s_half_of_can_is_that_of_the_role(cli, aws, issuers):
    decided = "<EvaluationResults><member><EvalDecision>explicitDeny</EvalDecision></member></EvaluationResults>"
    aws.script["SimulatePrincipalPolicy"] = [result("SimulatePrincipalPolicy", decided)]
    aws.script["GetRole"] = [
        result("GetRole", f"<Role><Arn>{ROLE}</Arn><MaxSessionDuration>3600</MaxSessionDuration></Role>")
    ]
    question = ("can", "s3:GetObject", "arn:aws:s3:::reports/audit/a", *REQUEST, "--with-issuer", "--json")
    for words in (("--profile", "role"), ("--profile", "sso")):
        assert cli(*question, *words).json["issuer_decision"] == "explicit_deny"
    assert cli(*question, "--profile", "role", "--role-arn", OTHER_ROLE).json["issuer_decision"] == "unknown"
    assert [call["PolicySourceArn"] for call in aws.sent("SimulatePrincipalPolicy")] == [ROLE, ROLE]


def test_a_code_spent_on_too_long_a_request_is_asked_for_again_or_explained(cli, aws, issuers, home):
    aws.mfa_codes, aws.longest_role_session = {"111111", "222222", "333333", "444444"}, 3600
    with Terminal([FEDTUI, "issue", *STARTER, "--profile", "mfa", "--out", "c.env"]) as terminal:
        for prompt, code in ((f"MFA code for {MFA}", "111111"), ("now asks AWS for 1h", "222 222")):
            terminal.expect(prompt)
            terminal.type(f"{code}\r")
        assert (terminal.finish(), b"111111" in terminal.output) == (0, False)
    run("rm", "-r", home / ".cache")
    without_terminal = run(FEDTUI, "issue", *STARTER, "--profile", "mfa", "--token-code", "333333")
    assert without_terminal.failed_with("may not work a second time", "next MFA code")
    assert [call["TokenCode"] for call in issuing(aws)] == ["111111", "222222", "333333"]
    assert cli("issue", *STARTER, "--profile", "mfa", "--token-code", "444444").status == 0


@pytest.mark.parametrize("lapse", ["absent", "expired", "refused"])
def test_a_lapsed_sign_in_gives_the_line_that_mends_it(cli, aws, issuers, home, lapse):
    if lapse == "refused":
        aws.script["GetRoleCredentials"] = [refusal("UnauthorizedException", "", 401)]
    elif lapse == "absent":
        sign_in(home).unlink()
    else:
        sign_in(home, expires="2020-01-01T00:00:00Z")
    for profile in ("sso", "chained"):
        assert cli("issue", *REQUEST, "--profile", profile).failed_with("aws sso login --profile sso")


DENIED = f"User: {USER} is not authorized to perform: "


@pytest.mark.parametrize(
    ("action", "code", "message", "said"),
    [
        (
            "AssumeRole",
            "ValidationError",
            "exceeds the 1 hour session limit for roles assumed by role chaining.",
            "an hour at most",
        ),
        ("AssumeRole", "ValidationError", "exceeds the MaxSessionDuration set for this role.", "1h always works"),
        ("AssumeRole", "AccessDenied", "MultiFactorAuthentication failed, unable to validate MFA code.", "mfa_serial"),
        ("AssumeRole", "AccessDenied", DENIED + f"sts:AssumeRole on resource: {ROLE}", "AWS does not say which"),
        ("AssumeRole", "AccessDenied", DENIED + f"sts:SetSourceIdentity on resource: {ROLE}", "trust policy"),
        (SCOPED_CALL, "AccessDenied", DENIED + "sts:GetScopedCredentials on resource: x", "permission set"),
        (SCOPED_CALL, "ValidationError", "Credentials have reached the maximum scope down limit", "three times"),
        (SCOPED_CALL, "AccessDenied", "Cannot call GetScopedCredentials with long-term credentials.", "Only temporary"),
        (SCOPED_CALL, "InsufficientSessionLifetime", "Remaining session lifetime is 851 seconds.", "sign in again"),
    ],
)
def test_each_refusal_is_explained_and_nothing_else_is_handed_out(cli, aws, issuers, action, code, message, said):
    aws.script[action] = [refusal(code, message)]
    profile = "sso" if action == SCOPED_CALL else "role"
    assert cli("issue", *STARTER, "--profile", profile).failed_with(said, f"AWS said: {code}")
    assert cli("exec", *STARTER, "--profile", profile, "--", "env").failed_with(said)


def test_the_cache_is_keyed_on_the_role_its_source_and_who_is_signed_in(aws, issuers, home):
    def tokens(*words):
        assert {run(FEDTUI, "credential-process", *REQUEST, *words).status for _ in range(2)} == {0}
        return len(issuing(aws))

    assert [tokens("--profile", "sso"), tokens("--profile", "sso", "--role", ROLE), tokens("--profile", "chained")] == [
        1,
        2,
        3,
    ]
    sign_in(home, token="someone-else")
    assert tokens("--profile", "chained") == 4
    write(issuers / "config", CONFIG.replace("= Developer", "= Viewer"))
    assert tokens("--profile", "chained") == 5
    sign_in(home).unlink()
    assert run(FEDTUI, "credential-process", *REQUEST, "--profile", "chained").failed_with("aws sso login")


@pytest.mark.parametrize("output", [["--output", "json"], ["--query", "AssumedRoleUser.Arn", "--output", "text"]])
def test_a_pasted_assume_role_line_sends_and_prints_what_the_aws_cli_does(cli, aws, output):
    aws.clock, aws.key_id, aws.sizes = lambda: NOW, "ASIASAME", {"PackedPolicySize": 22}
    line = [
        "--role-arn",
        ROLE,
        "--role-session-name",
        "audit",
        "--policy",
        json.dumps(json.loads(POLICY), separators=(",", ":")),
    ]
    line += ["--external-id", "x-1", "--source-identity", "alice", "--serial-number", MFA, "--token-code", "123456"]
    line += ["--tags", "Key=a,Value=b", "--policy-arns", f"arn={ARN}", "--duration-seconds", "900", *output]
    printed = []
    for attempt in (lambda: run(aws_cli(), "sts", "assume-role", *line), lambda: cli("issue", *line)):
        aws.mfa_codes = {"123456"}
        printed.append(attempt()[:2])
    theirs, ours = aws.sent("AssumeRole")
    assert (printed[1], ours) == ((0, printed[0][1]), theirs)


def test_findings_answers_and_the_size_follow_the_method(cli):
    def checked(action, *words):
        found = cli("check", "--name", "audit", "--policy", policy(allow(action, "*")), *words, "--json").json
        return [each["code"] for each in found["findings"]], found["estimated_token_bytes"] is None

    as_role, scoped = ("--role", ROLE), ("--method", "scoped")
    assert [checked("iam:ListUsers", *each) for each in ((), as_role, scoped)] == [
        (["not-callable"], False),
        ([], False),
        (["acts-as-you"], True),
    ]
    assert checked("sts:AssumeRole", *as_role)[0] == ["outlives-token"]
    own = policy(allow("iam:ListUsers", "*", Condition={"ArnEquals": {"aws:PrincipalArn": ROLE}}))
    assert [cli("can", "iam:ListUsers", "*", "--policy", own, *each).status for each in ((), as_role)] == [1, 0]
