"""Text that is given as a policy, but is in another format."""

import json

import pytest

from fedtui.errors import FedtuiError
from fedtui.policy.lint import lint
from fedtui.policy.other_formats import refuse_if_not_a_file_name
from tests.support.samples import POLICY, allow, codes, policy, save_template, write

MANAGED = "arn:aws:iam::aws:policy/ReadOnlyAccess"
YAML = "Version: '2012-10-17'\nStatement:\n  - Effect: Allow\n    Action: s3:GetObject\n    Resource: '*'\n"
FORMATS = [
    (YAML, "This is YAML"),
    (f"# Reports\n---\n{YAML}", "This is YAML"),
    ("- Effect: Allow\n  Action: s3:GetObject\n", "This is YAML"),
    (YAML.replace("'*'", "!Sub ${Bucket.Arn}/*"), "CloudFormation functions in YAML"),
    ("Resources:\n  Reader:\n    Type: AWS::IAM::Policy\n", "This is CloudFormation"),
    (json.dumps({"Resources": {"Reader": {"Type": "AWS::IAM::Policy"}}}), "This is CloudFormation"),
    (f"<<EOF\n{POLICY}\nEOF\n", "Terraform's <<EOF"),
    (f'resource "aws_iam_policy" "a" {{\n  policy = <<-POLICY\n{POLICY}\n  POLICY\n}}\n', "Terraform's <<EOF"),
    (f"cat <<'EOF' > policy.json\n{POLICY}\nEOF\n", "shell's <<EOF"),
    ('policy = jsonencode({\n  Version = "2012-10-17"\n})\n', "jsonencode"),
    ('{\n  Version = "2012-10-17"\n}\n', "Terraform code"),
    ('data "aws_iam_policy_document" "a" {\n  statement {}\n}\n', "Terraform code"),
    ("new iam.PolicyStatement({ actions: ['s3:GetObject'] })\n", "CDK code"),
    (MANAGED, "--policy-arns"),
    (f'"{MANAGED}"', "--policy-arns"),
    ("s3://reports/audit", "--allow"),
    (json.dumps({"Policy": {"Arn": MANAGED, "DefaultVersionId": "v2"}}), "get-policy-version"),
]


@pytest.mark.parametrize(("text", "words"), FORMATS)
def test_check_shrink_and_a_template_name_the_format(cli, home, text, words):
    file = write(home / "policy.txt", text)
    save_template(home, "copied", f"version = 1\nname = 'audit'\npolicy = {json.dumps(text)}\n")
    for command in (["check", file], ["check", "--policy", file], ["shrink", file], ["check", "copied"]):
        result = cli(*command)
        assert (result.status, words in result.out + result.err) == (1, True), command


@pytest.mark.parametrize(
    "statement",
    [
        allow(resource={"Fn::Sub": "arn:aws:s3:::${Bucket}/*"}),
        allow(resource=[{"Fn::Join": ["", [{"Ref": "Bucket"}, "/*"]]}]),
        allow(action={"Ref": "Actions"}),
        allow(Condition={"StringEquals": {"aws:ResourceAccount": {"Ref": "AWS::AccountId"}}}),
        {"Fn::If": ["IsProduction", allow(), {"Ref": "AWS::NoValue"}]},
    ],
)
def test_a_cloudformation_function_is_one_error_that_names_it(statement):
    (finding,) = lint(policy(allow(), statement))
    assert (finding.severity, "is a CloudFormation function" in finding.message) == ("error", True)


def test_an_error_beside_a_function_is_kept():
    text = policy(allow("GetObject", {"Ref": "Bucket"}), allow(resource="reports"))
    assert sorted(codes(lint(text))) == ["action-format", "resource-format", "wrong-type"]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (policy(allow(resource="${aws_s3_bucket.a.arn}/*")), "resource-format", "Terraform expression"),
        (policy(allow(resource="<bucket-arn>/*")), "resource-format", "placeholder"),
        (policy(allow(resource="$BUCKET_ARN")), "resource-format", "shell variable"),
        (policy(allow(Condition={"IpAddress": {"aws:SourceIp": "<your-ip>"}})), "condition-value", "placeholder"),
        (policy(allow(resource="X")).replace('"X"', "var.arns"), "json-syntax", "another tool"),
        (policy(allow(resource="X")).replace('"X"', "${AWS::AccountId}"), "json-syntax", "another tool"),
        (policy(allow(resource="arn:aws:s3:::a/X")).replace("X", "\\${aws:userid}"), "json-string", "shell's escape"),
        # These are only mistakes in JSON.
        ('{\n  Version: "2012-10-17"\n}', "json-syntax", "double quotes"),
        (f"# Reports\n{POLICY}", "json-comment", "comments"),
    ],
)
def test_an_invalid_value_is_blamed_on_its_real_cause(text, code, words):
    finding = lint(text)[0]
    assert (finding.code, words in finding.message) == (code, True)


@pytest.mark.parametrize(
    ("word", "words"),
    [(MANAGED, "--policy-arns"), ("ReadOnlyAccess", "--policy-arns"), (YAML, "YAML"), (POLICY, "This is JSON")],
)
def test_text_in_the_place_of_a_file_name_is_named(word, words):
    with pytest.raises(FedtuiError, match=words):
        refuse_if_not_a_file_name(word)
    assert refuse_if_not_a_file_name("policies/ReadOnlyAccess.json") is None


@pytest.mark.parametrize(
    ("word", "words"), [(MANAGED, "--policy-arns"), (YAML, "YAML"), ("jsonencode({})", "Terraform")]
)
def test_every_command_names_what_it_got_instead_of_a_file(cli, word, words):
    for command in (["check"], ["shrink"], ["check", "--policy"], ["can", "s3:GetObject", "*", "--policy"]):
        result = cli(*command, word)
        assert (result.status, words in result.out + result.err) == (1, True), command


def test_a_policy_in_a_markdown_block_can_be_given_inline(cli):
    assert cli("check", "--name", "audit", "--policy", f"```json\n{POLICY}\n```").status == 0
