import pytest

from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import Decision
from fedtui.request import access
from fedtui.request.access import Answer
from fedtui.request.fields import Request, Tag
from fedtui.request.method import FEDERATION
from tests.support.samples import ISSUER, NOW, allow, deny, policy

ARN = "arn:aws:iam::aws:policy/Extra"
OBJECT = "arn:aws:s3:::reports/audit/a"


def ask(document, action="s3:GetObject", resource=OBJECT, managed=None, given=None):
    request = Request("audit", policy=document, policy_arns=tuple(managed or ()), tags=(Tag("Team", "audit"),))
    context = access.session_context(request, ISSUER, NOW, given or {})
    return access.with_exceptions(access.can(request, managed or {}, action, resource, context), action, FEDERATION)


def test_the_request_supplies_tags_time_and_principal_and_the_user_may_override_them():
    condition = {
        "DateLessThan": {"aws:CurrentTime": "2031-01-01"},
        "StringEquals": {"aws:userid": "123456789012:audit"},
    }
    document = policy(allow(resource="arn:aws:s3:::reports/${aws:PrincipalTag/team}/*", Condition=condition))
    assert ask(document).decision is Decision.ALLOW
    assert ask(document, given={"AWS:CurrentTime": ["2032-01-01"]}).decision is Decision.IMPLICIT_DENY


def test_it_names_the_deciding_statement_and_the_keys_without_a_value():
    answer = ask(policy(allow(), deny(Sid="Office", Condition={"NotIpAddress": {"aws:SourceIp": "10.0.0.0/8"}})))
    assert (answer.decision, answer.missing_context) == (Decision.EXPLICIT_DENY, ("aws:SourceIp",))
    assert list(map(str, answer.statements)) == ["Deny in statement 2 (Office) of inline policy"]


@pytest.mark.parametrize(
    ("action", "decision", "in_console"),
    [
        ("iam:ListUsers", Decision.IMPLICIT_DENY, Decision.ALLOW),
        ("iam:PassRole", Decision.ALLOW, None),
        ("sts:AssumeRole", Decision.IMPLICIT_DENY, None),
        ("sts:GetDelegatedAccessToken", Decision.ALLOW, None),
    ],
)
def test_iam_and_sts_have_exceptions(action, decision, in_console):
    answer = ask(policy(allow("*", "*")), action, "*")
    assert (answer.decision, answer.in_web_console) == (decision, in_console)


def test_get_caller_identity_needs_no_permission():
    assert ask(policy(deny("*", "*")), "sts:GetCallerIdentity", "*").decision is Decision.ALLOW


def test_an_unread_managed_policy_gives_unknown_only_where_it_could_matter():
    unread = {ARN: FedtuiError("Not allowed.")}
    assert [ask(each, managed=unread).decision for each in (policy(), "", policy(deny()))] == [
        "unknown",
        "unknown",
        "explicit_deny",
    ]
    assert ask("", managed={ARN: policy()}).statements[0].policy == ARN


@pytest.mark.parametrize(
    ("session", "issuer", "both"),
    [
        ("allow", "implicit_deny", "implicit_deny"),
        ("unknown", "explicit_deny", "explicit_deny"),
        ("allow", "unknown", "unknown"),
    ],
)
def test_both_halves_must_allow(session, issuer, both):
    assert access.intersect(Answer(Decision(session)), Answer(Decision(issuer)), FEDERATION).decision == both


@pytest.mark.parametrize(
    ("document", "action", "resource"), [("{", "s3:GetObject", "*"), ("", "s3:*", "*"), ("", "s3:GetObject", "bucket")]
)
def test_a_question_that_has_no_answer_is_refused(document, action, resource):
    with pytest.raises(FedtuiError):
        ask(document, action, resource)


def test_grants_say_which_policies_could_not_be_read():
    inline, managed = access.grants(Request(policy=policy(), policy_arns=(ARN,)), {ARN: FedtuiError("Not allowed.")})
    assert (len(inline.grants), inline.warning, managed.title) == (1, "", "Extra")
    assert "may allow more" in managed.warning
