"""Every test gets a home folder of its own, no AWS settings, and no network beyond loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fedtui.aws.sandbox.process import Sandbox
from fedtui.cli.main import main
from tests.support.account import Account
from tests.support.fake_aws import FakeAws
from tests.support.guard import sitecustomize
from tests.support.issuers import CONFIG, sign_in
from tests.support.programs import Result, need
from tests.support.speed import speed_up

settings.register_profile(
    "seeded", max_examples=50, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
speed_up()

DATA = os.environ.get("FEDTUI_TEST_DATA") and Path(os.environ["FEDTUI_TEST_DATA"]).absolute()
# For the whole run, since a snapshot's failure report lists the environment.
_UNWANTED = (
    "AWS_",
    "XDG_",
    "SSH_",
    "TEXTUAL_THEME",
    "NO_COLOR",
    "FORCE_COLOR",
    "DISPLAY",
    "WAYLAND",
    "COLUMNS",
    "LINES",
    "VISUAL",
    "TMUX",
    "DBUS_",
    "FEDTUI_EXPORT",
    "FEDTUI_SANDBOX",
)
for _name in list(os.environ):
    if _name.startswith(_UNWANTED) or _name.lower().endswith("_proxy"):
        del os.environ[_name]


@pytest.fixture(scope="session")
def no_desktop(tmp_path_factory):
    """Programs that reach a real clipboard or browser even without a display, as on macOS and in WSL."""
    folder = tmp_path_factory.mktemp("no-desktop")
    for name in ("pbcopy", "pbpaste", "open", "osascript", "clip.exe", "powershell.exe", "wslview", "xdg-open"):
        (folder / name).symlink_to(shutil.which("false"))
    return folder


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch, no_desktop):
    folder, strays = tmp_path / "home", tmp_path / "strays"
    folder.mkdir()
    given = {
        "HOME": folder,
        "USERPROFILE": folder,
        "TMPDIR": tmp_path,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_MAX_ATTEMPTS": "1",  # Retries sleep. The tests of them lift this.
        "BROWSER": "false",
        "EDITOR": "false",
        "SHELL": "/bin/bash",
        "TERM": "xterm-256color",
        "LANG": "C.UTF-8",
        "TZ": "UTC",
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), str(no_desktop), os.environ["PATH"]]),
        "PYTHONPATH": Path(sitecustomize.__file__).parent,
        "FEDTUI_TEST_STRAYS": strays,
    }
    for name, value in given.items():
        monkeypatch.setenv(name, str(value))
    time.tzset()
    monkeypatch.chdir(folder)
    yield folder
    assert not strays.exists(), f"connections beyond loopback: {strays.read_text()}"


@pytest.fixture
def aws(monkeypatch):
    """A fake STS, with an IAM user's keys in the environment."""
    with closing(FakeAws()) as fake:
        monkeypatch.setenv("AWS_ENDPOINT_URL", fake.url)
        monkeypatch.setenv("AWS_ACCESS_KEY_ID", "AKIAISSUER")
        monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "issuer-secret")
        monkeypatch.setenv("AWS_DEFAULT_REGION", "eu-west-1")
        yield fake


@pytest.fixture
def profiles(aws, home, monkeypatch):
    """The same, with the keys in the profiles broker and other instead."""
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_DEFAULT_REGION"):
        monkeypatch.delenv(name)
    folder = home / ".aws"
    folder.mkdir()
    section = "[{0}]\naws_access_key_id = AKIA{1}\naws_secret_access_key = {0}-secret\n"
    (folder / "credentials").write_text(section.format("broker", "BROKER") + section.format("other", "OTHER"))
    (folder / "config").write_text("[profile broker]\nregion = eu-north-1\n")
    return folder


@pytest.fixture
def issuers(profiles, home):
    """The same, with the profiles sso (signed in), role, mfa and chained as well."""
    (profiles / "config").write_text(CONFIG)
    sign_in(home)
    return profiles


@pytest.fixture(scope="session")
def sandbox():
    with closing(Sandbox()) as running:
        yield running


@pytest.fixture
def account(sandbox, monkeypatch):
    """The emulator, which enforces policies, with a new IAM user's keys in the environment."""
    made = Account(sandbox.ready()[0])
    monkeypatch.setenv("AWS_ENDPOINT_URL", made.url)
    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-east-1")
    made.use(made.issuer, monkeypatch)
    return made


@pytest.fixture
def cli(capfd):
    """The command line, in this process."""

    def run(*words):
        capfd.readouterr()
        try:
            status = main(list(map(str, words)))
        except SystemExit as leaving:
            status = leaving.code
        return Result(status, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def data():
    if not DATA:
        pytest.skip("FEDTUI_TEST_DATA does not name the folder of public test data")
    return lambda name: [json.loads(line) for line in (DATA / f"{name}.jsonl").read_text("utf-8").splitlines()]


@pytest.fixture
def display(monkeypatch):
    """An X server of its own, and so a real clipboard."""
    need("xclip")
    with subprocess.Popen(
        [need("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset"], stdout=subprocess.PIPE
    ) as server:
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        yield
        server.terminate()
