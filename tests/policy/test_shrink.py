import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.shrink import saving, shrink
from tests.support.samples import allow, deny, policy

ACTIONS = ["*", "s3:*", "s3:Get*", "s3:Get?bject", "s3:GetObject", "S3:getobject", "s3:PutObject", "ec2:RunInstances"]
RESOURCES = ["*", *(f"arn:aws:s3:::{path}" for path in ("*", "a/*", "a/b", "A/b", "a/?", "a/${k}", "a/${*}", "b"))]
CONDITIONS = [
    {},
    {"StringEquals": {"k": "b"}},
    {"StringEquals": {"k": ["b", "b"]}},
    {"StringNotEquals": {"k": ["b", "c"]}},
]


def element(name, values):
    return st.tuples(
        st.sampled_from([name, name, f"Not{name}"]), st.lists(st.sampled_from(values), min_size=1, max_size=3)
    )


STATEMENTS = st.tuples(
    st.tuples(st.just("Effect"), st.sampled_from(["Allow", "Allow", "Deny"])),
    element("Action", ACTIONS),
    element("Resource", RESOURCES),
    st.tuples(st.just("Condition"), st.sampled_from([{}, {}, *CONDITIONS])),
).map(dict)


def assert_same_decisions(before, after, questions):
    """InputDialog are made from the policy's own words, so that they land on and beside its statements."""
    first, second, dice = read_policy(before), read_policy(after), random.Random(before)
    assert not second.errors

    def like(nodes):
        return (
            dice.choice(nodes).text.replace("${k}", "b").replace("*", dice.choice(["", "b", "x:y"])).replace("?", "b")
        )

    for _ in range(questions):
        one, other = dice.choice(first.statements), dice.choice(first.statements)
        other = dice.choice([one, other])
        context = {each.key.text: [like(each.values)] for each in one.conditions if each.values and dice.random() < 0.9}
        asked = like(one.actions), like(other.resources), dice.choice([context, {"k": ["b"], **context}])
        assert evaluate({"": first}, *asked).decision == evaluate({"": second}, *asked).decision, (asked, after)


@settings(max_examples=120)
@given(st.lists(STATEMENTS, min_size=1, max_size=5))
def test_every_decision_stays_the_same_and_no_entry_is_invented(statements):
    text = policy(*statements)
    shorter = shrink(text)
    assert_same_decisions(text, shorter, questions=40)
    assert all(node.raw in text for each in read_policy(shorter).statements for node in each.actions + each.resources)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([allow(["s3:GetObject"], Sid="x")], allow()),
        ([allow(["s3:GetObject", "s3:Get*", "s3:get*"])], allow("s3:Get*")),
        ([allow(), allow("s3:PutObject")], allow(["s3:GetObject", "s3:PutObject"])),
        (
            [allow(resource="arn:aws:s3:::a"), allow(resource="arn:aws:s3:::b")],
            allow(resource=["arn:aws:s3:::a", "arn:aws:s3:::b"]),
        ),
        ([allow(), allow("s3:*", "*")], allow("s3:*", "*")),
        ([allow(), deny("s3:PutObject")], [allow(), deny("s3:PutObject")]),
    ],
)
def test_each_lossless_step(before, after):
    assert json.loads(shrink(policy(*before)))["Statement"] == after


def test_the_version_is_neither_added_nor_changed():
    assert [json.loads(shrink(policy(version=each))).get("Version") for each in (None, "2008-10-17")] == [
        None,
        "2008-10-17",
    ]


@pytest.mark.parametrize("text", ["", "{", policy(allow(Principal="*"))])
def test_a_policy_whose_meaning_is_not_known_is_refused(text):
    with pytest.raises(FedtuiError):
        shrink(text)


def test_a_statement_goes_into_the_first_that_can_take_it_however_far_back():
    apart = [allow(f"s3:Action{each}", f"arn:aws:s3:::bucket-{each}/*") for each in range(300)]
    later = [allow("s3:Action7", "arn:aws:s3:::bucket-9/*"), allow("s3:Action29*", "arn:aws:s3:::bucket-29*")]
    after = json.loads(shrink(policy(*apart, *later)))["Statement"]
    assert after[7]["Resource"] == ["arn:aws:s3:::bucket-7/*", "arn:aws:s3:::bucket-9/*"]
    assert (after[29], len(after)) == (later[1], 290)


@pytest.mark.parametrize("statements", [1, 2], ids=["nothing saved", "something saved"])
@pytest.mark.parametrize(("folder", "is_variable"), [("{{folder}}", True), ("${aws:userid}", False), ("audit", False)])
def test_the_saving_says_that_variables_are_counted_without_their_values(statements, folder, is_variable):
    statement = allow("s3:GetObject", f"arn:aws:s3:::reports/{folder}/*")
    text = policy(statement, statement) if statements == 2 else shrink(policy(statement))
    assert ("counts each {{variable}} as it is written" in saving(text, shrink(text))) is is_variable
