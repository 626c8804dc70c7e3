"""Taking a task out of a policy."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify
from fedtui.policy.tasks.addresses import read_resource
from fedtui.policy.tasks.allowed import choose_tasks
from fedtui.policy.tasks.permission import can_apply
from fedtui.policy.tasks.recognition import recognise_tasks
from fedtui.policy.tasks.removal import remove_task, removed_permissions
from fedtui.policy.tasks.statements import add_tasks, stated_permissions
from tests.policy.tasks.examples import IRELAND, every_task
from tests.support.samples import allow, deny, policy

QUEUE = "arn:aws:sqs:eu-west-1:123456789012:jobs"
(SEND,) = choose_tasks("send", read_resource(QUEUE, IRELAND))


def allowed_by(text):
    return {single for single in stated_permissions(read_policy(text)) if can_apply(single.action, single.resource)}


@settings(max_examples=40)
@given(st.lists(st.sampled_from(list(every_task())), min_size=1, max_size=4, unique=True), st.booleans())
def test_exactly_what_the_other_tasks_need_is_left(tasks, is_merged):
    text = add_tasks("", tasks, 10_000)
    if is_merged:
        text = add_tasks("", tasks, len(minify(text)) - 1)
    removed, *others = recognise_tasks(text).tasks
    after = remove_task(text, removed)
    assert allowed_by(after) == allowed_by(add_tasks("", others, 10_000))
    shown = {single for permission in removed_permissions(text, removed) for single in permission.singles()}
    assert allowed_by(text) - allowed_by(after) == shown & allowed_by(text)
    assert set(recognise_tasks(after).tasks) == set(others)


def test_the_last_task_leaves_an_empty_policy():
    assert remove_task(add_tasks("", [SEND], 2048), SEND) == ""


def test_denies_and_the_user_s_own_actions_stay():
    own = [deny("sqs:SendMessage", QUEUE), allow("s3:GetObject", "arn:aws:s3:::a/*")]
    text = add_tasks(policy(*own, allow(["sqs:SendMessage", "sqs:PurgeQueue"], QUEUE)), [SEND], 2048)
    assert json.loads(remove_task(text, SEND))["Statement"] == [*own, allow("sqs:PurgeQueue", QUEUE)]


def test_a_named_statement_is_not_rewritten():
    text = add_tasks(policy(allow(["sqs:SendMessage", "sqs:PurgeQueue"], QUEUE, Sid="Mine")), [SEND], 2048)
    with pytest.raises(FedtuiError, match="also allows other things"):
        remove_task(text, SEND)
