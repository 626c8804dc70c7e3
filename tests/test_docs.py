"""The docs name only what exists, and leave nothing out."""

import json
import re
import shlex

import pytest

from fedtui.actions import ACTIONS
from fedtui.cli.arguments import parse_arguments
from fedtui.cli.parser import COMMANDS
from fedtui.policy.lint import RISK_CODES, lint
from fedtui.store.config import FORMATS, SETTINGS
from fedtui.store.templates import STARTERS, TemplateFile
from fedtui.tui.flows.registry import FLOWS
from tests.support.programs import ROOT
from tests.support.samples import write

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


def blocks(language, text):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_every_command_line_in_the_docs_and_the_help_parses():
    examples = [
        *(block for text in PAGES.values() for block in blocks("(?:sh|ini)", text)),
        *(each[2] for each in COMMANDS.values()),
    ]
    lines = [line for text in examples for line in re.findall(r"(?m)(?:^|[(=] ?)fedtui\b([^\n#|)>]*)", text)]
    used = {parse_arguments(shlex.split(line)).command for line in lines}
    assert used == {None, *COMMANDS}


def test_the_documented_flags_are_the_real_ones(cli):
    helps = [cli(*words, "--help").out for words in [[], ["templates", "save"], *([name] for name in COMMANDS)]]
    real = set(re.findall(r"--[a-z][a-z-]+", "".join(helps))) - {"--help"}
    documented = set(re.findall(r"--[a-z][a-z-]+", page("command-line")))
    not_taken = set(re.findall(r"--[a-z][a-z-]+", page("command-line").partition("Not taken:")[2].partition("\n\n")[0]))
    assert documented - real - not_taken == {"--help", "--env-file"}  # argparse's and docker's.
    assert real <= documented


def test_every_action_is_documented_with_its_key_and_has_a_flow():
    rows = re.findall(r"(?m)^\| (.*?) *\| `(\w+)` \|", page("console"))
    keys = {action: key.strip("`").lower().replace("esc", "escape") for key, action in rows}
    assert keys == {name: action.key for name, action in ACTIONS.items()}
    assert FLOWS.keys() >= ACTIONS.keys()


def test_every_key_that_any_page_names_is_bound():
    bound = {action.key for action in ACTIONS.values()} | {f"ctrl+{key}" for key in ("c", "d", "z", "y", "space")}
    named = {key.lower() for text in PAGES.values() for key in re.findall(r"\b(Ctrl\+\w+|F\d+)\b", text)}
    assert named <= bound


def test_the_documented_finding_codes_are_those_in_the_source():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "fedtui").rglob("*.py"))
    # What comes just before a finding's code, in each of the ways that the source makes one.
    before = r"\b(?:error|warning|info|_warning|JsonError|misspelled)\(|Severity\.ERROR,|code, message = \(?|\bcode="
    makers = rf'(?:{before})\s*"([a-z-]+)"'
    made = {*re.findall(makers, source), *re.findall(r'"((?:unknown|wildcard|tag-key|tag-value)-[a-z-]+)"', source)}
    documented = {
        code
        for cell in re.findall(r"(?m)^\| (`[a-z`, -]+`) \|", page("findings"))
        for code in re.findall("[a-z-]+", cell)
    }
    assert documented == made | set(RISK_CODES)


def test_every_setting_format_and_starter_is_documented():
    assert [
        name for name in (*SETTINGS, *(path.stem for path in STARTERS.glob("*.toml"))) if name not in page("templates")
    ] == []
    assert [name for name in FORMATS if f"`{name}`" not in page("command-line")] == []


def test_the_documented_template_loads_and_the_policies_have_no_error(home):
    assert TemplateFile("t", write(home / "t.toml", blocks("toml", page("templates"))[0])).load().variables
    policies = [block for text in PAGES.values() for block in blocks("json", text) if "Statement" in json.loads(block)]
    assert policies
    assert [finding for policy in policies for finding in lint(policy) if finding.severity == "error"] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", PAGES[path])
    assert [target for target in targets if not (path.parent / target).exists()] == []
