"""The commands, flags, keys, codes, starters and JSON fields of an earlier release still exist."""

import json
import re
import shlex

import pytest

from fedtui.actions import ACTIONS
from fedtui.store.config import load_config
from fedtui.store.folders import user_folders
from tests.support.programs import ROOT
from tests.support.samples import allow, policy, write


@pytest.fixture
def contract(release):
    return json.loads((release / "contract.json").read_text())


def test_every_command_has_its_flags(contract, cli):
    for command, flags in contract["flags"].items():
        today = re.findall("--[a-z-]+", cli(*command.split(), "--help").out)
        assert set(flags.split()) <= set(today), command


def test_every_action_keeps_its_key(contract):
    for action, key in contract["keys"].items():
        assert action in ACTIONS
        assert ACTIONS[action].key == key or not key


def test_a_config_may_still_bind_a_key_that_was_free_then(contract, home):
    """If this fails, add the new action to YIELDING."""
    new_keys = {action.key for action in ACTIONS.values()} - set(contract["keys"].values())
    for key in new_keys:
        path = write(home / "config.toml", f'[keys]\ncopy = "{key}"\n')
        assert load_config(user_folders(), path).keys["copy"] == key


def test_every_finding_code_is_still_documented(contract):
    """tests/test_docs.py checks that the documented codes are those in the source."""
    page = (ROOT / "docs/findings.md").read_text("utf-8")
    assert [code for code in contract["finding_codes"].split() if f"`{code}`" not in page] == []


def test_every_starter_has_the_same_variables(contract, cli):
    today = {starter["name"]: set(starter["variables"]) for starter in cli("templates", "--json").json}
    for name, variables in contract["starters"].items():
        assert today[name] == set(variables.split())


def test_json_output_keeps_its_fields_and_exit_status(contract, aws, cli, home):
    write(home / "p.json", policy(allow("s3:GetObject", "arn:aws:s3:::reports/audit/*")))
    write(home / "bad.json", "{,")
    for line, then in contract["json"].items():
        today = cli(*shlex.split(line))
        row = today.json[0] if isinstance(today.json, list) else today.json
        assert today.status == then["status"], line
        assert set(then["fields"].split()) <= set(row), line
