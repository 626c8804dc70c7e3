import json
from dataclasses import replace
from datetime import timedelta

import pytest

from fedtui.policy.evaluate import Decision, evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint import lint
from fedtui.session.record import Status
from fedtui.session.revocation import new_revocation, recognise, status_of
from tests.support.fake_aws import ACCOUNT, ROLE, USER
from tests.support.samples import ISSUER, NOW, session


def revocation(name="audit", allow_new=False):
    return new_revocation(USER, name, NOW, allow_new, "abc")


@pytest.mark.parametrize("allow_new", [False, True])
@pytest.mark.parametrize("name", ["audit", "*"])
def test_the_policy_never_touches_the_issuer_and_is_recognised_only_unaltered(name, allow_new):
    made = revocation(name, allow_new)
    assert [finding.code for finding in lint(made.document)] == ["only-deny"]
    for principal, decision in (
        (USER, Decision.IMPLICIT_DENY),
        (ISSUER.federated_arn("audit"), Decision.EXPLICIT_DENY),
    ):
        context = {
            "aws:PrincipalArn": [principal],
            "aws:CurrentTime": [NOW.isoformat()],
            "aws:TokenIssueTime": [NOW.isoformat()],
        }
        assert evaluate({"": read_policy(made.document)}, "s3:GetObject", "*", context).decision is decision
    document = json.loads(made.document)
    assert recognise(made.policy_name, USER, document) == made
    assert recognise("someone-elses", USER, document) is None
    document["Statement"][0]["Action"] = "s3:*"
    assert recognise(made.policy_name, USER, document) is None


def test_allow_new_ends_a_token_of_the_same_second_and_none_after():
    ended = [
        status_of(session(issued=NOW + timedelta(seconds=later)), [revocation(allow_new=True)], NOW) for later in (0, 1)
    ]
    assert ended == [Status.REVOKED, Status.ACTIVE]


def test_a_token_that_outlives_a_block_is_active_again():
    late = session(issued=NOW + timedelta(hours=30), hours=12)
    assert [status_of(late, [revocation()], NOW + timedelta(hours=at)) for at in (31, 37, 43)] == [
        "revoked",
        "active",
        "expired",
    ]


def test_other_names_and_other_issuers_are_not_ended():
    others = (session("Audit"), session(issuer=USER + "2"))
    assert [status_of(token, [revocation()], NOW) for token in others] == [Status.ACTIVE] * 2
    assert status_of(others[1], [revocation("*")], NOW) is Status.ACTIVE


def test_an_allow_new_policy_ends_with_the_last_token_that_it_could_touch():
    condition = json.loads(revocation(allow_new=True).document)["Statement"][0]["Condition"]
    assert condition["DateLessThan"] == {"aws:CurrentTime": "2030-01-17T02:00:01Z"}


def test_the_allow_new_policy_of_release_0_1_is_recognised():
    """Never edit this document."""
    written = (
        '{"Version":"2012-10-17","Statement":[{"Effect":"Deny","Action":"*","Resource":"*","Condition":{"ArnLike":'
        '{"aws:PrincipalArn":"arn:aws:sts::123456789012:federated-user/audit"},'
        '"DateLessThanIfExists":{"aws:TokenIssueTime":"2030-01-15T14:00:01Z"}}}]}'
    )
    found = recognise("fedtui-revoke-20300115T140001Z-abc", USER, json.loads(written))
    assert (found.document, found.allow_new, found.at) == (written, True, NOW + timedelta(seconds=1))


@pytest.mark.parametrize("allow_new", [False, True])
def test_on_a_role_it_goes_by_the_keys_that_aws_gives_a_session(allow_new):
    """There, aws:PrincipalArn is the role's, whatever the emulator says."""
    made = new_revocation(ROLE, "audit", NOW, allow_new, "abc")
    for name, decision in (("audit", Decision.EXPLICIT_DENY), ("re-audit", Decision.IMPLICIT_DENY)):
        context = {
            "aws:PrincipalArn": [ROLE],
            "aws:PrincipalAccount": [ACCOUNT],
            "aws:userid": [f"AROAEXAMPLE:{name}"],
            "aws:CurrentTime": [NOW.isoformat()],
        }
        assert evaluate({"": read_policy(made.document)}, "s3:GetObject", "*", context).decision is decision
    assert recognise(made.policy_name, ROLE, json.loads(made.document)) == made


