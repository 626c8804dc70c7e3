"""The message for the person who gets the credentials, read and pasted as that person would."""

import os
import re
from dataclasses import replace
from datetime import timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.export.formats import render
from fedtui.export.message import advice_for_sender
from fedtui.policy.tasks.statements import add_tasks
from fedtui.request.fields import Request
from tests.policy.tasks.examples import every_task, label
from tests.support.fake_aws import SECRET
from tests.support.programs import need
from tests.support.samples import HOSTILE, NOW, POLICY, allow, credentials, deny, policy, script
from tests.support.terminal import Terminal

ATTACK = f"x; touch pwned\ntouch pwned\r'; touch pwned; ' > pwned \u2028\u202e \u2019 #> & touch pwned {HOSTILE} !! \\"
PLAIN_WORD = r"[\w+=,.@:/%\u2019-]+"
QUOTED_WORD = r"'(?:[\w+=,.@:/*?%-]|\$\{aws:[\w/-]+\}|\[default\])*'[,.:]?"
INERT_COMMENT = re.compile(rf"#(?: +(?:{PLAIN_WORD}|{QUOTED_WORD}))+")


def message(request=None, **changes):
    request = request or Request("audit", policy=POLICY)
    return render(replace(credentials(), request=request, **changes), "message")


def prose(text):
    return " ".join(" ".join(line[1:] for line in text.splitlines() if line.startswith("#")).split())


def commands(text):
    return [line for line in text.splitlines() if line and not line.startswith("#")]


def assert_is_inert(text):
    assert commands(text) == commands(message())
    comments = [line for line in text.splitlines() if line.startswith("#")]
    assert [line for line in comments if not INERT_COMMENT.fullmatch(line)] == []


def hostile_message(text, method=""):
    document = policy(
        allow("s3:GetObject", f"arn:aws:s3:::reports/{text}/*", Condition={"StringLike": {text: text}}),
        deny([f"s3:{text}", f"{text}:Get"], "*"),
        {"Effect": "Allow", "NotAction": f"iam:{text}", "NotResource": f"arn:aws:s3:::{text}"},
    )
    role = f"arn:aws:iam::123456789012:role/{text}" if method == "role" else ""
    arns = (f"arn:aws:iam::aws:policy/{text}",)
    request = Request(text, policy=document, policy_arns=arns, role=role, method_name=method)
    return message(request, arn=f"arn:aws:sts::{text}:federated-user/{text}")


def test_it_says_who_until_when_where_and_what_expiry_looks_like():
    in_tokyo = (NOW + timedelta(hours=2)).astimezone(timezone(timedelta(hours=9)))
    said = prose(message(expires_at=in_tokyo))
    for words in (
        "You are 'audit' in account '123456789012'.",
        "until 15 January 2030 at 16:00 UTC.",
        "that one window only",
        "this Arn: 'arn:aws:sts::123456789012:federated-user/audit'",
        "'[default]' profile",
        "ExpiredToken",
    ):
        assert words in said
    assert "sandbox" not in said


def test_its_commands_are_the_two_shell_formats_and_the_check():
    shells = render(credentials(), "env") + render(credentials(), "powershell")
    assert commands(message()) == [*shells.splitlines(), "aws sts get-caller-identity"]


def test_a_role_is_named_and_a_scoped_token_acts_as_the_sender():
    role = Request("maria", policy=POLICY, role="arn:aws:iam::123456789012:role/team/contractor")
    assert "You are 'maria', using the role 'contractor' in" in prose(message(role))
    scoped = Request("my private note", policy=POLICY, method_name="scoped")
    assert "You act as the sender" in prose(message(scoped))
    assert "private" not in message(scoped)
    assert "cannot be revoked alone" in advice_for_sender(replace(credentials(), request=scoped))


def test_sandbox_credentials_are_called_practice_and_never_checked_on_aws():
    text = message(sandbox_url="http://127.0.0.1:1")
    assert "do not work on real AWS" in prose(text)
    assert commands(text)[-1] == "aws sts get-caller-identity --endpoint-url http://127.0.0.1:1"


