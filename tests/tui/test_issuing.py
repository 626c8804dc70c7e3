import asyncio
from datetime import timedelta

import pytest
from textual import events

from tests.support.console import NARROW, console
from tests.support.fake_aws import HANG, REQUEST_ID, SECRET, TOKEN, TOKEN_CALL, refusal
from tests.support.samples import NOW, REQUEST, allow, policy, write


async def test_issuing_shows_masked_credentials_and_a_double_press_issues_once(aws):
    async with console(*REQUEST, "--tag", "Team=a") as user:
        for _ in range(2):
            user.app.post_message(events.Key("ctrl+r", None))
            await asyncio.sleep(0.15)
        await user.sees("federated-user/audit", "123456789012:audit", "ASIAFAKE", "22 % full, 932 B", "Issued (1)")
        (call,) = aws.sent()
        assert (call["DurationSeconds"], call["Tags.member.1.Value"], " " in call["Policy"]) == ("43200", "a", False)
        assert (SECRET in user.text, TOKEN[:20] in user.text, user.app.focused) == (False, False, user.page.credentials)
        await user.sees("calibrated on 1 token")
        await user.press("r")
        await user.sees(SECRET[:20], TOKEN[:20])


async def test_a_server_that_gives_no_size_teaches_the_gauge_nothing(aws):
    aws.sizes = {"PackedPolicySize": 0}
    async with console(*REQUEST) as user:
        await user.issue()
        assert ("(estimate)" in user.text, "calibrated" in user.text) == (True, False)


async def test_it_stays_live_while_aws_hangs_and_can_be_cancelled(aws):
    aws.script[TOKEN_CALL] = [HANG]
    async with console(*REQUEST) as user:
        await user.press("ctrl+r")
        await user.sees("Issuing…")
        await user.press("end", "x", "ctrl+r", "escape")
        await user.sees("Cancelled")
        assert (user.request.name, len(aws.sent()), user.app.model.tokens.latest) == ("auditx", 1, None)


async def test_a_refusal_shows_at_its_field_and_keeps_the_form_and_earlier_credentials(aws):
    aws.script[TOKEN_CALL] = [None, refusal("PackedPolicyTooLarge", "Token size [/b] too large.")]
    async with console(*REQUEST, "--tag", "a=b", size=(160, 50)) as user:
        await user.issue()
        await user.press("tab", "end", "x", "ctrl+r")
        await user.sees("would be too large", "Token size [/b]", REQUEST_ID, "ASIAFAKE000000000001")
        await user.settle()
        assert (user.codes, user.page.form.tags.has_class("-error"), user.request.name) == (["refused"], True, "auditx")


async def test_with_no_policy_it_asks_first(aws):
    async with console("--name", "audit") as user:
        await user.press("ctrl+r")
        await user.sees("Issue without a policy?", "could do nothing")
        await user.press("enter")
        await user.back()
        assert aws.sent() == []
        await user.press("ctrl+r")
        await user.click("Issue (y)")
        await user.sees("Access key")
        assert "Policy" not in aws.sent()[0]


async def test_send_anyway_lets_aws_judge(aws):
    async with console("--name", "audit", "--policy", policy(allow(Principal="*"))) as user:
        await user.command("send any")
        await user.until(aws.sent)
        assert "Principal" in aws.sent()[0]["Policy"]


async def test_the_countdown_follows_the_clock_through_a_sleep_and_ends_in_issue_again(aws):
    now = NOW
    aws.clock = lambda: now + timedelta(minutes=20)
    async with console(*REQUEST, "--duration", "1h", clock=lambda: now, size=NARROW) as user:
        await user.issue()
        await user.sees("1:00:00 left", "20m behind")
        now += timedelta(minutes=57)
        await user.sees("! 0:03:00 left")
        now += timedelta(hours=9)
        await user.sees("Expired", "Issue again")
        await user.press("c")
        await user.is_told("have expired")
        await user.press("i")
        await user.sees("1:00:00 left", "ASIAFAKE000000000002")


async def test_with_no_credentials_it_says_so_and_the_profile_can_be_switched(aws, profiles):
    async with console(*REQUEST) as user:
        await user.sees("cannot issue", "No AWS credentials")
        await user.press("f9")
        await user.fill("IAM user's keys", "broker")
        await user.sees("eu-north-1 · profile broker")
        await user.press("f9")
        await user.sees("Switch issuer")
        await user.press("f2")
        await user.fill("Region for broker", "ap-south-1")
        await user.sees("ap-south-1 · profile broker")
        await user.issue()
        assert (aws.sent()[0]["_key"], aws.sent()[0]["_region"], user.codes) == ("AKIABROKER", ["ap-south-1"], [])


