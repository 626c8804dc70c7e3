"""The names of API calls, written where an action belongs."""

import botocore.session
import pytest

from fedtui.errors import FedtuiError
from fedtui.policy import catalogue
from fedtui.policy.api_names import CALLS, PREFIXES_BY_CLIENT, hint_for_api_name
from fedtui.policy.build import choose_actions
from fedtui.policy.lint import lint
from tests.support.samples import POLICY, allow, codes, deny, policy

BOTOCORE = botocore.session.get_session()
CLIENTS = {"bedrock": "bedrock-runtime", "execute-api": "apigatewaymanagementapi"}


def test_the_table_has_real_calls_that_are_not_actions_and_real_actions():
    for calls in CALLS:
        operations = BOTOCORE.get_service_model(CLIENTS.get(calls.service, calls.service)).operation_names
        for name in calls.names.split():
            assert name in operations
            assert not catalogue.expand(f"{calls.service}:{name}"), name
        for action in calls.actions.split():
            assert [known.name for known in catalogue.expand(f"{calls.service}:{action}")] == [action]
        assert calls.caveat or " " not in calls.actions  # Several actions are never one automatic fix.


def test_each_client_signs_with_its_prefix():
    for client, prefix in PREFIXES_BY_CLIENT.items():
        model = BOTOCORE.get_service_model("s3" if client == "s3api" else client)  # s3api is the AWS CLI's.
        assert (model.signing_name, client in catalogue.services()) == (prefix, False)


@pytest.mark.parametrize(
    ("written", "action", "is_fixed"),
    [
        ("s3:ListObjectsV2", "s3:ListBucket", True),
        ("lambda:Invoke", "lambda:InvokeFunction", True),
        ("sqs:sendmessagebatch", "sqs:SendMessage", True),
        ("s3:get_object", "s3:GetObject", True),
        ("s3api:list-objects-v2", "s3:ListBucket", True),
        ("bedrock-runtime:Converse", "bedrock:InvokeModel", True),
        ("stepfunctions:StartExecution", "states:StartExecution", True),
        ("s3:HeadObject", "s3:GetObject", False),  # The fix would also allow downloads.
        ("s3:ListBuckets", "s3:ListAllMyBuckets", False),  # It is also one typo from s3:ListBucket.
        ("s3:DeleteBucketEncryption", "s3:PutEncryptionConfiguration", False),
        ("s3:CopyObject", "s3:GetObject and s3:PutObject", False),
        ("s3:ListObjects*", "s3:ListBucket", False),
        ("efs:Describe*", "elasticfilesystem:", False),
    ],
)
def test_the_needed_action_is_named_and_is_a_fix_only_if_it_allows_no_more(written, action, is_fixed):
    (finding,) = lint(policy(allow(written, "*")))
    assert finding.code in ("unknown-action", "unknown-service", "wildcard-matches-nothing")
    assert action in finding.message
    assert (finding.fix.text if finding.fix else None) == (f'"{action}"' if is_fixed else None)
    assert codes(lint(policy(allow(), deny(written, "*")))) == ["deny-never-applies"]


def test_other_unknown_names_get_no_hint():
    assert [hint_for_api_name(name) for name in ("s3:GetObjet", "nothing:Invoke", "s3:", "")] == [None] * 4


def test_can_and_the_statement_builder_give_the_same_hint(cli):
    hint = hint_for_api_name("s3:HeadObject").message
    assert hint in cli("can", "s3:HeadObject", "arn:aws:s3:::reports/audit/a", "--policy", POLICY).out
    with pytest.raises(FedtuiError) as raised:
        choose_actions("s3", "HeadObject", ["*"])
    assert str(raised.value) == hint
