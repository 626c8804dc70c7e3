"""--allow works wherever a request does."""

import json

import pytest

from fedtui.policy.grammar import read_policy
from fedtui.policy.tasks.recognition import recognise_tasks
from fedtui.store.templates import STARTERS, TemplateFile
from tests.support.programs import FEDTUI, run
from tests.support.samples import allow, policy, save_template, template_text, write

QUEUE_URL = "https://sqs.eu-west-1.amazonaws.com/123456789012/jobs"
QUEUE = "arn:aws:sqs:eu-west-1:123456789012:jobs"
TABLE = "arn:aws:dynamodb:eu-west-1:123456789012:table/orders"
SEND = ("--allow", "send", QUEUE_URL)
SENDS = "SQS queue jobs: send messages"


def tasks_in(text):
    return [allowed.description for allowed in recognise_tasks(text).tasks]


def sent_policy(cli, *words):
    return cli("issue", "--name", "ci", "--dry-run", *words).json["Policy"]


@pytest.mark.parametrize(
    ("profile", "operation"),
    [("broker", "GetFederationToken"), ("role", "AssumeRole"), ("sso", "GetScopedCredentials")],
)
def test_tasks_are_sent_with_every_method(aws, issuers, cli, profile, operation):
    push = ("--allow", "push", "123456789012.dkr.ecr.eu-west-1.amazonaws.com/team/app")
    assert cli("issue", "--name", "ci", "--profile", profile, "--strict", *push, *SEND).status == 0
    (call,) = aws.sent(operation)
    assert tasks_in(call["Policy"]) == ["ECR repository team/app: log in and push images with any tag", SENDS]


def test_exec_sends_them_too(aws):
    assert run(FEDTUI, "exec", "--name", "ci", *SEND, "--", "true").status == 0
    assert tasks_in(aws.sent("GetFederationToken")[0]["Policy"]) == [SENDS]


def test_check_and_can_answer_offline(cli):
    request = ("--name", "ci", "--allow", "read,write", TABLE)
    assert cli("check", "--strict", *request).status == 0
    assert cli("can", "dynamodb:Query", f"{TABLE}/index/by-date", *request).status == 0
    assert cli("can", "dynamodb:DeleteTable", TABLE, *request).status == 1
    assert cli("can", "dynamodb:GetItem", f"{TABLE}-old", *request).status == 1


def test_a_task_adds_to_the_policy_that_is_there(cli):
    statements = json.loads(sent_policy(cli, "--policy", policy(allow(Sid="Mine")), *SEND))["Statement"]
    assert (statements[0], statements[1]["Resource"]) == (allow(Sid="Mine"), QUEUE)


def test_a_saved_task_keeps_its_variables_and_their_rules(cli):
    assert cli("templates", "save", "reader", "--allow", "read", "s3://reports/{{folder}}/").status == 0
    assert tasks_in(sent_policy(cli, "reader", "--var", "folder=audit")) == [
        "S3 folder reports/audit/: list and download objects"
    ]
    for value in ("*", ""):
        refused = cli("issue", "reader", "--name", "ci", "--dry-run", "--var", f"folder={value}")
        assert refused.failed_with("variable-widens")


def test_editing_a_template_adds_a_task_and_keeps_its_comments(cli, home):
    path = save_template(home, "audit", "# For the audit.\n" + template_text())
    assert cli("templates", "edit", "audit", *SEND).status == 0
    assert path.read_text().startswith("# For the audit.\n")
    edited = sent_policy(cli, "audit")
    assert (json.loads(edited)["Statement"][0], tasks_in(edited)) == (allow(), [SENDS])
    assert "Nothing changed" in cli("templates", "edit", "audit", *SEND).err


@pytest.mark.parametrize(
    ("words", "partition"),
    [
        ((), "aws"),
        (("--region", "cn-north-1"), "aws-cn"),
        (("--profile", "gov"), "aws-us-gov"),
        (("--profile", "above-gov"), "aws-us-gov"),
        (("--role-arn", "arn:aws-eusc:iam::123456789012:role/a"), "aws-eusc"),
        (("--allow", "send", "arn:aws-cn:sqs:cn-north-1:123456789012:a"), "aws-cn"),
    ],
)
def test_an_s3_address_gets_the_issuer_s_partition(cli, home, words, partition):
    config = "[profile gov]\nregion = us-gov-west-1\n[profile above-gov]\nrole_arn = a\nsource_profile = gov\n"
    write(home / ".aws/config", config)
    assert f'"arn:{partition}:s3:::reports/*"' in sent_policy(cli, "--allow", "read", "s3://reports", *words)


def test_a_path_that_could_be_an_object_is_said_to_be_a_folder(cli):
    assert "is read as a folder" in cli("check", "--allow", "read", "s3://reports/audit").err
    assert cli("check", "--allow", "read", "s3://reports/audit/").err == ""


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("write", QUEUE), "Choose from: send (send messages), receive"),
        (("list", "s3://reports/a.csv"), "Choose from: read"),
        (("read", "arn:aws:rds:eu-west-1:123456789012:db:main"), "write a policy with --policy"),
        (("s3:GetObject", "s3://reports"), "a task and then a resource"),
        (("s3://reports", "read"), "a task and then a resource"),
    ],
)
def test_a_wrong_task_sends_nothing_and_says_what_to_write(aws, cli, words, said):
    assert cli("issue", "--name", "ci", *SEND, "--allow", *words).failed_with(said)
    assert aws.sent("GetFederationToken") == []


@pytest.mark.parametrize(
    ("starter", "tasks"),
    [
        ("s3-folder-read", ["read"]),
        ("s3-folder-write", ["read", "write"]),
        ("s3-upload-only", ["upload"]),
        ("dynamodb-table", ["read", "write"]),
        ("logs-group-read", ["read"]),
    ],
)
def test_a_starter_template_allows_exactly_its_tasks(starter, tasks):
    text = TemplateFile(starter, STARTERS / f"{starter}.toml").load().request.policy
    found = recognise_tasks(text)
    assert [allowed.task.access for allowed in found.tasks] == tasks
    assert len(found.statement_numbers) == len(read_policy(text).statements)
