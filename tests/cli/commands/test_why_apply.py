import json
from pathlib import Path

import pytest

from fedtui.store.templates import STARTERS, TemplateFile
from tests.support.denials import BUCKET, OBJECT, QUEUE, error, folder_log
from tests.support.fake_aws import ACCOUNT
from tests.support.programs import FEDTUI, aws_cli, run
from tests.support.samples import POLICY, allow, deny, policy, save_template, template_text, write
from tests.support.terminal import Terminal

PASS_ROLE = error("iam:PassRole", f"arn:aws:iam::{ACCOUNT}:role/admin")
TLS = {"Bool": {"aws:SecureTransport": "true"}}
FOLDER = allow(resource="arn:aws:s3:::{{bucket}}/{{folder}}/*")
VALUES = ("--var=bucket=reports", "--var=folder=audit")


def statements(path):
    return json.loads(TemplateFile("job", path).load().request.policy)["Statement"]


def test_from_a_failed_job_s_log_to_a_template_that_works(cli, account, home):
    path = save_template(home, "job", "# For the auditors.\n" + template_text(more="# The end.\n"))
    before = path.read_text()
    fetch = [aws_cli(), "s3api", "get-object", "--bucket", "reports", "--key", "payroll/salaries.csv", "out.csv"]
    log = write(home / "job.log", run(FEDTUI, "exec", "job", "--", *fetch).err)
    applied = cli("why", log, "--template", "job", "--apply", "--yes")
    assert (applied.status, "\n+" in applied.err, "templates restore job" in applied.err) == (0, True, True)
    assert [line for line in path.read_text().splitlines() if "#" in line] == ["# For the auditors.", "# The end."]
    assert run(FEDTUI, "exec", "job", "--", *fetch).status == 0
    cli("templates", "restore", "job")
    assert path.read_text() == before


@pytest.mark.parametrize(("answer", "status"), [("y", 0), ("", 1)])
@pytest.mark.parametrize("redirect", ["job.log", "< job.log", "< job.log > out 2>&1"])
def test_it_shows_the_difference_and_asks_on_the_terminal(home, redirect, answer, status):
    path = save_template(home, "job", template_text())
    write(home / "job.log", PASS_ROLE.replace("federated-user/audit", "assumed-role/deploy/job"))
    with Terminal(["sh", "-c", f"{FEDTUI} why --template job --apply {redirect}"]) as terminal:
        terminal.expect_bytes(b"[y/N]")
        assert b"+++ " in terminal.output
        assert b"outlives-token" in terminal.output.partition(b"+++ ")[2]
        terminal.press(answer, "enter")
        assert terminal.finish() == status
    assert ("iam:PassRole" in path.read_text()) == (answer == "y")


def test_a_file_that_changed_during_the_question_is_left_alone(home):
    path = save_template(home, "job", template_text())
    with Terminal([FEDTUI, "why", error(), "--template", "job", "--apply"]) as terminal:
        terminal.expect_bytes(b"[y/N]")
        write(path, template_text("other"))
        terminal.press("y", "enter")
        assert terminal.finish() == 1
    assert path.read_text() == template_text("other")


def test_without_a_terminal_and_without_yes_nothing_changes(home):
    path = save_template(home, "job", template_text())
    result = run(FEDTUI, "why", "--template", "job", "--apply", stdin=error() + "\ny\n")
    assert (result.status, "--yes" in result.err, path.read_text()) == (1, True, template_text())


def test_yes_adds_only_what_has_no_warning(cli, home):
    path = save_template(home, "job", template_text())
    assert cli("why", PASS_ROLE, "--template", "job", "--apply", "--yes").status == 1
    assert path.read_text() == template_text()
    result = cli("why", f"{PASS_ROLE}\n{error()}", "--template", "job", "--apply", "--yes")
    assert (result.status, "Left out" in result.err) == (1, True)
    assert statements(path) == [allow(), allow(resource=OBJECT)]


@pytest.mark.parametrize(
    ("text", "document"),
    [
        (error(), policy(allow(), deny(resource=OBJECT))),
        (error(), policy(allow(resource=OBJECT, Condition=TLS))),
        (error(), policy({"Effect": "Allow", "Action": "s3:GetObject", "NotResource": f"{BUCKET}/payroll/*"})),
        (error("sqs:SendMessage", f"{QUEUE}/*"), policy(allow("sqs:SendMessage", f"{QUEUE}/a", Condition=TLS))),
        (error(reason="because no identity-based policy allows it"), POLICY),
        (error("s3:ListBucket", BUCKET), POLICY),
        (error(resource=f"{BUCKET}/***"), POLICY),
        (error(resource=f"{BUCKET}/a*b"), policy(version=None)),
        (error(), policy(allow(Sid="x" * 1870))),
        (error(), policy(allow(Effekt="Allow"))),
    ],
    ids=["Deny", "condition", "NotResource", "wildcard", "issuer", "listing", "masked", "old", "full", "broken"],
)
def test_nothing_is_added_that_gets_round_a_limit_or_cannot_work(cli, home, text, document):
    path = write(home / "p.json", document)
    assert cli("why", text, "--policy", path, "--apply", "--yes").status == 1
    assert path.read_text() == document


def test_nothing_is_added_beside_a_managed_policy_that_cannot_be_read(cli, aws, home):
    path = save_template(home, "job", template_text(more=f'policy_arns = ["arn:aws:iam::{ACCOUNT}:policy/Own"]'))
    result = cli("why", error(), "--template", "job", "--apply", "--yes")
    assert (result.status, "cannot check the conditions" in result.err, statements(path)) == (1, True, [allow()])


