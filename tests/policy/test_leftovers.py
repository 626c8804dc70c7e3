"""Placeholders and other tools' variables that were left in a copied policy."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.policy.lint import lint
from fedtui.request.fields import Request
from fedtui.request.review import review
from fedtui.request.template import Template
from tests.support.samples import allow, codes, deny, policy

S3 = "arn:aws:s3:::"
HOME = f"{S3}reports/${{aws:userid}}/*"


def fixed(text, finding):
    return text[: finding.fix.start] + finding.fix.text + text[finding.fix.end :]


def listing(value, operator="StringLike"):
    return {"action": "s3:ListBucket", "resource": f"{S3}reports", "Condition": {operator: {"s3:prefix": value}}}


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("$${aws:userid}", "Terraform's escape"),
        ("&{aws:userid}", "Terraform's escape"),
        ("${!aws:userid}", "CloudFormation's escape"),
        ("\\${aws:userid}", "shell's escape"),
        ("{aws:userid}", "needs a $"),
        ("#{aws:userid}", "needs a $"),
        ("{{aws:userid}}", "wrong brackets"),
        ("$(aws:userid)", "wrong brackets"),
        ("<aws:userid>", "wrong brackets"),
        ("$aws:userid", "needs braces"),
    ],
)
def test_a_variable_in_another_tools_spelling_is_named_and_fixed(written, words):
    resource = f"{S3}reports/{written}/*"
    for code, wrong, right in [
        ("policy-variable", allow(resource=resource), allow(resource=HOME)),
        ("deny-never-applies", deny(resource=resource), deny(resource=HOME)),
        ("policy-variable", allow(**listing(f"{written}/*")), allow(**listing("${aws:userid}/*"))),
        ("deny-never-applies", deny(**listing(f"{written}/*")), deny(**listing("${aws:userid}/*"))),
    ]:
        text = policy(allow(), wrong)
        (finding,) = lint(text)
        assert (finding.code, words in finding.message) == (code, True)
        assert fixed(text, finding) == policy(allow(), right)


def test_an_escape_is_fixed_when_json_escapes_its_ampersand():
    text = policy(allow(resource=f"{S3}reports/&{{aws:userid}}/*")).replace("&", "\\u0026")
    assert fixed(text, lint(text)[0]) == policy(allow(resource=HOME))


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("${AWS::AccountId}", "CloudFormation pseudo parameter"),
        ("${DataBucket}", "CloudFormation parameter"),
        ("${DataBucket.Arn}", "CloudFormation attribute"),
        ("${var.bucket}", "Terraform"),
        ("${aws_s3_bucket.logs.id}", "Terraform"),
        ("${self:custom.bucket}", "Serverless"),
        ("${Token[TOKEN.603]}", "CDK"),
        ("${BUCKET}", "shell variable"),
    ],
)
def test_another_tools_expression_is_named(expression, words):
    (finding,) = lint(policy(allow(resource=f"{S3}{expression}/*")))
    assert (finding.code, finding.fix) == ("policy-variable", None)
    assert words in finding.message


@pytest.mark.parametrize(
    ("path", "placeholder"),
    [
        ("<bucket-name>/*", "<bucket-name>"),
        ("$BUCKET/*", "$BUCKET"),
        ("$bucket/*", "$bucket"),
        ("logs-$ENV/*", "$ENV"),
        ("%BUCKET%/*", "%BUCKET%"),
        ("{bucket}/*", "{bucket}"),
        ("[bucket]/*", "[bucket]"),
        ("%s/*", "%s"),
        ("{{ .Values.bucket }}/*", "{{ .Values.bucket }}"),
        ("YOUR_BUCKET/*", "YOUR_BUCKET"),
        ("BUCKET_NAME/*", "BUCKET_NAME"),
        ("bucket-name/*", "bucket-name"),
        ("DOC-EXAMPLE-BUCKET/*", "DOC-EXAMPLE-BUCKET"),
        ("amzn-s3-demo-bucket/*", "amzn-s3-demo-bucket"),
        ("reports/<user name>/*", "<user name>"),
        ("reports/$USER/*", "$USER"),
        ("reports/$(whoami)/*", "$(whoami)"),
        ("reports/$env:USERNAME/*", "$env:USERNAME"),
        ("reports/%USERNAME%/*", "%USERNAME%"),
        ("reports/{user_id}/*", "{user_id}"),
    ],
)
def test_a_placeholder_is_named_wherever_the_arn_is(path, placeholder):
    exception = {"Effect": "Deny", "Action": "s3:GetObject", "NotResource": S3 + path}
    in_condition = {"Condition": {"ArnLike": {"aws:SourceArn": S3 + path}}}
    cases = [
        ("placeholder-left", allow(resource=S3 + path)),
        ("deny-never-applies", deny(resource=S3 + path)),
        ("deny-never-applies", exception),
    ]
    if path != "bucket-name/*":  # Only an action's own ARN form shows that this one is a placeholder.
        cases += [("placeholder-left", allow(**in_condition)), ("deny-never-applies", deny(**in_condition))]
    for code, statement in cases:
        text = policy(allow(), statement)
        (finding,) = lint(text)
        assert (finding.code, text[slice(*finding.span)], finding.fix) == (code, placeholder, None)


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        (allow("dynamodb:GetItem", "arn:aws:dynamodb:*:*:table/TABLE_NAME"), "placeholder-left"),
        (allow("sqs:SendMessage", "arn:aws:sqs:*:*:$queue"), "placeholder-left"),
        (allow("sqs:SendMessage", "arn:aws:sqs:<region>:<account>:jobs"), "resource-never-matches"),
        (allow("ec2:StartInstances", "arn:aws:ec2:*:*:instance/i-02573cafcfEXAMPLE"), "placeholder-left"),
        (allow(Condition={"StringEquals": {"aws:SourceVpc": "<vpc-id>"}}), "value-never-matches"),
        (allow(Condition={"StringEquals": {"aws:PrincipalTag/<tag-key>": "a"}}), "placeholder-left"),
        (deny(Condition={"StringEquals": {"aws:PrincipalTag/<tag-key>": "a"}}), "deny-never-applies"),
        (deny(**listing("<folder>/*")), "deny-never-applies"),
        (deny(**listing("<folder>/*", "StringNotLike")), "placeholder-left"),  # This one denies everything.
    ],
)
def test_placeholders_in_other_services_and_in_conditions(statement, code):
    (finding,) = lint(policy(allow(), statement))
    assert finding.code == code
    assert "Replace it with" in finding.message


@pytest.mark.parametrize(
    "key",
    [
        *("data_$folder$", "$folder$", "Outer$Inner.class", "Outer$INNER.class", "~$BUDGET.xlsx", "$RECYCLE.BIN/*"),
        *("prices/$5/*", "US$/*", "$metadata", "R&D/*", "a&b={c}", "100%/*", "caf%C3%A9%20bar/*", "%EF%BB%BF"),
        *("pages/[id].js", "[2024] report.pdf", "__pycache__/*", "a<b/*", "a<b>c", "x->y", "{a:b}", "year=2030/*"),
        *("{3F2504E0-4F89-11D3-9A0C-0305E82C3301}/*", "${$}${aws:userid}", "${*}", "me@example.com/*", "C#/*"),
        *("bucket-name/*", "DB_NAME", "README", "{{folder}}/*", "{{ user }}/*", "{{USER}}/*"),
    ],
)
def test_a_real_key_with_odd_characters_gets_no_warning(key):
    assert lint(policy(allow(), deny(resource=f"{S3}reports/{key}"), deny(**listing(key)))) == []


@pytest.mark.parametrize(
    ("action", "resource"),
    [
        ("lambda:InvokeFunction", "arn:aws:lambda:*:*:function:resize:$LATEST"),
        ("logs:GetLogEvents", "arn:aws:logs:*:*:log-group:/aws/lambda/a:log-stream:2030/01/01/[$LATEST]ab"),
        ("execute-api:Invoke", "arn:aws:execute-api:*:*:a1b2/$default/GET/{proxy+}"),
        ("iot:Publish", "arn:aws:iot:*:*:topic/$aws/things/pump/shadow/update"),
        ("dynamodb:GetItem", "arn:aws:dynamodb:*:*:table/USER_ID"),
        ("s3:GetObject", f"{S3}Legacy_Bucket/*"),
        ("s3:GetObject", f"{S3}{{{{bucket}}}}/*"),
    ],
)
def test_a_real_name_gets_no_warning(action, resource):
    assert lint(policy(allow(), deny(action, resource))) == []


def test_a_leftover_beside_a_templates_variable_is_reported_and_fixed_without_a_value():
    text = policy(allow(), deny(resource=S3 + "{{bucket_name}}/$${aws:userid}/*"))
    (finding,) = review(Template(Request("audit", policy=text)), {}, values_required=False).failures(strict=True)
    assert fixed(text, finding) == text.replace("$$", "$")


@pytest.mark.parametrize("path", ["*/admin", "u*", "*/*", "r?le/admin"])
def test_an_iam_arn_cannot_have_a_wildcard_for_its_type(path):
    resource = f"arn:aws:iam::111122223333:{path}"
    assert codes(lint(policy(allow(), deny("iam:GetRole", resource)))) == ["deny-never-applies"]
    assert "resource-never-matches" in codes(lint(policy(allow("iam:GetRole", resource))))


@pytest.mark.parametrize("path", ["*", "role/*", "role/*/admin"])
def test_an_iam_arn_can_have_a_wildcard_elsewhere(path):
    assert lint(policy(allow(), deny("iam:GetRole", f"arn:aws:iam::111122223333:{path}"))) == []


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*'$&{}<>!\\%"/é*', "${", "aws:userid", "USER"]), max_size=8).map("".join))
def test_a_fix_always_leaves_valid_json(key):
    text = policy(allow(), deny(resource=f"{S3}reports/{key}"))
    for finding in lint(text):
        if finding.fix:
            assert not [code for code in codes(lint(fixed(text, finding))) if code.startswith("json-")]
