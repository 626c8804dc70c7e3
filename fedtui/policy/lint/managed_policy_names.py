"""What the name of one of AWS's own policies gives away, for when its text cannot be read."""

import json
import re

from fedtui.policy import catalogue

_AWS_POLICY = re.compile(r"arn:[a-z-]+:iam::aws:policy/(?:.*/)?([^/]+)")
_WIDE = re.compile("FullAccess|Administrator|PowerUser")
_OF_ONE_SERVICE = re.compile(r"(?:Amazon|AWS)?([A-Za-z0-9]+?)_?FullAccess(?:_?[vV][0-9])?")
# Not the policies' texts: only the part of each that makes it a risk.
_GISTS: dict[str, dict[str, object]] = {
    "AdministratorAccess": {"Action": "*"},
    "PowerUserAccess": {"NotAction": ["iam:*", "organizations:*", "account:*"]},
    "ReadOnlyAccess": {"Action": "ssm:Get*"},
    "SecretsManagerReadWrite": {"Action": "secretsmanager:*"},
}


def _name(policy_arn: str) -> str:
    match = _AWS_POLICY.fullmatch(policy_arn)
    return match[1] if match else ""


def gist(policy_arn: str) -> str:
    """A policy that stands in for it, so that a Deny counts as it would against the real one. Empty if unknown."""
    name = _name(policy_arn)
    grant = _GISTS.get(name)
    if (match := _OF_ONE_SERVICE.fullmatch(name)) and match[1].lower() in catalogue.services():
        grant = {"Action": f"{match[1].lower()}:*"}
    return json.dumps({"Statement": {"Effect": "Allow", "Resource": "*", **grant}}) if grant else ""


def sounds_wide(policy_arn: str) -> bool:
    return bool(_WIDE.search(_name(policy_arn)))
