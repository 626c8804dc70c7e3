"""What cannot work: ARNs, conditions and variables that match no real request."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.policy.lint import lint
from fedtui.policy.operators import OPERATORS
from fedtui.policy.principal import ROLE_SESSION, SCOPED_SESSION
from tests.support.samples import allow, codes, deny, policy

TABLE = "arn:aws:dynamodb:eu-west-1:111122223333:table/prod"
FAILS_OPEN = ["deny-never-applies"]


@pytest.mark.parametrize(
    ("resource", "words"),
    [
        ("arn:aws:dynamodb:*::table/prod", "account is empty"),
        ("arn:aws:dynamodb::*:table/prod", "region is empty"),
        ("arn:aws:dynamodb:eu-west1:*:table/prod", "not a region"),
        ("arn:aws:dynamodb:*:1111:table/prod", "12 digits"),
        ("arn:aws:dynamodb:*:table/prod", "missing a field"),
        ("arn:aws:dynamodb:*:table/*", "12 digits"),
        ("arn:aws:dynamodb", "missing a field"),
        ("arn:aws:dynamodb:*:*:tables/prod", "table/TableName"),
        ("arn:aws:DynamoDB:*:*:table/prod", "lower case"),
        ("arn:aws:dynamo:*:*:table/prod", "Did you mean dynamodb?"),
        ("arn:aws:dynamodb:*:*:table/prod ", "extra space"),
        ("arn:aws:s3::111122223333:reports/a", "no account"),
        ("arn:aws:s3:::reports/", "neither the bucket"),
    ],
)
def test_each_arn_is_checked_even_beside_a_sound_one(resource, words):
    (finding,) = lint(policy(allow("dynamodb:GetItem", [TABLE, resource])))
    assert (finding.code, words in finding.message) == ("resource-never-matches", True)
    assert codes(lint(policy(allow(), deny("dynamodb:GetItem", [TABLE, resource])))) == FAILS_OPEN


@pytest.mark.parametrize(
    "statement",
    [
        deny("s3:GetObject", "arn:aws:s3:::reports"),
        deny("s3:GetObject", "arn:aws:s3:::reports/payroll/"),
        deny("s3:GetObject", "arn:aws:s3:::reports/payroll//*"),
        deny("s3:GetObject", ["arn:aws:s3:::reports/*", "arn:aws:s3:::payroll"]),
        deny("s3:GetObject", "arn:aws:s3:::reports/${aws:userid/*"),
        deny("s3:GetObject", "arn:aws:s3:::reports/${aws:username}/*"),
        deny("s3:GetObjet"),
        deny("*", "*", Condition={"StringEquals": {"aws:ResourceTag/env": "prod"}}),
        deny("s3:DeleteObject", Condition={"StringEquals": {"s3:ExistingObjectTag/keep": "yes"}}),
        {"Effect": "Deny", "Action": "s3:GetObject", "NotResource": "arn:aws:s3:::reports"},
        {"Effect": "Deny", "NotAction": "s3:GetObjet", "Resource": "*"},
    ],
)
def test_a_deny_or_an_exception_that_matches_nothing(statement):
    assert codes(lint(policy(allow(), statement))) == FAILS_OPEN


def test_a_deny_in_another_partition_fails_open():
    assert codes(lint(policy(allow("s3:PutObject", "*"), deny()), partition="aws-cn")) == FAILS_OPEN


@pytest.mark.parametrize(
    "statement",
    [
        deny("s3:GetObject", "arn:aws:s3:::reports/payroll/"),
        deny("s3:GetObject", "arn:aws:S3:::reports/payroll/*"),
        deny("s3:GetObject", "arn:aws:s3::111122223333:reports/payroll/*"),
        deny("s3:GetObjet"),
    ],
)
def test_its_fix_leaves_nothing_to_find(statement):
    text = policy(allow(), statement)
    (finding,) = lint(text)
    assert lint(text[: finding.fix.start] + finding.fix.text + text[finding.fix.end :]) == []


@pytest.mark.parametrize(
    ("operator", "key", "value", "in_allow", "in_deny"),
    [
        ("StringEquals", "aws:SourceIp", "203.0.113.0/24", "operator-mismatch", "deny-never-applies"),
        ("NumericLessThan", "aws:CurrentTime", "5", "operator-mismatch", "deny-never-applies"),
        ("StringLike", "aws:PrincipalArn", "arn:aws:iam::*:role/a", "operator-mismatch", "operator-mismatch"),
        ("StringEquals", "aws:UserAgent", "aws-cli/*", "wildcard-needs-like", "deny-never-applies"),
        ("StringNotEquals", "aws:UserAgent", "aws-cli/*", "wildcard-needs-like", "wildcard-needs-like"),
        ("ForAllValues:StringEquals", "aws:ResourceTag/env", "dev", "set-operator", None),
        ("StringEquals", "aws:CalledVia", "athena.amazonaws.com", "set-operator", "deny-never-applies"),
        ("StringLike", "s3:prefix", "audit/*", "key-never-set", "deny-never-applies"),
        ("StringLikeIfExists", "s3:prefix", "audit/*", None, None),
        ("IpAddress", "aws:SourceIp", "10.0.0.0/8", "value-never-matches", "deny-never-applies"),
        ("IpAddress", "aws:SourceIp", ["203.0.113.0/24", "0.0.0.0/0", "2001:db8::/32"], None, None),
        ("IpAddress", "aws:SourceIp", "203.0.113.7/2", "condition-too-loose", "condition-too-loose"),
        ("IpAddress", "aws:VpcSourceIp", "10.0.0.0/8", "condition-too-loose", None),
        ("StringEquals", "aws:SourceVpc", "vpce-1a2b", "value-never-matches", "deny-never-applies"),
        ("StringEquals", "aws:RequestedRegion", ["eusc-de-east-1", "us-gov-west-1"], None, None),
        ("StringEquals", "aws:SourceVpcs", "vpc-1a2b", "unknown-condition-key", "deny-never-applies"),
        ("DateGreaterThan", "aws:CurrentTime", "2027", "date-in-seconds", "date-in-seconds"),
        ("NumericGreaterThan", "aws:EpochTime", "1893456000", None, None),
        ("Bool", "aws:MultiFactorAuthPresent", "true", "no-mfa", "deny-never-applies"),
        ("BoolIfExists", "aws:MultiFactorAuthPresent", "false", None, "no-mfa"),
        ("Bool", "aws:SecureTransport", "${aws:ViaAWSService}", "policy-variable", "deny-never-applies"),
        ("StringEquals", "aws:Referer", "${aws:TagKeys}", "policy-variable", "deny-never-applies"),
    ],
)
def test_a_conditions_fault_is_named_for_what_it_does(operator, key, value, in_allow, in_deny):
    condition = {operator: {key: value}}
    assert codes(lint(policy(allow(Condition=condition)))) == ([in_allow] if in_allow else [])
    assert codes(lint(policy(allow(), deny(Condition=condition)))) == ([in_deny] if in_deny else [])


@pytest.mark.parametrize(
    "statement",
    [
        deny("s3:GetObject", ["arn:aws:s3:::reports", "arn:aws:s3:::reports/payroll/*"]),
        deny("s3:*", "arn:aws:s3:*"),
        deny("*", "*", Condition={"StringNotEquals": {"aws:RequestedRegion": "eu-west-1"}}),
        allow("ssm:GetDocument", "arn:aws:ssm:*::document/AWS-RunShellScript"),
        allow("sqs:SendMessage", "arn:aws:sqs:${aws:RequestedRegion}:${aws:PrincipalAccount}:jobs"),
        allow("sqs:SendMessage", "arn:aws:sqs:{{region}}:{{account}}:jobs"),
        allow(Condition={"IpAddress": {"aws:VpcSourceIp": "10.0.0.0/8"}, "StringEquals": {"aws:SourceVpc": "vpc-1"}}),
        allow(Condition={"ForAllValues:StringEquals": {"aws:Referer": "a"}, "Null": {"aws:Referer": "false"}}),
    ],
)
def test_what_can_work_gets_no_finding(statement):
    assert lint(policy(allow(), statement)) == []


def test_mfa_and_the_username_follow_the_principal():
    mfa = {"Bool": {"aws:MultiFactorAuthPresent": "true"}}
    text = policy(allow(resource="arn:aws:s3:::home/${aws:username}/*", Condition=mfa))
    assert codes(lint(text)) == ["no-mfa", "no-username"]
    assert [finding.message[:24] for finding in lint(text, principal=ROLE_SESSION)] == ["A role session has no aw"]
    assert lint(text, principal=SCOPED_SESSION) == []


PARTS = ["", "*", "?", "s3", "iam", "sqs", "aws", "us-east-1", "111122223333", "a/b", "/", "${x}", "${", "{{v}}", " "]
KEYS = ["aws:SourceIp", "aws:CurrentTime", "aws:TagKeys", "aws:PrincipalArn", "s3:prefix", "aws:ResourceTag/a", ":", ""]


@settings(max_examples=150)
@given(
    st.sampled_from(["Allow", "Deny"]),
    st.tuples(st.sampled_from(["Action", "NotAction"]), st.sampled_from(["*", "s3:*", "s3:", "sqs:Send*", "x:y"])),
    st.tuples(st.sampled_from(["Resource", "NotResource"]), st.lists(st.sampled_from(PARTS), max_size=6)),
    st.tuples(
        st.sampled_from(sorted(OPERATORS)), st.sampled_from(KEYS), st.lists(st.sampled_from([*PARTS, "1", "::1"]))
    ),
)
def test_no_odd_arn_or_condition_crashes_a_rule(effect, action, resource, condition):
    statement = {"Effect": effect, action[0]: action[1], resource[0]: ":".join(["arn:aws", *resource[1]])}
    statement["Condition"] = {condition[0]: {condition[1]: condition[2]}}
    assert all(finding.line for finding in lint(policy(statement), partition="aws"))


def test_a_fault_that_several_arns_of_a_list_share_is_said_once():
    (finding,) = lint(policy(allow("sqs:SendMessage", [f"arn:aws:sqs:region:*:{name}" for name in "abc"])))
    assert finding.message.endswith("The same applies to 2 more ARNs here.")


def test_an_action_that_cannot_be_called_is_not_also_a_mismatch():
    text = policy(allow("iam:ListRoles", "arn:aws:iam::*:role/a"))
    assert (codes(lint(text)), codes(lint(text, principal=ROLE_SESSION))) == (["not-callable"], ["resource-mismatch"])
