"""Completion, building a statement, and the summary."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.policy.build import add_access, add_statement, choose_actions
from fedtui.policy.complete import complete
from fedtui.policy.lint import lint
from fedtui.policy.summary import summarise
from tests.support.samples import allow, deny, policy

OPEN = '{"Statement": [{"Action": "sqs:*"}, {'


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ('{"Ver|', "Version"),
        ('{"Version": "|"}', "2012-10-17"),
        (OPEN + '"Sid": "a", "Eff|', "Effect"),
        (OPEN + '"Effect": "D|', "Deny"),
        (OPEN + '"Action": ["s3:*", "dynamo|', "dynamodb:"),
        (OPEN + '"NotAction": "s3:putobj|', "s3:PutObject"),
        (OPEN + '"Resource": "|", "Action": "s3:GetObject"}]}', "arn:aws:s3:::BucketName/ObjectName"),
        (OPEN + '"Condition": {"StringL|', "StringLike"),
        (OPEN + '"Action": "s3:ListBucket", "Condition": {"StringLike": {"s3:pre|', "s3:prefix"),
        (OPEN + '"Condition": {"StringLike": {"aws:PrincipalTag|', "aws:PrincipalTag/"),
        (OPEN + '"Condition": {"Bool": {"aws:SecureTransport": "f|', "false"),
    ],
)
def test_completion_knows_where_the_cursor_is(text, first):
    assert complete(text.replace("|", ""), text.index("|"))[1][0].text == first


def test_an_action_comes_with_its_level_and_description():
    text = OPEN + '"Action": "s3:GetObjec'
    assert complete(text, len(text))[1][0].note.startswith("read · retrieve objects")


@given(
    st.lists(st.sampled_from([*'{}[],:"\\\n', '"Statement"', '"Action"', '"Condition"'])).map("".join),
    st.integers(0, 40),
)
def test_no_half_written_text_crashes_completion(text, cursor):
    assert text[:cursor].endswith(complete(text, min(cursor, len(text)))[0])


def test_a_level_stands_for_its_actions_that_fit_the_resource():
    resources = ["arn:aws:s3:::reports/*"]
    actions = choose_actions("S3", "read, s3:putobject Delete*", resources)
    assert {"s3:GetObject", "s3:PutObject", "s3:Delete*"} <= set(actions)
    assert "s3:GetBucketAcl" not in actions
    assert lint(add_access("", "S3", "read, s3:putobject Delete*", resources)[0]) == []


@pytest.mark.parametrize("folder", ["s3://reports/audit", "s3://reports/audit/", "arn:aws:s3:::reports/audit/*"])
def test_read_and_write_on_a_folder_is_a_few_actions_and_a_way_to_list_it(folder):
    text, actions = add_access("", "s3", "read write", [folder])
    assert json.loads(text)["Statement"] == [
        allow(actions[:-1]),
        allow("s3:ListBucket", "arn:aws:s3:::reports", Condition={"StringLike": {"s3:prefix": "audit/*"}}),
    ]
    assert {"s3:GetObject", "s3:PutObject", "s3:DeleteObject"} < set(actions)
    assert (len(actions), lint(text)) == (8, [])


def test_a_whole_bucket_is_listed_freely_and_one_object_not_at_all():
    text, _ = add_access("", "s3", "read", ["s3://reports"], "aws-cn")
    assert json.loads(text)["Statement"] == [
        allow(["s3:GetObject", "s3:GetObjectTagging"], "arn:aws-cn:s3:::reports/*"),
        allow("s3:ListBucket", "arn:aws-cn:s3:::reports"),
    ]
    assert "s3:ListBucket" not in add_access("", "s3", "read", ["s3://reports/q1.csv"])[1]
    assert "s3:ListBucket" not in add_access("", "s3", "write", ["s3://reports/inbox/"])[1]


def test_a_bucket_named_beside_its_folder_is_still_listed_only_there():
    text, _ = add_access("", "s3", "list", ["arn:aws:s3:::reports", "s3://reports/audit/"])
    assert [each["Condition"] for each in json.loads(text)["Statement"]] == [{"StringLike": {"s3:prefix": "audit/*"}}]


@pytest.mark.parametrize(
    ("service", "resource", "kept", "left_out"),
    [
        ("lambda", "arn:aws:lambda:*:*:function:report", "InvokeFunction", "UpdateFunctionCode"),
        ("lambda", "arn:aws:lambda:*:*:function:report", "GetFunction", "PublishLayerVersion"),
        ("dynamodb", "arn:aws:dynamodb:*:*:table/prod", "PutItem", "PurchaseReservedCapacityOfferings"),
        ("dynamodb", "arn:aws:dynamodb:*:*:table/prod/index/*", "Query", "DeleteTable"),
        ("kinesis", "arn:aws:kinesis:*:*:stream/clicks", "PutRecord", "PutResourcePolicy"),
    ],
)
def test_a_level_leaves_out_what_acts_elsewhere_or_outlives_the_token(service, resource, kept, left_out):
    text, actions = add_access("", service, "read write", [resource])
    assert (f"{service}:{kept}" in actions, f"{service}:{left_out}" in actions, lint(text)) == (True, False, [])


def test_what_outlives_the_token_is_written_when_it_is_named():
    _, actions = add_access("", "lambda", "AddPermission UpdateFunctionCode", ["arn:aws:lambda:*:*:function:report"])
    assert {"lambda:AddPermission", "lambda:UpdateFunctionCode"} <= set(actions)


def test_a_statement_is_added_after_those_that_are_there():
    lone = json.dumps({"Version": "2012-10-17", "Statement": deny()})
    assert json.loads(add_statement(lone, ["s3:*"], ['arn:aws:s3:::a"b']))["Statement"] == [
        deny(),
        allow("s3:*", 'arn:aws:s3:::a"b'),
    ]
    with pytest.raises(FedtuiError, match="not an ARN"):
        add_statement("", ["s3:*"], ["reports"])


@pytest.mark.parametrize(
    ("service", "wanted", "advice"),
    [("dynamo", "read", "dynamodb"), ("s3", "GetObjet", "GetObject"), ("s3", "", "levels")],
)
def test_building_says_what_was_meant(service, wanted, advice):
    with pytest.raises(FedtuiError, match=advice):
        choose_actions(service, wanted, ["*"])


def test_the_summary_shows_each_kind_of_statement_for_what_it_is():
    condition = {"Bool": {"aws:SecureTransport": "false"}}
    excepting = {"Effect": "Allow", "NotAction": "iam:*", "NotResource": "arn:aws:s3:::x"}
    rows = summarise(
        policy(
            allow(),
            allow(["s3:PutObject", "s3:Nope"]),
            excepting,
            allow("sqs:*", "*"),
            deny("*", "*", Condition=condition),
        )
    )
    assert [(row.allows, row.service, row.access, row.where, row.conditions) for row in rows] == [
        (False, "*", "all actions", "everything", ("aws:SecureTransport Bool false",)),
        (True, "s3", "read, write, unknown", "reports/audit/*", ()),
        (True, "*", "all but iam:*", "everything but x", ()),
        (True, "sqs", "all actions", "everything", ()),
    ]
    assert "SendMessage" in [action.name for action in rows[3].actions]


def test_the_summary_does_not_shorten_an_arn_that_matches_nothing_into_one_that_would():
    broken, sound = "arn:aws:dynamodb:*::table/prod", "arn:aws:dynamodb:*:*:table/prod"
    assert [row.where for row in summarise(policy(deny("dynamodb:*", [broken, sound])))] == [f"{broken}, table/prod"]


def test_nothing_is_added_to_a_policy_that_cannot_be_read():
    with pytest.raises(FedtuiError, match="cannot be read"):
        add_statement('{"Statement": []} x', ["s3:*"], ["*"])
