from fnmatch import fnmatchcase

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.policy.evaluate import evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.wildcard import PatternIndex, covers, matches
from tests.support.samples import allow, deny, policy

OBJECT = "arn:aws:s3:::reports/audit/a"
ALL = allow("*", "*")


def decide(*statements, context=None, resource=OBJECT, version="2012-10-17"):
    return evaluate(
        {"": read_policy(policy(*statements, version=version))}, "s3:GetObject", resource, context or {}
    ).decision


@pytest.mark.parametrize(
    ("statements", "decision"),
    [
        ([ALL, deny("s3:Get*")], "explicit_deny"),
        ([deny("s3:Get*"), ALL], "explicit_deny"),
        ([deny("s3:Put*")], "implicit_deny"),
        ([{"Effect": "Allow", "NotAction": ["iam:*", "S3:get*"], "Resource": "*"}], "implicit_deny"),
        ([{"Effect": "Allow", "NotAction": "iam:*", "Resource": "*"}], "allow"),
        ([ALL, {"Effect": "Deny", "NotAction": "s3:List*", "Resource": "*"}], "explicit_deny"),
        ([{"Effect": "Deny", "NotAction": "s3:*", "Resource": "*"}], "implicit_deny"),
        (
            [ALL, {"Effect": "Deny", "Action": "*", "NotResource": ["arn:aws:s3:::x", "arn:aws:s3:::reports/*"]}],
            "allow",
        ),
        ([ALL, {"Effect": "Deny", "Action": "*", "NotResource": "arn:aws:s3:::Reports/*"}], "explicit_deny"),
        ([{"Effect": "Allow", "NotAction": "iam:*", "NotResource": "arn:aws:s3:::reports/audit/?"}], "implicit_deny"),
    ],
)
def test_deny_not_action_and_not_resource(statements, decision):
    assert decide(*statements) == decision


@pytest.mark.parametrize(
    ("operator", "given_values", "holds"),
    [
        ("ForAllValues:StringEquals", ["a"], True),
        ("ForAllValues:StringEquals", ["a", "c"], False),
        ("ForAllValues:StringEquals", None, True),
        ("ForAllValues:StringNotEquals", ["c", "d"], True),
        ("ForAllValues:StringNotEquals", ["a", "c"], False),
        ("ForAnyValue:StringEquals", ["a", "c"], True),
        ("ForAnyValue:StringEquals", None, False),
        ("ForAnyValue:StringEquals", [], False),
        ("ForAnyValue:StringNotEquals", ["a", "c"], True),
        ("ForAnyValue:StringNotEquals", ["a", "b"], False),
        ("ForAnyValue:StringNotEquals", None, False),
        ("ForAnyValue:StringEqualsIfExists", None, True),
        ("StringNotEquals", ["b"], False),
        ("StringNotEquals", None, True),
        ("StringEqualsIfExists", ["c"], False),
    ],
)
def test_set_operators_and_missing_keys(operator, given_values, holds):
    context = {} if given_values is None else {"aws:tagkeys": given_values}
    assert (decide(allow(Condition={operator: {"aws:TagKeys": ["a", "b"]}}), context=context) == "allow") == holds


def test_a_variable_is_text_has_a_default_and_needs_the_current_version():
    statement = allow(resource="arn:aws:s3:::reports/${aws:userid}/*")
    assert decide(statement, context={"aws:userid": ["audit"]}) == "allow"
    assert decide(statement, context={"aws:userid": ["*"]}) == "implicit_deny"
    assert decide(statement) == "implicit_deny"
    assert decide(statement, context={"aws:userid": ["audit"]}, version="2008-10-17") == "implicit_deny"
    assert decide(allow(resource="arn:aws:s3:::reports/${aws:userid, 'audit'}/*")) == "allow"


@given(st.text("ab*?", max_size=8), st.text("ab", max_size=8))
def test_wildcards_match_as_the_standard_library_does(pattern, text):
    assert matches(pattern, text) == fnmatchcase(text, pattern)


@given(st.text("ab*?", max_size=4), st.text("ab*?", max_size=4), st.text("ab", max_size=3), st.sampled_from("ab"))
def test_a_cover_is_never_false(wide, narrow, run, one):
    assert not covers(wide, narrow) or matches(wide, narrow.replace("*", run).replace("?", one))


def test_a_pattern_that_would_take_a_backtracking_matcher_for_ever_gets_its_answer():
    assert (
        decide(allow(resource="arn:aws:s3:::" + "*a" * 200 + "b"), resource="arn:aws:s3:::" + "a" * 5000)
        == "implicit_deny"
    )


@given(st.lists(st.text("ab*?", max_size=5), unique=True), st.text("ab*?", max_size=6))
def test_an_index_finds_the_patterns_that_match_one_by_one(patterns, text):
    assert sorted(PatternIndex(patterns).matching(text)) == sorted(each for each in patterns if matches(each, text))
