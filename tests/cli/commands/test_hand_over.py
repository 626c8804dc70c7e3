"""Handing credentials to another person: the message, and the tokens that were handed over before."""

import os
import re
import shlex

import pytest

from tests.support.fake_aws import SECRET
from tests.support.programs import FEDTUI, aws_cli, need, run
from tests.support.samples import REQUEST, allow, configure, policy, write
from tests.support.terminal import Terminal

TASK = ("--name", "maria", "--allow", "read", "s3://reports/audit/")


def as_recipient(shell, lines):
    """Run lines on a computer that has the AWS CLI, a profile of its own, and the emulator's address."""
    environment = {name: value for name, value in os.environ.items() if "_KEY" not in name and "_TOKEN" not in name}
    environment |= {"AWS_PROFILE": "their-own", "PATH": f"{aws_cli().parent}:{os.environ['PATH']}"}
    return run(need(shell), "-c", lines, env=environment)


def bash_block(message):
    return message.partition("Linux:\n")[2].partition("\n\n")[0]


def use_a_role_session(account, monkeypatch):
    sts = account.client("sts", account.issuer)
    keys = sts.assume_role(RoleArn=own_role(account), RoleSessionName="sender")["Credentials"]
    account.use(keys, monkeypatch)
    monkeypatch.setenv("AWS_SESSION_TOKEN", keys["SessionToken"])


def own_role(account):
    trust = policy({"Effect": "Allow", "Action": "sts:AssumeRole", "Principal": {"AWS": "*"}})
    role = account.iam.create_role(RoleName=account.name, AssumeRolePolicyDocument=trust)["Role"]
    account.iam.put_role_policy(RoleName=account.name, PolicyName="own", PolicyDocument=policy(allow("*", "*")))
    return role["Arn"]


@pytest.mark.parametrize(
    ("shell", "method", "ending"),
    [
        ("bash", "federation", "user/maria"),
        ("zsh", "federation", "user/maria"),
        ("bash", "role", "/maria"),
        ("zsh", "scoped", "/sender"),
    ],
)
def test_the_recipient_sees_what_the_message_says(cli, account, monkeypatch, shell, method, ending):
    flags = ["--role-arn", own_role(account)] if method == "role" else []
    if method == "scoped":
        use_a_role_session(account, monkeypatch)
    issued = cli("issue", *TASK, *flags, "--method", method, "--format", "message")
    assert "private channel" in issued.err
    assert "S3 folder 's3://reports/audit/': list and download objects." in issued.out
    check = re.search("(?m)^aws .*", issued.out)[0]
    promised = re.search(r"this Arn:\s+(?:# )?'(.*)'", issued.out)[1]
    assert as_recipient(shell, f"{bash_block(issued.out)}\n{check}").json["Arn"] == promised
    assert promised.endswith(ending)


def test_the_recipient_can_do_what_it_says_until_it_expires(cli, account):
    message = cli("issue", *TASK, "--format", "message").out
    steps = [
        bash_block(message),
        "aws s3 cp s3://reports/audit/findings.txt -",
        "aws s3 ls s3://reports/payroll/",
        "AWS_CREDENTIAL_EXPIRATION=2020-01-01T00:00:00+00:00 aws sts get-caller-identity",
    ]
    result = as_recipient("bash", "\n".join(steps))
    assert "Nothing to report" in result.out
    for error in ("AccessDenied", "refreshed credentials are still expired"):
        assert error in result.err
        assert error in message.replace("\n# ", " ")


def test_a_message_from_the_sandbox_works_while_the_console_runs():
    with Terminal([FEDTUI, "--sandbox", *TASK]) as terminal:
        terminal.expect("000000000000")
        terminal.press("ctrl+r")
        terminal.click("Message")
        terminal.until(lambda: terminal.clipboard)
        message = terminal.clipboard
        check = re.search("(?m)^aws .*", message)[0]
        shown = as_recipient("zsh", f"{bash_block(message)}\n{check}").json["Arn"]
        terminal.process.terminate()
        terminal.finish()
    assert shown == "arn:aws:sts::000000000000:federated-user/maria"
    assert f"'{shown}'" in message


def test_a_message_is_written_and_copied_like_any_secret(cli, aws, home, display):
    result = cli("issue", *REQUEST, "--format", "message", "--out", "maria.txt", "--copy")
    assert (result.status, result.out) == (0, "")
    assert "private channel" in result.err
    assert "Copied the message." in result.err
    assert (home / "maria.txt").stat().st_mode & 0o777 == 0o600
    assert SECRET in (home / "maria.txt").read_text()
    assert run("xclip", "-selection", "c", "-o").out == (home / "maria.txt").read_text()


def test_a_message_is_never_what_a_shell_runs_by_default(cli, aws, home):
    assert cli("--print", "message").failed_with("cannot be a message", "--format message", status=2)
    configure(home, 'format = "message"')
    assert cli("issue", *REQUEST).failed_with('"format" cannot be "message"', "--format message")


def test_issuing_again_says_that_earlier_tokens_are_active(cli, aws):
    assert "earlier" not in cli("issue", *REQUEST).err
    assert "earlier" not in cli("issue", *REQUEST, "--name", "audi").err
    assert "An earlier token for audit is still active, until" in cli("issue", *REQUEST).err
    assert "2 earlier tokens for audit are still active" in cli("issue", *REQUEST).err
    assert run(FEDTUI, "credential-process", *REQUEST).err == ""


@pytest.mark.parametrize(("name", "with_role"), [("maria", False), ("-maria", False), ("maria", True)])
def test_following_the_advice_leaves_only_the_newest_token(cli, account, name, with_role):
    flags = ["--role-arn", own_role(account)] if with_role else []

    def issue():
        return cli("issue", *TASK, f"--name={name}", *flags, "--format", "process")

    first, second = issue(), issue()
    _fedtui, command, *words = shlex.split(re.search('run "(.*)". That ends the new token too', second.err)[1])
    assert cli(command, "--yes", *words).status == 0
    third = issue()
    assert [account.reads(result.json) for result in (first, second, third)] == [False, False, True]
    assert "earlier" not in third.err


def test_an_earlier_scoped_token_cannot_be_revoked(cli, issuers):
    cli("issue", *REQUEST, "--profile", "sso")
    assert "earlier" not in cli("issue", *REQUEST, "--profile", "sso", "--name", "other").err
    said = cli("issue", *REQUEST, "--profile", "sso").err
    assert "An earlier token for audit is still active" in said
    assert "cannot be revoked alone" in said
    assert "fedtui revoke" not in said


def test_a_damaged_history_does_not_stop_the_credentials(cli, aws, home):
    write(home / ".local/state/fedtui/ledger.sqlite3", "not a database")
    result = cli("issue", *REQUEST)
    assert (result.status, SECRET in result.out, "not recorded" in result.err) == (0, True, True)
