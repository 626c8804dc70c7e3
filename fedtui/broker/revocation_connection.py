"""Opening the connection through which a revocation is written, in the account that it is for.

A revocation is an inline Deny policy. The policy owner is the IAM user or role that has it.
"""

import os
from dataclasses import dataclass, replace
from datetime import datetime

from fedtui.aws import sts
from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.broker.revocation_request import History, RevocationRequest
from fedtui.broker.revocation_target import without_issuer_keys
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer
from fedtui.session.identities import account_in, is_same_identity, partition_in, user_or_role
from fedtui.store.profiles import read_profiles


class WrongProfileError(FedtuiError):
    """The keys that would write the policy cannot be the right ones, whatever the network does."""


@dataclass(frozen=True)
class Writer:
    """A connection in the account of the user or role that gets the policy."""

    connection: AwsConnection
    caller: Issuer  # Whose keys it has.
    aws_now: datetime


def open_writer(broker: Broker, request: RevocationRequest, policy_owner: str, history: History) -> Writer:
    """Connect with the administrator's profile, or else the issuer's, and check its account."""
    if request.admin_profile:
        writer = _as_admin(broker, request.admin_profile, _region_of_tokens(history, policy_owner))
    else:
        writer = _as_issuer(broker, request, policy_owner)
    caller, account = writer.caller, account_in(policy_owner)
    if (caller.partition, caller.account) != (partition_in(policy_owner), account):
        keys = f"The profile {caller.profile} is" if caller.profile else "The current credentials are"
        raise WrongProfileError(
            f"{keys} for account {caller.account}, but the {user_or_role(policy_owner)} is in account {account}.",
            f"Use an administrator's profile for account {account}:\n"
            + replace(request, admin_profile=None).admin_command(policy_owner),
        )
    return writer


def _region_of_tokens(history: History, policy_owner: str) -> str | None:
    """Return a region in which this user's or role's tokens were issued. It is in their partition."""
    for token in history.tokens:
        if token.policy_owner == policy_owner:
            return token.region
    return None


def _as_admin(broker: Broker, profile: str, fallback_region: str | None) -> Writer:
    if broker.sandbox:
        raise WrongProfileError("The sandbox never uses your AWS profiles.", "Leave the administrator's profile empty.")
    source = replace(broker.source, profile=profile, region=broker.source.region or fallback_region)
    try:
        connection = broker.connect(source, assume_role=True)
    except FedtuiError as problem:
        if profile not in read_profiles(os.environ):
            raise WrongProfileError(problem.what, problem.next_step) from None
        raise
    try:
        return _identify(broker, connection)
    except FedtuiError as problem:
        raise problem.reworded(f"With the profile {profile}: {problem.what}") from None


def _as_issuer(broker: Broker, request: RevocationRequest, policy_owner: str) -> Writer:
    """Connect as the issuer's profile. For a profile that names a role, that is usually the role."""
    connection = broker.connection()
    profile_role = connection.role
    try:
        if profile_role is None:
            return _identify(broker, connection)
        if is_same_identity(profile_role.arn, policy_owner):
            # Prefer the keys that the role is assumed from: a Deny on the role cannot lock them
            # out. But IAM lets them change the role only if they are in its account.
            source = _identify(broker, connection)
            if source.caller.account == account_in(policy_owner):
                return source
        return _identify(broker, broker.connection_in_role())
    except FedtuiError as problem:
        raise without_issuer_keys(problem, request, {policy_owner}) from None


def _identify(broker: Broker, connection: AwsConnection) -> Writer:
    caller, aws_now = sts.caller_identity(connection, broker.clock)
    return Writer(connection, caller, aws_now)
