"""The risks that are about access: outlives-token, reads-secrets and too-broad. See also test_harm.py."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fedtui.findings import Field
from fedtui.policy import catalogue, risky_actions
from fedtui.policy.evaluate import evaluate
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint import INLINE, lint, marked_grants
from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, SCOPED_SESSION
from fedtui.policy.risky_actions.kinds import KINDS
from tests.support.samples import allow, codes, deny, policy

BUCKET = "arn:aws:s3:::reports"
ROLE = "arn:aws:iam::111122223333:role/deploy"
SECRET = "arn:aws:secretsmanager:*:*:secret:"
AWS = "arn:aws:iam::aws:policy/"
OWN = "arn:aws:iam::111122223333:policy/Own"
TAGGED = {"StringEquals": {"aws:ResourceTag/team": "audit"}}
ALL_THREE = ["outlives-token", "reads-secrets", "too-broad"]


def risks(*statements, managed=None, principal=FEDERATED_USER):
    """Return the codes of the risks that are about access."""
    found = lint(policy(*statements) if statements else "", principal=principal, managed=managed)
    return sorted(code for code in codes(found) if code in (*ALL_THREE, "allows-everything"))


def test_every_action_in_the_tables_is_spelled_as_in_the_catalogue():
    names = [name for cause in risky_actions.CAUSES for name in cause.actions.split()]
    assert [action.full_name for name in names for action in catalogue.expand(name)] == names


def test_no_action_is_listed_twice_for_one_kind_and_every_cause_has_a_known_kind():
    listed = [(cause.kind, name) for cause in risky_actions.CAUSES for name in cause.actions.split()]
    assert len(listed) == len(set(listed))
    assert {cause.kind for cause in risky_actions.CAUSES} <= set(KINDS)


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        (allow("s3:PutBucketPolicy", BUCKET), ["outlives-token"]),
        (allow("s3:Put*", f"{BUCKET}/*"), ["outlives-token"]),
        (allow("kinesis:PutResourcePolicy", "*"), ["outlives-token"]),
        (allow("iam:PassRole", ROLE), ["outlives-token"]),
        (allow("ssm:Send*", "*"), ["outlives-token"]),
        (allow("kms:CreateGrant", "*"), ["outlives-token"]),
        (allow("rds:ModifyDBInstance", "arn:aws:rds:*:*:db:orders"), ["outlives-token"]),
        (allow("transfer:CreateUser", "*"), ["outlives-token"]),
        (allow("route53domains:TransferDomainToAnotherAwsAccount", "*"), ["outlives-token"]),
        (allow("secretsmanager:GetSecretValue", f"{SECRET}?????????"), ["reads-secrets"]),
        (allow("*", f"{BUCKET}/*"), ["outlives-token"]),
        (allow("secretsmanager:Get*", f"{SECRET}prod/*"), ["reads-secrets"]),
        (allow("kms:Decrypt", "*"), ["reads-secrets"]),
        (allow("redshift:GetClusterCredentials", "*"), ["reads-secrets"]),
        (allow("sqs:*", "*"), ["outlives-token", "too-broad"]),
        (allow("sqs:**", "*"), ["outlives-token", "too-broad"]),
        (allow("s3:*", "arn:aws:s3:::*"), ["outlives-token", "too-broad"]),
        (allow("*", "arn:aws:s3:::*"), ["outlives-token", "too-broad"]),
        (allow("dynamodb:*", "arn:aws:dynamodb:*:*:table/*"), ["outlives-token", "too-broad"]),
        (allow("sqs:*", "*", Condition=TAGGED), ["outlives-token"]),
        ({"Effect": "Allow", "Action": "s3:GetObject", "NotResource": f"{BUCKET}/*"}, ["too-broad"]),
        ({"Effect": "Allow", "NotAction": "iam:*", "Resource": "*"}, ALL_THREE),
        (allow("*", "*", Condition={"StringEquals": {"aws:RequestedRegion": "eu-west-1"}}), ALL_THREE),
        (allow("*", "*", Condition={"StringEqualsIfExists": {"aws:ResourceTag/team": "audit"}}), ALL_THREE),
        (allow("*", "*", Condition=TAGGED), ["outlives-token"]),
    ],
)
def test_each_risk_is_seen(statement, expected):
    assert risks(statement) == expected


@pytest.mark.parametrize(
    "statements",
    [
        [
            allow(["s3:GetObject", "s3:PutObject", "s3:DeleteObject", "s3:GetObjectTagging", "s3:PutObjectTagging"]),
            allow(["s3:AbortMultipartUpload", "s3:ListMultipartUploadParts"]),
            allow(["s3:GetBucketLocation", "s3:ListBucketMultipartUploads"], BUCKET),
            allow("s3:ListBucket", BUCKET, Condition={"StringLike": {"s3:prefix": "audit/*"}}),
        ],
        [
            allow(
                ["kms:Decrypt", "kms:GenerateDataKey"],
                "*",
                Condition={"StringLike": {"kms:ViaService": "s3.*.amazonaws.com"}},
            )
        ],
        [allow("kms:Decrypt", "*", Condition={"StringEquals": {"kms:ViaService": "s3.eu-west-1.amazonaws.com"}})],
        [allow("logs:StartLiveTail", "arn:aws:logs:eu-west-1:*:log-group:app")],
        [allow("logs:StartLiveTail", "arn:aws:logs:eu-west-1:*:log-group:app:*")],
        [
            allow(
                [f"{service}:Describe*" for service in ("ec2", "rds", "logs", "ecs", "eks", "ssm", "cloudformation")],
                "*",
            ),
            allow(
                [f"{service}:List*" for service in ("s3", "lambda", "sqs", "sns", "kms", "secretsmanager", "glue")], "*"
            ),
        ],
        [allow("secretsmanager:GetSecretValue", f"{SECRET}prod/db-??????")],
        [allow("secretsmanager:GetSecretValue", "*", Condition=TAGGED)],
        [allow("kms:CreateGrant", "*", Condition={"Bool": {"kms:GrantIsForAWSResource": "true"}})],
        [allow("ecr:GetAuthorizationToken", "*"), allow("ecr:BatchGetImage", "arn:aws:ecr:*:*:repository/app")],
        [allow("s3:PutBucket*", [BUCKET, f"{BUCKET}/*"]), deny("s3:PutBucket*", "arn:aws:s3:::*")],
        [allow("pricing:*", "*")],
    ],
)
def test_a_narrow_sound_policy_gets_no_finding(statements):
    assert lint(policy(*statements)) == []


@pytest.mark.parametrize(
    ("action", "key", "value", "narrows"),
    [
        ("secretsmanager:GetSecretValue", "secretsmanager:VersionStage", "AWSCURRENT", False),
        ("secretsmanager:GetSecretValue", "secretsmanager:VersionId", "1", False),
        ("secretsmanager:GetSecretValue", "secretsmanager:SecretPrimaryRegion", "eu-west-1", False),
        ("secretsmanager:GetSecretValue", "secretsmanager:SecretId", f"{SECRET}*", False),
        ("secretsmanager:GetSecretValue", "secretsmanager:SecretId", f"{SECRET}db-??????", True),
        ("secretsmanager:GetSecretValue", "secretsmanager:ResourceTag/team", "audit", True),
        ("secretsmanager:GetSecretValue", "aws:CalledViaFirst", "cloudformation.amazonaws.com", False),
        ("secretsmanager:GetSecretValue", "kms:ViaService", "s3.*.amazonaws.com", True),  # It is never true.
        ("ssm:GetParametersByPath", "ssm:Recursive", "false", False),
        ("kms:Decrypt", "kms:EncryptionAlgorithm", "SYMMETRIC_DEFAULT", False),
        ("kms:Decrypt", "kms:KeyOrigin", "AWS_KMS", False),
        ("kms:Decrypt", "kms:ResourceAliases", "alias/*", False),
        ("kms:Decrypt", "kms:ResourceAliases", "alias/reports", True),
        ("kms:Decrypt", "kms:EncryptionContext:app", "reports", True),
        ("kms:Decrypt", "aws:CalledViaFirst", "athena.amazonaws.com", True),
        ("redshift:GetClusterCredentials", "redshift:DurationSeconds", "900", False),
        ("redshift:GetClusterCredentials", "redshift:DbUser", "reader", True),
    ],
)
def test_a_condition_silences_reads_secrets_only_if_it_selects_the_secrets(action, key, value, narrows):
    statement = allow(action, "*", Condition={"StringLike": {key: value}})
    assert risks(statement) == ([] if narrows else ["reads-secrets"])


@pytest.mark.parametrize(
    ("exceptions", "expected"),
    [
        ([f"{BUCKET}/*", "*"], ["too-broad"]),
        (["*", f"{BUCKET}/*"], ["too-broad"]),
        ([f"{BUCKET}/*", "arn:aws:s3:::*"], ["too-broad"]),
        ([f"{BUCKET}/*"], []),
    ],
)
def test_not_resource_is_too_broad_unless_a_deny_limits_it_to_a_list(exceptions, expected):
    granted = {"Effect": "Allow", "Action": "s3:PutObject", "NotResource": "arn:aws:s3:::payroll/*"}
    assert risks(granted, {"Effect": "Deny", "Action": "s3:*", "NotResource": exceptions}) == expected


def test_an_action_is_no_risk_on_a_resource_that_it_cannot_take():
    assert risks(allow("iam:PassRole", "arn:aws:iam::*:user/*")) == []
    assert risks(allow(["s3:PutBucketPolicy", "s3:PutAccountPublicAccessBlock"], f"{BUCKET}/*")) == []


@pytest.mark.parametrize(
    ("denial", "counts"),
    [
        (deny("s3:Put*", "*"), True),
        (deny("*", "arn:aws:s3:::*"), True),
        ({"Effect": "Deny", "NotAction": "s3:Get*", "Resource": "*"}, True),
        ({"Effect": "Deny", "Action": "s3:*", "NotResource": f"{BUCKET}/*"}, True),
        ({"Effect": "Deny", "Action": "s3:*", "NotResource": BUCKET}, False),
        (deny("s3:Put*", BUCKET), False),
        (deny("s3:Put*", "*", Condition={"Bool": {"aws:SecureTransport": "false"}}), False),
    ],
)
def test_only_a_deny_that_always_covers_it_takes_a_risk_away(denial, counts):
    granted, left = allow("s3:PutBucketPolicy", "*"), [] if counts else ["outlives-token"]
    assert risks(granted, denial) == left
    assert risks(granted, managed={OWN: policy(denial)}) == left
    assert risks(denial, managed={OWN: policy(granted)}) == left


PLACES = st.sampled_from(
    ["*", "arn:aws:s3:::*", "arn:aws:s3:::a*", "arn:aws:s3:::a", "arn:aws:s3:::b", "arn:aws:s3:::?"]
)
STATEMENTS = st.tuples(
    st.tuples(st.just("Effect"), st.sampled_from(["Allow", "Deny"])),
    st.tuples(
        st.sampled_from(["Action", "NotAction"]), st.sampled_from(["*", "s3:*", "s3:Get*", "s3:PutBucketPolicy"])
    ),
    st.tuples(st.sampled_from(["Resource", "NotResource"]), st.lists(PLACES, min_size=1, max_size=2)),
).map(dict)


@settings(max_examples=100)
@given(st.lists(STATEMENTS, min_size=1, max_size=4))
def test_whatever_the_evaluator_allows_is_reported(statements):
    policies = {"": read_policy(policy(*statements))}
    answers = [evaluate(policies, "s3:PutBucketPolicy", f"arn:aws:s3:::{name}", {}) for name in ("a", "ab", "b", "cd")]
    allowed = any(answer.decision == "allow" for answer in answers)
    assert not allowed or {"outlives-token", "allows-everything"} & set(risks(*statements))


def test_there_is_one_finding_for_each_cause_and_it_names_an_action_or_two():
    found = lint(policy(allow("s3:Put*", BUCKET), allow("sqs:AddPermission", "*"), allow("iam:PassRole", "*")))
    assert [finding.message.partition(". ")[0] for finding in found] == [
        "The credentials can change who has access (s3:PutBucketPolicy, s3:PutBucketAcl, …)",
        "The credentials can pass a role to a service (iam:PassRole)",
    ]


def test_nothing_is_piled_on_allows_everything():
    assert codes(lint(policy(allow("*", "*"), allow("s3:*", "*")))) == ["allows-everything"]


def test_iam_and_sts_follow_the_principal():
    assume, attach = policy(allow("sts:AssumeRole", ROLE)), policy(allow("iam:AttachRolePolicy", ROLE))
    assert codes(lint(assume)) == ["not-callable"]
    assert "in the web console" in lint(attach)[1].message
    for principal in (ROLE_SESSION, SCOPED_SESSION):
        assert codes(lint(assume, principal=principal)) == ["outlives-token"]
        assert ["console" in finding.message for finding in lint(attach, principal=principal)] == [False]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (f"{AWS}AdministratorAccess", ALL_THREE),
        (f"{AWS}PowerUserAccess", ALL_THREE),
        (f"{AWS}ReadOnlyAccess", ["reads-secrets"]),
        (f"{AWS}AmazonS3FullAccess", ["outlives-token", "too-broad"]),
        (f"{AWS}AmazonVPCFullAccess", ["too-broad"]),
        ("arn:aws-cn:iam::aws:policy/job-function/SystemAdministrator", ["too-broad"]),
        (f"{AWS}job-function/ViewOnlyAccess", []),
        ("arn:aws:iam::111122223333:policy/AdministratorAccess", []),
    ],
)
def test_an_unread_policy_of_aws_is_known_by_its_name(name, expected):
    assert risks(managed={name: None}) == expected


def test_a_deny_counts_against_a_policy_known_by_name_and_is_no_fault_beside_it():
    assert lint(policy(deny("s3:*", "*")), managed={f"{AWS}AmazonS3FullAccess": None}) == []


def test_a_managed_policys_finding_is_on_its_row():
    (finding,) = lint("", managed={f"{AWS}AmazonS3FullAccess": policy(), OWN: policy(allow("iam:PassRole", "*"))})
    assert (finding.field, finding.row, finding.span) == (Field.POLICY_ARNS, 1, None)
    assert finding.message.startswith("Own: ")


def test_the_summary_marks_the_rows_that_the_findings_are_about():
    inline = policy(allow(), allow(["sqs:SendMessage", "kms:Decrypt"], "*"), deny("sns:*", "*"), allow("*", "*"))
    marked = marked_grants(inline, {OWN: policy(allow(["sns:*", "sqs:*"], "*")), f"{AWS}Unread": None})
    assert {name: [(row.service, row.risk) for row in rows] for name, rows in marked.items()} == {
        INLINE: [("sns", None), ("s3", None), ("sqs", None), ("kms", "reads-secrets"), ("*", "allows-everything")],
        OWN: [("sns", None), ("sqs", "outlives-token")],
    }
