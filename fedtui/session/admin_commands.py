"""The AWS CLI commands with which an administrator adds or deletes an inline policy.

`policy_owner` is the ARN of the IAM user or role that has the policy.
"""

import shlex

from fedtui.session.identities import account_in, name_in, user_or_role


def put_command(policy_owner: str, policy_name: str, document: str) -> str:
    """Return the command that adds the policy, quoted for a POSIX shell."""
    return shlex.join([*_words("put", policy_owner, policy_name), "--policy-document", document])


def delete_command(policy_owner: str, policy_name: str) -> str:
    """Return the command that deletes the policy, quoted for a POSIX shell."""
    return shlex.join(_words("delete", policy_owner, policy_name))


def where_to_run(policy_owner: str) -> str:
    """Return the line that introduces the commands, which cannot name their account themselves."""
    return (
        f"An administrator can run this command in sh or bash, with a profile for account {account_in(policy_owner)}:"
    )


def how_to_add_to_sso_role(role: str) -> str:
    """Return the steps that take the place of a command, for a role that IAM Identity Center manages."""
    # The role's name is AWSReservedSSO_PERMISSIONSET_SUFFIX.
    permission_set = name_in(role).partition("_")[2].rpartition("_")[0]
    return (
        "Nobody can edit an SSO role. In IAM Identity Center, an administrator must add the "
        f"statement to the inline policy of the permission set {permission_set}, and "
        f"provision it to account {account_in(role)}."
    )


def _words(verb: str, policy_owner: str, policy_name: str) -> list[str]:
    kind = user_or_role(policy_owner)
    owner = [f"--{kind}-name", name_in(policy_owner)]
    return ["aws", "iam", f"{verb}-{kind}-policy", *owner, "--policy-name", policy_name]
