"""The calls to IAM: managed policies, the simulator, and a user's or a role's inline policies.

IAM finds a user or role by its name alone, in the account of the keys that sign the call. So the
caller must choose a connection in the right account.

`policy_owner` is the ARN of the user or role that has an inline policy.
"""

import json
from collections.abc import Iterator
from typing import Any

from fedtui.aws.calls import AwsConnection
from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import Decision
from fedtui.policy.operators import typed
from fedtui.request.access import Answer, Context
from fedtui.session.identities import is_role, name_in

_LARGEST_PAGE = 1000
_DECISIONS = {
    "allowed": Decision.ALLOW,
    "explicitDeny": Decision.EXPLICIT_DENY,
    "implicitDeny": Decision.IMPLICIT_DENY,
}
_SIMULATOR_NOTE = (
    "IAM simulates the user or role itself. A condition that treats its sessions differently may give another result."
)


def managed_policy_arns(connection: AwsConnection) -> list[str]:
    """Return the ARNs of AWS's managed policies and of the account's own."""
    with connection.explaining("iam", "ListPolicies"):
        policies = _list_all(connection, "ListPolicies", "Policies", MaxItems=_LARGEST_PAGE)
        return [policy["Arn"] for policy in policies]


def managed_policy(connection: AwsConnection, arn: str) -> str:
    """Return the JSON of a managed policy's default version."""
    with connection.explaining("iam", "GetPolicy"):
        version = connection.call("iam", "GetPolicy", PolicyArn=arn)["Policy"]["DefaultVersionId"]
        response = connection.call("iam", "GetPolicyVersion", PolicyArn=arn, VersionId=version)
        return json.dumps(response["PolicyVersion"]["Document"])


def simulate(connection: AwsConnection, principal: str, action: str, resource: str, context: Context) -> Answer:
    """Ask IAM's simulator whether a user's or role's own policies allow an action."""
    entries = [_context_entry(key, values) for key, values in context.items()]
    with connection.explaining("iam", "SimulatePrincipalPolicy"):
        response = connection.call(
            "iam",
            "SimulatePrincipalPolicy",
            PolicySourceArn=principal,
            ActionNames=[action],
            ResourceArns=[resource],
            ContextEntries=entries,
        )
        result = response["EvaluationResults"][0]
        return Answer(
            _DECISIONS[result["EvalDecision"]],
            missing_context=tuple(result.get("MissingContextValues", ())),
            notes=(_SIMULATOR_NOTE,),
        )


def _context_entry(key: str, values: list[str]) -> dict[str, object]:
    value_type = _guess_value_type(key.lower(), values)
    if len(values) > 1:
        value_type += "List"
    return {"ContextKeyName": key, "ContextKeyValues": values, "ContextKeyType": value_type}


def _guess_value_type(key: str, values: list[str]) -> str:
    """Return the simulator's type for a context key, from its lower-case name and its values."""

    def all_are(operator_family: str) -> bool:
        return all(typed(operator_family, value) is not None for value in values)

    if "tag" in key:
        return "string"
    if key == "aws:epochtime" or (key.endswith("age") and all_are("Numeric")):
        return "numeric"
    if key.endswith("time") and all_are("Date"):
        return "date"
    if key.endswith("ip") and all_are("Ip"):
        return "ip"
    return "boolean" if all_are("Bool") else "string"


def role(connection: AwsConnection, name: str) -> tuple[str, int]:
    """Return a role's full ARN, with its path, and its maximum session duration in seconds."""
    with connection.explaining("iam", "GetRole"):
        found = connection.call("iam", "GetRole", RoleName=name)["Role"]
        return str(found["Arn"]), int(found["MaxSessionDuration"])


def inline_policies(connection: AwsConnection, policy_owner: str) -> dict[str, object]:
    """Return the documents of a user's or role's inline policies, by name."""
    kind, owner = _operation_noun(policy_owner), _owner_parameter(policy_owner)
    get = f"Get{kind}Policy"
    documents = {}
    for name in list(_list_all(connection, f"List{kind}Policies", "PolicyNames", **owner)):
        try:
            with connection.explaining("iam", get):
                documents[name] = connection.call("iam", get, PolicyName=name, **owner)["PolicyDocument"]
        except FedtuiError as problem:
            if problem.aws_code != "NoSuchEntity":  # The list can still show a deleted policy.
                raise
    return documents


def put_inline_policy(connection: AwsConnection, policy_owner: str, name: str, document: str) -> None:
    """Add an inline policy to a user or role. IAM overwrites a policy of the same name."""
    operation = f"Put{_operation_noun(policy_owner)}Policy"
    _write(connection, operation, PolicyName=name, PolicyDocument=document, **_owner_parameter(policy_owner))


def delete_inline_policy(connection: AwsConnection, policy_owner: str, name: str) -> None:
    operation = f"Delete{_operation_noun(policy_owner)}Policy"
    _write(connection, operation, PolicyName=name, **_owner_parameter(policy_owner))


def _operation_noun(policy_owner: str) -> str:
    """Return the word in IAM's operation names, as in PutRolePolicy and PutUserPolicy."""
    return "Role" if is_role(policy_owner) else "User"


def _owner_parameter(policy_owner: str) -> dict[str, str]:
    """Return the RoleName or UserName parameter."""
    return {f"{_operation_noun(policy_owner)}Name": name_in(policy_owner)}


def _list_all(connection: AwsConnection, operation: str, member: str, **parameters: Any) -> Iterator[Any]:
    """Yield the items of one member of the response, from every page."""
    for page in connection.pages("iam", operation, **parameters):
        yield from page.get(member, ())


def _write(connection: AwsConnection, operation: str, **parameters: str) -> None:
    """Make a call that has no result, and check that the answer came from AWS.

    With no result to parse, botocore would accept any page with status 200, such as a proxy's.
    """
    with connection.explaining("iam", operation):
        metadata = connection.call("iam", operation, **parameters)["ResponseMetadata"]
        if not metadata.get("RequestId") and "x-amzn-requestid" not in metadata["HTTPHeaders"]:
            raise ValueError("no request id")
