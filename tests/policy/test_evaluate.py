from fnmatch import fnmatchcase

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.policy.evaluate import evaluate, question_notes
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
        ("ForAnyValue:StringEqualsIfExists", None, False),
        ("StringEquals", ["a", "b"], False),
        ("StringNotEquals", ["c", "d"], False),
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


def test_on_an_absent_key_the_set_operator_decides_over_null():
    assert decide(allow(Condition={"ForAnyValue:Null": {"aws:TagKeys": "true"}})) == "implicit_deny"
    assert decide(allow(Condition={"ForAllValues:Null": {"aws:TagKeys": "false"}})) == "allow"


def test_a_variable_in_a_bool_is_not_filled_in():
    statement = allow(Condition={"Bool": {"aws:SecureTransport": "${aws:ViaAWSService}"}})
    context = {"aws:SecureTransport": ["true"], "aws:ViaAWSService": ["true"]}
    assert decide(statement, context=context) == "implicit_deny"


def test_a_date_of_digits_is_seconds_since_1970():
    statement = allow(Condition={"DateLessThan": {"aws:CurrentTime": "2027"}})
    assert decide(statement, context={"aws:CurrentTime": ["2026-01-01T00:00:00Z"]}) == "implicit_deny"


def nearest(*statements, context=None):
    return evaluate({"p": read_policy(policy(*statements))}, "s3:GetObject", OBJECT, context or {}).nearest


def test_a_short_arn_is_not_completed():
    assert "too few fields" in nearest(allow(resource="arn:aws:s3")).reasons[1]


def test_the_nearest_statement_says_which_conditions_failed_and_on_what():
    tests = {"IpAddress": {"aws:SourceIp": "203.0.113.0/24"}, "Bool": {"aws:SecureTransport": "true"}}
    elsewhere = allow(resource="arn:aws:s3:::reports/audit/b")
    miss = nearest(elsewhere, allow(Sid="Office", Condition=tests), context={"aws:sourceip": ["198.51.100.1"]})
    assert miss.condition_failed
    assert miss.reasons == (
        "The closest match is statement 2 (Office) of p, but a condition failed.",
        'The condition needs aws:SourceIp IpAddress "203.0.113.0/24", but the request has "198.51.100.1".',
        'The condition needs aws:SecureTransport Bool "true", and the key had no value.',
    )


def test_otherwise_the_nearest_statement_is_the_one_with_the_likest_resource():
    miss = nearest(allow(resource="arn:aws:s3:::logs/*"), allow(resource="arn:aws:s3:::reports/audi/*"))
    assert (miss.statement.number, miss.condition_failed) == (2, False)
    assert "covers only" in miss.reasons[0]


def test_nothing_is_near_when_no_allow_names_the_action_or_a_statement_decides():
    elsewhere = allow(resource="arn:aws:s3:::logs/*")
    assert nearest(allow("s3:PutObject"), deny(resource="arn:aws:s3:::logs/*")) is None
    assert nearest(elsewhere, allow()) is nearest(elsewhere, deny()) is None


@pytest.mark.parametrize(
    ("action", "resource", "words"),
    [
        ("s3:GetObject", OBJECT, []),
        ("s3:ListAllMyBuckets", "*", []),
        ("s3:GetObject", "*", ["literally"]),
        ("s3:GetObject", "arn:aws:s3:::reports/*", ["literally"]),
        ("s3:GetObject", "arn:aws:s3:::reports", ["arn:aws:s3:::BucketName/ObjectName"]),
    ],
)
def test_a_question_that_is_probably_not_the_one_meant_gets_a_note(action, resource, words):
    assert all(word in note for word, note in zip(words, question_notes(action, resource), strict=True))
