import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request, Tag
from fedtui.request.template import Template, Variable
from fedtui.store.templates import Templates
from tests.support.samples import policy, write

TEXT = st.text(st.characters(codec="utf-8") | st.sampled_from("'\"\\\n#"), max_size=20)


@pytest.fixture
def store(home):
    return Templates(home / "templates")


@given(
    st.builds(
        Request,
        TEXT.map("{{a}}".__add__),
        TEXT,
        TEXT.map("{".__add__),
        st.tuples(TEXT),
        st.tuples(st.builds(Tag, TEXT, TEXT)),
        TEXT,
    ),
    TEXT,
    st.builds(Variable, TEXT, st.none() | TEXT, st.lists(TEXT, max_size=2).map(tuple), st.booleans()),
)
def test_a_template_round_trips(store, request_, description, variable):
    template = Template(request_, description, {"a": variable})
    assert store.save("t", template).load() == template


def test_the_file_has_a_version_and_a_readable_policy(store):
    text = store.save("t", Template(Request("audit", policy=policy(indent=2)))).path.read_text()
    assert text.startswith("version = 1\n")
    assert policy(indent=2) in text


def test_format_1_opens_whole(store):
    """Stored files must open in every later release. Never edit this text."""
    text = """version = 1
description = "d"
name = "{{user}}"
duration = 7200
minimum_session_token_size = 100
policy_arns = ["a"]
policy = '''
{}'''
[tags]
Team = "{{team}}"
[variables]
user = { help = "h", choices = ["x"], wildcards = true }
team = { default = "finance" }
"""
    write(store.folder / "t.toml", text)
    request = Request("{{user}}", "7200", "{}", ("a",), (Tag("Team", "{{team}}"),), "100")
    assert store.find("t").load() == Template(
        request, "d", {"user": Variable("h", None, ("x",), True), "team": Variable(default="finance")}
    )


@pytest.mark.parametrize(
    "name", ["", "../x", "..", "/tmp/x", "a\\b", "C:x", ".hidden", "NUL", "a\nb", "x.toml", "x" * 300]
)
def test_a_name_cannot_leave_its_folder_or_break_a_checkout(store, home, name):
    with pytest.raises(FedtuiError, match="name"):
        store.save(name, Template())
    assert list(home.parent.rglob("*.toml")) == []


def test_overwriting_says_when_comments_would_be_lost(store):
    write(store.folder / "plain.toml", "description = 'no # comment'\npolicy = '''\n# nor this'''")
    write(store.folder / "noted.toml", "name = 'a' # why")
    assert store.replacement_warning("free") is None
    assert ["comments" in store.replacement_warning(name) for name in ("plain", "noted")] == [False, True]


def test_a_newer_format_is_refused_and_left_alone(store):
    path = write(store.folder / "t.toml", "version = 99\nfuture = 1")
    for attempt in (store.find("t").load, lambda: store.save("t", Template())):
        with pytest.raises(FedtuiError, match="newer fedtui"):
            attempt()
    assert path.read_text() == "version = 99\nfuture = 1"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("polcy = ''", "Did you mean policy?"),
        ("[variables]\na = {defualt = ''}", '"variables.a.defualt"'),
        ("[tags]\nOn = true", '"tags.On" must be text'),
        ("policy_arns = 'a'", "must be a list"),
        ("name = ", "line 1|end of document"),
        ("a = " + "[" * 70 + "]" * 70, "limit of 64"),
        ("a = " + "[" * 5000, "limit of 64"),
    ],
    ids=lambda value: value[:20],
)
def test_an_error_names_the_file_and_the_key(store, text, said):
    write(store.folder / "t.toml", text)
    with pytest.raises(FedtuiError, match=f"t.toml.*({said})"):
        store.find("t").load()


def test_renaming_never_replaces_and_starters_are_read_only(store):
    first, _ = store.save("a", Template()), store.save("b", Template())
    with pytest.raises(FedtuiError, match="exists"):
        store.rename(first, "b")
    store.delete(store.rename(first, "c"))
    with pytest.raises(FedtuiError, match="read-only"):
        store.delete(store.find("s3-folder-read"))
    assert [entry.name for entry in store.entries() if not entry.is_starter] == ["b"]


def test_tags_that_a_file_cannot_hold_are_not_dropped_silently(store):
    with pytest.raises(FedtuiError, match="same key"):
        store.save("t", Template(Request(tags=(Tag("a", "1"), Tag("a", "2")))))
