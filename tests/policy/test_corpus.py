"""Public data: AWS's managed policies, moto's recorded verdicts, and other evaluators' test cases."""

import json

from fedtui.policy.evaluate import evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify
from fedtui.policy.shrink import shrink
from fedtui.policy.summary import summarise
from fedtui.request import Request
from fedtui.review import review
from fedtui.template import Template
from tests.policy.test_shrink import assert_same_decisions
from tests.support.samples import codes


def errors(text):
    return set(codes(review(Template(Request("audit", policy=text)), {}).errors))


def test_aws_managed_policies_have_no_error_but_their_length(data):
    found = [errors(json.dumps(row["policy"])) for row in data("corpus/valid_policies")]
    assert (len(found), found.count({"too-long"}), found.count(set())) == (1570, 317, 1570 - 317)


def test_odd_valid_policies_have_no_error(data):
    assert [errors(row["policy_text"]) for row in data("corpus/odd_valid_policies")] == [set()] * 54


def test_every_malformed_policy_has_an_error_unless_only_its_version_is_old(data):
    rows = data("corpus/malformed_policies")
    assert [bool(errors(row["policy_text"])) for row in rows] == [not row.get("version_only") for row in rows]
    assert len(rows) == 78


def test_the_evaluator_agrees_with_other_evaluators_except_where_aws_does_not(data):
    rows, wrong = data("corpus/decisions"), []
    for row in rows:
        policies = {str(index): read_policy(json.dumps(each)) for index, each in enumerate(row["policies"])}
        context = {key: [value] if isinstance(value, str) else value for key, value in row["context"].items()}
        if not evaluate(policies, row["action"], row["resource"], context).decision.endswith(row["expected"]):
            wrong.append(row["id"])
    # These two fill in a variable under Bool. IAM's simulator does not.
    assert (len(rows), wrong) == (780, ["decision-0056", "decision-0059"])


def test_shrinking_a_managed_policy_changes_no_decision(data):
    for row in data("corpus/valid_policies"):
        text = json.dumps(row["policy"])
        shorter = shrink(text)
        assert len(shorter) <= len(minify(text)), row["id"]
        assert summarise(shorter), row["id"]
        assert_same_decisions(text, shorter, questions=12)
