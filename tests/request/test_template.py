import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.request.fields import Request, Tag
from fedtui.request.review import review
from fedtui.request.template import Template, Variable
from tests.support.samples import allow, codes, policy

FOLDER = policy(allow(resource="arn:aws:s3:::reports/{{dir}}/*"))


def filled(document=FOLDER, declared=None, arns=(), **values):
    return review(Template(Request("audit", policy=document, policy_arns=arns), declared=declared or {}), values)


@given(st.text(min_size=1))
def test_a_value_stays_text_or_is_refused(value):
    result = filled(dir=value)
    if any(mark in value for mark in ("*", "?", "${")):
        assert codes(result.unfilled) == ["variable-widens"]
    else:
        assert not result.errors
        assert json.loads(result.request.policy)["Statement"] == [allow(resource=f"arn:aws:s3:::reports/{value}/*")]


def test_a_value_is_substituted_once():
    result = filled(policy(allow(resource="arn:aws:s3:::{{a}}/{{b}}")), a="{{b}}", b="x")
    assert "arn:aws:s3:::{{b}}/x" in result.request.policy


@pytest.mark.parametrize("value", ["", "*", "a?", "${aws:userid}"])
def test_a_widening_value_needs_wildcards_true(value):
    assert codes(filled(dir=value).unfilled) == ["variable-widens"]
    assert not filled(declared={"dir": Variable(wildcards=True)}, dir=value).errors


@pytest.mark.parametrize(
    ("place", "a", "b"), [("{{a}}{{b}}", "$", "{aws:userid}"), ("${{a}}/{{b}}", "{aws:userid}", "x")]
)
def test_a_policy_variable_cannot_be_put_together_across_an_edge(place, a, b):
    assert "variable-widens" in codes(filled(policy(allow(resource=f"arn:aws:s3:::r/{place}")), a=a, b=b).unfilled)


@pytest.mark.parametrize(
    "statement",
    [
        allow("s3:{{x}}"),
        allow(["s3:{{x}}"]),
        {**allow(), "Effect": "{{x}}"},
        {"{{x}}": "*"},
        allow(Condition={"{{x}}": {"k": "v"}}),
    ],
)
def test_a_variable_that_decides_what_a_statement_does_needs_choices(statement):
    assert codes(filled(policy(statement), x="GetObject").unfilled) == ["variable-needs-choices"]


def test_so_does_one_in_a_managed_policy_arn_and_its_value_must_be_among_them():
    arns, choices = ("arn:aws:iam::aws:policy/{{p}}",), {"p": Variable(choices=("ReadOnlyAccess",))}
    assert codes(filled("", arns=arns, p="x").unfilled) == ["variable-needs-choices"]
    assert codes(filled("", choices, arns, p="AdministratorAccess").unfilled) == ["variable-choice"]
    assert not filled("", choices, arns, p="ReadOnlyAccess").findings


def test_a_value_cannot_widen_through_a_short_arn_a_tag_or_a_policy_variable():
    assert codes(filled(policy(allow(resource="{{x}}")), x="arn:aws:s3").unfilled) == ["variable-widens"]
    assert not filled(policy(allow(resource="{{x}}")), x="arn:aws:s3:::a/b").findings
    inside = policy(allow(resource="arn:aws:s3:::r/${aws:PrincipalTag/{{x}}}*"))
    assert codes(filled(inside, x="k, ''").unfilled) == ["variable-needs-choices"]
    by_tag = Request("audit", policy=inside.replace("{{x}}", "Team"), tags=(Tag("Team", "{{x}}"),))
    assert codes(review(Template(by_tag), {"x": ""}).unfilled) == ["variable-widens"]


def test_a_variable_outside_a_string_is_refused():
    assert codes(filled('{"Statement": {{x}}}', x="[]").unfilled) == ["variable-outside-string"]


def test_missing_and_unknown_variables_are_named():
    unknown, missing = filled(dri="x").unfilled
    assert ('"dri"' in unknown.message, "Did you mean dir?" in unknown.message, "dir" in missing.message) == (True,) * 3


def test_defaults_fill_in_and_iam_variables_pass_through():
    document = policy(allow(resource="arn:aws:s3:::r/${aws:userid}/{{dir}}"))
    assert "r/${aws:userid}/home" in filled(document, {"dir": Variable(default="home")}).request.policy


def test_a_tag_may_be_empty():
    template = Template(Request("audit", policy=policy(), tags=(Tag("Team", "{{team}}"),)))
    assert review(template, {"team": ""}).findings == ()


def test_a_finding_and_its_fix_point_into_the_text_that_still_has_its_placeholders():
    document = policy({"Resource": "arn:aws:s3:::r/{{dir}}/*", "Effect": "Allow", "Action": "s3:GetObjet"})
    (finding,) = filled(document, dir="a much longer value").findings
    assert document[finding.column - 1 :].startswith('"s3:GetObjet"')
    assert document[finding.fix.start : finding.fix.end] == '"s3:GetObjet"'


def test_a_template_checked_by_itself_is_not_blamed_for_values_it_does_not_have():
    document = policy(allow(Condition={"DateLessThan": {"aws:CurrentTime": "{{end}}"}}))
    result = review(Template(Request("{{n}}", "{{long}}", document)), {}, all_needed=False)
    assert codes(result.findings) == ["variable-unset"]
