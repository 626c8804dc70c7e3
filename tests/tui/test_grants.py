"""A request's grants in words: tasks as tasks, and nothing else hidden."""

import json

import pytest

from fedtui.policy.lint import INLINE, RISK_CODES, marked_grants
from fedtui.policy.tasks.addresses import read_resource
from fedtui.policy.tasks.allowed import choose_tasks
from fedtui.policy.tasks.statements import add_tasks
from fedtui.request.fields import Request
from fedtui.tui.panes.grants import RISK_LABELS
from tests.policy.tasks.examples import IRELAND, every_task, label
from tests.support.grants import grant_lines
from tests.support.samples import allow, deny, policy

TABLE = "arn:aws:dynamodb:eu-west-1:123456789012:table/orders"
INSTANCE = "arn:aws:ec2:eu-west-1:123456789012:instance/i-0123456789abcdef0"
PARAMETER = "arn:aws:ssm:eu-west-1:123456789012:parameter/host"
TABLE_READ = "DynamoDB table orders in eu-west-1, account 123456789012 may get, query and scan items"
OUTLIVES = "! access can last longer than the token"


def tasks(access, address):
    return choose_tasks(access, read_resource(address, IRELAND))


def lines(text):
    return grant_lines(Request(policy=text))


@pytest.mark.parametrize("allowed", every_task(), ids=label)
def test_each_task_is_one_row_that_keeps_its_risk(allowed):
    text = add_tasks("", [allowed], 2048)
    (line,) = lines(text)
    assert line.startswith(allowed.resource.description)
    assert allowed.task.summary in line
    assert (" ! " in line) == any(row.risk for row in marked_grants(text)[INLINE])


def test_denies_come_first_then_tasks_then_the_rest():
    text = add_tasks(policy(allow("sqs:SendMessage", "*"), deny()), tasks("read,write", TABLE), 2048)
    first, second, third = lines(text)
    assert first.startswith("DENY s3 read · GetObject on ")
    assert second == f"{TABLE_READ} may add, change and delete items"
    assert third == "sqs write · SendMessage on everything"


def test_an_action_added_to_a_task_s_statement_is_shown_with_its_risk():
    document = json.loads(add_tasks("", tasks("read", TABLE), 2048))
    document["Statement"][0]["Action"].append("dynamodb:Delete*")
    task, rest = lines(json.dumps(document))
    assert task == TABLE_READ
    assert rest.startswith("dynamodb ")
    assert "write" in rest
    assert " ! " in rest


def test_a_task_s_actions_are_not_repeated_beside_another_action_on_its_resource():
    text = add_tasks(policy(allow("dynamodb:PutItem", TABLE)), tasks("read", TABLE), 2048)
    document = json.loads(text)
    document["Statement"][0]["Resource"] = document["Statement"][1]["Resource"]
    task, rest = lines(json.dumps(document))
    assert (task, rest.partition(" on ")[0]) == (TABLE_READ, "dynamodb write · PutItem")


def test_a_task_that_lacks_a_part_is_not_called_a_task():
    document = json.loads(add_tasks("", tasks("read", TABLE), 2048))
    del document["Statement"][0]["Action"][0]
    assert [line.split()[0] for line in lines(json.dumps(document))] == ["dynamodb", "kms"]


def test_only_the_task_that_causes_a_risk_is_marked():
    text = add_tasks("", [*tasks("read", PARAMETER), *tasks("session", INSTANCE)], 2048)
    assert {line.split()[0]: line.endswith(OUTLIVES) for line in lines(text)} == {"SSM": False, "EC2": True}


def test_a_wildcard_for_the_region_or_the_account_is_said_in_words():
    (line,) = lines(add_tasks("", tasks("send", "arn:aws:sqs:*:*:jobs"), 2048))
    assert line == "SQS queue jobs in every region, every account may send messages"


def test_every_risk_has_a_label():
    assert set(RISK_LABELS) == set(RISK_CODES)
