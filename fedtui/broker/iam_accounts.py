"""Choosing the keys for reading from IAM, which answers only about the caller's own account."""

import os

from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.session.identities import account_in
from fedtui.store.profiles import may_prompt


class OtherAccountError(FedtuiError):
    """What was asked for is in an account that fedtui cannot read from just now."""


def token_account(broker: Broker, role: str) -> str:
    """Return the account of a request's token. `role` is the request's role, or ""."""
    issuer = broker.issuer()
    profile_role = issuer.role.arn if issuer.role else ""
    return account_in(role) or account_in(profile_role) or issuer.account


def connection_for_reading(broker: Broker, account: str) -> AwsConnection:
    """Return a connection in this account, without asking for an MFA code or a passphrase.

    It uses the issuer's own keys, or else the role that the issuer's profile names.
    """
    issuer = broker.issuer()
    if account == issuer.account:
        return broker.connection()
    if issuer.role is None or account_in(issuer.role.arn) != account:
        raise OtherAccountError(
            f"The issuer's credentials cannot read IAM in account {account}.",
            "Use a profile of that account.",
        )
    if issuer.role.serial_number or may_prompt(broker.source.profile, os.environ):
        raise OtherAccountError(
            f"fedtui did not read IAM in account {account}, because assuming the profile's role "
            "there may need an MFA code or a passphrase."
        )
    try:
        return broker.connection_in_role()
    except FedtuiError as problem:
        raise problem.reworded(
            f"The profile's role could not be assumed to read IAM in account {account}. {problem.what}"
        ) from None
