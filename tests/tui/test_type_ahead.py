"""Keys that arrive together with the key that submits a dialog."""

import threading

import pytest
from textual import events

from fedtui.errors import FedtuiError
from fedtui.tui.dialogs.inputs import InputDialog, InputField, accept_any
from tests.support.console import console


def send_together(user, *keys):
    for key in keys:
        user.app.post_message(events.Key(key, key if len(key) == 1 else None))


@pytest.mark.parametrize("start_on", ["name", "ok"])
async def test_keys_sent_with_the_enter_that_submits_a_dialog_reach_the_form(aws, start_on):
    async with console() as user:
        dialog = InputDialog("Ask", [InputField("name", "Name")], {"ok": "OK"}, check=accept_any, start_on=start_on)
        user.app.start("ask", lambda: user.app.push_screen_wait(dialog))
        await user.sees("Ask")
        send_together(user, "enter", *"audit")
        await user.sees("Name audit")
        assert (user.request.name, dialog.answers) == ("audit", {"name": ""})


@pytest.mark.parametrize(
    ("ending", "in_form", "in_dialog"), [("accept", "ab", ""), ("refuse", "", "ab"), ("esc", "", "ab")]
)
async def test_keys_wait_for_a_slow_check_unless_esc_cancels_it(aws, monkeypatch, ending, in_form, in_dialog):
    monkeypatch.setattr("fedtui.tui.type_ahead._LONGEST_PAUSE_SECONDS", 0.2)
    answered = threading.Event()

    def check(_button, _answers):
        answered.wait()
        if ending == "refuse":
            raise FedtuiError("That is wrong.")

    async with console() as user:
        dialog = InputDialog("Ask", [InputField("name", "Name")], {"ok": "OK"}, check=check)
        user.app.start("ask", lambda: user.app.push_screen_wait(dialog))
        await user.sees("Ask")
        send_together(user, "enter", "a", "b")
        await user.until(lambda: user.app._pause and user.app._pause.is_overdue)
        if ending == "esc":
            send_together(user, "escape")
            await user.back()
        answered.set()
        await user.until(lambda: (user.request.name, dialog.answers["name"]) == (in_form, in_dialog))
