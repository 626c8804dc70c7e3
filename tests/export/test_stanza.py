import configparser
import json
import re
import shlex
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.export import profile_section as stanzas
from tests.support.programs import run
from tests.support.samples import script, write


def line_of(text):
    parsed = configparser.RawConfigParser()
    parsed.read_string(text)
    return parsed["profile p"]["credential_process"]


def as_go_and_javascript_read(line):
    line = re.split(r"\s[#;]", line)[0].strip()
    return line[1:-1] if line[0] == line[-1] and line[0] in "'\"" else line


@settings(max_examples=25)
@given(st.lists(st.text(" #;'\"$\\`a=é", min_size=1), min_size=1, max_size=3))
def test_a_stanza_means_the_same_to_every_sdk(home, monkeypatch, words):
    program = script(
        home / "my #1 bin/fedtui", "import sys, json; print(json.dumps(sys.argv))", f"#!{sys.executable} -S"
    )
    monkeypatch.setattr(stanzas.shutil, "which", lambda _name: str(program))
    line, meant = line_of(stanzas.stanza("p", words, None)), [str(program), "credential-process", *words]
    assert shlex.split(line) == json.loads(run("sh", "-c", as_go_and_javascript_read(line)).out) == meant


@pytest.mark.parametrize(
    ("platform", "word"), [("linux", "a\nb"), ("linux", "a\xa0#"), ("win32", "a&b"), ("win32", "a #b")]
)
def test_what_they_would_read_differently_is_refused(monkeypatch, platform, word):
    monkeypatch.setattr(stanzas, "_fedtui_command", lambda: ["fedtui"])
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(FedtuiError, match="do not all read in the same way"):
        stanzas.stanza("p", [word], None)


def test_no_file_of_the_caller_s_folder_is_run(aws, home, monkeypatch):
    for name in ("secrets", "json", "random", "threading"):
        write(home / f"{name}.py", "raise SystemExit('ours')")
    monkeypatch.setattr(stanzas.shutil, "which", lambda _name: None)
    words = shlex.split(line_of(stanzas.stanza("p", ["account-read-only", "--refresh"], None)))
    as_0_1_wrote_it = [word for word in words if word != "-P"]
    assert ("-P" in words, run(*words).status, run(*as_0_1_wrote_it).status) == (True, 0, 0)
