import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from fedtui.cli.parser import COMMANDS
from tests.support.fake_aws import SECRET, TOKEN_CALL, refusal
from tests.support.programs import FEDTUI, aws_cli, need, run
from tests.support.samples import NOW, POLICY, REQUEST, allow, configure, policy, save_template, template_text, write

ARN = "arn:aws:iam::aws:policy/ReadOnlyAccess"
AWS_LINES = {
    "bare": ["--name", "audit"],
    "shorthand": [
        *(
            "--name=audit",
            "--duration-seconds",
            "900",
            "--policy",
            "file://p.json",
            "--policy-arns",
            f"arn={ARN}",
            f"arn={ARN}2",
        ),
        *(
            "--tags",
            "Key=Team,Value=a b",
            'Value="x=y",Key=K',
            "Key=Empty,Value=",
            "--region",
            "eu-west-3",
            "--output",
            "json",
        ),
    ],
    "json": [
        "--name",
        "audit",
        "--policy",
        POLICY,
        "--policy-arns",
        json.dumps([{"arn": ARN}]),
        "--tags",
        "file://tags.json",
    ],
    "input": ["--cli-input-json", "file://input.json", "--name", "other"],
}


@pytest.mark.parametrize("line", AWS_LINES)
def test_a_line_for_the_aws_cli_sends_the_same_request_and_prints_the_same_json(aws, home, line):
    tags = [{"Key": "Équipe", "Value": "日本"}]
    write(home / "p.json", policy(indent=2))
    write(home / "tags.json", json.dumps(tags))
    write(home / "input.json", json.dumps({"Name": "audit", "Policy": POLICY, "DurationSeconds": 3600, "Tags": tags}))
    # The AWS CLI on PyPI does not know the two newer size fields yet, and would drop them.
    aws.clock, aws.key_id, aws.sizes = lambda: NOW, "ASIASAME", {"PackedPolicySize": 22}
    theirs = run(aws_cli(), "sts", "get-federation-token", *AWS_LINES[line])
    ours = run(FEDTUI, "issue", *AWS_LINES[line], "--format", "json")
    assert (ours.status, ours.out) == (0, theirs.out)
    first, second = ({**call, "Policy": json.loads(call.get("Policy", "0"))} for call in aws.sent())
    assert first == second


QUERIES = [
    ["--query", "Credentials.[AccessKeyId,SecretAccessKey,SessionToken]", "--output", "text"],
    ["--output", "text"],
    ["--query", "Credentials.SessionToken"],
    ["--query", "{b: [Credentials, FederatedUser], a: [PackedPolicySize, [`true`]], c: `1`}", "--output", "text"],
    ["--query", "[[Credentials.Expiration], FederatedUser.*, `1.5`]", "--output", "text"],
]


@pytest.mark.parametrize("words", QUERIES, ids=range(len(QUERIES)))
def test_query_and_output_print_what_the_aws_cli_prints(cli, aws, words):
    aws.clock, aws.key_id, aws.sizes = lambda: NOW, "ASIASAME", {"PackedPolicySize": 22}
    theirs = run(aws_cli(), "sts", "get-federation-token", *REQUEST, *words)
    assert (theirs.status, cli("issue", *REQUEST, *words).out) == (0, theirs.out)


def test_out_dash_is_standard_output(cli, aws, home):
    assert (SECRET in cli("issue", *REQUEST, "--out", "-").out, (home / "-").exists()) == (True, False)


def test_dry_run_calls_nothing_and_its_output_is_valid_input(cli, aws, home):
    first = cli(
        "issue", *REQUEST, "--duration", "1.5h", "--tag", "a=b=c", "--minimum-session-token-size", "2048", "--dry-run"
    )
    assert first.json == {
        "Name": "audit",
        "Policy": json.dumps(json.loads(POLICY), separators=(",", ":")),
        "DurationSeconds": 5400,
        "Tags": [{"Key": "a", "Value": "b=c"}],
        "MinimumSessionTokenSize": 2048,
    }
    assert cli("issue", "--cli-input-json", first.out, "--dry-run").out == first.out
    assert aws.calls == []


