import json
import textwrap
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.session.denial import Kind
from fedtui.session.denial_patterns import normalise
from fedtui.session.denial_reading import count_denials, read_denials
from fedtui.session.diagnosis import diagnose
from fedtui.session.short_errors import other_system

STATED = ("principal", "action", "resource", "effect", "cause")
WHO = "arn:aws:sts::123456789012:federated-user/audit"
OBJECT = "arn:aws:s3:::reports/payroll/a&b.csv"
CORE = (
    f'User: {WHO} is not authorized to perform: s3:GetObject on resource: "{OBJECT}" '
    "because no session policy allows the s3:GetObject action"
)
CLI = f"An error occurred (AccessDenied) when calling the GetObject operation: {CORE}"
MEANT = (WHO, "s3:GetObject", OBJECT, "implicit", "session")


def stated(text):
    return [tuple(getattr(each, key) for key in STATED) for each in read_denials(text)]


def record(message=CORE):
    return {
        "eventName": "GetObject",
        "errorCode": "AccessDenied",
        "errorMessage": message,
        "userIdentity": {"arn": WHO, "accessKeyId": "ASIAONE"},
    }


def test_every_published_denial_is_read_for_what_it_states_and_no_more(data):
    for row in data("corpus/denials"):
        assert stated(row["message"]) == [tuple(row[key] for key in STATED)], row["message"]
        assert not diagnose(*read_denials(row["message"]), None).needs_allow or row["cause"] == "session"


@pytest.mark.parametrize(
    "text",
    [
        f"\x1b[31m{CLI}\x1b[0m\r\n",
        f"<Error><Code>AccessDenied</Code><Message>{escape(CORE, {chr(34): '&quot;'})}</Message></Error>",
        json.dumps({"level": "error", "msg": json.dumps({"message": CLI})}),
        "╷\n"
        + textwrap.indent(
            textwrap.fill(f"Error: operation error S3: GetObject, api error AccessDenied: {CORE}", 70), "│ "
        )
        + "\n╵",
        json.dumps({"Records": [{"eventName": "ListBuckets"}, record()]}, indent=2),
        json.dumps({"Events": [{"EventName": "GetObject", "CloudTrailEvent": json.dumps(record())}]}),
        f"botocore.errorfactory.AccessDenied\n{CLI}\nretrying\n{CLI}\nexit status: Access Denied",
    ],
    ids=["colours", "XML", "JSON in JSON", "Terraform", "CloudTrail", "lookup-events", "twice"],
)
def test_it_is_read_as_people_receive_it(text):
    assert stated(text) == [MEANT]


@pytest.mark.parametrize("quotes", ['"', ""])
def test_a_terminal_may_break_it_at_any_column(quotes):
    text = CLI.replace('"', quotes)
    for width in range(20, 140):
        for trim in (str, str.rstrip):
            assert stated("\n".join(trim(text[at : at + width]) for at in range(0, len(text), width))) == [MEANT], width


def test_a_long_log_gives_each_denial_in_order():
    old = f"User: {WHO} is not authorized to perform: sqs:SendMessage on resource: arn:aws:sqs:eu-west-1:123456789012:q"
    bare = "An error occurred (AccessDenied) when calling the PutObject operation: Access Denied"
    expired = (
        "An error occurred (ExpiredToken) when calling the ListObjectsV2 operation: The provided token has expired."
    )
    found = read_denials("\nINFO working\n".join([bare, old, "x\n" * 9999, CLI, expired]))
    assert [(each.kind, each.action or each.operation) for each in found] == [
        (Kind.BARE, "PutObject"),
        (Kind.POLICY, "sqs:SendMessage"),
        (Kind.POLICY, "s3:GetObject"),
        (Kind.EXPIRED, "ListObjectsV2"),
    ]
    assert (found[1].resource[-2:], found[1].cause) == (":q", None)


def test_a_record_that_says_only_access_denied_gives_its_caller_and_no_action():
    assert stated(json.dumps(record("Access Denied"))) == [(WHO, None, None, None, None)]


@given(
    st.lists(
        st.sampled_from([*CLI.split(" "), "\n", '"', "{", "\\u0000", "eventName", "with an explicit deny"])
        | st.text(max_size=3)
    )
)
def test_no_text_crashes_it(words):
    assert all(diagnose(each, None).lines for each in read_denials(" ".join(words)))


def refusal(resource, reason="because no session policy allows it", action="iam:GetRole"):
    return f"User: {WHO} is not authorized to perform: {action} on resource: {resource} {reason}"


@pytest.mark.parametrize(
    ("words", "resource"),
    [
        ("role example", "role example"),
        ("role\nexample", "role example"),
        ("instance\nprofile web", "instance profile web"),
        ("policy path /", "policy path /"),
        ("access key AKIAEXAMPLE", "access key AKIAEXAMPLE"),
        ("policy arn:aws:iam::123456789012:policy/p", "arn:aws:iam::123456789012:policy/p"),
        ("user", "user"),
    ],
)
def test_a_resource_in_words_is_read_whole_with_its_cause(words, resource):
    assert stated(refusal(words)) == [(WHO, "iam:GetRole", resource, "implicit", "session")]


def test_a_resource_in_words_is_read_without_a_cause():
    assert stated(refusal("role example", "(Service: Iam)")) == [(WHO, "iam:GetRole", "role example", None, None)]


def test_block_public_access_is_named():
    reason = "because public policies are prevented by the BlockPublicPolicy setting in S3 Block Public Access."
    (denial,) = read_denials(refusal('"arn:aws:s3:::site"', reason, "s3:PutBucketPolicy"))
    assert (denial.resource, denial.cause) == ("arn:aws:s3:::site", "Block Public Access")
    assert "Block Public Access" in diagnose(denial, None).lines[0]