@pytest.mark.parametrize(
    ("owner", "name", "allow_new", "written"),
    [
        (
            USER,
            "blocked",
            False,
            '{"Version":"2012-10-17","Statement":[{"Effect":"Deny","Action":"*","Resource":"*","Condition":'
            '{"ArnLike":{"aws:PrincipalArn":"arn:aws:sts::123456789012:federated-user/blocked"},'
            '"DateLessThan":{"aws:CurrentTime":"2030-01-17T02:00:01Z"}}}]}',
        ),
        (
            USER,
            "cut",
            True,
            '{"Version":"2012-10-17","Statement":[{"Effect":"Deny","Action":"*","Resource":"*","Condition":'
            '{"ArnLike":{"aws:PrincipalArn":"arn:aws:sts::123456789012:federated-user/cut"},'
            '"DateLessThanIfExists":{"aws:TokenIssueTime":"2030-01-15T14:00:01Z"},'
            '"DateLessThan":{"aws:CurrentTime":"2030-01-17T02:00:01Z"}}}]}',
        ),
        (
            ROLE,
            "role-blocked",
            False,
            '{"Version":"2012-10-17","Statement":[{"Effect":"Deny","Action":"*","Resource":"*","Condition":'
            '{"StringLike":{"aws:userid":"*:role-blocked"},'
            '"DateLessThan":{"aws:CurrentTime":"2030-01-17T02:00:01Z"}}}]}',
        ),
        (
            ROLE,
            "role-cut",
            True,
            '{"Version":"2012-10-17","Statement":[{"Effect":"Deny","Action":"*","Resource":"*","Condition":'
            '{"StringLike":{"aws:userid":"*:role-cut"},'
            '"DateLessThanIfExists":{"aws:TokenIssueTime":"2030-01-15T14:00:01Z"},'
            '"DateLessThan":{"aws:CurrentTime":"2030-01-17T02:00:01Z"}}}]}',
        ),
    ],
)
def test_the_policies_of_earlier_releases_are_recognised(owner, name, allow_new, written):
    """The second release wrote these. The first wrote the same block for a user. Never edit them."""
    found = recognise("fedtui-revoke-20300115T140001Z-abc", owner, json.loads(written))
    assert (found.document, found.name, found.allow_new) == (written, name, allow_new)
    assert found.at == NOW + timedelta(seconds=1)


@pytest.mark.parametrize("allow_new", [False, True])
@pytest.mark.parametrize("name", ["audit", "*"])
def test_a_role_s_policy_is_harmless_in_another_account(name, allow_new):
    made = new_revocation(ROLE, name, NOW, allow_new, "abc")
    context = {
        "aws:PrincipalAccount": ["999999999999"],
        "aws:userid": ["AROAEXAMPLE:audit"],
        "aws:CurrentTime": [NOW.isoformat()],
    }
    answer = evaluate({"": read_policy(made.document)}, "s3:GetObject", "*", context)
    assert answer.decision is Decision.IMPLICIT_DENY
    assert recognise(made.policy_name, ROLE.replace(ACCOUNT, "999999999999"), json.loads(made.document)) is None


@pytest.mark.parametrize("owner", [USER, ROLE])
@pytest.mark.parametrize(
    "document",
    [
        None,
        "text",
        {},
        {"Statement": {}},
        {"Statement": []},
        {"Statement": [{"Condition": []}]},
        {"Statement": [{"Condition": {"ArnLike": {"aws:PrincipalArn": []}, "StringLike": {"aws:userid": []}}}]},
    ],
)
def test_a_policy_of_any_other_shape_is_not_ours(owner, document):
    assert recognise("fedtui-revoke-lookalike", owner, document) is None


@pytest.mark.parametrize("allow_new", [False, True])
def test_a_scoped_token_is_ended_with_its_parent_session_and_never_by_its_own_name(allow_new):
    token = session("audit", issuer=f"arn:aws:sts::{ACCOUNT}:assumed-role/contractor/me")
    token = replace(token, request=replace(token.request, method_name="scoped"))

    def status(owner, name):
        return status_of(token, [new_revocation(owner, name, NOW, allow_new, "abc")], NOW)

    assert [status(ROLE, name) for name in ("*", "me", "audit")] == ["revoked", "revoked", "active"]
    assert [status(owner, "*") for owner in (USER, ROLE + "2", ROLE.replace("12:", "13:"))] == ["active"] * 3