def test_a_flag_replaces_the_template_s_field_and_tag_merges(cli, home):
    configure(home, "duration = '3h'")
    save_template(home, "t", template_text("{{who}}", more=f"policy_arns = ['{ARN}']\n[tags]\nTeam = 'a'\nKeep = 'b'"))
    merged = cli("issue", "t", "--var", "who=bob", "--name", "eve", "--tag", "team=c", "--dry-run").json
    assert (merged["Name"], merged["DurationSeconds"], [tag["Value"] for tag in merged["Tags"]]) == (
        "eve",
        10800,
        ["b", "c"],
    )
    replaced = cli("issue", "t", "--var", "who=bob", "--tags", "Key=k,Value=v", "--policy", POLICY, "--dry-run")
    assert (len(replaced.json["Tags"]), "all session policies together" in replaced.err) == (1, True)
    assert "PolicyArns" not in cli("issue", "t", "--var", "who=bob", "--policy-arns", "--dry-run").json


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "name is missing"),
        ([*REQUEST, "--duration", "12"], "did you mean 12h?"),
        (["--name", "audit", "--policy", '{"a":1,}'], "policy 1:7"),
        (["--name", "audit", "--policy", ""], "--policy is empty"),
        (["s3-folder-read", "--var", "bucket=b"], "variable folder"),
        (["s3-folder-read", "--var", "bucket=b", "--var", "folder=*", "--force"], "would widen"),
        (["s3-folder-raed"], "Did you mean s3-folder-read?"),
        ([*REQUEST, "--tags", "Team=a"], "--tag K=V"),
        ([*REQUEST, "--var", "a"], "NAME=VALUE"),
        (["--cli-input-json", '{"Nmae": "a"}'], "Did you mean Name?"),
        (["--cli-input-json", '{"Name": "audit", "Policy": {}}'], "Policy must be a string"),
        ([*REQUEST, "--out", "absent/c.env"], "no folder absent"),
        ([*REQUEST, "--out", "/dev/null"], "not a regular file"),
        ([*REQUEST, "--out", "~/.aws/credentials", "--force"], "erase the AWS profiles"),
        ([*REQUEST, "--save-profile", "a b"], "profile's name"),
        ([*REQUEST, "--query", "Credentials.["], "is not a valid JMESPath"),
        ([*REQUEST, "--query", ""], "is not a valid JMESPath"),
        ([*REQUEST, "--query", "Credentials.[AccessKeyId,secretAccessKey]"], "Credentials.SecretAccessKey"),
        ([*REQUEST, "--query", "abs(Credentials.SessionToken)"], "cannot be applied"),
    ],
)
def test_a_bad_request_is_refused_before_aws_hears_of_it(cli, aws, words, said):
    assert cli("issue", *words).failed_with(said)
    assert aws.calls == []


def test_force_lets_aws_judge(cli, aws):
    aws.script[TOKEN_CALL] = [refusal("MalformedPolicyDocument", "Policy document should not specify a principal.")]
    assert cli("issue", "--name", "a", "--policy", policy(allow(Principal="*")), "--force").failed_with(
        "AWS said", "Request id"
    )


def test_out_is_0600_and_force_replaces_a_file_that_was_changed(cli, aws, home):
    assert cli("issue", *REQUEST, "--out", "c.env", "--format", "dotenv").out == ""
    assert ((home / "c.env").stat().st_mode & 0o777, SECRET in (home / "c.env").read_text()) == (0o600, True)
    write(home / "c.env", (home / "c.env").read_text() + "DATABASE_URL=mine\n")
    assert cli("issue", *REQUEST, "--out", "c.env").failed_with("exists", "--overwrite")
    (home / "c.env").chmod(0o644)
    assert cli("issue", *REQUEST, "--out", "c.env", "--force").status == 0
    assert ((home / "c.env").stat().st_mode & 0o777, len(aws.sent())) == (0o600, 2)


@pytest.mark.parametrize("format_name", ["env", "dotenv", "json", "ini"])
def test_our_own_export_is_refreshed_without_a_flag_but_a_copy_of_it_is_not(cli, aws, home, format_name):
    for _ in range(2):
        assert cli("issue", *REQUEST, "--out", "out", "--format", format_name).status == 0
    assert "ASIAFAKE000000000002" in (home / "out").read_text()
    write(home / "copy", (home / "out").read_bytes())
    assert cli("issue", *REQUEST, "--out", "copy").failed_with("exists")


def test_overwrite_replaces_a_file_but_overrides_no_error(cli, aws, home):
    path = write(home / "out", "mine")
    assert cli("issue", *REQUEST, "--duration", "1s", "--out", "out", "--overwrite").failed_with("error")
    assert (path.read_text(), aws.sent()) == ("mine", [])
    assert (cli("issue", *REQUEST, "--out", "out", "--overwrite").status, SECRET in path.read_text()) == (0, True)


@pytest.mark.parametrize(
    ("name", "suggested"),
    [(".env", "dotenv"), (".env.local", "dotenv"), ("A.ENV", "dotenv"), ("c.json", "json"), ("c.ps1", "powershell")],
)
def test_out_keeps_its_format_and_warns_when_the_name_suggests_another(cli, aws, home, monkeypatch, name, suggested):
    monkeypatch.setenv("SHELL", "/bin/bash")
    result = cli("issue", *REQUEST, "--out", name, "--strict")
    assert (result.status, f"add --format {suggested}." in result.err) == (0, True)
    assert "export AWS_ACCESS_KEY_ID=" in (home / name).read_text()


