import json
import shlex
from datetime import timedelta

import pytest

from tests.support.denials import BUCKET, OBJECT, QUEUE, error, folder_log
from tests.support.fake_aws import ACCOUNT, OWN_TOKEN, result
from tests.support.programs import FEDTUI, aws_cli, run
from tests.support.samples import POLICY, REQUEST, allow, deny, policy, write

POINT = f"arn:aws:s3:us-east-2:{ACCOUNT}:accesspoint/ap"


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
        "covers every resource that matches"
        in cli("why", error("ec2:CreateTags", f"arn:aws:ec2:us-east-2:{ACCOUNT}:instance/*")).out
    )


def test_what_is_no_denial_is_said_to_be_none(cli):
    assert cli("why", "all is well").failed_with("contains no denial")
    assert cli("why", "absent.log").failed_with("Cannot read absent.log")
    assert cli("why", json.dumps({"eventName": "GetObject"})).failed_with("contains no denial")


def test_a_managed_policy_is_read_once_for_all_the_denials_of_a_log(cli, aws):
    log = "\n".join(error(resource=f"{OBJECT}{number}") for number in range(3))
    said = cli("why", log, "--policy-arns", f"arn:aws:iam::{ACCOUNT}:policy/Own", "--json")
    assert (len(said.json), len(aws.sent("GetPolicy"))) == (3, 1)


def test_a_scoped_token_is_unblocked_by_the_name_of_its_parent_session(cli, aws, issuers, monkeypatch):
    aws.script["PutRolePolicy"] = [result("PutRolePolicy")]
    parent = f"arn:aws:sts::{ACCOUNT}:assumed-role/dev/dev@example.com"
    aws.temporary("ASIAOWN", parent, 3600)
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "ASIAOWN")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "secret")
    monkeypatch.setenv("AWS_SESSION_TOKEN", OWN_TOKEN)
    assert cli("issue", *REQUEST, "--method", "scoped").status == 0
    role = f"arn:aws:iam::{ACCOUNT}:role/dev"
    revoked = cli("revoke", "dev@example.com", "--issuer", role, "--profile", "broker", "--yes")
    assert revoked.status == 0, revoked.err
    said = cli("why", error(reason="with an explicit deny", who=parent)).out
    assert "fedtui revoke dev@example.com --lift" in said


def test_a_condition_key_with_no_value_is_said_to_be_missing_from_the_error(cli):
    document = policy(allow(resource=OBJECT, Condition={"IpAddress": {"aws:SourceIp": "203.0.113.0/24"}}))
    assert "the error does not say what the call sent" in cli("why", error(), "--policy", document).out


def statements_in(report):
    return [json.loads(line) for line in report.splitlines() if line.startswith('  {"Effect"')]


def flags_in(report):
    return [shlex.split(line, comments=True) for line in report.splitlines() if line.startswith("  --allow")]


def test_many_denials_in_a_folder_are_one_group_one_statement_and_one_task(cli):
    report = cli("why", folder_log()).out
    assert len(report.splitlines()) < 15
    assert f"200 in {BUCKET}/payroll/" in report
    assert "This covers more than was denied" in report
    assert statements_in(report) == [allow(resource=f"{BUCKET}/payroll/*")]
    assert flags_in(report) == [["--allow", "read", "s3://reports/payroll/"]]


def test_json_keeps_a_row_and_an_exact_statement_for_each_denial_in_order(cli):
    rows = cli("why", error("sqs:SendMessage", QUEUE) + "\n" + folder_log() + folder_log(count=1), "--json").json
    objects = [f"{BUCKET}/payroll/{number}.csv" for number in range(200)]
    assert [row["statement"]["Resource"] for row in rows] == [QUEUE, *objects]
    assert [row["count"] for row in rows[:3]] == [1, 2, 1]
    assert rows[0]["tasks"] == [{"access": "send", "resource": QUEUE}]


def test_a_few_objects_are_named_exactly_and_actions_share_a_statement(cli):
    report = cli("why", folder_log(count=2) + folder_log(count=2, action="s3:GetObjectTagging")).out
    objects = [f"{BUCKET}/payroll/0.csv", f"{BUCKET}/payroll/1.csv"]
    assert statements_in(report) == [allow(["s3:GetObject", "s3:GetObjectTagging"], objects)]
    assert "covers more" not in report


def test_the_whole_bucket_is_the_last_resort_and_is_called_so(cli):
    assert len(statements_in(cli("why", folder_log("", count=20)).out)[0]["Resource"]) == 20
    report = cli("why", folder_log("")).out
    assert statements_in(report) == [allow(resource=f"{BUCKET}/*")]
    assert "the whole bucket" in report


def test_statements_that_can_never_fit_are_not_printed(cli):
    report = cli("why", "\n".join(error("sqs:SendMessage", f"{QUEUE}{number}") for number in range(200))).out
    assert (statements_in(report), "would not fit" in report, "192 on other resources" in report) == ([], True, True)


def test_objects_that_a_deny_stops_are_a_group_of_their_own(cli):
    document = policy(allow(), deny(resource=f"{BUCKET}/payroll/board/*"))
    report = cli("why", folder_log("payroll/board/", 7) + folder_log("payroll/staff/", 9), "--policy", document).out
    assert f"7 in {BUCKET}/payroll/board/\n  The cause is a Deny" in report
    assert statements_in(report) == [allow(resource=f"{BUCKET}/payroll/staff/*")]