@pytest.mark.parametrize(
    "text",
    [
        f'3/9 | CREATE_FAILED | AWS::S3::Bucket | Data Resource handler returned message: "{CORE} (Service: S3, '
        'Status Code: 403, Request ID: R)" (RequestToken: T, HandlerErrorCode: AccessDenied)',
        f"API: s3:GetObject {CORE}",
        f"denied: {CORE}\nmake: *** [push] Error 1",
        f"AccessDenied: {CORE}\n    at throwDefaultError (/app/index.js:1:1) {{\n  httpStatusCode: 403,\n}}",
        f"java.nio.file.AccessDeniedException: s3a://reports/a: open on s3a://reports/a: S3Exception: {CORE} "
        "(Service: S3, Status Code: 403, Request ID: R):AccessDenied\n\tat org.example.Job.run(Job.java:1)",
        f'Error from server (Forbidden): pods is forbidden: User "{WHO}" cannot list resource\n{CLI}',
    ],
    ids=["CDK", "CloudFormation", "docker", "JavaScript", "Spark", "beside kubectl"],
)
def test_what_a_tool_prints_around_it_is_no_second_denial(text):
    assert stated(text) == [MEANT]


GO = "operation error S3: {}, https response error StatusCode: 403, RequestID: R, HostID: H/x=, api error {}"


@pytest.mark.parametrize(
    ("text", "kind", "name"),
    [
        ("Data CREATE_FAILED API: s3:PutBucketTagging Access Denied", Kind.CLOUDFORMATION, "s3:PutBucketTagging"),
        ("API: ec2:CreateVpc You are not authorized to perform this operation.", Kind.CLOUDFORMATION, "ec2:CreateVpc"),
        (
            "\"Access denied for operation 'PutParameter'.\" (RequestToken: T, HandlerErrorCode: AccessDenied)",
            Kind.CLOUDFORMATION,
            "PutParameter",
        ),
        (
            "RuntimeError: Credentials were refreshed, but the refreshed credentials are still expired.",
            Kind.EXPIRED,
            None,
        ),
        (
            "denied: Your authorization token has expired. Reauthenticate and try again.",
            Kind.REGISTRY_LOGIN_EXPIRED,
            None,
        ),
        ("Error when retrieving token from sso: Token has expired and refresh failed", Kind.SIGN_IN_EXPIRED, None),
        (GO.format("PutObject", "SignatureDoesNotMatch: It does not match"), Kind.WRONG_SIGNATURE, "PutObject"),
        (textwrap.fill(GO.format("HeadObject", "Forbidden: Forbidden"), 50), Kind.BARE, "HeadObject"),
        (
            "fatal error: An error occurred (403) when calling the\nHeadObject operation: Forbidden",
            Kind.BARE,
            "HeadObject",
        ),
        ("AmazonS3Exception: Forbidden (Service: Amazon S3; Status Code: 403; Request ID: R)", Kind.BARE, None),
        ("S3Exception: null (Service: S3, Status Code: 403, Request ID: R)", Kind.BARE, None),
        ("OSError: AWS Error ACCESS_DENIED during HeadObject operation: No response body.", Kind.BARE, "HeadObject"),
        ("Error: reading object: AccessDenied: Access Denied\n\tstatus code: 403, request id: R", Kind.BARE, None),
        ("403: UnknownError\n  '$metadata': {\n    httpStatusCode: 403,", Kind.BARE, None),
        ("<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>", Kind.BARE, None),
        ("Access Denied", Kind.BARE, None),
    ],
)
def test_an_error_without_details_is_read_for_its_kind(text, kind, name):
    assert [(denial.kind, denial.action or denial.operation) for denial in read_denials(text)] == [(kind, name)]


@pytest.mark.parametrize(
    ("text", "system"),
    [
        (f'Error from server (Forbidden): pods is forbidden: User "{WHO}" cannot list resource "pods"', "Kubernetes"),
        ("error: You must be logged in to the server (Unauthorized)", "Kubernetes"),
        ("Access Denied: Project example: User does not have bigquery.jobs.create permission", "Google Cloud"),
        ("AccessDeniedException: 403 someone@example.com does not have storage.objects.list access", "Google Cloud"),
        ("RESPONSE 403: 403 Forbidden\nERROR CODE: AuthorizationFailed", "Azure"),
        ("This request is not authorized to perform this operation using this permission.", "Azure"),
        ("remote: Permission to example/aws-tools.git denied to someone.", "GitHub"),
        ("ERROR 1045 (28000): Access denied for user 'app'@'db.rds.amazonaws.com' (using password: YES)", "a database"),
        ("java.nio.file.AccessDeniedException: /var/lib/app", "the file system"),
        ("npm ERR! 403 Forbidden - GET https://registry.example.com/package", None),
        ("jwt: the token has expired", None),
        ("Caller is not authorized to perform action on resource.", None),
        (f"User: {WHO} is authorized to perform: s3:GetObject", None),
        ("An error occurred (NoSuchKey) when calling the GetObject operation: No such key.\nlogin denied", None),
    ],
)
def test_another_system_s_refusal_is_not_taken_for_aws_s(text, system):
    assert (read_denials(text), other_system(normalise(text))) == ([], system)


def test_repeats_are_counted():
    bare = "12:00 An error occurred (403) when calling the HeadObject operation: Forbidden"
    assert list(count_denials("\n".join([CLI, bare, CORE, bare, bare])).values()) == [2, 3]