@pytest.mark.parametrize(
    "words",
    [[".envrc"], [".env.sh"], ["keys"], [".env", "--format", "env"], ["c.json", "--output", "json"]],
    ids=" ".join,
)
def test_out_does_not_warn_about_a_format_that_fits_or_was_chosen(cli, aws, monkeypatch, words):
    monkeypatch.setenv("SHELL", "/bin/bash")
    result = cli("issue", *REQUEST, "--out", *words)
    assert (result.status, "warning" in result.err) == (0, False)


def test_node_finds_the_keys_in_the_suggested_format(cli, aws):
    node = need("node")
    if "--env-file" not in run(node, "--help").out:
        pytest.skip("this node has no --env-file")
    cli("issue", *REQUEST, "--out", ".env", "--format", "dotenv")
    assert run(node, "--env-file=.env", "-p", "process.env.AWS_SECRET_ACCESS_KEY", env={}).out == f"{SECRET}\n"


def test_a_saved_profile_works_in_the_aws_cli(account):
    assert run(FEDTUI, "issue", *REQUEST, "--save-profile", "audit").status == 0
    assert (
        run(aws_cli(), "s3", "cp", "s3://reports/audit/findings.txt", "-", "--profile", "audit").out
        == "Nothing to report.\n"
    )


def test_the_documented_line_stops_a_script_when_issuing_fails(aws):
    line = f'c=$({FEDTUI} issue --name "$0" --policy -) && eval "$c" && echo "$AWS_SECRET_ACCESS_KEY"'
    assert [run("bash", "-c", line, name, stdin=POLICY)[:2] for name in ("audit", "x")] == [(0, f"{SECRET}\n"), (1, "")]


def test_a_locked_or_damaged_ledger_does_not_cost_the_credentials(cli, aws, home, monkeypatch):
    monkeypatch.setattr("fedtui.store.ledger.Ledger.__init__.__defaults__", (0.1,))
    cli("issue", *REQUEST)
    path = home / ".local/state/fedtui/ledger.sqlite3"
    with closing(sqlite3.connect(path)) as database:
        database.execute("BEGIN EXCLUSIVE")
        locked = cli("issue", *REQUEST)
    path.write_bytes(b"damaged" * 99)
    for result in (locked, cli("issue", *REQUEST)):
        assert (result.status, SECRET in result.out, "not recorded" in result.err) == (0, True, True)
    assert cli("sessions").failed_with("move it to another folder")


def test_a_closed_pipe_ends_it_quietly(aws):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([FEDTUI, "templates"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_wrong_usage_is_2_and_without_a_terminal_it_points_to_issue(cli):
    assert run(FEDTUI).failed_with("fedtui issue", status=2)
    assert cli("isue").failed_with("Did you mean issue?", status=2)
    assert cli("exec", "t", "ls").failed_with("Put -- before", status=2)
    assert cli("issue", "--query", "Credentials", "--format", "env").failed_with("--format env", status=2)


def test_help_has_examples(cli):
    assert all("examples:" in cli(*command, "--help").out for command in [[], *([name] for name in COMMANDS)])


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_help_and_version_load_neither_boto3_nor_textual(flag):
    result = run(sys.executable, "-X", "importtime", "-m", "fedtui", flag)
    assert ("fedtui" in result.out, "boto" in result.err, "textual" in result.err) == (True, False, False)


def test_a_crash_prints_no_secret(cli, aws, monkeypatch):
    monkeypatch.setattr(
        "fedtui.cli.commands.issue.render", lambda credentials, _format: int(credentials.secret_access_key)
    )
    result = cli("issue", *REQUEST)
    assert (result.status, "ValueError" in result.err, SECRET in result.err) == (1, True, False)


def test_a_risk_only_warns_unless_strict(cli, aws):
    risky = ["--name", "audit", "--policy", policy(allow("iam:PassRole", "*"))]
    assert (cli("issue", *risky, "--strict").failed_with("outlives-token", "--strict"), aws.sent()) == (True, [])
    warned = cli("issue", *risky)
    assert (warned.status, "outlives-token" in warned.err, cli("issue", *REQUEST, "--strict").status) == (0, True, 0)
    assert [cli("check", *risky, *more, "--json").json["ok"] for more in ([], ["--strict"])] == [True, False]


def test_a_managed_policy_is_read_for_risks_and_may_be_given_by_name(cli, account):
    name = f"Own{account.name}"
    arn = account.iam.create_policy(PolicyName=name, Path="/team/", PolicyDocument=policy(allow("iam:PassRole", "*")))[
        "Policy"
    ]["Arn"]
    by_name = cli("issue", "--name", "audit", "--policy-arns", name.lower())
    assert (by_name.status, "outlives-token" in by_name.err) == (0, True)
    assert cli("issue", "--name", "audit", "--policy-arns", f"{name}x").failed_with(f"Did you mean {arn}?")
    assert cli("issue", "--name", "audit", "--policy-arns", arn.replace("/team", "")).failed_with(
        f"Did you mean {arn}?"
    )
    assert "job-function/ViewOnlyAccess" in cli("check", "--policy-arns", "arn:aws:iam::aws:policy/ViewOnlyAccess").out
