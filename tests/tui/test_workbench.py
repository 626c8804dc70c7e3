import json

from tests.support.console import NARROW, console
from tests.support.samples import POLICY, REQUEST, allow, deny, policy


async def test_a_typo_is_marked_in_the_gutter_fixed_by_one_key_and_undone(aws):
    async with console("--name", "audit", "--policy", policy(allow("s3:PutObjet"))) as user:
        await user.sees('6!       "Action"')
        await user.press("tab", "tab", *["down"] * 5)
        await user.sees('F8 Fix  ! "s3:PutObjet"')
        await user.press("f8")
        await user.sees('"s3:PutObject"', "Nothing to fix")
        await user.press("ctrl+z")
        await user.settle()
        assert user.codes == ["unknown-action"]


async def test_a_policy_is_written_from_nothing_by_completion(aws):
    steps = [
        ('{"Ver', "Version"),
        ('"', "2012-10-17"),
        (', "Sta', "Statement"),
        ('{"Eff', "Effect"),
        ('"A', "Allow"),
        (', "Act', "Action"),
        ('"sq', "Amazon SQS"),
        ("sendm", "write · deliver a message"),
        (', "Res', "Resource"),
        ('"', "123456789012:QueueName"),
    ]
    async with console("--name", "audit") as user:
        await user.press("tab", "tab")
        for typed, offered in steps:
            await user.type(typed)
            await user.sees(offered)
            await user.settle()
            await user.press("tab" if len(typed) == 1 else "enter")
        await user.type('jobs"}}')
        await user.sees("Nothing to fix")
        assert json.loads(user.request.policy)["Statement"] == allow(
            "sqs:SendMessage", "arn:aws:sqs:*:123456789012:jobs"
        )


async def test_add_statement_builds_one_from_a_level(aws):
    async with console(*REQUEST, size=NARROW) as user:
        await user.press("f3", "f3")
        await user.fill("Add a statement", "dynamodb", "read", "arn:aws:dynamodb:*:*:table/orders")
        await user.back()
        first, added = json.loads(user.request.policy)["Statement"]
        assert (first, "dynamodb:GetItem" in added["Action"], "dynamodb:PutItem" in added["Action"], user.codes) == (
            allow(),
            True,
            False,
            [],
        )


async def test_grants_show_denies_and_managed_policies_and_expand_wildcards(account):
    managed = "arn:aws:iam::aws:policy/AmazonS3ReadOnlyAccess"
    async with console("--policy", policy(allow("sqs:Send*", "*"), deny()), "--policy-arns", managed) as user:
        await user.sees("DENY s3 read", "AmazonS3ReadOnlyAccess", "s3 list, read", "only what the issuer may do")
        await user.click("sqs write")
        await user.sees("    SendMessage write")


async def test_a_grant_that_wraps_keeps_its_indent_at_any_width(aws):
    queue = f"arn:aws:sqs:eu-west-1:123456789012:{'q' * 60}"
    async with console("--policy", policy(allow("sqs:SendMessage", queue))) as user:
        await user.sees("│   on arn:aws:sqs:eu-west-1:123456789012:  ", "│      qqqqq")
        await user.pilot.resize_terminal(*NARROW)
        await user.click(" Grants ")
        await user.sees("│   on arn:aws:sqs:eu-west-1:123456789012:  ", f"│      {'q' * 60} ")


async def test_a_long_summary_says_how_much_more_there_is_and_opens(aws):
    many = policy(
        *(
            allow("sqs:SendMessage", f"arn:aws:sqs:*:*:q{n}", Condition={"Null": {"aws:userid": False}})
            for n in range(22)
        )
    )
    async with console("--policy", many, size=NARROW) as user:
        await user.click(" Grants ")
        await user.press("end")
        await user.click("And 2 more")
        await user.press("end")
        await user.sees("on q21")


async def test_can_it_answers_as_it_is_typed_and_asks_iam_on_request(account, monkeypatch):
    account.use(account.user(["iam:SimulatePrincipalPolicy"]), monkeypatch)
    async with console(*REQUEST) as user:
        await user.press("ctrl+t")
        await user.fill("Can it?", "s3:GetObject", "arn:aws:s3:::reports/audit")
        await user.sees("Implicit deny")
        await user.type("/a")
        await user.sees("✓ Allow", "statement 1 of inline policy")
        await user.click("Include the issuer")
        await user.sees("The issuer's own policies: implicit deny")


async def test_shrink_shows_the_difference_and_the_saving_first(aws):
    async with console("--policy", policy(allow(Sid="First"), allow())) as user:
        before = user.request.policy
        await user.press("f5")
        await user.sees("saved", '- "Sid": "First"')
        assert user.request.policy == before
        await user.press("enter")
        await user.back()
        assert json.loads(user.request.policy)["Statement"] == allow()


async def test_a_pasted_150_kb_policy_is_checked_and_can_be_edited_and_undone(aws):
    large = policy(*(allow(resource=f"arn:aws:s3:::reports/{number}/*") for number in range(1700)))
    async with console("--name", "audit", "--policy", POLICY) as user:
        await user.press("tab", "tab", "f7")
        await user.paste(large)
        assert (len(large) > 150_000, user.codes, json.loads(user.request.policy)) == (
            True,
            ["too-long", "packed-size"],
            json.loads(large),
        )
        await user.type(" ")
        await user.press("ctrl+z", "ctrl+z")
        await user.settle()
        assert json.loads(user.request.policy) == json.loads(POLICY)


async def test_add_statement_writes_what_is_meant_by_reading_and_writing_a_folder(aws):
    async with console("--name", "audit") as user:
        await user.press("f3", "f3")
        await user.fill("Add a statement", "s3", "read write", "s3://reports/audit")
        await user.back()
        objects, listing = json.loads(user.request.policy)["Statement"]
        assert (len(objects["Action"]), listing["Condition"], user.codes) == (
            7,
            {"StringLike": {"s3:prefix": "audit/*"}},
            [],
        )
        await user.press("ctrl+t")
        await user.fill("Can it?", "s3:ListBucket", "s3://reports/payroll")
        await user.sees("statement 2", "a condition failed", "allows listing only")


async def test_a_managed_policy_s_bare_name_stands_for_its_arn(account):
    async with console("--name", "audit", "--policy-arns", "AmazonS3ReadOnlyAccess") as user:
        await user.sees("s3 list, read")
        await user.issue()
        assert user.app.model.tokens.latest.record.request.policy_arns == (
            "arn:aws:iam::aws:policy/AmazonS3ReadOnlyAccess",
        )


async def test_a_pasted_error_is_explained_and_one_key_adds_its_statement_which_undo_takes_back(aws):
    other = "arn:aws:s3:::reports/payroll/{{a}}.csv"
    error = f'User: x is not authorized to\nperform: s3:GetObject on resource: "{other}"\n'
    error += "because no session policy allows it"
    async with console(*REQUEST, size=NARROW) as user:
        await user.press("ctrl+t")
        await user.sees("paste an AccessDenied")
        await user.paste(error)
        await user.sees("The cause is the session policy", "F3 Add: allow s3:GetObject")
        assert [line.value for line in user.app.screen.lines[:2]] == ["s3:GetObject", other]
        await user.press("f3")
        await user.is_told("Added s3:GetObject")
        await user.issue()
        assert json.loads(aws.sent()[0]["Policy"])["Statement"] == [allow(), allow(resource=other)]
        await user.click(" Policy ")
        await user.press("ctrl+z")
        assert json.loads(user.request.policy) == json.loads(POLICY)
