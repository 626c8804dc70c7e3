import json
from datetime import timedelta

import pytest

from tests.support.fake_aws import ACCOUNT, SSO_USER, result
from tests.support.programs import FEDTUI, aws_cli, run
from tests.support.samples import POLICY, REQUEST, allow, deny, policy, write

WHO = f"arn:aws:sts::{ACCOUNT}:federated-user/audit"
OBJECT = "arn:aws:s3:::reports/payroll/a.csv"
POINT = f"arn:aws:s3:us-east-2:{ACCOUNT}:accesspoint/ap"
SESSION = "because no session policy allows it"


def error(action="s3:GetObject", resource=OBJECT, reason=SESSION, who=WHO):
    return f"User: {who} is not authorized to perform: {action}{f' on resource: {resource}' * bool(resource)} {reason}"


def test_from_a_real_denial_to_a_token_that_works(cli, account):
    def fetch(document):
        return run(
            FEDTUI, "exec", "--name", "audit", "--policy", document, "--", aws_cli(), "s3api", "get-object", *where
        )

    where = ["--bucket", "reports", "--key", "payroll/salaries.csv", "out.csv"]
    (found,) = run(FEDTUI, "why", "--json", stdin=fetch(POLICY).err).json
    assert (found["cause"], found["statement"]) == (
        "session",
        allow(resource="arn:aws:s3:::reports/payroll/salaries.csv"),
    )
    assert "This is based on the token" in found["explanation"][-1]
    assert fetch(policy(allow(), found["statement"])).status == 0


@pytest.mark.parametrize(
    ("action", "resource", "offered"),
    [
        ("sqs:listqueues", f"arn:aws:sqs:us-east-2:{ACCOUNT}:", ("sqs:ListQueues", "*")),
        ("dynamodb:ListTables", f"arn:aws:dynamodb:us-east-2:{ACCOUNT}:table/*", ("dynamodb:ListTables", "*")),
        ("ec2:DescribeVpcs", None, ("ec2:DescribeVpcs", "*")),
        ("SNS:Publish", f"arn:aws:sns:us-east-2:{ACCOUNT}:t", ("sns:Publish", f"arn:aws:sns:us-east-2:{ACCOUNT}:t")),
        ("s3:PutObject", '"arn:aws:s3:::b/my ${x} *"', ("s3:PutObject", "arn:aws:s3:::b/my ${$}{x} ${*}")),
        ("s3:PutObject", "arn:aws:s3:::b/my file.txt", ("s3:PutObject", "arn:aws:s3:::b/my file.txt")),
        ("s3:GetObject", f"{POINT}/object/*", ("s3:GetObject", POINT + "/object/${*}")),
        ("ssm:GetParameter", f"arn:aws:ssm:us-east-2:{ACCOUNT}:*", None),
        ("ec2:TerminateInstances", "*", None),
        ("ec2:TerminateInstances", None, None),
        ("s3:GetObject", "arn:aws:s3:::b/caf\ufffd.csv", None),
        ("states:ListExecutions", "yyy", None),
    ],
)
def test_the_statement_is_the_narrowest_that_aws_takes_or_there_is_none(cli, action, resource, offered):
    (found,) = cli("why", error(action, resource), *REQUEST, "--json").json
    assert found["statement"] == (offered and allow(*offered))


def test_the_statement_comes_with_its_risks(cli):
    shown = cli("why", error("iam:PassRole", f"arn:aws:iam::{ACCOUNT}:role/admin")).out
    assert ('"Action": "iam:PassRole"' in shown, "outlives-token" in shown) == (True, True)


TLS = {"Bool": {"aws:SecureTransport": "true"}}


