"""check, can, shrink, templates and completion."""

import json

import pytest

from tests.support.programs import FEDTUI, need, run
from tests.support.samples import HOSTILE, POLICY, REQUEST, allow, deny, policy, save_template, template_text, write
from tests.support.terminal import Terminal

OBJECT = "arn:aws:s3:::reports/audit/a"


def test_check_prints_a_line_for_each_thing_and_fails_only_on_errors(cli, home):
    write(home / "good.json", policy(allow("s3:GetObjet"), indent=2))
    write(home / "bad.json", "{,}")
    result = cli("check", "good.json", "--json", "bad.json", "absent.json", "s3-folder-read")
    good, bad, absent, starter = map(json.loads, result.out.splitlines())
    assert (result.status, [each["ok"] for each in (good, bad, absent, starter)]) == (1, [True, False, False, True])
    assert good == {
        "source": "good.json",
        "ok": True,
        "characters": 122,
        "estimated_token_bytes": good["estimated_token_bytes"],
        "findings": [
            {
                "severity": "warning",
                "code": "unknown-action",
                "field": "policy",
                "message": good["findings"][0]["message"],
                "line": 6,
                "column": 17,
            }
        ],
    }
    assert cli("check", "good.json").status == 0


def test_check_takes_a_team_s_folder_or_a_request(cli, home):
    write(home / "team/a.toml", template_text("{{who}}"))
    assert cli("check", "team").status == 0
    write(home / "team/b.toml", template_text(document=policy(allow("s3:{{verb}}"))))
    assert "variable-needs-choices" in cli("check", "team").out
    assert [cli("check", *REQUEST, *more).status for more in ([], ["--duration", "1"])] == [0, 1]
    assert cli("check").failed_with("nothing to check")


@pytest.mark.parametrize(
    ("words", "status", "decision"),
    [
        (["--policy", POLICY], 0, "allow"),
        (["--policy", policy(deny())], 1, "explicit_deny"),
        ([], 1, "implicit_deny"),
        (["--policy", POLICY, "--policy-arns", "arn:aws:iam::aws:policy/Unread"], 3, "unknown"),
        (["--template", "s3-folder-read", "--var", "bucket=reports", "--var", "folder=audit"], 0, "allow"),
    ],
)
def test_can_answers_without_credentials(cli, words, status, decision):
    result = cli("can", "s3:GetObject", OBJECT, *words, "--json")
    assert (result.status, result.json["decision"]) == (status, decision)
    assert {"statements", "missing_context"} <= set(result.json)


def test_can_takes_context_and_says_what_was_missing(cli):
    question = (
        "can",
        "s3:ListBucket",
        "arn:aws:s3:::r",
        "--template=s3-folder-read",
        "--var=bucket=r",
        "--var=folder=a",
    )
    assert "No value was given for these condition keys: s3:prefix" in cli(*question).out
    assert cli(*question, "--context", "s3:prefix=a/").status == 0
    assert "allowed in the web console" in cli("can", "iam:ListUsers", "*", "--policy", policy(allow("iam:*", "*"))).out


def test_can_reads_managed_policies_the_principal_and_the_issuer_s_half(cli, account, monkeypatch):
    managed = ("--policy-arns", "arn:aws:iam::aws:policy/AmazonS3ReadOnlyAccess")
    assert [cli("can", action, OBJECT, *managed).status for action in ("s3:GetObject", "s3:PutObject")] == [0, 1]
    own = policy(allow(Condition={"StringEquals": {"aws:userid": "000000000000:audit"}}))
    assert cli("can", "s3:GetObject", OBJECT, "--name", "audit", "--policy", own, "--with-issuer").status == 0
    account.use(account.user("iam:SimulatePrincipalPolicy"), monkeypatch)
    narrow = cli("can", "s3:GetObject", OBJECT, *REQUEST, "--with-issuer", "--json")
    assert (narrow.status, narrow.json["issuer_decision"]) == (1, "implicit_deny")
    account.use(account.user("s3:*"), monkeypatch)
    assert cli("can", "s3:GetObject", OBJECT, *REQUEST, "--with-issuer").status == 3


def test_shrink_prints_the_policy_and_says_the_saving(cli, home):
    result = cli("shrink", write(home / "p.json", policy(allow(Sid="a"), allow())))
    assert (result.json["Statement"], "saved" in result.err) == (allow(), True)


def test_templates_are_saved_shown_listed_and_deleted(cli, home):
    assert (
        cli(
            "templates",
            "save",
            "t",
            "--name",
            "{{who}}",
            "--policy",
            POLICY,
            "--var",
            "who=bob",
            "--description",
            HOSTILE,
        ).status
        == 0
    )
    assert 'name = "{{who}}"' in cli("templates", "show", "t").out
    assert cli("issue", "t", "--dry-run").json["Name"] == "bob"
    assert cli("templates", "save", "t", *REQUEST).failed_with("exists", "--force")
    assert cli("templates", "save", "u", "--name", "a b").failed_with("not saved")
    assert cli("templates", "save", "../u", *REQUEST).failed_with("cannot be a template's name")
    save_template(home, "broken", "name = ")
    listed = {each["name"]: each for each in cli("templates", "list", "--json").json}
    assert (listed["t"]["description"], "TOML" in listed["broken"]["error"], listed["s3-upload-only"]["starter"]) == (
        HOSTILE,
        True,
        True,
    )
    assert ("\x1b" in cli("templates").out, "[/b][red]" in cli("templates").out) == (False, True)
    assert [cli("templates", "delete", name).status for name in ("t", "t", "s3-upload-only")] == [0, 1, 1]


COMPLETIONS = {
    "fedtui cred": "credential-process",
    "fedtui issue s3-up": "s3-upload-only",
    "fedtui exec --profile bro": "broker",
}


@pytest.mark.parametrize(("shell", "setup"), [("bash --norc", ""), ("zsh -f", "autoload compinit; compinit -u -D; ")])
def test_bash_and_zsh_complete_commands_templates_and_profiles(profiles, shell, setup):
    program, flag = shell.split()
    with Terminal([need(program), flag]) as terminal:
        terminal.type(f'{setup}eval "$(fedtui completion {program})"; echo rea""dy\r')
        terminal.expect("ready")
        for typed, word in COMPLETIONS.items():
            terminal.type(f"{typed}\t")
            terminal.expect(word)
            terminal.press("ctrl+u")


def test_fish_completes_them_too(profiles):
    for typed, word in COMPLETIONS.items():
        assert (
            run(need("fish"), "-c", f"{FEDTUI} completion fish | source; complete -C '{typed}'").out.split()[0] == word
        )


@pytest.mark.parametrize("command", [[], ["issue"], ["templates", "save"]], ids=" ".join)
def test_the_help_command_prints_the_same_as_the_flag(cli, command):
    result = cli("help", *command)
    assert (result.status, result.out) == (0, cli(*command, "--help").out)
    assert "examples:" in result.out


def test_help_for_a_mistyped_command_suggests_the_nearest(cli):
    assert cli("help", "isue").failed_with("Did you mean issue?", status=2)