@pytest.mark.parametrize(
    ("resource", "written"),
    [
        (f"{BUCKET}/audit/a.csv", "arn:aws:s3:::{{bucket}}/{{folder}}/a.csv"),
        (f"{BUCKET}/audit-old/a.csv", "arn:aws:s3:::{{bucket}}/audit-old/a.csv"),
        (f"{BUCKET}/old/audit/a.csv", "arn:aws:s3:::{{bucket}}/old/audit/a.csv"),
        (f"{BUCKET}-2/audit/a.csv", f"{BUCKET}-2/audit/a.csv"),
    ],
)
def test_a_variable_is_used_only_where_it_was_filled_in(cli, home, resource, written):
    path = save_template(home, "job", template_text(document=policy(FOLDER)))
    result = cli("why", error("s3:PutObject", resource), "--template", "job", *VALUES, "--apply", "--yes")
    assert statements(path) == [FOLDER, allow("s3:PutObject", written)]
    assert ("It uses the template's {{bucket}}" in result.err) == ("{{" in written)


def test_a_region_s_variable_is_used_for_another_service(cli, home):
    table = allow("dynamodb:GetItem", f"arn:aws:dynamodb:{{{{region}}}}:{ACCOUNT}:table/orders")
    path = save_template(home, "job", template_text(document=policy(table)))
    cli("why", error("sqs:SendMessage", QUEUE), "--template", "job", "--var=region=eu-west-1", "--apply", "--yes")
    assert statements(path)[1]["Resource"] == QUEUE.replace("eu-west-1", "{{region}}")


def test_a_variable_that_takes_wildcards_is_not_used(cli, home):
    more = "[variables]\nbucket = { wildcards = true }\n"
    path = save_template(home, "job", template_text(document=policy(FOLDER), more=more))
    cli("why", error(), "--template", "job", *VALUES, "--apply", "--yes")
    assert statements(path)[1]["Resource"] == OBJECT


def test_a_variable_is_not_used_if_another_value_could_get_round_a_condition(cli, home):
    limited = allow("s3:PutObject", "arn:aws:s3:::production/*", Condition=TLS)
    path = save_template(home, "job", template_text(document=policy(FOLDER, limited)))
    cli("why", error("s3:PutObject"), "--template", "job", *VALUES, "--apply", "--yes")
    assert statements(path)[2]["Resource"] == OBJECT


def test_braces_and_quotes_in_a_log_stay_text(cli, home):
    path = save_template(home, "job", template_text(document=policy(FOLDER)))
    name = f"{BUCKET}/{{{{folder}}}}/'''x"
    assert cli("why", error(resource=f'"{name}"'), "--template", "job", *VALUES, "--apply", "--yes").status == 0
    assert statements(path)[1]["Resource"] == name
    assert cli("can", "s3:GetObject", name, "--template", "job", *VALUES).status == 0


def test_a_starter_is_copied(cli, home):
    starter = (STARTERS / "s3-folder-read.toml").read_text()
    result = cli("why", folder_log(), "--template", "s3-folder-read", *VALUES, "--apply", "--yes")
    copy = home / ".config/fedtui/templates/s3-folder-read.toml"
    assert (result.status, "covers more than was denied" in result.err) == (0, True)
    assert statements(copy)[-1] == allow(resource="arn:aws:s3:::{{bucket}}/payroll/*")
    assert set(starter.splitlines()) <= set(copy.read_text().splitlines())
    assert (STARTERS / "s3-folder-read.toml").read_text() == starter


@pytest.mark.parametrize(
    "lay_out",
    [
        lambda document: json.dumps(document).encode(),
        lambda document: json.dumps(document, separators=(",", ":")).encode(),
        lambda document: json.dumps(document, indent=4).encode() + b"\n",
        lambda document: json.dumps(document, indent="\t").replace("\n", "\r\n").encode("utf-16"),
        lambda document: json.dumps(document, indent=2).encode("utf-8-sig"),
    ],
)
def test_a_policy_file_keeps_its_layout_and_has_a_backup(cli, home, lay_out):
    before = lay_out(json.loads(policy(allow(), allow("s3:PutObject"))))
    path = write(home / "p.json", before)
    result = cli("why", error(), "--policy", f"file://{path}", "--apply", "--yes")
    assert path.read_bytes() == lay_out(json.loads(policy(allow(), allow("s3:PutObject"), allow(resource=OBJECT))))
    backup = result.err.partition("previous version is in ")[2].splitlines()[0]
    assert Path(backup).read_bytes() == before


def test_a_lone_statement_becomes_a_list(cli, home):
    path = write(home / "p.json", json.dumps({"Version": "2012-10-17", "Statement": allow()}, indent=2))
    cli("why", error(), "--policy", path, "--apply", "--yes")
    assert json.loads(path.read_text())["Statement"] == [allow(), allow(resource=OBJECT)]


def test_it_refuses_what_is_no_plain_file_to_change(cli, home):
    wrapped = write(home / "p.json", json.dumps({"PolicyDocument": json.loads(POLICY)}))
    assert cli("why", error(), "--policy", wrapped, "--apply").failed_with("more than a policy")
    assert cli("why", error(), "--apply").failed_with("needs a file", status=2)
    assert cli("why", error(), "--policy", POLICY, "--apply").failed_with("needs a file", status=2)
    assert cli("why", error(), "--yes").failed_with("--apply", status=2)
    with_task = cli("why", error(), "--template", "explore", "--allow", "send", QUEUE, "--apply")
    assert with_task.failed_with("templates edit", status=2)