@pytest.mark.parametrize(
    ("text", "document", "said"),
    [
        (error(), policy(allow(resource=OBJECT, Condition=TLS)), "a condition of the session policy"),
        (
            error(reason="with an explicit deny in a session policy"),
            policy(deny(resource="*", Sid="No")),
            "statement 1 (No)",
        ),
        (error(), policy(allow(), deny(resource=OBJECT)), "a Deny in the session policy"),
        (error(), policy(allow(resource=OBJECT)), "this request allows it"),
        (error(reason="because no identity-based policy allows it"), POLICY, "the issuer's own policies"),
        (
            error(reason="because no identity-based policy allows it", who="arn:aws:sts::1:assumed-role/r/s"),
            POLICY,
            "the role's own",
        ),
        (error(reason="with an explicit deny in a resource-based policy"), POLICY, "the resource's own policy"),
        (error(reason="with an explicit deny in a service control policy: arn:x"), POLICY, "the organization"),
        (error("iam:ListUsers", None), POLICY, "This kind of token cannot call this API"),
        (error(reason=""), POLICY, "does not say which policy"),
        (
            "when calling the GetObject operation: " + error("s3:ListBucket", "arn:aws:s3:::reports"),
            POLICY,
            "does not exist",
        ),
        ("An error occurred (ExpiredToken) when calling the GetObject operation", POLICY, "has expired"),
        ("An error occurred (403) when calling the HeadObject operation: Forbidden", POLICY, "says too little"),
    ],
)
def test_any_other_cause_is_named_and_no_way_round_is_offered(cli, text, document, said):
    (found,) = cli("why", text, "--policy", document, "--json").json
    assert (said in " ".join(found["explanation"]), found["statement"]) == (True, None)


def test_the_ledger_tells_the_request_and_a_revocation(cli, aws, home):
    aws.script["PutUserPolicy"] = [result("PutUserPolicy")]
    cli("issue", "s3-folder-read", "--name", "audit", "--var=bucket=reports", "--var=folder=audit")
    log = write(home / "job.log", error("s3:ListBucket", "arn:aws:s3:::reports").encode("utf-16"))
    assert [word in cli("why", log).out for word in ("s3:prefix", "template s3-folder-read", "Effect")] == [
        True,
        True,
        False,
    ]
    cli("revoke", "audit", "--yes")
    said = cli("why", error(reason="with an explicit deny in an identity-based policy")).out
    assert ("was revoked" in said, "fedtui revoke audit --lift" in said) == (True, True)
    named = cli("why", error(reason="with an explicit deny in an identity-based policy: arn:aws:iam::1:policy/No.")).out
    assert ("policy/No.\n" in named, "--lift" in named) == (True, False)


def test_a_revoked_token_is_seen_behind_a_later_one_of_its_name(cli, aws):
    aws.script["PutUserPolicy"] = [result("PutUserPolicy")]
    cli("issue", *REQUEST)
    cli("revoke", "audit", "--allow-new", "--yes")
    later = aws.clock() + timedelta(seconds=5)
    aws.clock = lambda: later
    cli("issue", *REQUEST)
    assert "if it is ASIAFAKE000000000001." in cli("why", error(reason="with an explicit deny")).out


def test_a_wildcard_that_aws_asked_about_is_said_to_be_one(cli):
    assert (
        "every such resource" in cli("why", error("ec2:CreateTags", f"arn:aws:ec2:us-east-2:{ACCOUNT}:instance/*")).out
    )


def test_what_is_no_denial_is_said_to_be_none(cli):
    assert cli("why", "all is well").failed_with("contains no denial")
    assert cli("why", "absent.log").failed_with("Cannot read absent.log")
    assert cli("why", json.dumps({"eventName": "GetObject"})).failed_with("contains no denial")


def test_a_managed_policy_is_read_once_for_all_the_denials_of_a_log(cli, aws):
    log = "\n".join(error(resource=f"{OBJECT}{number}") for number in range(3))
    said = cli("why", log, "--policy-arns", f"arn:aws:iam::{ACCOUNT}:policy/Own", "--json")
    assert (len(said.json), len(aws.sent("GetPolicy"))) == (3, 1)


def test_a_scoped_token_is_unblocked_by_the_name_of_its_parent_session(cli, aws, issuers):
    aws.script["PutRolePolicy"] = [result("PutRolePolicy")]
    cli("issue", *REQUEST, "--profile", "sso")
    role = f"arn:aws:iam::{ACCOUNT}:role/{SSO_USER.split('/')[1]}"
    revoked = cli("revoke", "dev@example.com", "--issuer", role, "--profile", "broker", "--yes")
    assert revoked.status == 0, revoked.err
    said = cli("why", error(reason="with an explicit deny", who=SSO_USER)).out
    assert "fedtui revoke dev@example.com --lift" in said


def test_a_condition_key_with_no_value_is_said_to_be_missing_from_the_error(cli):
    document = policy(allow(resource=OBJECT, Condition={"IpAddress": {"aws:SourceIp": "203.0.113.0/24"}}))
    assert "the error does not say what the call sent" in cli("why", error(), "--policy", document).out
