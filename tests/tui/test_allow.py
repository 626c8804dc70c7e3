"""Allowing access with F3: from a resource to its tasks, and by service and action."""

import json

import pytest
from textual import events

from tests.support.console import NARROW, console
from tests.support.grants import grant_lines
from tests.support.samples import configure, deny, policy

PLACE = "in eu-west-1, account 123456789012"
TABLE = "arn:aws:dynamodb:eu-west-1:123456789012:table/orders"
QUEUE = "https://sqs.eu-west-1.amazonaws.com/123456789012/jobs"
IMAGE = "123456789012.dkr.ecr.eu-west-1.amazonaws.com/team/app:1.0"
DATABASE = "arn:aws:rds:eu-west-1:123456789012:db:main"
SENDS = f"SQS queue jobs {PLACE} may send messages"


def granted(user):
    return grant_lines(user.request)


async def choose(user, text):
    """Open the dialog, paste the text, and take the first row."""
    await user.press("f3")
    await user.sees("Allow access to a resource")
    await user.paste(text)
    await user.press("enter")
    await user.sees("What may the holder do?")


async def test_an_address_and_a_tick_add_what_was_shown_and_undo_takes_it_back(aws):
    async with console("--name", "maria", size=NARROW) as user:
        await user.sees("Press F3 to begin")
        await choose(user, QUEUE)
        await user.sees(f"SQS queue jobs · {PLACE}", "[ ] send", "[ ] receive")
        await user.press("enter")
        await user.sees("Nothing is ticked")
        await user.press("space")
        await user.sees("[x] send", "Allow sqs:SendMessage", "For encrypted data", "of 2,048 characters")
        shown = user.text
        await user.press("enter")
        await user.back()
        assert (granted(user), user.codes) == ([SENDS], [])
        assert f"would have {len(user.request.sent_policy)} of" in shown
        await user.press("ctrl+z")
        assert user.request.policy == ""


async def test_the_mouse_chooses_a_kind_and_ticks(aws):
    async with console(size=NARROW) as user:
        await user.press("f3")
        await user.click("DynamoDB table")
        await user.sees("Region   eu-west-1", "Account  123456789012")
        await user.type("orders")
        for text in ("get, query", "add, change", "get, query", "Add (Enter)"):
            await user.click(text)
        await user.back()
        assert granted(user) == [f"DynamoDB table orders {PLACE} may add, change and delete items"]


async def test_the_second_half_of_a_double_click_changes_no_tick(aws):
    async with console(size=NARROW) as user:
        await choose(user, QUEUE)
        await user.pilot.double_click("TickList", offset=(12, 0))
        await user.sees("[x] send")


@pytest.mark.parametrize(
    ("role", "account"),
    [("arn:aws:iam::210987654321:role/ci", "210987654321"), ("arn:aws:iam::{{account}}:role/ci", "{{account}}")],
)
async def test_the_account_is_the_role_s_and_the_region_can_be_changed(aws, role, account):
    async with console("--role", role) as user:
        await choose(user, "queue")
        await user.type("jobs")
        await user.press("tab")
        await user.type("ireland")
        await user.press("enter")
        await user.sees("✗ Enter a region")
        await user.press("ctrl+u")
        await user.type("us-west-2")
        await user.press("enter", "1", "enter")
        await user.back()
        assert granted(user) == [f"SQS queue jobs in us-west-2, account {account} may send messages"]


async def test_a_region_that_no_setting_gives_is_asked_for(aws, monkeypatch):
    monkeypatch.delenv("AWS_DEFAULT_REGION")
    async with console() as user:
        await choose(user, "queue jobs")
        assert user.app.focused.placeholder == "such as eu-west-1"
        assert user.app.focused.value == ""


async def test_an_s3_path_is_offered_as_a_folder_and_as_an_object(aws):
    async with console(size=NARROW) as user:
        await user.press("f3")
        await user.paste("s3://reports/audit")
        await user.sees("S3 folder reports/audit/", "S3 object reports/audit")
        await user.press("down", "enter")
        await user.sees("only this one object")
        await user.press("1", "enter")
        await user.back()
        assert granted(user) == ["S3 object reports/audit may download the object"]


async def test_several_addresses_are_taken_in_turn_and_going_back_keeps_the_rest(aws):
    async with console(size=NARROW) as user:
        await choose(user, f"{QUEUE}\r\n{TABLE}\r\n{DATABASE}\r\n{IMAGE}\r\n")
        await user.sees("(1 of 4)")
        await user.press("1", "enter")
        await user.sees("(2 of 4)")
        await user.press("escape")
        await user.sees("these 3 resources")
        await user.press("enter")
        await user.click("Skip")
        await user.fill("by service and action (2 of 3)", "RebootDBInstance")
        await user.sees("(3 of 3)")
        await user.press("2", "enter")
        await user.back()
        assert granted(user) == [
            SENDS,
            f"ECR repository team/app {PLACE} may log in and push images with any tag",
            f"rds write · RebootDBInstance on {DATABASE}",
        ]


async def test_a_line_that_is_no_address_is_neither_dropped_nor_joined_to_a_key(aws):
    async with console(size=NARROW) as user:
        await user.press("f3")
        await user.paste("s3://reports/audit/\norders")
        await user.press("enter")
        await user.sees("✗ Address 2 of 2", '"orders"')


