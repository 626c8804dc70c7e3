"""What is read from IAM about a role is read in the role's account."""

import json
from urllib.parse import quote

import pytest

from tests.support.fake_aws import ACCOUNT, refusal, result
from tests.support.issuers import MFA
from tests.support.samples import POLICY, REQUEST, write

PROD = "999999999999"
PROD_ROLE = f"arn:aws:iam::{PROD}:role/deploy"
PROD_POLICY = f"arn:aws:iam::{PROD}:policy/Reports"
AWS_POLICY = "arn:aws:iam::aws:policy/ReadOnlyAccess"
CAN = ("can", "s3:GetObject", "arn:aws:s3:::reports/audit/a", "--json")
WITHOUT_ACCESS = [("--profile", "prod-mfa"), ("--profile", "broker", "--role-arn", PROD_ROLE)]


@pytest.fixture(autouse=True)
def prod(aws, profiles):
    role = f"role_arn = {PROD_ROLE}\nsource_profile = broker\n"
    write(profiles / "config", f"[profile prod]\n{role}[profile prod-mfa]\n{role}mfa_serial = {MFA}\n")
    decided = "<EvaluationResults><member><EvalDecision>allowed</EvalDecision></member></EvaluationResults>"
    version = f"<PolicyVersion><Document>{quote(POLICY)}</Document></PolicyVersion>"
    aws.script["SimulatePrincipalPolicy"] = [result("SimulatePrincipalPolicy", decided)]
    aws.script["GetPolicy"] = [result("GetPolicy", "<Policy><DefaultVersionId>v1</DefaultVersionId></Policy>")]
    aws.script["GetPolicyVersion"] = [result("GetPolicyVersion", version)]


def listing(*arns):
    members = "".join(f"<member><Arn>{arn}</Arn></member>" for arn in arns)
    return result("ListPolicies", f"<Policies>{members}</Policies>")


def accounts_asked(aws, action):
    sessions = [aws.sessions.get(call["_key"]) for call in aws.sent(action)]
    return [session.arn.split(":")[4] if session else ACCOUNT for session in sessions]


def test_the_simulator_is_asked_in_the_role_s_account(cli, aws):
    assert cli(*CAN, *REQUEST, "--with-issuer", "--profile", "prod").json["issuer_decision"] == "allow"
    assert accounts_asked(aws, "SimulatePrincipalPolicy") == [PROD]


def test_a_managed_policy_is_found_by_name_and_read_in_the_role_s_account(cli, aws):
    aws.script["ListPolicies"] = [listing(PROD_POLICY)]
    assert cli(*CAN, "--policy-arns", "Reports", "--profile", "prod").json["decision"] == "allow"
    assert (accounts_asked(aws, "ListPolicies"), accounts_asked(aws, "GetPolicy")) == ([PROD], [PROD])


@pytest.mark.parametrize("issuer", WITHOUT_ACCESS)
def test_it_is_unknown_where_the_role_needs_a_code_or_is_not_the_profile_s(cli, aws, issuer):
    answer = cli(*CAN, "--policy-arns", PROD_POLICY, "--with-issuer", *issuer).json
    assert (answer["decision"], answer["issuer_decision"]) == ("unknown", "unknown")
    assert f"in account {PROD}" in json.dumps(answer)
    assert {call["Action"] for call in aws.calls} == {"GetCallerIdentity"}


@pytest.mark.parametrize("issuer", [*WITHOUT_ACCESS, ("--profile", "prod")])
def test_without_the_role_s_list_a_name_finds_aws_s_policies_but_not_the_source_account_s(cli, aws, issuer):
    aws.script["AssumeRole"] = [refusal("AccessDenied", "No.", 403)]
    aws.script["ListPolicies"] = [listing(AWS_POLICY, f"arn:aws:iam::{ACCOUNT}:policy/Reports")]
    cli(*CAN, "--policy-arns", "Reports", "ReadOnlyAccess", *issuer)
    assert [call["PolicyArn"] for call in aws.sent("GetPolicy")] == [AWS_POLICY]


def test_the_maximum_duration_is_asked_for_in_the_role_s_account(cli, aws):
    aws.longest_role_session = 5400
    role = f"<Role><Arn>{PROD_ROLE}</Arn><MaxSessionDuration>5400</MaxSessionDuration></Role>"
    aws.script["GetRole"] = [result("GetRole", role)]
    assert "1h30m" in cli("issue", *REQUEST, "--duration", "2h", "--profile", "prod").err
    assert accounts_asked(aws, "GetRole") == [PROD]
