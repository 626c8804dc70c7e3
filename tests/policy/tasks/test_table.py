"""Every task is held to AWS's list of actions, and to what a task promises."""

import re
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.policy import catalogue
from fedtui.policy.evaluate import Decision, evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify
from fedtui.policy.lint import lint
from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, SCOPED_SESSION
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.permission import can_apply
from fedtui.policy.tasks.recognition import recognise_tasks
from fedtui.policy.tasks.statements import add_tasks, stated_permissions
from fedtui.request.size import MOST_CHARACTERS
from tests.policy.tasks.examples import LOCATIONS, every_task, label
from tests.support.samples import allow, codes, deny, policy

TASKS = list(every_task())
each_task = pytest.mark.parametrize("allowed", TASKS, ids=label)


def policy_for(*tasks, most=MOST_CHARACTERS):
    return add_tasks("", tasks, most)


def allows(text, action, resource, context=None):
    context = {key.lower(): [value] for key, value in (context or {}).items()}
    return evaluate({"inline": read_policy(text)}, action, resource, context).decision is Decision.ALLOW


def meaningful(text):
    return {single for single in stated_permissions(read_policy(text)) if can_apply(single.action, single.resource)}


def task(name):
    return next(allowed for allowed in TASKS if label(allowed) == name)


@each_task
def test_every_action_arn_form_and_condition_key_is_in_aws_s_list(allowed):
    for permission in allowed.permissions():
        actions = [action for name in permission.actions for action in catalogue.expand(name)]
        assert [action.full_name for action in actions] == list(permission.actions)
        for action in actions:
            assert any(action.acts_on(resource) for resource in permission.resources), action.full_name
            assert permission.condition is None or permission.condition.key in catalogue.keys_of(action)
        for resource in permission.resources:
            if label(allowed) == "write log group":  # AWS checks the stream's ARN, and the emulator the group's.
                resource = resource.removesuffix(":*") + ":*"
            assert any(action.acts_on(resource) for action in actions), resource


@each_task
def test_no_task_deletes_reconfigures_or_shares_its_resource(allowed):
    on_contents = {
        *("s3:PutObject", "s3:PutObjectTagging", "s3:DeleteObject"),
        *("dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem", "sqs:DeleteMessage", "ecr:PutImage"),
        *("logs:CreateLogStream", "logs:PutLogEvents", "kinesis:PutRecord", "kinesis:PutRecords"),
    }
    for name in {single.action for single in allowed.single_permissions()} - on_contents:
        assert catalogue.expand(name)[0].level not in ("permissions", "tagging")
        assert not re.search(r":(Put|Set|Add|Create|Update|Modify|Delete|Purge|Schedule|Disable|Remove)", name)


@pytest.mark.parametrize("location", LOCATIONS, ids=lambda location: location.partition)
@pytest.mark.parametrize("principal", [FEDERATED_USER, ROLE_SESSION, SCOPED_SESSION])
def test_only_a_shell_gets_a_finding(location, principal):
    for allowed in every_task(location):
        expected = ["outlives-token"] if allowed.task.access == "session" else []
        assert codes(lint(policy_for(allowed), partition=location.partition, principal=principal)) == expected


@each_task
def test_a_neighbour_whose_name_starts_the_same_is_not_reached(allowed):
    text, arn = policy_for(allowed), allowed.resource.arn.removesuffix(resources.ANY_SECRET_SUFFIX).removesuffix("/")
    endings = ["2", "-old", ".bak", "-old/file", "2/index/by-date", "2:live", "2:log-stream:a"]
    if allowed.resource.kind is resources.SECRET:
        assert allows(text, "secretsmanager:GetSecretValue", f"{arn}-AbCdEf")
        endings = [f"{ending}-AbCdEf" for ending in ("2", "-old", "-backup", "/admin")]
    elif allowed.resource.kind in (resources.ECR_REPOSITORY, resources.LOG_GROUP, resources.SSM_PARAMETER):
        endings.append("/below")
    own_actions = [single.action for single in allowed.single_permissions() if single.resource.startswith(arn)]
    for action in own_actions:
        assert [ending for ending in endings if allows(text, action, arn + ending)] == []


def test_listing_a_folder_reaches_no_other_folder():
    text = policy_for(task("read S3 folder"))
    prefixes = ["audit/", "audit/2030/", "audit", "audit-old/", ""]
    listed = [name for name in prefixes if allows(text, "s3:ListBucket", "arn:aws:s3:::reports", {"s3:prefix": name})]
    assert listed == ["audit/", "audit/2030/"]


def test_kms_is_allowed_only_through_the_task_s_own_service():
    text, key = policy_for(task("read DynamoDB table"), task("send SQS queue")), "arn:aws:kms:eu-west-1:1:key/k"

    def through(service, action):
        return allows(text, action, key, {"kms:ViaService": f"{service}.eu-west-1.amazonaws.com"})

    assert [through(service, "kms:Decrypt") for service in ("dynamodb", "sqs", "s3")] == [True, True, False]
    assert [through(service, "kms:GenerateDataKey") for service in ("dynamodb", "sqs")] == [False, True]
    assert not allows(text, "kms:Decrypt", key)


def test_a_profile_s_models_are_reached_only_through_it():
    allowed = task("invoke Bedrock inference profile")
    text, model = policy_for(allowed), "arn:aws:bedrock:eu-central-1::foundation-model/anthropic.claude"
    assert allows(text, "bedrock:InvokeModel", model, {"bedrock:InferenceProfileArn": allowed.resource.arn})
    assert not allows(text, "bedrock:InvokeModel", model, {"bedrock:InferenceProfileArn": allowed.resource.arn + "0"})
    assert not allows(text, "bedrock:InvokeModel", model)


