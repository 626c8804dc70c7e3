import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.policy import parse
from fedtui.request import access
from fedtui.request.fields import Request, Tag
from fedtui.request.review import review
from fedtui.request.template import Template, Variable
from tests.support.samples import allow, codes, deny, policy

FOLDER = policy(allow(resource="arn:aws:s3:::reports/{{dir}}/*"))


def filled(document=FOLDER, declared=None, arns=(), **values):
    return review(Template(Request("audit", policy=document, policy_arns=arns), declared=declared or {}), values)


@given(st.text(min_size=1) | st.text("ab/ .\\\"'$", min_size=1))
def test_a_value_stays_text_or_is_refused(value):
    result = filled(dir=value)
    if result.variable_errors:
        assert codes(result.variable_errors) == ["variable-widens"]
    else:
        plain = value.strip().strip("/").strip()
        assert (result.errors, [mark for mark in ("*", "?", "${", "//") if mark in plain]) == ([], [])
        assert json.loads(result.request.policy)["Statement"] == [allow(resource=f"arn:aws:s3:::reports/{plain}/*")]


HIDING = policy(allow(resource="arn:aws:s3:::reports/*"), deny(resource="arn:aws:s3:::reports/{{x}}/*"))


def conditional(operator, key):
    return policy(allow(Condition={operator: {key: "{{x}}"}}))


def on(resource):
    return policy(allow("logs:GetLogEvents", resource))


@pytest.mark.parametrize(
    "value", ["payroll ", " payroll", "payroll/", "/payroll/", "payroll\r\n", "payroll\xa0", "payroll/ "]
)
def test_a_value_whose_meaning_is_plain_gives_the_same_request_as_the_clean_one(value):
    assert filled(HIDING, x=value) == filled(HIDING, x="payroll")


@pytest.mark.parametrize(
    ("document", "sound", "doubtful"),
    [
        (
            HIDING,
            ["pay roll", "a/b", "it's"],
            ["pay\u200broll", '"payroll"', "./payroll", "a//b", "a\\b", "payroll,hr", "/", "s3://reports/payroll"],
        ),
        (policy(deny(resource="arn:aws:s3:::reports/{{x}}")), ["a/b.csv"], ["payroll/"]),
        (
            conditional("IpAddress", "aws:SourceIp"),
            ["203.0.113.7", "203.0.113.0/24"],
            ["203.0.113.7/2", "203.0.113.7/24", "0.0.0.0/0", "::/0", "x"],
        ),
        (
            conditional("DateGreaterThan", "aws:CurrentTime"),
            ["2027-01-31", "2027-01-31T12:00:00Z", "1800000000"],
            ["2027", "20270131", "2027-01"],
        ),
        (conditional("StringNotEquals", "aws:RequestedRegion"), ["eu-west-1"], ["EU-WEST-1", "eu-west-1,eu-west-2"]),
        (
            on("{{x}}:*"),
            ["arn:aws:logs:eu-west-1:123456789012:log-group:app"],
            ["arn:aws:logs", "arn:aws:logs:eu-west-1:123456789012", "arn:aws:logs:eu-west-1:123456789012:log-group"],
        ),
        (on("arn:aws:logs:{{x}}:*:log-group:app"), ["eu-west-1"], ["Ireland", "eu-west-1:1"]),
        (on("arn:aws:logs:*:{{x}}:log-group:app"), ["123456789012"], ["1234-5678-9012", "12345678901"]),
        (
            on("arn:aws:logs:*:*:log-group:{{x}}:*"),
            ["/aws/lambda/app"],
            ["arn:aws:logs:eu-west-1:1:log-group:app", "app:"],
        ),
    ],
)
def test_any_other_value_that_makes_its_string_doubtful_is_refused(document, sound, doubtful):
    assert [value for value in sound if filled(document, x=value).variable_errors] == []
    assert [
        value for value in doubtful if codes(filled(document, x=value).variable_errors) != ["variable-widens"]
    ] == []
    assert [
        value for value in doubtful if filled(document, {"x": Variable(wildcards=True)}, x=value).variable_errors
    ] == []


