import configparser
import json
import os
import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.export.formats import default_format, for_pasting, render, variables
from tests.support.programs import need, run
from tests.support.samples import credentials, write

WORDS = st.text(st.characters(min_codepoint=32, max_codepoint=126), min_size=1).map(str.strip).filter(bool)
NASTY = "a'b\"c\\d\\'e $(touch pwned) `id` !! !x %PATH% ; & | * ~ #\\"
DUMP = f"{sys.executable} -S -c 'import os, json; print(json.dumps(dict(os.environ)))'"
SHELLS = {
    "bash": ("env", 'eval "$(cat c)"'),
    "sh": ("env", ". ./c"),
    "zsh": ("env", 'eval "$(cat c)"'),
    "fish": ("fish", "cat c | source"),
    "tcsh": ("tcsh", "source c"),
}


def environment_after(shell, home, issued, **before):
    format_name, load = SHELLS[shell]
    write(home / "c", for_pasting(issued, format_name))
    result = run(need(shell), write(home / "script", f"{load} && {DUMP}\n"), env={**os.environ, **before})
    assert (result.status, result.err) == (0, "")
    return result.json


@pytest.mark.parametrize("shell", SHELLS)
def test_a_real_shell_gets_every_value_and_drops_what_would_shadow_them(shell, home):
    issued = credentials(secret=NASTY)
    stale = dict.fromkeys(("AWS_PROFILE", "AWS_DEFAULT_PROFILE", "AWS_SECURITY_TOKEN"), "stale")
    after = environment_after(shell, home, issued, **stale, AWS_ENDPOINT_URL="http://mine")
    assert after.items() >= {**variables(issued), "AWS_ENDPOINT_URL": "http://mine"}.items()
    assert not stale.keys() & after.keys()
    assert not (home / "pwned").exists()


@pytest.mark.parametrize("shell", SHELLS)
def test_a_real_export_undoes_a_sandbox_export(shell, home):
    in_sandbox = environment_after(shell, home, credentials(sandbox_url="http://127.0.0.1:1"))
    assert in_sandbox["AWS_ENDPOINT_URL"] == "http://127.0.0.1:1"
    assert (
        not {"AWS_ENDPOINT_URL", "FEDTUI_SANDBOX"} & environment_after(shell, home, credentials(), **in_sandbox).keys()
    )


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish", "tcsh"])
@settings(max_examples=12)
@given(WORDS)
def test_any_secret_round_trips_through_a_real_shell(shell, home, secret):
    assert environment_after(shell, home, credentials(secret=secret))["AWS_SECRET_ACCESS_KEY"] == secret


def test_tcsh_can_eval_it_as_one_line(home):
    write(home / "c", render(credentials(), "tcsh"))
    after = run(need("tcsh"), write(home / "script", f'eval "`cat c`"\n{DUMP}\n')).json
    assert after.items() >= variables(credentials()).items()


@given(WORDS)
def test_any_secret_round_trips_through_the_other_formats(secret):
    """PowerShell and cmd are read by their documented quoting rules here, not by the real programs."""

    def line(format_name, pattern):
        return re.search(f"(?m)^{pattern}$", render(credentials(secret), format_name))[1]

    ini = configparser.RawConfigParser()
    ini.read_string(render(credentials(secret), "ini"))
    assert ini["audit"]["aws_secret_access_key"] == secret
    assert json.loads(render(credentials(secret), "process"))["SecretAccessKey"] == secret
    assert json.loads(render(credentials(secret), "json"))["Credentials"]["SecretAccessKey"] == secret
    assert line("powershell", r"\$Env:AWS_SECRET_ACCESS_KEY = '((?:[^']|'')*)'").replace("''", "'") == secret
    dotenv = line("dotenv", "AWS_SECRET_ACCESS_KEY=(.*)")
    assert run("sh", "-c", f'a={dotenv}; printf %s "$a"').out == secret
    if re.search('["%!]', secret):
        with pytest.raises(FedtuiError, match="powershell"):
            render(credentials(secret), "windows-cmd")
    else:
        assert line("windows-cmd", 'set "AWS_SECRET_ACCESS_KEY=(.*)"') == secret


def test_dotenv_leaves_real_tokens_bare_for_docker():
    lines = render(credentials(), "env-no-export").splitlines()
    assert dict(line.split("=", 1) for line in lines) == variables(credentials())
    assert "AWS_CREDENTIAL_EXPIRATION=2030-01-15T16:00:00+00:00" in lines


def test_the_default_follows_the_shell():
    shells = ("/usr/bin/fish", "/bin/csh", "/opt/pwsh", "/bin/zsh", "")
    assert [default_format("", {"SHELL": each}) for each in shells] == ["fish", "tcsh", "powershell", "env", "env"]
    assert default_format("ini", {"SHELL": "fish"}) == "ini"


def test_repr_holds_no_secret():
    assert "FAKE" not in repr(credentials())
