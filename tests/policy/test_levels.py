"""What an access level means when a statement is added, and what it leaves out."""

import pytest

from fedtui.errors import FedtuiError
from fedtui.policy import catalogue
from fedtui.policy.build import add_access, choose_actions, describe_left_out, left_out_of_levels
from fedtui.policy.lint import RISK_CODES, lint
from fedtui.policy.principal import ROLE_SESSION
from tests.support.samples import codes

TABLE = "arn:aws:dynamodb:*:*:table/orders"
SECRET = "arn:aws:secretsmanager:*:*:secret:"


def names(actions):
    return {action.partition(":")[2] for action in actions}


@pytest.mark.parametrize(
    ("service", "path", "kept", "left_out"),
    [
        ("dynamodb", "table/orders", "PutItem DeleteItem", "DeleteTable UpdateTable UpdateTimeToLive"),
        ("kms", "key/1234", "Encrypt Decrypt", "ScheduleKeyDeletion DisableKey ImportKeyMaterial"),
        ("ecr", "repository/app", "PutImage UploadLayerPart", "DeleteRepository PutLifecyclePolicy"),
        ("sqs", "jobs", "SendMessage DeleteMessage", "DeleteQueue PurgeQueue"),
        ("sns", "alerts", "Publish", "DeleteTopic Subscribe"),
        ("lambda", "function:report", "InvokeFunction", "DeleteFunction PutFunctionConcurrency"),
        ("kinesis", "stream/clicks", "PutRecords", "DeleteStream StopStreamEncryption"),
        ("logs", "log-group:app:*", "PutLogEvents CreateLogStream", "DeleteLogGroup PutRetentionPolicy"),
        ("secretsmanager", "secret:db-??????", "PutSecretValue", "DeleteSecret UpdateSecret"),
        ("states", "stateMachine:etl", "StartExecution", "DeleteStateMachine UpdateStateMachine"),
    ],
)
def test_write_is_about_the_contents_of_a_resource(service, path, kept, left_out):
    resources = [f"arn:aws:{service}:eu-west-1:111122223333:{path}"]
    allowed = names(add_access("", service, "write", resources)[1])
    reported = names(name for group in left_out_of_levels(service, "write", resources) for name in group.actions)
    assert set(kept.split()) <= allowed - reported
    assert set(left_out.split()) <= reported - allowed


@pytest.mark.parametrize(
    "service", ["s3", "dynamodb", "ec2", "iam", "kms", "logs", "rds", "ssm", "cloudtrail", "route53domains"]
)
def test_no_level_gets_a_risk_warning(service):
    text, _ = add_access("", service, " ".join(catalogue.LEVELS), ["*"])
    assert set(codes(lint(text, principal=ROLE_SESSION))) & set(RISK_CODES) == set()


@pytest.mark.parametrize(
    ("service", "action", "narrow", "wide"),
    [
        ("dynamodb", "Scan", TABLE, "arn:aws:dynamodb:*:*:table/*"),
        ("s3", "GetObject", "s3://reports", "arn:aws:s3:::*/*"),
        ("secretsmanager", "GetSecretValue", f"{SECRET}db-??????", f"{SECRET}db*"),
    ],
)
def test_read_leaves_out_an_action_only_where_it_is_a_risk(service, action, narrow, wide):
    assert left_out_of_levels(service, "read", [narrow]) == []
    assert action in names(add_access("", service, "read", [narrow])[1])
    assert action in names(left_out_of_levels(service, "read", [wide])[0].actions)
    assert action not in names(add_access("", service, "read", [wide])[1])


def test_the_reason_is_one_sentence_and_a_risk_comes_first():
    sentences = [describe_left_out(group) for group in left_out_of_levels("sqs", "write", ["arn:aws:sqs:*:*:jobs"])]
    assert sentences[0] == "Left out: 1 action that can delete resources or their backups (DeleteQueue)."
    assert "manage or reconfigure the resource itself" in sentences[1]


def test_an_action_that_is_named_is_allowed_and_not_reported_as_left_out():
    assert "dynamodb:DeleteTable" in add_access("", "dynamodb", "write DeleteTable", [TABLE])[1]
    groups = left_out_of_levels("dynamodb", "write DeleteTable", [TABLE])
    assert not any("dynamodb:DeleteTable" in group.actions for group in groups)


def test_a_level_with_nothing_left_says_why():
    with pytest.raises(FedtuiError, match=r"allows nothing on this resource.*DeleteBucket.*enter its name"):
        add_access("", "s3", "write", ["arn:aws:s3:::reports"])


def test_a_level_can_be_checked_before_its_resources_are_known():
    assert "cassandra:Select" in choose_actions("cassandra", "read", ["*"])
