"""Where the focus is in a dialog, and what a paste does to an input."""

import pytest

from fedtui.errors import FedtuiError
from fedtui.tui.dialogs.inputs import InputDialog, InputField, accept_any, checking_field
from tests.support.console import console


async def test_a_stray_key_does_not_replace_a_value_that_is_kept(aws):
    fields = [InputField("name", "Name", "audit", keep_value=True)]
    async with console() as user:
        dialog = InputDialog("Ask", fields, {"ok": "OK"}, check=accept_any, start_on="ok")
        await user.app.push_screen(dialog)
        await user.press("x")
        assert (dialog.answers, user.app.focused.name) == ({"name": "audit"}, "ok")
        await user.press("up", "x")
        assert dialog.answers == {"name": "auditx"}


async def test_the_focus_goes_to_the_field_that_is_wrong(aws):
    def check(_button, _answers):
        with checking_field("second"):
            raise FedtuiError("That is wrong.")

    fields = [InputField("first", "First"), InputField("second", "Second")]
    async with console() as user:
        await user.app.push_screen(InputDialog("Ask", fields, {"ok": "OK"}, check=check))
        await user.press("enter")
        await user.sees("That is wrong.")
        assert user.app.focused.name == "second"


@pytest.mark.parametrize("line_end", ["\n", "\r", "\u2028"])
async def test_a_one_line_input_takes_a_whole_paste_or_refuses_it(aws, line_end):
    async with console() as user:
        await user.paste(f"{line_end}audit{line_end}")
        assert user.request.name == "audit"
        await user.paste(f"one{line_end}two")
        await user.is_told("Nothing was pasted. The text has 2 lines")
        assert user.request.name == "audit"