async def test_an_address_pasted_after_another_is_a_second_resource(aws):
    async with console() as user:
        await user.press("f3")
        await user.paste("s3://reports/audit/")
        await user.paste("s3://reports/2030/")
        await user.sees("these 2 resources")


async def test_a_risk_and_too_long_a_policy_are_shown_before_adding(aws):
    nearly_full = policy(deny(resource=f"arn:aws:s3:::reports/{'x' * 1700}"))
    async with console("--policy", nearly_full, size=NARROW) as user:
        await choose(user, "arn:aws:ec2:eu-west-1:123456789012:instance/i-0123456789abcdef0")
        await user.press("space")
        await user.sees("│ ! ", "StartSession", "✗ The policy would have", "Add (Enter)")


async def test_variables_are_kept_and_filled_in_later(aws):
    async with console("--name", "maria") as user:
        await choose(user, "s3://reports/{{folder}}/")
        await user.press("2")
        await user.sees("on arn:aws:s3:::reports/{{folder}}/*")
        await user.press("enter")
        await user.is_told("F4 sets the variables")
        await user.press("f4")
        await user.fill("folder", "audit")
        await user.back()
        await user.sees("S3 folder reports/audit/", "may list and download objects")
        assert user.codes == []


async def test_what_is_allowed_already_is_not_added_again(aws):
    async with console("--allow", "send", QUEUE) as user:
        before = user.request.policy
        await choose(user, QUEUE)
        await user.press("1")
        await user.sees("already allows this")
        await user.press("enter")
        await user.is_told("already allows send")
        assert user.request.policy == before


async def test_a_broken_policy_is_left_as_it_is(aws):
    async with console() as user:
        user.page.rewrite_policy('{"Statement": [')
        await choose(user, QUEUE)
        await user.press("1", "enter")
        await user.sees("✗ The policy cannot be read")
        assert user.request.policy == '{"Statement": ['


async def test_keys_typed_ahead_through_three_resources_all_arrive(aws):
    named = {"\r": "enter", " ": "space", "/": "slash"}
    async with console("--name", "maria", size=NARROW) as user:
        for typed in ("table\rorders\r12\r", "queue jobs\r \r", "push\rteam/app\r2\r"):
            user.app.post_message(events.Key("f3", None))
            for character in typed:
                user.app.post_message(events.Key(named.get(character, character), character))
        await user.until(lambda: "PutImage" in user.request.policy)
        assert [line.partition(" in ")[0] for line in granted(user)] == [
            "DynamoDB table orders",
            "SQS queue jobs",
            "ECR repository team/app",
        ]
        assert user.request.name == "maria"


async def test_the_way_by_action_follows_a_rebound_key(aws, home):
    configure(home, '[keys]\nadd_statement = "f11"\n')
    async with console() as user:
        await user.press("f11")
        await user.sees("F11 By service and action")
        await user.press("f11")
        await user.sees("Add a statement by service and action")


async def test_a_level_says_what_it_left_out_and_named_dangers_come_first(aws):
    async with console(size=NARROW) as user:
        await user.press("f3")
        await user.paste(TABLE)
        await user.press("f3")
        await user.sees("Add a statement by service and action")
        await user.type("list read write ")
        await user.sees("Left out: 2 actions that can delete", "DeleteTable")
        await user.type("DeleteTable ")
        await user.sees("on 1 resource: DeleteTable, ", " more")
        await user.press("enter")
        await user.back()
        assert json.loads(user.request.policy)["Statement"][0]["Resource"] == TABLE


async def test_the_way_by_action_warns_of_a_risk(aws):
    async with console(size=NARROW) as user:
        await user.press("f3", "f3")
        await user.fill("Add a statement", "s3", "DeleteBucket")
        await user.type("*")
        await user.sees("! Warning: can delete resources.")


async def test_grants_and_the_issued_view_show_a_task_in_words_and_enter_lists_its_actions(aws):
    async with console("--name", "maria", "--allow", "send", QUEUE) as user:
        await user.sees("▸ SQS queue jobs", PLACE, "may send messages")
        assert "kms write" not in user.text
        await user.click("▸ SQS queue jobs")
        await user.sees("    sqs:SendMessage", "    kms:Decrypt", "if kms:ViaService")
        await user.issue()
        await user.press("f2")
        await user.sees("Revoke", "SQS queue jobs", "may send messages")


async def test_delete_in_grants_removes_a_task_of_the_highlighted_resource_and_undo_brings_it_back(aws):
    words = ("--allow", "send", QUEUE, "--allow", "read", "s3://reports/{{folder}}/", "--var", "folder=audit")
    async with console("--name", "maria", *words, size=NARROW) as user:
        before = user.request.policy
        await user.press("f6", "down", "delete")
        await user.sees("Remove access", "s3:GetObject", "send on SQS queue jobs")
        await user.press("enter")
        await user.is_told("Removed read on S3 folder reports/{{folder}}/")
        assert granted(user) == [SENDS]
        await user.press("ctrl+z")
        assert user.request.policy == before


async def test_a_policy_without_tasks_says_where_to_remove_a_statement(aws):
    async with console("--policy", policy(deny())) as user:
        await user.command("Remove access")
        await user.is_told("no task to remove")
