"""What an earlier release stored opens whole. The tests of its history are in tests/store/test_ledger.py."""

import configparser
import json
import re
import shlex
import shutil
import tomllib
from datetime import UTC, datetime
from pathlib import Path

from fedtui.aws.sandbox.example import CONTRACTOR_ROLE
from fedtui.store.config import load_config
from fedtui.store.folders import user_folders
from fedtui.store.templates import TemplateFile
from fedtui.store.unsaved import Unsaved
from tests.support.samples import write

TIME = r"\d{4}-?\d\d-?\d\dT[\d:]+Z"  # In a policy's name, or in its conditions.


def read_ini(path):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(path)
    return parser


def as_if_written_now(line):
    """Move a revocation's times forward together, because it ends after 36 hours."""
    written = datetime.fromisoformat(re.search(TIME, line)[0])
    age = datetime.now(UTC).replace(microsecond=0) - written

    def moved(time):
        form = "%Y-%m-%dT%H:%M:%SZ" if ":" in time[0] else "%Y%m%dT%H%M%SZ"
        return (datetime.fromisoformat(time[0]) + age).strftime(form)

    return json.loads(re.sub(TIME, moved, line))


def test_a_config_with_every_setting_opens_whole(release, home):
    written = tomllib.loads((release / "config.toml").read_text())
    config = load_config(user_folders(), release / "config.toml")
    assert config.templates_dir == home / "src/access-templates"
    assert config.warnings == ()
    # A later action has an empty entry if the file uses its key.
    assert {action: keys for action, keys in config.keys.items() if keys} == written["keys"]
    for name in ("profile", "region", "endpoint_url"):
        assert getattr(config.source, name) == written[name]
    for name in ("signin_url", "duration", "role", "format", "clipboard", "clipboard_clear", "theme"):
        assert getattr(config, name) == written.get(name, "")


def test_a_template_gives_the_request_that_it_gave_then(release, aws, cli):
    for name, expected in json.loads((release / "requests.json").read_text()).items():
        values = [] if name == "with-role" else ["--var", "user=ana"]
        assert cli("issue", release / f"templates/{name}.toml", *values, "--dry-run").json == expected


def test_a_template_keeps_its_description_and_variables(release):
    template = TemplateFile("saved", release / "templates/saved.toml").load()
    assert template.description == 'One folder of the reports bucket, für "finance"'
    variables = template.variables
    assert (variables["user"].help, variables["user"].default) == ("Who it is for", None)
    assert (variables["team"].default, variables["team"].choices) == ("finance", ("finance", "legal"))
    assert variables["folder"].wildcards


def test_a_saved_profile_is_refreshed_in_place(release, aws, cli, home):
    path = write(home / ".aws/credentials", (release / "aws-credentials.ini").read_text())
    assert cli("issue", "explore", "--save-profile", "viewer").status == 0
    profile = read_ini(path)["viewer"]  # The parser refuses a repeated section or setting.
    assert (profile["aws_session_token"], profile["region"]) == (aws.token, "eu-west-1")
    assert "ASIAEXAMPLE" not in path.read_text()


def test_a_self_renewing_profile_still_issues(release, aws, profiles, cli):
    shutil.copytree(release / "templates", user_folders().config / "templates")
    line = read_ini(release / "aws-config.ini")["profile renewing"]["credential_process"]
    assert cli(*shlex.split(line)[1:]).json["SessionToken"] == aws.token
    (call,) = aws.sent()
    assert (call["Name"], call["_key"], call["_region"]) == ("ana", "AKIABROKER", ["eu-west-1"])
    assert "reports/year 2030/*" in call["Policy"]


def test_revocations_are_found_in_iam_and_can_be_unblocked(release, account, cli):
    stored = [as_if_written_now(line) for line in (release / "revocations.jsonl").read_text().splitlines()]
    role = f"role-of-{account.name}"
    trust = account.iam.get_role(RoleName=CONTRACTOR_ROLE.rpartition("/")[2])["Role"]["AssumeRolePolicyDocument"]
    role_arn = account.iam.create_role(RoleName=role, AssumeRolePolicyDocument=json.dumps(trust))["Role"]["Arn"]
    for policy in stored:
        fields = {"PolicyName": policy["name"], "PolicyDocument": json.dumps(policy["document"])}
        name = "cut" if "TokenIssueTime" in fields["PolicyDocument"] else "blocked"
        if policy["on"] == "user":
            account.iam.put_user_policy(UserName=account.name, **fields)
            unblocked = cli("revoke", name, "--lift", "--yes")
        else:
            account.iam.put_role_policy(RoleName=role, **fields)
            unblocked = cli("revoke", f"role-{name}", "--role-arn", role_arn, "--lift", "--yes")
        assert unblocked.status == 0, unblocked
    assert account.inline_policies() == ["own"]
    assert account.iam.list_role_policies(RoleName=role)["PolicyNames"] == []


def test_an_unsaved_request_of_release_0_2_opens_whole():
    """Release 0.1 kept none."""
    release = Path(__file__).parent / "0.2"
    state = user_folders().state
    write(state / "unsaved/1-1.json", (release / "unsaved.json").read_text())
    _path, draft = Unsaved(state).latest()
    assert draft.template == TemplateFile("saved", release / "templates/saved.toml").load()
    assert draft.values == {"user": "bo"}
