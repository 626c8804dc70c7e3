"""The risks that are not about access: destroys, hides-tracks, spends and reads-all-data."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.policy import catalogue
from fedtui.policy.evaluate import evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint import INLINE, lint, marked_grants
from fedtui.policy.risky_actions import deletion
from tests.support.samples import allow, codes, deny, policy

ALL_FOUR = ["destroys", "hides-tracks", "reads-all-data", "spends"]
AWS = "arn:aws:iam::aws:policy/"
OWN = "arn:aws:iam::111122223333:policy/Own"
TABLE = "arn:aws:dynamodb:eu-west-1:111122223333:table/"
LOG_GROUP = "arn:aws:logs:*:*:log-group:"
TAGGED = {"StringEquals": {"aws:ResourceTag/team": "audit"}}
EXAMPLES = {
    "destroys": """dynamodb:DeleteTable s3:DeleteBucket ec2:TerminateInstances kms:ScheduleKeyDeletion
        rds:DeleteDBSnapshot backup:DeleteBackupVault route53:DeleteHostedZone fsx:DeleteFileSystem
        es:DeleteDomain cloudfront:DeleteDistribution cassandra:Drop s3tables:DeleteTableBucket""",
    "hides-tracks": """cloudtrail:StopLogging cloudtrail:PutEventSelectors guardduty:CreateFilter
        config:DeleteDeliveryChannel securityhub:BatchDisableStandards macie2:DisableMacie
        inspector2:Disable ec2:DeleteFlowLogs s3:PutBucketLogging route53:DeleteQueryLoggingConfig
        s3:PutLifecycleConfiguration macie2:UpdateOrganizationConfiguration securityhub:UpdateFindingAggregator""",
    "spends": """ec2:PurchaseReservedInstancesOffering memorydb:PurchaseReservedNodesOffering
        savingsplans:CreateSavingsPlan shield:CreateSubscription route53domains:RegisterDomain
        aws-marketplace:Subscribe bedrock:CreateProvisionedModelThroughput sagemaker:ExtendTrainingPlan
        ec2:ModifyCapacityReservation""",
    "reads-all-data": """s3:GetObject dynamodb:Scan logs:FilterLogEvents kinesis:GetRecords
        timestream:Select ebs:GetSnapshotBlock dynamodb:SearchVectors rds:StartExportTask
        kinesisvideo:GetHLSStreamingSessionURL""",
}


def harms(*statements, managed=None):
    found = lint(policy(*statements) if statements else "", managed=managed)
    return sorted(code for code in codes(found) if code in ALL_FOUR)


@pytest.mark.parametrize(("code", "action"), [(code, name) for code in EXAMPLES for name in EXAMPLES[code].split()])
def test_each_kind_is_found_across_services_and_a_deny_removes_it(code, action):
    assert codes(lint(policy(allow(action, "*")))) == [code]
    assert harms(managed={OWN: policy(allow(action, "*"))}) == [code]
    assert harms(allow(action, "*"), deny(action, "*")) == []
    assert [row.risk for row in marked_grants(policy(allow(action, "*")))[INLINE]] == [code]


def test_ordinary_work_gets_no_warning():
    actions = """s3:DeleteObject s3:DeleteObjectVersion dynamodb:DeleteItem sqs:DeleteMessage
        ecr:BatchDeleteImage glacier:DeleteArchive sns:DeleteEndpoint sns:Subscribe ec2:RunInstances
        ec2:DeleteTags ec2:DeleteRouteTable ec2:DeleteNetworkInterface s3:ListBucket logs:PutLogEvents
        cloudtrail:StartLogging cloudtrail:LookupEvents guardduty:DeleteFilter config:DeleteStoredQuery"""
    assert lint(policy(allow(actions.split(), "*"))) == []


def test_the_exceptions_to_the_rule_for_deletion_are_in_the_catalogue():
    assert [name for name in deletion._EXCEPTIONS.split() if not catalogue.expand(name)] == []
    assert set(deletion._SERVICES_WITHOUT_DATA.split()) <= set(catalogue.services())


@pytest.mark.parametrize(
    ("action", "resource", "destroys"),
    [
        ("dynamodb:DeleteTable", f"{TABLE}orders", False),
        ("dynamodb:DeleteTable", TABLE + "${aws:userid}", False),
        ("dynamodb:DeleteTable", f"{TABLE}dev-*", True),
        ("dynamodb:DeleteTable", f"{TABLE}dev-?", True),
        ("dynamodb:Delete*", f"{TABLE}orders", True),
        ("dynamodb:*", f"{TABLE}orders", True),
        ("*", f"{TABLE}orders", True),
        ("dynamodb:*", f"{TABLE}orders/index/*", False),
        ("dynamodb:DeleteBackup", f"{TABLE}orders/backup/*", True),
        ("s3:*", "arn:aws:s3:::reports/*", False),
        ("s3:*", "arn:aws:s3:::reports", True),
        ("es:*", "arn:aws:es:*:*:domain/search/*", False),
        ("es:*", "arn:aws:es:*:*:domain/search", True),
        ("apigateway:DELETE", "arn:aws:apigateway:*::/tags/*", False),
        ("apigateway:DELETE", "arn:aws:apigateway:*::/restapis/*", True),
        ("logs:DeleteLogGroup", f"{LOG_GROUP}/app/web:*", False),
        ("logs:DeleteLogGroup", f"{LOG_GROUP}/app/*:*", True),
        ("secretsmanager:DeleteSecret", "arn:aws:secretsmanager:*:*:secret:db-??????", False),
        ("cloudformation:DeleteStack", "arn:aws:cloudformation:*:*:stack/web/*", False),
        ("cloudformation:DeleteStack", "arn:aws:cloudformation:*:*:stack/*/*", True),
    ],
)
def test_deleting_is_quiet_only_if_both_the_action_and_the_resource_are_named(action, resource, destroys):
    assert harms(allow(action, resource)) == (["destroys"] if destroys else [])


def test_a_lifecycle_rule_is_reported_only_for_every_bucket():
    assert harms(allow("s3:PutLifecycleConfiguration", "arn:aws:s3:::*")) == ["hides-tracks"]
    assert harms(allow("s3:PutLifecycleConfiguration", "arn:aws:s3:::reports-*")) == []


def test_a_tag_does_not_name_what_is_deleted():
    assert harms(allow("ec2:TerminateInstances", "*", Condition=TAGGED)) == ["destroys"]


@pytest.mark.parametrize(
    ("action", "resource", "reads_all"),
    [
        ("s3:GetObject", "arn:aws:s3:::*", True),
        ("s3:Get*", "arn:aws:s3:::*/*", True),
        ("s3:GetObject", "arn:aws:s3:::reports/*", False),
        ("s3:GetObject", "arn:aws:s3:::reports-*/*", False),
        ("s3:GetObject", "arn:aws:s3:::*/public/*", False),
        ("s3:GetObject", "arn:aws:s3:::${aws:userid}/*", False),
        ("dynamodb:Query", f"{TABLE}*", True),
        ("dynamodb:Query", f"{TABLE}orders/index/*", False),
        ("logs:FilterLogEvents", "arn:aws:logs:*:*:*", True),
        ("logs:FilterLogEvents", f"{LOG_GROUP}*:*", True),
        ("logs:GetLogEvents", f"{LOG_GROUP}*:log-stream:*", True),
        ("logs:GetLogEvents", f"{LOG_GROUP}app:*", False),
    ],
)
def test_reading_is_reported_only_for_every_resource_of_a_type(action, resource, reads_all):
    assert harms(allow(action, resource)) == (["reads-all-data"] if reads_all else [])


@pytest.mark.parametrize(
    ("action", "key", "narrows"),
    [
        ("s3:GetObject", "s3:ExistingObjectTag/public", True),
        ("s3:GetObject", "s3:ResourceAccount", False),
        ("s3:GetObject", "aws:CalledViaFirst", False),
        ("dynamodb:Query", "dynamodb:LeadingKeys", True),
        ("dynamodb:Query", "dynamodb:Select", False),
    ],
)
def test_a_condition_that_selects_the_data_removes_reads_all_data(action, key, narrows):
    statement = allow(action, "*", Condition={"StringEquals": {key: "x"}})
    assert harms(statement) == ([] if narrows else ["reads-all-data"])


def test_a_deny_on_all_buckets_or_on_all_but_one_removes_reads_all_data():
    all_but_one = {"Effect": "Deny", "Action": "s3:*", "NotResource": "arn:aws:s3:::reports/*"}
    assert harms(allow("s3:GetObject", "arn:aws:s3:::*/*"), all_but_one) == []
    assert harms(allow("s3:GetObject", "*"), deny("s3:*", "arn:aws:s3:::*")) == []
    assert harms(allow("s3:GetObject", "*"), deny("s3:*", "arn:aws:s3:::payroll/*")) == ["reads-all-data"]


def test_a_named_trail_is_still_reported_but_a_named_buckets_own_log_is_not():
    assert harms(allow("cloudtrail:StopLogging", "arn:aws:cloudtrail:*:*:trail/main")) == ["hides-tracks"]
    assert harms(allow("s3:PutBucketLogging", "arn:aws:s3:::reports")) == []


def test_an_action_can_be_of_two_kinds():
    assert harms(allow("logs:DeleteLogGroup", "*")) == ["destroys", "hides-tracks"]


def test_a_broad_policy_gets_each_kind_once():
    assert harms(allow(["s3:*", "ec2:*", "logs:*", "cloudtrail:*", "rds:*"], "*")) == ALL_FOUR


def test_not_action_is_reported_for_what_it_leaves():
    assert harms({"Effect": "Allow", "NotAction": "iam:*", "Resource": "*"}) == ALL_FOUR
    assert harms({"Effect": "Allow", "NotAction": "dynamodb:Put*", "Resource": f"{TABLE}orders"}) == ["destroys"]
    assert harms({"Effect": "Allow", "NotAction": "dynamodb:Delete*", "Resource": f"{TABLE}orders"}) == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("AdministratorAccess", ALL_FOUR),
        ("ReadOnlyAccess", ["reads-all-data"]),
        ("AmazonS3ReadOnlyAccess", ["reads-all-data"]),
        ("AmazonSQSFullAccess", ["destroys"]),
        ("AmazonGuardDutyFullAccess", ["hides-tracks"]),
        ("AmazonEC2ReadOnlyAccess", []),
    ],
)
def test_an_unread_policy_of_aws_is_known_by_its_name(name, expected):
    assert harms(managed={f"{AWS}{name}": None}) == expected


PLACES = st.sampled_from(["*", f"{TABLE}*", f"{TABLE}a*", f"{TABLE}a", f"{TABLE}b", f"{TABLE}?"])
STATEMENTS = st.tuples(
    st.tuples(st.just("Effect"), st.sampled_from(["Allow", "Deny"])),
    st.tuples(
        st.sampled_from(["Action", "NotAction"]),
        st.sampled_from(["dynamodb:*", "dynamodb:Scan", "dynamodb:DeleteTable"]),
    ),
    st.tuples(st.sampled_from(["Resource", "NotResource"]), st.lists(PLACES, min_size=1, max_size=2)),
).map(dict)


@settings(max_examples=100)
@given(st.lists(STATEMENTS, min_size=1, max_size=4))
def test_whatever_the_evaluator_allows_on_a_table_that_is_not_named_is_reported(statements):
    policies = {"": read_policy(policy(*statements))}

    def is_allowed(action, table):
        return evaluate(policies, action, f"{TABLE}{table}", {}).decision == "allow"

    if any(is_allowed("dynamodb:DeleteTable", table) for table in ("ab", "c", "cd")):
        assert "destroys" in harms(*statements)
    if is_allowed("dynamodb:Scan", "cd"):
        assert "reads-all-data" in harms(*statements)
