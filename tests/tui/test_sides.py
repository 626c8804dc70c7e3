"""Entering and leaving the sandbox."""

import pytest

from fedtui.aws.sandbox.example import EXAMPLE
from tests.support.console import NARROW, console
from tests.support.fake_aws import HANG, SECRET, TOKEN_CALL
from tests.support.programs import FEDTUI, children_of, is_running
from tests.support.samples import allow, policy
from tests.support.terminal import Terminal

REAL = ("--name", "real", "--policy", policy(allow(resource="arn:aws:s3:::production/*")))


@pytest.fixture
def _shared_sandbox(sandbox, monkeypatch):
    """Let the console enter the sandbox that is running already."""
    monkeypatch.setattr("fedtui.tui.model.console.Sandbox", lambda: sandbox)


async def switch_side(user, told):
    await user.press("f9")
    await user.fill("Switch issuer", "sandbox")
    await user.is_told(told)
    await user.settle()


@pytest.mark.usefixtures("_shared_sandbox")
async def test_each_side_keeps_its_own_request_tokens_history_and_count(aws):
    async with console(*REAL) as user:
        await user.issue()
        await user.sees("Issued (1)")
        user.page.form.basics.name_input.value = "real-edited"
        await switch_side(user, "This is the sandbox")
        await user.sees("SANDBOX", "None yet")
        await user.press("tab", "tab", "ctrl+z")
        assert (user.request, "Issued (" in user.text, "ASIAFAKE" in user.text) == (EXAMPLE, False, False)
        await user.issue()
        in_sandbox = user.app.model.tokens.latest.record.access_key_id
        await user.press("f2")
        await user.sees(in_sandbox)
        assert "ASIAFAKE" not in user.text
        await user.press("escape")
        user.page.form.basics.name_input.value = "play"

        await switch_side(user, "You have left the sandbox")
        await user.sees("Name real-edited", "production/*", "ASIAFAKE", "Issued (1)", "123456789012")
        assert ("SANDBOX" in user.text, user.app.model.draft.would_be_lost) == (False, True)
        await user.press("f2")
        await user.sees("ASIAFAKE")
        assert "audit" not in user.text
        await user.press("escape")

        await switch_side(user, "This is the sandbox")
        await user.sees("Name play", in_sandbox)
        await user.press("ctrl+q")
        await user.sees("audit in the sandbox, real", "The request outside the sandbox has edits")
        assert [call["Name"] for call in aws.sent()] == ["real"]


@pytest.mark.usefixtures("_shared_sandbox")
async def test_a_secret_of_the_other_side_keeps_a_request_from_being_stored(aws):
    async with console(*REAL) as user:
        await user.issue()
        await switch_side(user, "This is the sandbox")
        model = user.app.model
        model.draft.edit(policy=SECRET)
        assert not model.keep_unsaved(model.side)


async def test_the_side_does_not_change_while_a_token_is_on_its_way(aws):
    aws.script[TOKEN_CALL] = [HANG]
    async with console(*REAL) as user:
        await user.press("ctrl+r")
        await user.until(aws.sent)
        await switch_side(user, "still waiting for AWS")
        assert user.app.model.broker.sandbox is None


def test_a_console_that_started_in_the_sandbox_leaves_it_and_each_side_recovers_its_own_request(aws):
    with Terminal([FEDTUI, "--sandbox", "--profile", "developer"], size=NARROW) as terminal:
        terminal.expect("scoped developer")
        (sandbox,) = children_of(terminal.process.pid)
        terminal.press("end", "-play", "f9", "leave", "enter")
        terminal.expect("123456789012 · eu-west-1")
        terminal.expect("who it is for")
        terminal.press("work")
        terminal.expect("Name work")
        terminal.process.terminate()
        assert (terminal.finish(), is_running(sandbox)) == (143, False)
        assert b"when you next open the sandbox" in terminal.output
    with Terminal([FEDTUI], size=NARROW) as terminal:
        terminal.expect("Name: work")
        terminal.press("enter", "f9", "sandbox", "enter")
        terminal.expect("Name: audit-play")
        terminal.press("enter")
        terminal.expect("Name audit-play")
        terminal.expect("SANDBOX")
