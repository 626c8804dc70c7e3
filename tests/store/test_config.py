import re

import pytest

from fedtui.errors import FedtuiError
from fedtui.request.issuer import Source, choose_source
from fedtui.store.config import SETTINGS, load_config
from fedtui.store.folders import user_folders
from tests.support.programs import ROOT
from tests.support.samples import configure


def test_the_example_loads_and_documents_every_setting(home):
    example = (ROOT / "config.example.toml").read_text()
    assert load_config(user_folders(), ROOT / "config.example.toml").source == Source()
    everything = re.sub(r"(?m)^# (\w+ = |\[keys\])", r"\1", example)
    configure(home, everything)
    assert load_config(user_folders()).keys
    assert [name for name in SETTINGS if not re.search(rf"(?m)^\[?{name}\b", everything)] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("regoin = 'x'", '"regoin" is not a known key. Did you mean region'),
        ("duration = 12", '"duration" is out of range'),
        ("format = 'bash'", '"format" cannot be'),
        ("clipboard_clear = 'soon'", '"clipboard_clear" is not a duration'),
        ("signin_url = 'example.com'", '"signin_url" is not an address'),
        ("[keys]\nisue = 'f6'", '"keys.isue" .* Did you mean issue'),
        ("[keys]\nissue = 'ctrl+s'", "the key for save"),
        ("version = 99", "newer fedtui"),
    ],
)
def test_an_error_names_the_file_and_the_key(home, text, said):
    configure(home, text)
    with pytest.raises(FedtuiError, match=f"config.toml.*{said}"):
        load_config(user_folders())


def test_files_follow_xdg_and_templates_dir_is_relative_to_the_config(home, monkeypatch):
    configure(home, "templates_dir = 'team'\nclipboard_clear = 0")
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    config = load_config(user_folders())
    assert (config.templates_dir, config.clipboard_clear) == (home / ".config/fedtui/team", 0)
    assert user_folders().state == home / "state/fedtui"


def test_a_flag_beats_the_environment_which_beats_the_config():
    configured, flags = Source("c", "c", "http://c"), Source("f", "f", "http://f")
    environ = {"AWS_PROFILE": "e", "AWS_REGION": "e", "AWS_DEFAULT_REGION": "d", "AWS_ENDPOINT_URL": "http://e"}
    assert choose_source(flags, environ, configured) == flags
    assert choose_source(Source(), environ, configured) == Source("e", "e", None)
    assert choose_source(Source(), {}, configured) == configured
    assert choose_source(Source(), {"AWS_ACCESS_KEY_ID": "AKIA"}, configured).profile is None
