"""The same form for an IAM user, SSO, a role and an MFA profile."""

import tomllib
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.console import NARROW, console
from tests.support.fake_aws import ROLE, SCOPED_CALL
from tests.support.issuers import CONFIG, MFA, sign_in
from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, configure, write
from tests.support.terminal import Terminal

READ_BOTH = """
import boto3
s3 = boto3.client("s3")
print(s3.get_object(Bucket="reports", Key="audit/findings.txt")["Body"].read())
s3.get_object(Bucket="reports", Key="payroll/salaries.csv")
"""


@pytest.mark.parametrize(
    ("steps", "call"),
    [
        ([], "GetFederationToken"),
        ([("f9", "Switch issuer"), ("dev\r", "profile developer")], "GetScopedCredentials"),
        (
            [("\x1b[24~", "in the sandbox"), ("con", "Role con"), ("", "role/contractor"), ("down", ""), ("enter", "")],
            "AssumeRole",
        ),
    ],
    ids=["federation", "scoped", "role"],
)
def test_the_demo_gives_another_shell_one_folder_and_not_the_other(home, steps, call):
    with Terminal([FEDTUI, "--sandbox"]) as terminal:
        terminal.expect("user/broker")
        for keys, then in steps:
            terminal.press(keys)
            terminal.expect(then)
            terminal.pause(0.3)
        terminal.until(lambda: call in terminal.text.splitlines()[0] and "not a role" not in terminal.text)
        terminal.press("ctrl+r")
        terminal.expect("Access key")
        terminal.press("c")
        terminal.until(lambda: terminal.clipboard)
        result = run("bash", stdin=f"{terminal.clipboard}python {write(home / 'read.py', READ_BOTH)}\n")
        assert ("Nothing to report" in result.out, "no session policy allows" in result.err) == (True, True)
        terminal.press("l")
        terminal.expect("no web console")
        terminal.press("ctrl+q")
        terminal.expect("Quit?")
        terminal.press("y")
        assert (terminal.finish(), terminal.is_restored, (home / ".local").exists()) == (0, True, False)


async def test_f9_lists_profiles_by_kind_and_an_expired_sign_in_works_again_with_no_restart(aws, issuers, home):
    sign_in(home).unlink()
    async with console(*REQUEST, "--profile", "broker", size=NARROW) as user:
        await user.press("f9")
        await user.sees("role with MFA       123456789012  contractor", "SSO                 123456789012  Developer")
        await user.fill("Switch issuer", "sso")
        await user.sees("aws sso login --profile sso")
        sign_in(home)
        await user.issue()
        await user.sees("scoped Developer", "no packed size", "it acts as you")
        assert user.codes == ["acts-as-you", "duration-shortened"]
        await user.press("f2")
        await user.sees("cannot be revoked alone")
        await user.press("x")
        await user.sees("A scoped token cannot be revoked", "use a role")


async def test_an_sso_session_that_has_aged_is_fetched_again_before_it_is_scoped(aws, issuers):
    aged = timedelta()
    aws.clock = lambda: datetime.now(UTC) + aged
    async with console(*REQUEST, "--profile", "sso", clock=aws.clock) as user:
        aged = timedelta(minutes=70)
        await user.issue()
        assert (aws.sent(SCOPED_CALL)[0]["_key"][-1], aws.sent(SCOPED_CALL)[0]["DurationSeconds"]) == ("2", "3540")


async def test_an_mfa_code_is_asked_for_only_when_issuing(aws, issuers):
    aws.mfa_codes = {"246810"}
    async with console(*REQUEST, "--profile", "mfa") as user:
        await user.sees("AssumeRole", "A session of role contractor")
        await user.press("ctrl+r")
        await user.fill(MFA, "2468")
        await user.sees("six digits")
        await user.fill(MFA, "10")
        await user.sees("AROAFAKE:audit")
        assert [call["TokenCode"] for call in aws.sent("AssumeRole")] == ["246810"]