def test_through_a_profile_only_foundation_models_are_reached():
    allowed = task("invoke Bedrock inference profile")
    text, context = policy_for(allowed), {"bedrock:InferenceProfileArn": allowed.resource.arn}
    assert allows(text, "bedrock:InvokeModel", "arn:aws:bedrock:::foundation-model/anthropic.claude", context)
    forms = catalogue.expand("bedrock:InvokeModel")[0].forms
    reached = [form for form in forms if allows(text, "bedrock:InvokeModel", filled_in(form), context)]
    assert reached == ["arn:${Partition}:bedrock:${Region}::foundation-model/${ResourceId}"]


def filled_in(form):
    return re.sub(r"\$\{\w+\}", "x", form.replace("${Partition}", "aws"))


@pytest.mark.parametrize("name", ["invoke Bedrock inference profile", "invoke Bedrock application profile"])
def test_a_profile_that_is_invoked_can_be_read_and_no_other(name):
    text, profile = policy_for(task(name)), task(name).resource.arn
    assert allows(text, "bedrock:GetInferenceProfile", profile)
    assert not allows(text, "bedrock:GetInferenceProfile", profile + "0")


def test_the_holder_can_end_their_own_shell_and_no_other():
    text, session = policy_for(task("session EC2 instance")), "arn:aws:ssm:eu-west-1:1:session/maria-0a1b"
    for starter, expected in (("1:maria", True), ("1:maria2", False)):
        context = {"aws:userid": "1:maria", "ssm:resourceTag/aws:ssmmessages:session-id": starter}
        assert allows(text, "ssm:TerminateSession", session, context) is expected


@pytest.mark.parametrize("location", LOCATIONS[:2], ids=lambda location: location.partition)
def test_any_five_of_the_longest_tasks_fit(location):
    longest_by_service = {}
    for allowed in sorted(every_task(location), key=lambda allowed: len(minify(policy_for(allowed)))):
        longest_by_service[allowed.resource.kind.service, allowed.task.access == "write"] = allowed
    longest = sorted(longest_by_service.values(), key=lambda allowed: len(minify(policy_for(allowed))))[-9:]
    for five in combinations(longest, 5):
        assert len(minify(policy_for(*five))) <= MOST_CHARACTERS, list(map(label, five))


def renamed(allowed, number):
    """The same task on another resource of the same kind."""
    return replace(allowed, resource=replace(allowed.resource, name=f"n{number}{allowed.resource.name}"))


some_tasks = st.lists(st.builds(renamed, st.sampled_from(TASKS), st.integers(1, 2)), min_size=5, max_size=5)


@given(some_tasks)
def test_five_tasks_fit_when_they_are_added_one_by_one(tasks):
    text = ""
    for allowed in tasks:
        text = add_tasks(text, [allowed], MOST_CHARACTERS)
    assert len(minify(text)) <= MOST_CHARACTERS
    assert meaningful(text) == meaningful(policy_for(*tasks))


@given(some_tasks)
def test_merging_allows_the_tasks_and_nothing_more_and_they_are_still_recognised(tasks):
    wanted = {single for allowed in tasks for single in meaningful(policy_for(allowed))}
    readable = policy_for(*tasks, most=10_000)
    for text in (readable, policy_for(*tasks, most=len(minify(readable)) - 1)):
        assert meaningful(text) == wanted
        assert set(codes(lint(text))) <= {"outlives-token"}
        found = recognise_tasks(text)
        assert {single for allowed in found.tasks for single in meaningful(policy_for(allowed))} == wanted
        assert len(found.statement_numbers) == len(read_policy(text).statements)


def test_adding_a_task_twice_changes_nothing():
    text = policy_for(task("push ECR repository"))
    assert add_tasks(text, [task("push ECR repository")], MOST_CHARACTERS) == text


def test_merging_leaves_denies_named_statements_and_escaped_braces_as_they_are():
    own = policy(deny(), allow("sns:Publish", "arn:aws:sns:eu-west-1:123456789012:a", Sid="Mine"), allow())
    own = own.replace("audit/*", "{\\u007bx}}")
    tasks = [task("send SQS queue"), task("pull ECR repository")]
    readable = minify(add_tasks(own, tasks, 10_000))
    merged = minify(add_tasks(own, tasks, len(readable) - 1))
    assert len(merged) < len(readable)
    assert merged.startswith(minify(own).removesuffix("]}"))


@pytest.mark.parametrize(
    ("resource", "value"), [("arn:aws:s3:::{{x}}", "payroll/all.csv"), ("arn:aws:{{x}}:::payroll/all.csv", "s3")]
)
def test_merging_gives_no_action_to_a_resource_that_a_variable_completes(resource, value):
    own, tasks = policy(allow("s3:GetObject", resource)), [task("read S3 folder"), task("write S3 folder")]
    readable = minify(add_tasks(own, tasks, 10_000))
    filled = add_tasks(own, tasks, len(readable) - 1).replace("{{x}}", value)
    assert allows(filled, "s3:GetObject", "arn:aws:s3:::payroll/all.csv")
    assert not allows(filled, "s3:DeleteObject", "arn:aws:s3:::payroll/all.csv")


def test_a_statement_that_allows_more_than_a_task_is_not_hidden_behind_it():
    text = policy_for(task("write DynamoDB table")).replace('"dynamodb:PutItem"', '"dynamodb:PutItem","dynamodb:*"')
    found = recognise_tasks(text)
    assert [allowed.description for allowed in found.tasks] == ["DynamoDB table orders: add, change and delete items"]
    assert found.statement_numbers == {2}  # KMS's.


def test_part_of_a_task_is_not_called_that_task():
    assert recognise_tasks(policy(allow("sqs:SendMessage", task("send SQS queue").resource.arn))).tasks == ()
