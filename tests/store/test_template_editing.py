from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template, Variable
from fedtui.store.template_backups import BACKUPS_KEPT, list_backups
from fedtui.store.template_editing import edit_template
from fedtui.store.template_format import stored_values, with_new_defaults
from fedtui.store.templates import STARTERS, Templates
from tests.support.samples import write

COMMENTED = """\
# Owned by the finance team.
version = 1
name   = "{{user}}"
duration = 7200  # Agreed with security.
policy_arns = [
  "a",  # For reading.
  "b",
]
# One folder only.
policy = '''
{}
'''

# For billing.
[tags]
Team = "finance"  # Never legal.

[variables]
# Their login.
user = { help = "Who", choices = ["ann", "bob"] }
"""
LAYOUTS = [
    COMMENTED,
    "",
    "name = 'no line end'",
    "tags = {Team = 'a', B = 'b'}\nvariables = {user = {default = 'x', help = 'h'}}\n",
    "tags.Team = 'a'\nname = 'x'\ntags.B = 'b'\nvariables.user.help = 'h'\nvariables.user.default = 'x'\n",
    "policy_arns = []\n[variables.user]\nhelp = 'h'\n[tags]\nTeam = 1\n[variables.other]\nwildcards = true\n",
]
TEXT = st.text(st.sampled_from("ab '\"\\\n#é\x1b"), max_size=4)
KEY = st.sampled_from(["Team", "B", "a.b c", "user", "other"])


@pytest.fixture
def store(home):
    return Templates(home / "templates")


def edit(store, text, **fields):
    path = write(store.folder / "t.toml", text)
    file = store.find("t")
    template = file.load()
    edit_template(store, file, replace(template, request=replace(template.request, **fields)))
    return path.read_bytes().decode()


@pytest.mark.parametrize(
    ("fields", "old", "new"),
    [
        ({"duration": "4h"}, "7200", '"4h"'),
        ({"policy": '{"a": 1}\n'}, "{}\n", '{"a": 1}\n'),
        ({"policy_arns": ("a", "c")}, '"b"', '"c"'),
        ({"tags": (Tag("Team", "audit"),)}, '"finance"', '"audit"'),
        ({"name": ""}, 'name   = "{{user}}"\n', ""),
        ({"minimum_size": "9"}, "{}\n'''\n", "{}\n'''\nminimum_session_token_size = \"9\"\n"),
    ],
)
def test_an_edit_changes_nothing_else(store, fields, old, new):
    assert edit(store, COMMENTED, **fields) == COMMENTED.replace(old, new)


def test_windows_line_ends_stay(store):
    text = COMMENTED.replace("\n", "\r\n")
    assert edit(store, text, duration="4h") == text.replace("7200", '"4h"')


def test_the_version_follows_the_role(store):
    with_role = edit(store, COMMENTED, role="arn:aws:iam::123456789012:role/r")
    assert "version = 2" in with_role
    assert edit(store, with_role, role="") == COMMENTED
    assert "version = 2" in edit(store, "name = 'a'\n[tags]\n", external_id="x").partition("[tags]")[0]


@given(
    st.sampled_from(LAYOUTS),
    st.builds(
        Request,
        name=TEXT,
        policy=st.just("") | TEXT.map("{".__add__),
        policy_arns=st.lists(st.sampled_from("abc"), max_size=3).map(tuple),
        tags=st.dictionaries(KEY, TEXT, max_size=3).map(lambda tags: tuple(map(Tag._make, tags.items()))),
        role=TEXT,
    ),
    st.dictionaries(KEY, st.builds(Variable, TEXT.filter(bool), st.none() | TEXT), max_size=2),
)
def test_any_change_to_any_layout_reads_back(store, layout, request_, declared):
    write(store.folder / "t.toml", layout)
    changed = Template(request_, "", declared)
    assert stored_values(edit_template(store, store.find("t"), changed).load()) == stored_values(changed)


@pytest.mark.parametrize("starter", sorted(STARTERS.glob("*.toml")), ids=lambda path: path.stem)
def test_editing_a_starter_makes_a_copy_that_differs_in_one_line(store, starter):
    original = starter.read_text()
    file = store.find(starter.stem)
    copy = edit_template(store, file, with_new_defaults(file.load(), {"name": "ann"}))
    assert (store.find(starter.stem), starter.read_text()) == (copy, original)
    assert copy.path.read_text() == original.replace(f'"{file.load().declared["name"].default}"', '"ann"')
    with pytest.raises(FedtuiError, match="already have a copy"):
        edit_template(store, file, Template())


def test_only_the_latest_backups_are_kept_and_not_beside_the_templates(store):
    for number in range(BACKUPS_KEPT + 3):
        file = store.save("t", Template(Request(f"name-{number}")))
    backups = list_backups(file.path)
    assert [backup.number for backup in backups] == list(range(3, BACKUPS_KEPT + 3))
    assert f"name-{BACKUPS_KEPT + 1}" in backups[-1].path.read_text()
    assert list(store.folder.iterdir()) == [file.path]


def test_a_template_that_cannot_be_backed_up_is_not_changed(store, home):
    file = store.save("t", Template(Request("kept")))
    write(home / ".local/state/fedtui/template-backups", "a file, where the folder should be")
    for change in (lambda: store.delete(file), lambda: store.save("t", Template())):
        with pytest.raises(FedtuiError, match="could not be backed up"):
            change()
    assert file.load().request.name == "kept"
