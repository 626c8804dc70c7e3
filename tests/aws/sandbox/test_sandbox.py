import importlib.util
import json
import sys

import pytest

from fedtui.policy import catalogue
from fedtui.store.templates import STARTERS as STARTERS_FOLDER
from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, configure

KEY = "arn:aws:kms:eu-west-1:123456789012:key/1"
BUCKET = {"Bucket": "reports"}
FOLDER = ["bucket=reports", "folder=audit"]
GET, PUT = (
    ("s3", "get_object", {**BUCKET, "Key": "audit/findings.txt"}),
    ("s3", "put_object", {**BUCKET, "Key": "audit/new"}),
)
LIST = ("s3", "list_objects_v2", {**BUCKET, "Prefix": "audit/"})
OTHER = ("s3", "get_object", {**BUCKET, "Key": "payroll/salaries.csv"})
STARTERS = {
    "s3-folder-read": (FOLDER, [GET, LIST], [PUT, OTHER, ("s3", "list_objects_v2", BUCKET)]),
    "s3-folder-write": (FOLDER, [GET, LIST, PUT, ("s3", "delete_object", PUT[2])], [OTHER]),
    "s3-upload-only": (FOLDER, [PUT], [GET, LIST]),
    "dynamodb-table": (
        ["region=us-east-1", "table=orders"],
        [
            ("dynamodb", "put_item", {"TableName": "orders", "Item": {"id": {"S": "1"}}}),
            ("dynamodb", "scan", {"TableName": "orders"}),
        ],
        [("dynamodb", "delete_table", {"TableName": "orders"}), ("dynamodb", "scan", {"TableName": "other"})],
    ),
    "logs-group-read": (
        ["region=us-east-1", "group=app"],
        [
            ("logs", "filter_log_events", {"logGroupName": "app"}),
            ("logs", "describe_log_streams", {"logGroupName": "app"}),
        ],
        [
            ("logs", "delete_log_group", {"logGroupName": "app"}),
            ("logs", "filter_log_events", {"logGroupName": "other"}),
        ],
    ),
    "explore": (
        [],
        [("s3", "list_buckets", {}), ("dynamodb", "describe_table", {"TableName": "orders"})],
        [GET, LIST, PUT],
    ),
    "account-read-only": ([], [GET, OTHER, ("dynamodb", "list_tables", {})], [PUT]),
}


@pytest.mark.parametrize("starter", STARTERS)
def test_a_starter_does_its_job_and_no_more(cli, account, starter):
    values, allowed, denied = STARTERS[starter]
    result = cli("issue", starter, *(f"--var={each}" for each in values), "--format", "process")
    assert ("warning" in result.err) == (starter == "account-read-only")
    outcomes = [account.may(result.json, service, operation, **given) for service, operation, given in allowed + denied]
    assert outcomes == [True] * len(allowed) + [False] * len(denied)


def test_exec_uses_none_of_the_user_s_set_up_and_leaves_nothing_behind(aws, home, monkeypatch):
    configure(home, "profile = 'absent'\nendpoint_url = 'http://127.0.0.1:1'")
    monkeypatch.setenv("AWS_PROFILE", "absent")
    code = "import boto3, json; print(json.dumps(boto3.client('sts').get_caller_identity()['Arn'])); exit(7)"
    result = run(FEDTUI, "exec", "--sandbox", *REQUEST, "--", sys.executable, "-c", code)
    assert (result.status, json.loads(result.out)) == (7, "arn:aws:sts::000000000000:federated-user/audit")
    assert (aws.calls, (home / ".local").exists(), list(home.parent.glob("fedtui-sandbox*"))) == ([], False, [])


@pytest.mark.parametrize(
    "words", [["issue", *REQUEST], ["credential-process", *REQUEST], ["--print"], ["sessions"], ["revoke", "audit"]]
)
def test_whatever_would_outlive_it_is_refused(cli, words):
    assert cli("--sandbox", *words).failed_with("stops when the command ends")


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _name: None)
    assert cli("exec", "--sandbox", *REQUEST, "--", "true").failed_with(".[sandbox]")


@pytest.mark.parametrize("path", sorted(STARTERS_FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_every_starter_but_the_widest_passes_strict(cli, path):
    values = [f"--var={each}" for each in STARTERS[path.stem][0]]
    statuses = [
        cli(*words, "--strict").status for words in (["check", path.stem], ["issue", path.stem, *values, "--dry-run"])
    ]
    assert statuses == [int(path.stem == "account-read-only")] * 2


@pytest.mark.parametrize("starter", ["s3-folder-read", "s3-folder-write", "s3-upload-only"])
def test_a_starter_takes_what_people_paste_or_refuses_it(cli, starter):
    def request(bucket, folder):
        return cli("issue", starter, f"--var=bucket={bucket}", f"--var=folder={folder}", "--dry-run")

    clean = request("reports", "audit").json
    assert request("s3://reports/", "/audit/").json == request("arn:aws:s3:::reports", "audit ").json == clean
    for pasted in (("s3://reports/audit", "x"), ("Reports", "x"), ("reports", "s3://reports/audit")):
        assert request(*pasted).failed_with("variable-widens")


@pytest.mark.parametrize(
    ("starter", "action", "resource", "context", "status"),
    [
        ("s3-folder-write", "s3:GetObjectTagging", "s3://reports/audit/a.csv", [], 0),
        ("s3-upload-only", "s3:ListMultipartUploadParts", "s3://reports/audit/", [], 0),
        ("s3-folder-read", "s3:GetBucketLocation", "s3://reports", [], 0),
        ("s3-folder-read", "s3:ListBucket", "s3://reports/audit", [], 0),
        ("s3-folder-read", "s3:ListBucket", "s3://reports/payroll", [], 1),
        ("s3-folder-read", "kms:Decrypt", KEY, ["--context=kms:ViaService=s3.eu-west-1.amazonaws.com"], 0),
        ("s3-folder-write", "kms:Decrypt", KEY, [], 1),
        ("logs-group-read", "logs:StartLiveTail", "arn:aws:logs:us-east-1:123456789012:log-group:app", [], 0),
    ],
)
def test_a_starter_allows_what_its_job_needs_on_the_side(cli, starter, action, resource, context, status):
    values = [f"--var={each}" for each in STARTERS[starter][0]]
    assert cli("can", action, resource, "--template", starter, *values, *context).status == status


def test_explore_fits_every_method_and_reads_no_data(cli):
    for words in ([], ["--method", "scoped"], ["--role", "arn:aws:iam::123456789012:role/r"]):
        assert cli("check", "explore", "--strict", *words).status == 0
    (statement,) = json.loads(cli("issue", "explore", "--dry-run").json["Policy"])["Statement"]
    actions = {action.full_name: action.level for each in statement["Action"] for action in catalogue.expand(each)}
    revealing = (
        "ec2:DescribeInstanceAttribute ec2:DescribeVpnConnections ecs:DescribeTaskDefinition lambda:ListFunctions"
    )
    assert (set(actions.values()), actions.keys() & set(revealing.split())) == ({"list", "read"}, set())