def test_a_slash_is_kept_where_the_template_does_not_supply_one():
    assert "reports/a/*" in filled(policy(allow(resource="arn:aws:s3:::reports/{{x}}*")), x="a/").request.policy
    both = policy(allow(resource=["arn:aws:s3:::r/{{x}}*", "arn:aws:s3:::s/{{x}}/*"]))
    assert codes(filled(both, x="a/").variable_errors) == ["variable-widens"]


def test_a_value_is_cleaned_on_its_way_through_a_tag():
    request = Request("audit", policy=HIDING.replace("{{x}}", "${aws:PrincipalTag/Hide}"), tags=(Tag("hide", "{{x}}"),))
    assert review(Template(request), {"x": "payroll/ "}).request.tags == (Tag("hide", "payroll"),)


def test_a_value_is_substituted_once():
    result = filled(policy(allow(resource="arn:aws:s3:::{{a}}/{{b}}")), a="{{b}}", b="x")
    assert "arn:aws:s3:::{{b}}/x" in result.request.policy


@pytest.mark.parametrize("value", ["", "*", "a?", "${aws:userid}"])
def test_a_widening_value_needs_wildcards_true(value):
    assert codes(filled(dir=value).variable_errors) == ["variable-widens"]
    assert not filled(declared={"dir": Variable(wildcards=True)}, dir=value).errors


@pytest.mark.parametrize(
    ("place", "a", "b"), [("{{a}}{{b}}", "$", "{aws:userid}"), ("${{a}}/{{b}}", "{aws:userid}", "x")]
)
def test_a_policy_variable_cannot_be_put_together_across_an_edge(place, a, b):
    assert "variable-widens" in codes(
        filled(policy(allow(resource=f"arn:aws:s3:::r/{place}")), a=a, b=b).variable_errors
    )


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
    assert codes(filled(policy(statement), x="GetObject").variable_errors) == ["variable-needs-choices"]


def test_so_does_one_in_a_managed_policy_arn_and_its_value_must_be_among_them():
    arns, choices = ("arn:aws:iam::aws:policy/{{p}}",), {"p": Variable(choices=("ReadOnlyAccess",))}
    assert codes(filled("", arns=arns, p="x").variable_errors) == ["variable-needs-choices"]
    assert codes(filled("", choices, arns, p="AdministratorAccess").variable_errors) == ["variable-choice"]
    assert not filled("", choices, arns, p="ReadOnlyAccess").errors


def test_a_value_cannot_widen_through_a_short_arn_a_tag_or_a_policy_variable():
    assert codes(filled(policy(allow(resource="{{x}}")), x="arn:aws:s3").variable_errors) == ["variable-widens"]
    assert not filled(policy(allow(resource="{{x}}")), x="arn:aws:s3:::a/b").findings
    inside = policy(allow(resource="arn:aws:s3:::r/${aws:PrincipalTag/{{x}}}*"))
    assert codes(filled(inside, x="k, ''").variable_errors) == ["variable-needs-choices"]
    by_tag = Request("audit", policy=inside.replace("{{x}}", "Team"), tags=(Tag("Team", "{{x}}"),))
    assert codes(review(Template(by_tag), {"x": ""}).variable_errors) == ["variable-widens"]


def test_a_variable_outside_a_string_is_refused():
    assert codes(filled('{"Statement": {{x}}}', x="[]").variable_errors) == ["variable-outside-string"]


def test_missing_and_unknown_variables_are_named():
    unknown, missing = filled(dri="x").variable_errors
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
    result = review(Template(Request("{{n}}", "{{long}}", document)), {}, values_required=False)
    assert codes(result.findings) == ["variable-unset"]


def test_the_template_and_the_filled_policy_are_each_parsed_once(monkeypatch):
    parsed, real_parser = [], parse._Parser
    monkeypatch.setattr(parse, "_Parser", lambda text: parsed.append(text) or real_parser(text))
    document = policy(allow(resource="arn:aws:s3:::parsed-once/{{dir}}/*"))
    request = filled(document, dir="audit").request
    request.parameters()
    access.grants(request, {})
    access.can(request, {}, "s3:GetObject", "*", {})
    assert parsed == [document, request.policy]