@pytest.mark.parametrize(
    "limited",
    [
        allow(resource=f"{BUCKET}/payroll/board/*", Condition=TLS),
        {"Effect": "Allow", "Action": "s3:GetObject", "NotResource": f"{BUCKET}/*/board/*", "Condition": TLS},
    ],
)
def test_no_folder_or_task_gets_round_a_condition_inside_it(cli, limited):
    report = cli("why", folder_log(count=10), "--policy", policy(limited)).out
    assert "payroll/*" not in report
    assert ["--allow", "read", "s3://reports/payroll/"] not in flags_in(report)


@pytest.mark.parametrize(
    "resource",
    [
        "arn:aws:s3:::***/payroll/a.csv",
        "arn:aws:s3:::reports/***/a.csv",
        "arn:aws:s3:::[MASKED]/a.csv",
        "arn:aws:s3:::reports-<account-id>/a.csv",
        "arn:aws:s3:::reports/payroll/20...",
        "arn:aws:s3:*:*:*/*",
        "arn:aws:dynamodb:***:***:table/*",
        "arn:aws:sqs:eu-west-1:XXXXXXXXXXXX:jobs",
        "arn:aws:sqs:eu-west-1:xxxxxxxxxxxx:jobs",
        "arn:aws:sqs:eu-west-1:********9012:jobs",
        "arn:aws:sqs:[secure]:123456789012:jobs",
        "arn:aws:sqs:eu-west-1:REDACTED:jobs",
        "arn:aws:sqs:eu-west-1:ACCOUNT_ID:jobs",
        "arn:aws:sqs:eu-west-1:1234:jobs",
    ],
)
def test_a_masked_arn_becomes_no_statement(cli, resource):
    (found,) = cli("why", error(resource=resource), "--json").json
    assert (found["resource"], found["statement"], found["tasks"]) == (resource, None, [])


def test_a_listing_never_gets_the_whole_bucket(cli):
    report = cli("why", error("s3:ListBucket", BUCKET)).out
    assert (statements_in(report), "--allow list s3://reports/FOLDER/" in report) == ([], True)
    assert statements_in(cli("why", error("s3:ListBucketVersions", BUCKET)).out) == []
    limited = policy(allow("s3:ListBucket", BUCKET, Condition=TLS))
    assert "--allow" not in cli("why", error("s3:ListBucket", BUCKET), "--policy", limited).out


def test_a_role_in_words_gets_its_arn_and_a_note_about_its_path(cli):
    text = error("iam:GetRole", "role example", who=f"arn:aws:sts::{ACCOUNT}:assumed-role/deploy/job")
    (found,) = cli("why", text, "--json").json
    assert found["statement"] == allow("iam:GetRole", f"arn:aws:iam::{ACCOUNT}:role/example")
    assert "path" in found["explanation"][1]


TABLE = f"arn:aws:dynamodb:eu-west-1:{ACCOUNT}:table/orders"
GROUP = f"arn:aws:logs:eu-west-1:{ACCOUNT}:log-group:/app/web"


@pytest.mark.parametrize(
    ("denied", "tasks"),
    [
        ([("s3:PutObject", OBJECT)], [("upload", "s3://reports/payroll/a.csv")]),
        ([("s3:PutObject", OBJECT), ("s3:DeleteObject", OBJECT)], [("write", "s3://reports/payroll/a.csv")]),
        ([("s3:GetObject", f"{BUCKET}/README")], [("read", f"{BUCKET}/README")]),
        ([("s3:GetObject", f'"{BUCKET}/it\'s $(here).csv"')], [("read", "s3://reports/it's $(here).csv")]),
        ([("s3:PutObject", f"{BUCKET}/payroll/")], []),
        ([("s3:GetObject", f"{BUCKET}/*")], []),
        ([("s3:GetBucketLocation", BUCKET)], []),
        ([("dynamodb:Query", f"{TABLE}/index/by-day")], [("read", TABLE)]),
        ([("dynamodb:DeleteTable", TABLE)], []),
        ([("logs:PutLogEvents", f"{GROUP}:log-stream:one")], [("write", GROUP)]),
        ([("sqs:GetQueueUrl", QUEUE)], [("send", QUEUE), ("receive", QUEUE)]),
        ([("sqs:GetQueueUrl", QUEUE), ("sqs:ReceiveMessage", QUEUE)], [("receive", QUEUE)]),
    ],
)
def test_the_narrowest_task_is_named_as_a_flag_that_works(cli, denied, tasks):
    flags = flags_in(cli("why", "\n".join(error(action, resource) for action, resource in denied)).out)
    assert flags == [["--allow", *task] for task in tasks]
    for flag in flags:
        action, resource = denied[0]
        assert cli("can", action, resource.strip('"'), *flag).status == 0


def test_another_system_s_error_is_said_to_be_one(cli):
    assert cli("why", 'pods is forbidden: User "me" cannot list pods').failed_with("no denial", "Kubernetes")


@pytest.mark.parametrize("flags", [[], ["--renew"]])
def test_a_sandbox_shell_sees_the_sandbox_s_history(flags):
    request = ["s3-folder-read", "--var=bucket=reports", "--var=folder=audit"]
    job = f"{aws_cli()} s3 ls s3://reports/payroll/ 2>&1 | {FEDTUI} why"
    report = run(FEDTUI, "exec", "--sandbox", *flags, *request, "--", "sh", "-c", job).out
    assert "The cause is a condition of the session policy" in report
    assert "from the template s3-folder-read" in report


def test_a_sandbox_that_has_ended_is_mentioned(cli, monkeypatch, home):
    for name in ("AWS_ENDPOINT_URL", "FEDTUI_SANDBOX"):
        monkeypatch.setenv(name, "http://127.0.0.1:1")
    monkeypatch.setenv("FEDTUI_SANDBOX_FOLDER", str(home / "gone"))
    assert "sandbox that has ended" in cli("why", error()).err
