"""What the first dialog of F3 offers for a text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.aws.sandbox.example import RESOURCES
from fedtui.tui.dialogs.allow.suggestions import as_by_action, suggest_targets
from tests.policy.tasks.examples import IRELAND


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("", "S3 bucket"),
        ("TABLE", "DynamoDB table"),
        ("log", "Log group"),
        ("docker", "ECR repository"),
        ("shell", "EC2 instance"),
        ("secretsmanager", "Secret"),
        ("table Orders", "DynamoDB table Orders"),
        ("s3 folder reports/audit", "S3 folder reports/audit"),
        ("rds", "Another kind of resource"),
        ("arn:aws:rds:eu-west-1:123456789012:db:main", "Choose its actions"),
    ],
)
def test_the_first_row_is_what_was_meant(typed, first):
    assert suggest_targets(typed, IRELAND, ()).rows[0].label == first


@pytest.mark.parametrize("typed", ["image", "docker", "push", "team/app"])
def test_the_sandbox_s_resource_is_found_by_every_word_for_its_kind(typed):
    assert suggest_targets(typed, IRELAND, RESOURCES).rows[0].label == "ECR repository team/app"


def test_a_name_alone_is_offered_with_every_kind():
    assert "SQS queue orders" in [row.label for row in suggest_targets("orders", IRELAND, ()).rows]


def test_an_arn_beside_one_with_tasks_says_which_to_use():
    suggestions = suggest_targets("arn:aws:kms:eu-west-1:123456789012:alias/app", IRELAND, ())
    assert "key's own ARN" in suggestions.message


@pytest.mark.parametrize(
    ("address", "resources"),
    [
        ("s3://reports/audit/", "arn:aws:s3:::reports/audit/*"),
        ("arn:aws:s3:::reports", "s3://reports"),
        ("arn:aws:secretsmanager:*:*:secret:db", "arn:aws:secretsmanager:*:*:secret:db-??????"),
    ],
)
def test_the_way_by_action_gets_what_a_policy_must_name(address, resources):
    (target,) = suggest_targets(address, IRELAND, ()).rows[0].targets
    assert as_by_action(target).arn == resources


PIECES = ["s3://", "b", "/", "a.csv", " ", "\n", ",", '"', "*", "{{x}}", "arn:aws:", "s3:::", "table", "https://", "é"]


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_text_gets_rows_or_a_reason(text):
    suggestions = suggest_targets(text, IRELAND, RESOURCES)
    assert bool(suggestions.rows) != bool(suggestions.problem)
    for row in suggestions.rows:
        assert [as_by_action(target) for target in row.targets]
