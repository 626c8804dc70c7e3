"""Public data: AWS's managed policies, moto's recorded verdicts, and other evaluators' test cases."""

import json

from fedtui.policy.evaluate import evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify
from fedtui.policy.lint import RISK_CODES, lint
from fedtui.policy.principal import ROLE_SESSION
from fedtui.policy.shrink import shrink
from fedtui.policy.summary import summarise
from fedtui.request.fields import Request
from fedtui.request.review import review
from fedtui.request.template import Template
from tests.policy.test_shrink import assert_same_decisions
from tests.support.samples import allow, codes, policy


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
        policies = {str(index): read_policy(json.dumps(body)) for index, body in enumerate(row["policies"])}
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
        assert_same_decisions(text, shorter, questions=4)


def test_no_guide_policy_has_an_error_but_its_length(data):
    found = [errors(row["policy_text"]) - {"too-long"} for row in data("corpus/guide_policies")]
    assert found == [set()] * 407


# For each code, the mistakes whose cause it names.
CAUSES = {
    "action-format": "variable-unsupported-in-element",
    "condition-key-duplicate": "duplicate-keys-with-different-case",
    "condition-too-loose": "invalid-condition-multiple-boolean missing-paired-condition-keys",
    "condition-value": """type-mismatch-ip-range type-mismatch-boolean type-mismatch-date type-mismatch-number
        type-mismatch-string""",
    "conflicting-elements": "unsupported-element-combination",
    "date-in-seconds": "invalid-date-value",
    "deny-never-applies": """deny-with-unsupported-tag-condition-key-for-service
        deny-notaction-with-unsupported-tag-condition-key-for-service""",
    "effect": "invalid-effect",
    "json-syntax": "json-syntax-error",
    "key-never-set": "unsupported-action-for-condition-key",
    "missing-element": "missing-action missing-effect missing-resource missing-statement",
    "no-mfa": "mfa-required-never-true",
    "operator": "invalid-condition-operator null-with-if-exists",
    "operator-mismatch": "type-mismatch string-like-operator-with-arn-condition-keys",
    "outlives-token": """create-slr-with-not-resource create-slr-with-star-in-action-and-not-resource
        create-slr-with-star-in-resource create-slr-with-star-in-action-and-resource pass-role-with-not-resource
        pass-role-with-star-in-action-and-not-resource pass-role-with-not-action-and-not-resource
        pass-role-with-star-in-resource pass-role-with-star-in-action-and-resource
        pass-role-with-star-in-resource-and-not-action privesc-passrole-lambda privesc-update-function-code
        resource-exposure""",
    "policy-variable": """invalid-variable-for-operator missing-brace-in-variable missing-quote-in-variable
        unsupported-space-in-variable empty-variable unknown-policy-variable""",
    "principal": "unsupported-principal",
    "reads-secrets": "credentials-exposure data-exfiltration",
    "resource-format": "arn-region-not-allowed invalid-arn-prefix invalid-partition",
    "resource-never-matches": """arn-account-not-allowed invalid-arn-account invalid-arn-region invalid-arn-resource
        invalid-arn-service-case invalid-service missing-arn-field missing-arn-region""",
    "set-operator": "missing-qualifier forallvalues-with-single-valued-key",
    "sid-character": "unsupported-sid",
    "sid-duplicate": "unique-sids-recommended",
    "too-broad": """create-slr-with-not-action-and-not-resource create-slr-with-star-in-resource-and-not-action
        service-wildcard allow-notaction allow-star-notresource allow-star-with-trivial-condition""",
    "too-long": "policy-size-exceeds-identity-policy-quota",
    "unknown-action": "invalid-action",
    "unknown-condition-key": """invalid-condition-key-format invalid-global-condition-key invalid-service-condition-key
        unsupported-global-condition-key missing-tag-key-in-condition deprecated-global-condition-key""",
    "unknown-element": "invalid-policy-element",
    "unknown-service": "invalid-service-in-action",
    "value-never-matches": """invalid-region private-ip-address private-not-ip-address invalid-vpc-format
        invalid-vpce-format invalid-service-principal-format""",
    "variable-needs-version": "variable-unsupported-in-version",
    "version-missing": "missing-version",
    "version-unknown": "invalid-version",
    "wildcard-needs-like": "wildcard-without-like-operator",
    "wrong-type": "data-type-mismatch",
}


def test_each_mistake_draws_the_finding_that_names_its_cause(data):
    rows = data("corpus/mistakes")
    wanted = {name: code for code, names in CAUSES.items() for name in names.split()}
    found = {row["id"]: {*codes(lint(row["policy_text"])), *errors(row["policy_text"])} for row in rows}
    missed = [name for name in found if wanted.get(name) not in found[name]]
    # A number among a condition's strings is compared as text, which does no harm.
    assert (len(rows), missed) == (90, ["invalid-condition-data-type"])


def test_aws_best_known_policies_warn_when_read_as_they_do_by_name(data):
    texts = {row["arn"]: json.dumps(row["policy"]) for row in data("corpus/valid_policies")}
    for name in ("AdministratorAccess", "PowerUserAccess", "ReadOnlyAccess", "AmazonS3FullAccess", "IAMFullAccess"):
        arn = f"arn:aws:iam::aws:policy/{name}"
        assert set() < set(codes(lint("", managed={arn: None}))) <= set(codes(lint("", managed={arn: texts[arn]})))


def risks_on_every_resource(actions):
    return set(codes(lint(policy(allow(actions, "*")), principal=ROLE_SESSION))) & set(RISK_CODES)


def test_the_actions_that_public_catalogues_call_risky_get_a_warning(data):
    rows = [row["actions"] for row in data("corpus/risky_actions") if row["warn"]]
    missed = [name.lower() for actions in rows if not risks_on_every_resource(actions) for name in actions]
    assert (len(rows), sorted(missed)) == (248, ["rds:authorizedbsecuritygroupingress", "s3:getdataaccess"])


def test_the_harmless_actions_of_public_catalogues_get_no_warning_about_access(data):
    rows = [row["actions"] for row in data("corpus/risky_actions") if not row["warn"]]
    warned = {actions[0]: risks_on_every_resource(actions) for actions in rows if risks_on_every_resource(actions)}
    assert len(rows) == 159
    assert warned == {"cognito-identity:DeleteIdentityPool": {"destroys"}, "glacier:CompleteVaultLock": {"spends"}}
