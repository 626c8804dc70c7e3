"""The calls to IAM: managed policies, the simulator, and a user's or a role's inline policies."""

import json
from collections.abc import Iterator
from typing import Any

from fedtui.aws.calls import AwsConnection
from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import Decision
from fedtui.policy.operators import typed
from fedtui.request.access import Answer, Context
from fedtui.session.revocation import is_role

_DECISIONS = {"allowed": Decision.ALLOW, "explicitDeny": Decision.EXPLICIT_DENY, "implicitDeny": Decision.IMPLICIT_DENY}
_SIMULATED = "IAM simulates the user or role itself, so a rule that tells it from its sessions may differ."


def _paged(connection: AwsConnection, operation: str, key: str, **parameters: Any) -> Iterator[Any]:
    for page in connection.pages("iam", operation, **parameters):
        yield from page.get(key, ())


def managed_policy_arns(connection: AwsConnection) -> list[str]:
    with connection.explaining("iam", "ListPolicies"):
        return [policy["Arn"] for policy in _paged(connection, "ListPolicies", "Policies", MaxItems=1000)]


def managed_policy(connection: AwsConnection, arn: str) -> str:
    with connection.explaining("iam", "GetPolicy"):
        version = connection.call("iam", "GetPolicy", PolicyArn=arn)["Policy"]["DefaultVersionId"]
        return json.dumps(
            connection.call("iam", "GetPolicyVersion", PolicyArn=arn, VersionId=version)["PolicyVersion"]["Document"]
        )


def simulate(connection: AwsConnection, principal: str, action: str, resource: str, context: Context) -> Answer:
    entries = [
        {"ContextKeyName": key, "ContextKeyValues": values, "ContextKeyType": _context_type(key, values)}
        for key, values in context.items()
    ]
    asked = {
        "PolicySourceArn": principal,
        "ActionNames": [action],
        "ResourceArns": [resource],
        "ContextEntries": entries,
    }
    with connection.explaining("iam", "SimulatePrincipalPolicy"):
        result = connection.call("iam", "SimulatePrincipalPolicy", **asked)["EvaluationResults"][0]
        return Answer(
            _DECISIONS[result["EvalDecision"]],
            missing_context=tuple(result.get("MissingContextValues", ())),
            notes=(_SIMULATED,),
        )


def _context_type(key: str, values: list[str]) -> str:
    """The simulator wants a type, which only the key's name and its values can tell."""
    kind = "string"
    if "tag" not in key.lower():
        for family, name, telling in (
            ("Bool", "boolean", ""),
            ("Ip", "ip", "ip"),
            ("Date", "date", "time"),
            ("Numeric", "numeric", "age"),
        ):
            if key.lower().endswith(telling) and all(typed(family, value) is not None for value in values):
                kind = name
    if key.lower() == "aws:epochtime":
        kind = "numeric"
    return kind + "List" * (len(values) > 1)


def role(connection: AwsConnection, name: str) -> tuple[str, int]:
    """Its ARN, which has its path, and its longest session in seconds."""
    with connection.explaining("iam", "GetRole"):
        found = connection.call("iam", "GetRole", RoleName=name)["Role"]
        return str(found["Arn"]), int(found["MaxSessionDuration"])


def _named(policy_owner: str) -> tuple[str, dict[str, str]]:
    """The word in IAM's operations for a user or a role, and the parameter that names it."""
    kind = "Role" if is_role(policy_owner) else "User"
    return kind, {f"{kind}Name": policy_owner.rpartition("/")[2]}


def inline_policies(connection: AwsConnection, policy_owner: str) -> dict[str, object]:
    kind, owner = _named(policy_owner)
    found, get = {}, f"Get{kind}Policy"
    for name in list(_paged(connection, f"List{kind}Policies", "PolicyNames", **owner)):
        try:
            with connection.explaining("iam", get):
                found[name] = connection.call("iam", get, **owner, PolicyName=name)["PolicyDocument"]
        except FedtuiError as problem:
            if problem.aws_code != "NoSuchEntity":  # The listing can still hold one that has been deleted.
                raise
    return found


def put_inline_policy(connection: AwsConnection, policy_owner: str, name: str, document: str) -> None:
    kind, owner = _named(policy_owner)
    _write(connection, f"Put{kind}Policy", **owner, PolicyName=name, PolicyDocument=document)


def delete_inline_policy(connection: AwsConnection, policy_owner: str, name: str) -> None:
    kind, owner = _named(policy_owner)
    _write(connection, f"Delete{kind}Policy", **owner, PolicyName=name)


def _write(connection: AwsConnection, operation: str, **parameters: str) -> None:
    """These have no result to parse, so botocore would take any page with status 200 for a yes."""
    with connection.explaining("iam", operation):
        about = connection.call("iam", operation, **parameters)["ResponseMetadata"]
        if not about.get("RequestId") and "x-amzn-requestid" not in about["HTTPHeaders"]:
            raise ValueError("no request id")