@pytest.mark.parametrize("allowed", every_task(), ids=label)
def test_every_task_is_told_in_its_own_words(allowed):
    text = message(Request("audit", policy=add_tasks("", [allowed], 2048)))
    assert allowed.task.summary in prose(text).replace("\u2019", "'")
    assert text.count("#   - ") == 1
    assert_is_inert(text)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (allow("sqs:SendMessage", "*"), "In 'sqs': the write action 'SendMessage' on every resource."),
        (allow("*", "*"), "In every service: all actions on every resource."),
        (allow("sqs:*", "*"), "In 'sqs': all actions on"),
        (allow(["s3:GetObject", "s3:PutObject"]), "the read and write actions 'GetObject' and 'PutObject' on 'arn:"),
        (allow("s3:Nonesuch"), "the other action 's3:Nonesuch'"),
        (allow(resource=[f"arn:aws:s3:::b/{number}*" for number in range(5)]), "'arn:aws:s3:::b/2*' and 2 more."),
        (allow(resource="arn:aws:s3:::b/${aws:userid}/*"), "on 'arn:aws:s3:::b/${aws:userid}/*'."),
        (allow(resource="arn:aws:s3:::b/a b*"), "'arn:aws:s3:::b/a%20b*'. Special characters in names are"),
        (allow(resource=f"arn:aws:s3:::b/{'a' * 300}*"), "on a long name that starts with 'arn:"),
        (allow(Condition={"IpAddress": {"aws:SourceIp": "192.0.2.0/24"}}), "under a condition on 'aws:SourceIp'."),
        (
            {"Effect": "Allow", "NotAction": "iam:*", "NotResource": "arn:aws:s3:::b"},
            "all actions except 'iam:*' on every resource except 'arn:aws:s3:::b'.",
        ),
        ({"Effect": "Allow"}, "Some rules could not be described"),
        (deny(), "These credentials allow nothing"),
    ],
)
def test_other_statements_are_described_briefly(statement, words):
    text = message(Request("audit", policy=policy(statement)))
    assert words in prose(text)
    assert_is_inert(text)


def test_a_long_list_is_cut_but_keeps_its_managed_policies_and_denies():
    many = [allow(resource=f"arn:aws:s3:::b/{number}*") for number in range(14)]
    arns = ("arn:aws:iam::aws:policy/job-function/ViewOnlyAccess",)
    said = prose(message(Request("audit", policy=policy(*many, deny("s3:*", "*")), policy_arns=arns)))
    assert (
        "And 4 more. Ask the sender for the whole list. - Whatever the managed policy 'ViewOnlyAccess' allows. "
        "What you may not do, even if it is listed above: - In 's3': all actions on every resource."
    ) in said


@given(st.text(min_size=1) | st.just(ATTACK), st.sampled_from(["", "role", "scoped"]))
def test_no_name_adds_a_command_or_a_special_character(text, method):
    assert_is_inert(hostile_message(text, method))


@pytest.mark.parametrize("bracketed", [True, False], ids=["as a paste", "as typing"])
@pytest.mark.parametrize("shell", [["bash", "--norc"], ["zsh", "-f"]], ids=["bash", "zsh"])
def test_pasting_a_whole_hostile_message_at_a_prompt_only_sets_the_credentials(shell, bracketed, home):
    """At its prompt, zsh does not treat # as the start of a comment."""
    script(home / "bin/aws", 'printf %s "$AWS_SECRET_ACCESS_KEY" > seen')
    text = hostile_message(ATTACK).replace("\n", "\r")
    environment = {**os.environ, "PATH": f"{home / 'bin'}:{os.environ['PATH']}", "PS1": "ready> "}
    with Terminal([need(shell[0]), *shell[1:]], env=environment) as terminal:
        terminal.expect_bytes(b"\x1b[?2004h")
        terminal.type(f"\x1b[200~{text}\x1b[201~\r" if bracketed else text)
        terminal.type("aws; exit\r")
        terminal.finish()
    assert (home / "seen").read_text() == SECRET
    assert {path.name for path in home.iterdir()} <= {"bin", "seen", ".bash_history"}