async def test_issue_again_never_goes_to_another_issuer(aws, profiles):
    async with console(*REQUEST, "--profile", "broker") as user:
        await user.issue()
        aws.arn, aws.script["GetCallerIdentity"] = aws.arn + "2", [HANG]
        await user.press("f9")
        await user.sees("Switch issuer")
        await user.press("enter")
        await user.sees("finding the issuer")
        await user.press("i")
        aws.release.set()
        await user.is_told("another issuer")
        assert len(aws.sent()) == 1


async def test_root_is_pointed_out_before_any_request(aws):
    aws.arn = "arn:aws:iam::123456789012:root"
    async with console() as user:
        assert "one hour at most" in user.page.findings.findings[0].message


async def test_a_broken_ledger_warns_and_the_credentials_are_still_listed(aws, home):
    write(home / ".local/state/fedtui/ledger.sqlite3", b"damaged" * 99)
    async with console(*REQUEST) as user:
        await user.issue()
        await user.sees("were issued, but not", "recorded in", "Copy for")
        await user.press("f2")
        await user.sees("ASIAFAKE", "In memory")


async def test_new_and_quit_ask_before_losing_anything(aws):
    async with console(*REQUEST) as user:
        await user.press("end", "x", "ctrl+n")
        await user.sees("Discard your edits?")
        await user.press("escape", "ctrl+q")
        await user.sees("edits that are not saved")
        await user.press("n")
        await user.issue()
        await user.press("ctrl+n")
        await user.until(lambda: user.request.name == "")
        await user.press("ctrl+q")
        await user.sees("Never copied")
        await user.press("escape")
        await user.click("Copy for bash")
        await user.is_told("clipboard")
        await user.press("ctrl+q")
        await user.sees("Only sent to the terminal's clipboard")
        await user.press("escape", "ctrl+p")
        await user.fill("type to search", "export")
        await user.fill("To a file", "c.txt")
        await user.is_told("Wrote")
        await user.press("ctrl+q")
        await user.until(lambda: user.app.return_code == 0)


async def test_it_asks_once_before_issuing_what_can_outlive_the_token_and_marks_the_row(aws):
    async with console("--name", "audit", "--policy", policy(allow(["iam:PassRole", "lambda:*"], "*"))) as user:
        await user.sees("! access can last longer than the token")
        await user.press("ctrl+r")
        await user.sees("Access can last longer than the token. Issue anyway?", "iam:PassRole")
        await user.press("enter")
        await user.back()
        assert aws.sent() == []
        await user.press("ctrl+r")
        await user.click("Issue (y)")
        await user.sees("Access key")


@pytest.mark.parametrize(
    ("action", "ability"),
    [
        ("dynamodb:DeleteTable", "can delete resources"),
        ("cloudtrail:StopLogging", "can turn off"),
        ("savingsplans:CreateSavingsPlan", "can make purchases"),
    ],
)
async def test_it_asks_before_issuing_what_can_do_harm_and_marks_the_row(aws, action, ability):
    async with console("--name", "audit", "--policy", policy(allow(action, "*"))) as user:
        await user.sees(f"! {ability}")
        await user.press("ctrl+r")
        await user.sees(f"The holder {ability}", action)
        assert aws.sent() == []


async def test_reading_all_data_is_marked_but_needs_no_confirmation(aws):
    async with console("--name", "audit", "--policy", policy(allow("s3:GetObject", "*"))) as user:
        await user.sees("! reads all stored data")
        await user.press("ctrl+r")
        await user.sees("Access key")


async def test_when_the_form_no_longer_matches_the_credentials_the_pane_and_the_copy_say_so(aws):
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("ctrl+f")
        await user.settle()
        assert "are from an earlier" not in user.text
        await user.press("f7")
        await user.paste(policy(allow(resource="arn:aws:s3:::reports/audit/2030/*")))
        await user.sees("are from an earlier")
        await user.click("Copy for bash")
        await user.is_told("issued for an earlier request")
        await user.press("ctrl+r")
        await user.until(lambda: len(aws.sent()) == 2 and "are from an earlier" not in user.text)


async def test_keys_after_issue_go_to_the_form_and_esc_cancels_without_waiting(aws, monkeypatch):
    monkeypatch.setattr("fedtui.tui.type_ahead._LONGEST_PAUSE_SECONDS", 600)
    aws.script[TOKEN_CALL] = [HANG]
    async with console(*REQUEST) as user:
        for key in ("end", "ctrl+r", "ctrl+r", "r"):
            user.app.post_message(events.Key(key, key if len(key) == 1 else None))
        await user.sees("Issuing", "auditr")
        await user.press("escape")
        await user.sees("Cancelled")


async def test_a_click_does_not_overtake_the_keys_before_it(aws):
    async with console(*REQUEST) as user:
        await user.issue()
        await user.click("audit  ")
        x, y = user.page.credentials.content_region.offset
        for event in (events.Key("end", None), events.Key("r", "r")):
            user.app.post_message(event)
        for kind in (events.MouseDown, events.MouseUp):
            user.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))
        await user.until(lambda: user.page.is_on_credentials)
        await user.sees("auditr")
        assert not user.app.model.tokens.revealed
