import json
import textwrap
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.session.denial import Kind, read_denials
from fedtui.session.diagnosis import diagnose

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
        assert diagnose(*read_denials(row["message"]), None).statement is None or row["cause"] == "session"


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
