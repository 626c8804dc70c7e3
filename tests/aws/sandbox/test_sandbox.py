import importlib.util
import json
import sys

import pytest

from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, configure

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
    "account-read-only": ([], [GET, OTHER, ("dynamodb", "list_tables", {})], [PUT]),
}


@pytest.mark.parametrize("starter", STARTERS)
def test_a_starter_does_its_job_and_no_more(cli, account, starter):
    values, allowed, denied = STARTERS[starter]
    result = cli("issue", starter, *(f"--var={each}" for each in values), "--format", "process")
    assert "warning" not in result.err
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
    assert cli("--sandbox", *words).failed_with("only as long as one command")


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _name: None)
    assert cli("exec", "--sandbox", *REQUEST, "--", "true").failed_with(".[sandbox]")
