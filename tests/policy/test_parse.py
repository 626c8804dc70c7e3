import json
from urllib.parse import quote, quote_plus

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.findings import position
from fedtui.policy.extract import extract_policy
from fedtui.policy.layout import minify, pretty
from fedtui.policy.parse import JsonError, parse
from tests.support.samples import allow, policy

SCALARS = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=8)
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=4), inner, max_size=4),
    max_leaves=12,
)
TEXTS = st.builds(json.dumps, VALUES, indent=st.sampled_from([None, 2, "\t"]), ensure_ascii=st.booleans())


def value_of(node):
    if node.kind == "object":
        return {child.name: value_of(child) for child in node.children}
    if node.kind == "array":
        return list(map(value_of, node.children))
    return node.text if node.kind == "string" else json.loads(node.raw)


def strictly(text):
    """The standard library, less its two liberties: NaN, and repeated keys."""

    def unique(pairs):
        return dict(pairs) if len(dict(pairs)) == len(pairs) else int("repeated")

    return json.loads(text, parse_constant=int, object_pairs_hook=unique)


@given(TEXTS)
def test_it_reads_what_the_standard_library_reads_and_layout_changes_no_value(text):
    assert value_of(parse(text)) == json.loads(text) == json.loads(minify(text)) == json.loads(pretty(text))
    assert minify(pretty(text)) == minify(text)


@settings(max_examples=300)
@given(TEXTS, st.integers(0, 60), st.integers(0, 2), st.text('{}[],:"\\ \n\t0.e-+u/tN“', max_size=2))
def test_it_refuses_what_the_standard_library_refuses(text, at, cut, inserted):
    text = text[:at] + inserted + text[at + cut :]
    try:
        wanted = strictly(text)
    except ValueError:
        with pytest.raises(JsonError):
            parse(text)
    else:
        assert value_of(parse(text)) == wanted


@pytest.mark.parametrize(
    ("text", "code", "place", "fixed"),
    [
        ('{\n "a": 1,\n}', "json-trailing-comma", (2, 8), '{\n "a": 1\n}'),
        ("[1,]", "json-trailing-comma", (1, 3), "[1]"),
        ('{"a": 1\n "b": 2}', "json-missing-comma", (1, 8), '{"a": 1,\n "b": 2}'),
        ("{ // why\n}", "json-comment", (1, 3), "{ \n}"),
        ("[/* x */]", "json-comment", (1, 2), "[]"),
        ("{“a”: “b”}", "json-curly-quote", (1, 2), '{"a": "b"}'),
        ('["a”\n]', "json-curly-quote", (1, 4), '["a"\n]'),
        ("[\u00a0]", "json-odd-space", (1, 2), "[ ]"),
        ("{'a': 1}", "json-single-quote", (1, 2), None),
        ('{"a": 1, "a": 2}', "json-duplicate-key", (1, 10), None),
        ('["a\\x"]', "json-string", (1, 4), None),
        ('["a\n]', "json-string", (1, 2), None),
        ('{"a": True}', "json-syntax", (1, 7), None),
        ('{"a": 1\n\n', "json-syntax", (1, 8), None),
        ("[" * 100_000, "json-limit", (1, 65), None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_it_names_the_cause_and_the_place(text, code, place, fixed):
    with pytest.raises(JsonError) as caught:
        parse(text)
    fix = caught.value.fix
    assert (caught.value.code, position(text, caught.value.offset)) == (code, place)
    assert (fix and text[: fix.start] + fix.text + text[fix.end :]) == fixed


def test_minifying_keeps_every_spelling():
    assert minify('{ "a b" : [ 1.10 , "\\u0041\\/ é" ] }') == '{"a b":[1.10,"\\u0041\\/ é"]}'


DOCUMENT = policy(allow(resource="arn:aws:s3:::a b+c/*"))


@pytest.mark.parametrize(
    "saved",
    [
        json.dumps({"PolicyVersion": {"Document": json.loads(DOCUMENT), "VersionId": "v1"}}),
        json.dumps({"UserName": "u", "PolicyName": "p", "PolicyDocument": json.loads(DOCUMENT)}),
        json.dumps({"PolicyVersion": {"Document": quote(DOCUMENT)}}),
        json.dumps(DOCUMENT),
        quote(DOCUMENT) + "\n",
        quote_plus(DOCUMENT),
        f"```json\n{DOCUMENT}\n```\n",
    ],
)
def test_a_policy_is_found_in_what_people_save(saved):
    assert minify(extract_policy(saved)) == minify(DOCUMENT)


def test_text_after_the_end_is_to_be_removed():
    with pytest.raises(JsonError, match='Found "alice" after the end of the JSON'):
        parse("{}alice")
