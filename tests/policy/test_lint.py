import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.findings import position
from fedtui.policy.lint import lint
from tests.policy.test_parse import VALUES
from tests.support.samples import allow, codes, deny, policy


def when(operator, key, value):
    return allow(Condition={operator: {key: value}})


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        (allow(Principal="*"), "principal"),
        (allow(Actions="x"), "unknown-element"),
        ({"Effect": "Allow", "Action": "s3:*"}, "missing-element"),
        (allow(NotAction="s3:*"), "conflicting-elements"),
        (allow(5), "wrong-type"),
        ({**allow(), "Effect": "Permit"}, "effect"),
        (allow("GetObject"), "action-format"),
        (allow("*:Get*"), "action-format"),
        (allow(resource="reports/*"), "resource-format"),
        (allow(resource="arn:aws:s3::reports"), "resource-format"),
        (when("Equals", "aws:userid", "x"), "operator"),
        (when("DateLessThan", "aws:CurrentTime", "2030-02-30"), "condition-value"),
        (when("IpAddress", "aws:SourceIp", "10.0.0.0/33"), "condition-value"),
        (when("NumericLessThan", "s3:max-keys", "ten"), "condition-value"),
        (when("Bool", "aws:SecureTransport", "yes"), "condition-value"),
        (allow("nosuchthing:Get"), "unknown-service"),
        (allow("s3:Teleport"), "unknown-action"),
        (allow("s3:Teleport*"), "wildcard-matches-nothing"),
        (when("StringEquals", "s3:colour", "x"), "unknown-condition-key"),
        (allow("s3:ListBucket", "arn:aws:s3:::reports/*"), "resource-mismatch"),
        (allow("s3:GetObject", "arn:aws:s3:::reports"), "resource-mismatch"),
        (allow("ec2:DescribeInstances", "arn:aws:ec2:*:*:instance/*"), "resource-mismatch"),
        (allow(["iam:ListUsers", "iam:GetUser"], "*"), "not-callable"),
        (allow("sts:AssumeRole", "*"), "not-callable"),
        (allow(resource="arn:aws:s3:::reports/audit//*"), "double-slash"),
        (allow(resource="arn:aws:s3:::reports/ObjectName"), "placeholder-left"),
        (deny(), "only-deny"),
        (allow("*", "*"), "allows-everything"),
        (allow(resource="arn:aws:s3:::r/${aws:username}/*"), "no-username"),
        (allow(resource="arn:aws:s3:::r/${aws:PrincipalTag/Unit}/*"), "tag-not-set"),
    ],
)
def test_each_rule_finds_its_fault_and_no_other(statement, code):
    assert codes(lint(policy(statement), ["Team"])) == [code]


@pytest.mark.parametrize(
    "statement",
    [
        allow(["s3:ListBucket", "s3:getobject"], "arn:aws:s3:::reports*"),
        allow("s3:Get*", "arn:aws:s3:::reports"),
        allow("execute-api:Invoke", "arn:aws:execute-api:us-east-1:111122223333:a1b2/prod/GET/"),
        allow("logs:DescribeLogGroups", "arn:aws:logs:us-east-1:111122223333:log-group:*"),
        allow(resource="arn:aws:s3:::reports/TeamName/*"),
        allow("s3:ListAllMyBuckets", "arn:aws:s3:::*"),
        allow("logs:GetLogEvents", "arn:aws:logs:*:*:/aws-glue/*"),
        allow(["sts:TagSession", "sts:GetCallerIdentity"], "*"),
        allow(resource="arn:aws:s3:::r/${aws:PrincipalTag/team}/${aws:username, 'x'}/${*}"),
        when("StringEquals", "s3:ExistingObjectTag/Kind", "x"),
        when("ForAnyValue:StringLikeIfExists", "aws:ResourceTag/Kind", ["a", "b"]),
    ],
)
def test_it_does_not_cry_wolf(statement):
    assert lint(policy(statement), ["Team"]) == []


@pytest.mark.parametrize(
    "text",
    [
        policy(allow("s3:PutObjet")),
        policy(allow("s4:GetObject")),
        policy({**allow(), "Effect": "allow"}),
        policy({"Effect": "Allow", "Actions": "s3:List*", "Resource": "*"}),
        policy(when("StringEqual", "aws:userid", "x")),
        policy(when("StringEquals", "aws:PrincipalTags/Team", "x")),
        policy(allow(Sid="read it")),
        policy(version=None),
        policy(version="2030-01-15"),
        policy(allow(resource="arn:aws:s3:::r/${aws:userid}"), version="2008-10-17"),
        policy().replace("audit", "監"),
    ],
)
def test_a_certain_fix_leaves_nothing_to_find(text):
    (finding,) = lint(text)
    assert lint(text[: finding.fix.start] + finding.fix.text + text[finding.fix.end :]) == []


@pytest.mark.parametrize("action", ["s3:GetObjectStuff", "deepracer:*", "s4:*"])
def test_a_guess_is_no_fix(action):
    (finding,) = lint(policy(allow(action)))
    assert finding.fix is None


def test_a_finding_has_its_line_and_column_and_the_nearest_name():
    (finding,) = lint(policy(allow("s3:PutObjet"), indent=2))
    assert (finding.line, finding.column) == (6, 17)
    assert "Did you mean s3:PutObject?" in finding.message


@given(st.dictionaries(st.sampled_from(["Effect", "Action", "NotAction", "Resource", "Sid", "Condition"]), VALUES))
def test_no_value_in_any_element_crashes_it(elements):
    assert all(finding.line for finding in lint(json.dumps({"Statement": {**allow(), **elements}})))


def test_every_finding_is_located_as_it_would_be_alone():
    text = policy(*(allow(f"s3:Nope{number}") for number in range(5)), indent=1)
    findings = lint(text)
    assert len({finding.line for finding in findings}) == 5
    for finding in findings:
        assert (finding.line, finding.column) == position(text, finding.span[0])
