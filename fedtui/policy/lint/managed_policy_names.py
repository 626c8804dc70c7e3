"""Guess from its name what one of AWS's managed policies allows, when its text cannot be read."""

import json
import re

from fedtui.policy import catalogue

# The ARN of a policy that AWS manages. The name comes after an optional path.
_AWS_POLICY_ARN = re.compile(r"arn:[a-z-]+:iam::aws:policy/(?:.*/)?(?P<name>[^/]+)")
# Names such as AmazonS3FullAccess, AWSLambda_FullAccess and AmazonDynamoDBFullAccess_v2.
_FULL_ACCESS_NAME = re.compile(r"(?:Amazon|AWS)?(?P<service>[A-Za-z0-9]+?)_?FullAccess(?:_?[vV][0-9])?")
_WORDS_FOR_WIDE_ACCESS = ("FullAccess", "Administrator", "PowerUser")
# These are not the whole policies, but only the part of each that makes it a risk.
_RISKY_PARTS: dict[str, dict[str, object]] = {
    "AdministratorAccess": {"Action": "*"},
    "PowerUserAccess": {"NotAction": ["iam:*", "organizations:*", "account:*"]},
    "ReadOnlyAccess": {"Action": ["ssm:Get*", "s3:GetObject", "dynamodb:Scan", "logs:GetLogEvents"]},
    "AmazonS3ReadOnlyAccess": {"Action": "s3:GetObject"},
    "AmazonDynamoDBReadOnlyAccess": {"Action": "dynamodb:Scan"},
    "AmazonKinesisReadOnlyAccess": {"Action": "kinesis:GetRecords"},
    "AmazonSSMReadOnlyAccess": {"Action": "ssm:GetParameter"},
    "AWSCodeCommitReadOnly": {"Action": "codecommit:GitPull"},
    "CloudWatchReadOnlyAccess": {"Action": "logs:GetLogEvents"},
    "CloudWatchLogsReadOnlyAccess": {"Action": "logs:GetLogEvents"},
    "CloudWatchLogsFullAccess": {"Action": "logs:*"},
    "SecretsManagerReadWrite": {"Action": "secretsmanager:*"},
}


def policy_guessed_from_name(policy_arn: str) -> str:
    """Return the text of a policy with the same risks, or "" if the name does not tell.

    With a text, the request's Deny statements count as they would against the real policy.
    """
    name = _aws_policy_name(policy_arn)
    actions = _RISKY_PARTS.get(name)
    full_access = _FULL_ACCESS_NAME.fullmatch(name)
    if full_access:
        service = full_access["service"].lower()
        if service in catalogue.services():
            actions = {"Action": f"{service}:*"}
    if not actions:
        return ""
    return json.dumps({"Statement": {"Effect": "Allow", "Resource": "*", **actions}})


def name_suggests_wide_access(policy_arn: str) -> bool:
    name = _aws_policy_name(policy_arn)
    return any(word in name for word in _WORDS_FOR_WIDE_ACCESS)


def _aws_policy_name(policy_arn: str) -> str:
    """Return the policy's name, or "" if AWS does not manage it: an account can choose any name."""
    match = _AWS_POLICY_ARN.fullmatch(policy_arn)
    return match["name"] if match else ""
