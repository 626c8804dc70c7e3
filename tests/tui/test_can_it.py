import json

from fedtui.policy.layout import minify
from fedtui.policy.tasks.recognition import recognise_tasks
from tests.support.console import NARROW, console
from tests.support.denials import BUCKET, OBJECT, QUEUE, error, folder_log
from tests.support.samples import POLICY, REQUEST, allow, deny, policy


async def paste_error(user, text, *expected):
    await user.press("ctrl+t")
    await user.sees("Can it?")
    await user.paste(text)
    await user.sees(*expected)


def tasks_in(user):
    return [(task.task.access, task.resource.name) for task in recognise_tasks(user.request.policy).tasks]


async def test_one_key_adds_the_task_that_covers_a_pasted_error_and_one_undoes_it(aws):
    async with console(*REQUEST, size=NARROW) as user:
        await paste_error(user, folder_log(count=10), "--allow read s3://reports/payroll/", "covers more", "F8")
        await user.press("f3")
        await user.is_told("Added read on S3 folder reports/payroll/")
        await user.back()
        assert tasks_in(user) == [("read", "reports/payroll/")]
        await user.press("ctrl+z")
        assert json.loads(user.request.policy) == json.loads(POLICY)


async def test_another_key_adds_only_the_denied_action(aws):
    async with console(*REQUEST) as user:
        await paste_error(user, error(), "Add only: allow s3:GetObject")
        await user.press("f8")
        await user.is_told("Added s3:GetObject")
        assert json.loads(user.request.policy)["Statement"] == [allow(), allow(resource=OBJECT)]


async def test_an_action_that_two_tasks_share_gets_only_its_statement(aws):
    async with console(*REQUEST) as user:
        await paste_error(user, error("sqs:GetQueueUrl", QUEUE), "F3 Add: allow sqs:GetQueueUrl")
        await user.click("Add: allow sqs:GetQueueUrl")
        await user.is_told("Added sqs:GetQueueUrl")
        assert json.loads(user.request.policy)["Statement"][-1] == allow("sqs:GetQueueUrl", QUEUE)


async def test_tasks_are_not_offered_for_only_some_of_the_denials(aws):
    log = error("s3:PutObject") + "\n" + error("s3:PutObject", f"{BUCKET}/payroll/")
    async with console(*REQUEST) as user:
        await paste_error(user, log, "F3 Add: allow s3:PutObject", "and 1 more")


async def test_a_denied_listing_asks_for_the_folder_and_keeps_the_template_s_variables(aws):
    async with console("--template", "s3-folder-read", "--var=bucket=reports", "--var=folder=audit") as user:
        await paste_error(user, error("s3:ListBucket", BUCKET), "a condition", "Choose a folder")
        await user.press("f3")
        await user.fill("Allow a folder", "/")
        await user.sees("Enter a folder in this bucket")
        await user.fill("Allow a folder", "payroll")
        await user.is_told("{{bucket}}")
        assert ("list", "{{bucket}}/payroll/") in tasks_in(user)


async def test_nothing_is_added_against_a_deny(aws):
    document = policy(allow(), deny(resource=OBJECT))
    async with console("--name", "audit", "--policy", document) as user:
        await paste_error(user, error(), "a Deny in the session policy")
        await user.press("f3")
        await user.is_told("would not fix")
        assert json.loads(user.request.policy) == json.loads(document)


async def test_it_asks_for_an_action_and_says_what_one_looks_like(aws):
    async with console(*REQUEST) as user:
        await user.press("ctrl+t")
        await user.fill("Enter an action and a resource", "can it read?", "s3://reports/")
        await user.sees("Enter one action, such as s3:GetObject")


async def test_a_task_that_fits_by_merging_is_offered_and_the_merging_is_said(aws):
    statements = [allow("sqs:SendMessage", f"{QUEUE}-{number}") for number in range(19)]
    full = policy(*statements)
    assert 1950 < len(minify(full)) <= 2048
    async with console("--name", "audit", "--policy", full) as user:
        await paste_error(user, error(), "Add the task")
        assert ("no room" in user.text, "Add only" in user.text) == (False, False)
        await user.press("f3")
        await user.is_told("statements were merged")
        assert len(minify(user.request.policy)) <= 2048