@pytest.mark.parametrize(
    ("in_profile", "words", "seconds"),
    [
        ("", ["--profile", "mfa"], 3600),
        ("duration_seconds = 7200", ["--profile", "mfa"], 7200),
        ("", ["--profile", "broker", "--role", ROLE, "--serial-number", MFA], 3600),
    ],
)
async def test_the_untouched_default_duration_costs_one_mfa_code(aws, issuers, in_profile, words, seconds):
    write(issuers / "config", CONFIG.replace(MFA, f"{MFA}\n{in_profile}"))
    aws.mfa_codes, aws.longest_role_session = {"246810"}, seconds
    async with console(*REQUEST, *words) as user:
        await user.press("ctrl+r")
        await user.fill("MFA code", "246810")
        await user.sees("AROAFAKE:audit")
        assert [int(call["DurationSeconds"]) for call in aws.sent("AssumeRole")] == [seconds]
        assert "duration-shortened" in user.codes


@pytest.mark.parametrize("chosen_in", ["flag", "config", "form"])
async def test_12_hours_that_someone_chose_are_asked_for_with_mfa(aws, issuers, home, chosen_in):
    aws.mfa_codes = {"246810"}
    words = ["--duration", "12h"] if chosen_in == "flag" else []
    if chosen_in == "config":
        configure(home, "duration = '12h'")
    async with console(*REQUEST, "--profile", "mfa", *words) as user:
        if chosen_in == "form":
            await user.click("12h")
            await user.press("end", "backspace")
            await user.settle()
            await user.press("h")
        await user.press("ctrl+r")
        await user.fill(MFA, "246810")
        await user.sees("AROAFAKE:audit")
        assert [call["DurationSeconds"] for call in aws.sent("AssumeRole")] == ["43200"]


async def test_the_role_field_completes_from_the_aws_config_and_has_options(aws, issuers):
    async with console(*REQUEST, "--profile", "broker") as user:
        assert "Role " not in user.lines[3]
        await user.press("f12")
        await user.type("contr")
        await user.sees(ROLE, "Role contr")
        await user.settle()
        await user.press("enter")
        await user.click("Role options")
        await user.fill("External id", "x-1")
        await user.back()
        await user.issue()
        assert [(call["RoleArn"], call["ExternalId"]) for call in aws.sent("AssumeRole")] == [(ROLE, "x-1")]


async def test_a_stored_config_keeps_the_key_that_role_has_since_been_given(aws, home):
    configure(home, "[keys]\nissue = 'ctrl+r,f12'")
    async with console(*REQUEST) as user:
        await user.press("f12")
        await user.sees("Access key")


def test_a_first_run_with_no_credentials_offers_the_sandbox(home):
    with Terminal([FEDTUI, *REQUEST], size=NARROW) as terminal:
        terminal.expect("F9 for a profile or the sandbox")
        terminal.press("f9")
        terminal.expect("emulated AWS")
        terminal.press("enter")
        terminal.expect("federation broker")
        terminal.press("ctrl+r")
        terminal.expect("Access key")


def test_the_roles_are_offered_below_the_field_the_first_time_too(aws, issuers):
    with Terminal([FEDTUI, "--profile", "broker"]) as terminal:
        terminal.expect("user/broker")
        terminal.press("f12")
        terminal.until(lambda: ROLE in terminal.text and ROLE in terminal.text.splitlines()[4])
        assert "Role optional" in terminal.text.splitlines()[3]


@pytest.mark.parametrize(
    ("config", "words", "typed", "saved"),
    [
        ("", [], "", None),
        ("duration = '3h'", [], "", None),
        ("duration = '3h'", ["--duration", "3h"], "", "3h"),
        ("", [], "12h", "12h"),
    ],
)
async def test_a_template_gets_a_duration_only_if_someone_chose_it_for_this_request(
    aws, home, config, words, typed, saved
):
    configure(home, config)
    async with console(*REQUEST, *words) as user:
        await user.press("tab", *typed, "ctrl+s")
        await user.fill("Template name", "mine")
        await user.back()
        assert not user.app.model.draft.would_be_lost
    assert tomllib.loads((home / ".config/fedtui/templates/mine.toml").read_text()).get("duration") == saved
