"""MFA prompts and key helpers' messages, on a real terminal."""

import json
import termios

import pytest

from tests.support.fake_aws import ACCOUNT, ROLE
from tests.support.issuers import CONFIG, MFA
from tests.support.programs import FEDTUI, run
from tests.support.samples import POLICY, REQUEST, script, write
from tests.support.terminal import Terminal

SECURITY_KEY = f"arn:aws:iam::{ACCOUNT}:u2f/user/broker/key-ABCDEFGH"
OTHER_ROLE = "arn:aws:iam::999999999999:role/other"
PROMPT = b"MFA code for"


def shell(line, *words):
    return Terminal(["bash", "-c", line, "-", *words])


@pytest.mark.parametrize("redirection", ["", "2>errors"])
def test_a_code_is_asked_for_on_the_terminal_while_the_policy_is_piped_in(aws, issuers, redirection):
    aws.mfa_codes = {"246810"}
    with shell(
        f'echo "$1" | fedtui issue --name audit --policy - --profile mfa >out {redirection}', POLICY
    ) as terminal:
        terminal.expect_bytes(PROMPT)
        terminal.type("246810\r")
        assert (terminal.finish(), b"246810" in terminal.output) == (0, False)
    assert json.loads(aws.sent("AssumeRole")[0]["Policy"]) == json.loads(POLICY)


def test_a_background_job_with_piped_input_does_not_ask(aws, issuers):
    with shell('set -m; fedtui issue "$@" --profile mfa </dev/null & wait $!', *REQUEST) as terminal:
        assert (terminal.finish(), b"--token-code" in terminal.output) == (1, True)


def test_two_processes_take_turns_and_leave_echo_on(aws, issuers):
    aws.mfa_codes = {"111111", "222222"}
    one = 'fedtui credential-process "$@" --profile mfa >/dev/null 2>&1 --name'
    with shell(f"{one} one & first=$!; {one} two && wait $first", "--policy", POLICY) as terminal:
        terminal.until(lambda: len(aws.sent("GetCallerIdentity")) == 2 and PROMPT in terminal.output)
        terminal.pause(1)  # Long enough for a second prompt to appear, if it did not wait.
        assert terminal.output.count(PROMPT) == 1
        terminal.type("111111\r")
        terminal.until(lambda: terminal.output.count(PROMPT) == 2)
        terminal.type("222222\r")
        assert (terminal.finish(), aws.mfa_codes, b"222222" in terminal.output) == (0, set(), False)
        assert termios.tcgetattr(terminal.slave) == terminal.modes


def test_a_prompt_does_not_wait_for_one_on_another_terminal(aws, issuers):
    command = [FEDTUI, "issue", *REQUEST, "--profile", "mfa"]
    with Terminal(command) as first, Terminal(command) as second:
        first.expect_bytes(PROMPT)
        second.expect_bytes(PROMPT)
        assert (first.process.poll(), second.process.poll()) == (None, None)


@pytest.mark.parametrize(
    "words",
    [
        ["--profile", "broker", "--role", ROLE, "--serial-number", SECURITY_KEY],
        ["--profile", "mfa"],
        ["--profile", "mfa", "--force"],
        ["--profile", "mfa", "--role", OTHER_ROLE],
        ["--profile", "second"],
    ],
    ids=["request", "profile", "forced", "passed through", "earlier in a chain"],
)
def test_a_security_key_is_refused_before_any_code_is_asked_for(aws, issuers, words):
    second = f"[profile second]\nrole_arn = {OTHER_ROLE}\nsource_profile = mfa\n"
    write(issuers / "config", CONFIG.replace(MFA, SECURITY_KEY) + second)
    with Terminal([FEDTUI, "issue", *REQUEST, *words]) as terminal:
        assert (terminal.finish(), PROMPT in terminal.output, aws.sent("AssumeRole")) == (1, False, [])
        assert b"security key, which cannot be used with STS" in terminal.output


def test_a_key_helper_s_message_reaches_the_terminal_and_never_an_sdk(aws, profiles, home):
    keys = '{"Version": 1, "AccessKeyId": "AKIAVAULT", "SecretAccessKey": "s"}'
    vault = script(home / "vault", f"echo Touch your key >&2; until [ -e touched ]; do sleep 0.05; done; echo '{keys}'")
    write(profiles / "config", f"[profile vault]\ncredential_process = {vault}")
    words = ["credential-process", *REQUEST, "--profile", "vault"]
    with shell('fedtui "$@" >out 2>errors', *words) as terminal:
        terminal.expect("Touch your key")
        (home / "touched").touch()
        assert terminal.finish() == 0
    assert ((home / "errors").read_text(), json.loads((home / "out").read_text())["Version"]) == ("", 1)
    assert run(FEDTUI, *words, "--refresh")[::2] == (0, "")
