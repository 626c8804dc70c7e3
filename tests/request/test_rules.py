from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.findings import Field
from fedtui.request.fields import Request, Tag
from fedtui.request.review import ReviewContext, review
from fedtui.request.template import Template
from tests.support.samples import ISSUER, POLICY, allow, codes, policy

ARN = "arn:aws:iam::aws:policy/job-function/ViewOnlyAccess"


def findings(issuer=ISSUER, **fields):
    return review(Template(replace(Request("audit", "2h", POLICY), **fields)), {}, ReviewContext(issuer)).findings


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"name": ""}, "name-missing"),
        ({"name": "a"}, "name-length"),
        ({"name": "a" * 33}, "name-length"),
        ({"name": "zoë"}, "name-character"),
        ({"name": "bob\n"}, "name-character"),
        ({"duration": "soon"}, "duration-format"),
        ({"duration": "899"}, "duration-range"),
        ({"duration": "36h1s"}, "duration-range"),
        ({"policy_arns": ("ReadOnlyAccess",)}, "arn-format"),
        ({"policy_arns": ("arn:aws:iam::123456789012:role/x",)}, "arn-format"),
        ({"policy_arns": (ARN, ARN)}, "arn-duplicate"),
        ({"policy_arns": tuple(f"{ARN}{n}" for n in range(11))}, "arn-count"),
        ({"policy_arns": ("arn:aws:iam::999999999999:policy/x",)}, "arn-account"),
        ({"policy_arns": ("arn:aws-cn:iam::aws:policy/x",)}, "arn-partition"),
        ({"tags": (Tag("", "v"),)}, "tag-key-length"),
        ({"tags": (Tag("k" * 129, ""),)}, "tag-key-length"),
        ({"tags": (Tag("k", "v" * 257),)}, "tag-value-length"),
        ({"tags": (Tag("AWS:x", ""),)}, "tag-reserved"),
        ({"tags": (Tag("Team", "a"), Tag("team", "b"))}, "tag-duplicate"),
        ({"tags": (Tag("a,b", ""),)}, "tag-key-character"),
        ({"tags": (Tag("k", "🦊"),)}, "tag-value-character"),
        ({"tags": tuple(Tag(f"k{n}", "") for n in range(51))}, "tag-count"),
        ({"tags": tuple(Tag(f"k{n}", "v" * 250) for n in range(10))}, "packed-size"),
        ({"minimum_size": "4097"}, "minimum-size"),
        ({"minimum_size": "-1"}, "minimum-size"),
        ({"policy": " \n"}, "no-policy"),
        ({"policy": policy(allow(resource="arn:aws-cn:s3:::a/b"))}, "resource-partition"),
    ],
)
def test_each_rule_finds_its_fault_and_no_other(fields, code):
    assert codes(findings(**fields)) == [code]


@pytest.mark.parametrize(
    "fields",
    [
        {"name": "a_+=,.@-" + "b" * 24},
        {"duration": "900"},
        {"duration": "36h"},
        {"duration": ""},
        {"policy": "", "policy_arns": (ARN, "arn:aws:iam::123456789012:policy/team/x")},
        {"tags": (Tag("部署 _.:/=+-@", ""), Tag("k" * 128, "é" * 256))},
        {"minimum_size": "4096"},
    ],
)
def test_the_limits_themselves_are_allowed(fields):
    assert findings(**fields) == ()


def test_a_bare_12_is_taken_for_a_slip():
    assert "did you mean 12h?" in findings(duration="12")[0].message


def test_2048_characters_fit_counting_the_arns_but_not_white_space():
    room = 2048 - len(Request(policy=policy(allow(Sid=""))).sent_policy) - len(ARN)
    assert findings(policy=policy(allow(Sid="x" * room), indent=8), policy_arns=(ARN,)) == ()
    assert codes(findings(policy=policy(allow(Sid="x" * (room + 1))), policy_arns=(ARN,))) == ["too-long"]


def test_root_is_told_of_its_hour():
    root = replace(ISSUER, arn="arn:aws:iam::123456789012:root")
    assert codes(findings(root)) == ["issuer-root", "duration-root"]
    assert codes(findings(root, duration="1h")) == ["issuer-root"]


def test_a_wrong_clock_and_a_missing_region_are_mentioned():
    found = findings(replace(ISSUER, skew=timedelta(minutes=20), region_assumed=True))
    assert codes(found) == ["clock-skew", "region-assumed"]
    assert "20m behind" in found[0].message


def test_an_accent_saved_apart_from_its_letter_is_named():
    assert "separate accent" in findings(tags=(Tag("k", "e\u0301"),))[0].message


def test_a_whole_number_with_a_point_is_a_whole_number():
    assert Request.from_parameters({"DurationSeconds": 3600.0}).seconds == 3600


def test_empty_fields_are_not_sent():
    assert Request("audit", policy=" ").parameters() == {"Name": "audit"}


@given(
    st.builds(
        Request,
        *[st.text(max_size=12)] * 3,
        st.tuples(st.text()),
        st.tuples(st.builds(Tag, st.text(), st.text())),
        st.text(),
    )
)
def test_any_form_can_be_reviewed_and_one_without_errors_can_be_sent(request):
    result = review(Template(request), {}, ReviewContext(ISSUER))
    assert all(finding.field in Field and finding.message for finding in result.findings)
    assert result.errors or Request.from_parameters(request.parameters()).name == request.name


def test_a_role_s_policy_is_called_unknown_only_if_the_role_s_account_was_listed():
    own = "arn:aws:iam::999999999999:policy/"
    template = Template(Request("audit", "1h", policy_arns=(f"{own}Missing",), role="arn:aws:iam::999999999999:role/r"))
    assert codes(review(template, {}, ReviewContext(ISSUER, listed=[ARN])).findings) == []
    assert codes(review(template, {}, ReviewContext(ISSUER, listed=[ARN, f"{own}Other"])).findings) == ["arn-unknown"]
