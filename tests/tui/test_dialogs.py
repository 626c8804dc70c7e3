"""Where the focus is in a dialog, and what a paste does to an input."""

import json

import pytest

from fedtui.errors import FedtuiError
from fedtui.tui.dialogs.inputs import InputDialog, InputField, accept_any, checking_field
from tests.support.console import NARROW, console
from tests.support.samples import write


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


async def test_three_arns_on_three_lines_are_all_added_to_the_statement(aws):
    arns = [f"arn:aws:sqs:eu-west-1:123456789012:queue{number}" for number in range(3)]
    async with console() as user:
        await user.press("f3", "f3")
        await user.fill("Add a statement", "sqs", "SendMessage")
        await user.paste("\r".join(arns))
        await user.sees("on 3 resources")
        await user.press("enter")
        await user.back()
        assert json.loads(user.request.policy)["Statement"][0]["Resource"] == arns


async def test_lines_pasted_into_the_tables_all_become_rows(aws):
    async with console() as user:
        user.page.visit_tab("arns")
        await user.paste("ReadOnlyAccess\nViewOnlyAccess\n")
        user.page.visit_tab("tags")
        await user.paste("a=1=2\nb\nc\t3")
        assert user.request.policy_arns == ("ReadOnlyAccess", "ViewOnlyAccess")
        assert user.request.tags == (("a", "1=2"), ("b", ""), ("c", "3"))


@pytest.mark.parametrize(
    ("answers", "wrong"),
    [(("sqz", "read", "*"), "service"), (("sqs", "Sned", "*"), "actions"), (("sqs", "read", "queue"), "resources")],
)
async def test_add_statement_focuses_the_field_that_is_wrong(aws, answers, wrong):
    async with console() as user:
        await user.press("f3", "f3")
        await user.fill("Add a statement", *answers)
        await user.sees("✗")
        assert user.app.focused.name == wrong


async def test_the_values_dialog_starts_on_the_name_offers_the_region_and_focuses_a_wrong_value(aws):
    async with console("--template", "dynamodb-table") as user:
        await user.press("f4")
        await user.fill("the issuer uses eu-west-1", "contractor")
        await user.type("orders")
        assert user.app.screen.answers == {"name": "contractor", "region": "eu-west-1", "table": "orders"}
        await user.press("up")
        await user.type("*")
        await user.press("down", "enter")
        await user.sees("✗")
        assert user.app.focused.name == "region"


@pytest.mark.parametrize(("downs", "wrong"), [(1, "admin"), (2, "issuer")])
async def test_the_revoke_dialog_focuses_the_field_that_is_wrong(aws, downs, wrong):
    async with console() as user:
        await user.command("revoke")
        await user.sees("Admin profile")
        await user.type("audit")
        await user.press(*["down"] * downs)
        await user.type("nonsense")
        await user.press(*["up"] * downs, "enter")
        await user.sees("✗")
        assert user.app.focused.name == wrong


def long_name(number):
    return f"example-corporation-platform-engineering-team{number}-production-workloads-AdministratorAccess"


async def test_300_profiles_that_differ_in_the_middle_can_be_told_apart_and_found(aws, profiles):
    sections = [
        f"[profile {long_name(number)}]\nsso_start_url = https://example.invalid/start\nsso_region = eu-west-1\n"
        f"sso_account_id = {555000000000 + number}\nsso_role_name = Role{number % 7}\n"
        for number in range(300)
    ]
    write(profiles / "config", "".join(sections))
    async with console("--profile", "broker", size=NARROW) as user:
        await user.press("f9")
        await user.sees("team0-", "team1-", "555000000001")
        for query, number in (("admin team1 prod", 1), ("555000000042", 42), ("role3 team17", 17)):
            await user.press("ctrl+u")
            await user.paste(query)
            assert user.app.screen.shown[0].name == long_name(number)
            await user.sees(f"team{number}-")
