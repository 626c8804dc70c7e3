"""Typing that goes on after Ctrl+R, in a real pseudo-terminal."""

from contextlib import contextmanager

import pytest

from fedtui.tui.typing_guard import LOOK_SECONDS
from tests.support.fake_aws import HANG, SECRET, TOKEN_CALL, refusal
from tests.support.programs import FEDTUI
from tests.support.samples import REQUEST
from tests.support.terminal import Terminal

LOOK = LOOK_SECONDS + 0.2


@contextmanager
def after_ctrl_r(*arguments, size=(120, 40)):
    """Start the console, and press Ctrl+R with the cursor at the end of the name "audit"."""
    with Terminal([FEDTUI, *arguments], size=size) as terminal:
        terminal.expect("123456789012")
        terminal.press("end", "ctrl+r")
        yield terminal


def type_slowly(terminal, text, gap):
    for character in text:
        terminal.type(character)
        terminal.pause(gap)


def assert_only_typed(terminal, text):
    terminal.expect(f"Name audit{text} ")
    assert terminal.clipboard is None
    assert SECRET[:10].encode() not in terminal.output
    assert b"Type exit" not in terminal.output


@pytest.mark.parametrize("gap", [0, 0.1])
def test_typing_straight_through_a_fast_answer_stays_in_the_form(aws, gap):
    with after_ctrl_r(*REQUEST) as terminal:
        type_slowly(terminal, "carskat", gap)
        terminal.expect("Access key")
        assert_only_typed(terminal, "carskat")


@pytest.mark.parametrize(
    ("wait", "text", "gap"),
    [(0, "ars", 0.6), (0, "cars", 0.1), (LOOK, "sark", 0.05), (LOOK, "-as", 0.6), (0, "m", 0.6), (LOOK, "maria", 0.05)],
    ids=["slowly", "starting with c", "a word after a pause", "slowly after a pause", "m at once", "a word with m"],
)
def test_typing_that_starts_after_the_answer_goes_back_to_the_form(aws, wait, text, gap):
    with after_ctrl_r(*REQUEST, size=(80, 24)) as terminal:
        terminal.expect_bytes(b"Access key")
        terminal.pause(wait)
        type_slowly(terminal, text, gap)
        terminal.expect("Your typing went to the form")
        terminal.press("escape")
        assert_only_typed(terminal, text)


def test_after_typing_during_a_slow_answer_the_focus_stays_however_long_the_pause(aws):
    aws.script["GetCallerIdentity"] = [HANG, None]
    with Terminal([FEDTUI, *REQUEST]) as terminal:
        terminal.expect("Duration")
        terminal.press("end", "ctrl+r")
        terminal.expect("Issuing")
        terminal.type("x")
        terminal.expect("auditx")
        aws.release.set()
        terminal.expect("The credentials are ready")
        terminal.pause(LOOK)
        terminal.type("r")
        assert_only_typed(terminal, "xr")


def test_typing_after_a_refusal_stays_in_the_form(aws):
    aws.script[TOKEN_CALL] = [refusal("AccessDenied", "Not today.", 403)]
    with after_ctrl_r(*REQUEST) as terminal:
        terminal.expect_bytes(b"Not today")
        terminal.type("is")
        assert_only_typed(terminal, "is")
        assert len(aws.sent()) == 1


def test_typing_cannot_answer_a_confirmation_and_stays_in_the_form_after_it(aws):
    with after_ctrl_r("--name", "audit") as terminal:
        terminal.expect_bytes(b"Issue without a policy?")
        type_slowly(terminal, "yearly", 0.05)
        terminal.pause(LOOK)
        assert (aws.sent(), "Issue without a policy?" in terminal.text) == ([], True)
        terminal.type("y")
        terminal.expect_bytes(b"Access key")
        terminal.type("ars")
        assert_only_typed(terminal, "ars")


def test_typing_after_an_mfa_code_stays_in_the_form(aws, issuers):
    aws.mfa_codes = {"246810"}
    with after_ctrl_r(*REQUEST, "--profile", "mfa", "--duration", "1h") as terminal:
        terminal.expect("MFA code")
        terminal.type("246810\r")
        terminal.expect_bytes(b"Access key")
        type_slowly(terminal, "ars", 0.1)
        assert_only_typed(terminal, "ars")


@pytest.mark.parametrize(("wait", "key", "copied"), [(0, "c", SECRET), (LOOK, "c", SECRET), (LOOK, "a", "ASIAFAKE")])
def test_one_key_after_a_look_is_a_command_and_c_needs_no_look(aws, wait, key, copied):
    with after_ctrl_r(*REQUEST) as terminal:
        terminal.expect_bytes(b"Access key")
        terminal.pause(wait)
        terminal.press(key)
        terminal.until(lambda: terminal.clipboard)
        assert copied in terminal.clipboard
