"""Finding the partition, region and account to assume for a resource whose address does not state them."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fedtui.aws.sandbox import example
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.policy import arn
from fedtui.policy.tasks.addresses import Location, partition_of
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.method_rules import account_of
from fedtui.session.identities import account_in
from fedtui.store.profiles import Settings, profile_chain


def token_location(broker: Broker, request: Request, issuer: Issuer | None) -> Location:
    """Return where the request's token would work. A region or an account that is not known is empty."""
    if issuer:
        region = "" if issuer.region_assumed else issuer.region
        location = Location(issuer.partition, region, account_of(request, issuer))
    elif broker.sandbox:
        location = example.LOCATION
    else:
        location = configured_location(broker, request)
    if request.role:
        return replace(location, account=account_in(request.role))
    return location


def configured_location(broker: Broker, request: Request, addresses: Sequence[str] = ()) -> Location:
    """Return the issuer's partition and region, as far as the flags and the AWS files show them."""
    profiles = _profile_settings(broker)
    regions = [broker.source.region, *(settings.get("region") for settings in profiles)]
    region = next((region for region in regions if region), "")
    roles = [request.role, broker.default_role, *(settings.get("role_arn", "") for settings in profiles)]
    partition = _partition_in(roles) or partition_of(region, default="") or _partition_in(addresses) or "aws"
    return Location(partition, region)


def _profile_settings(broker: Broker) -> list[Settings]:
    """Return the settings of the issuer's profile, and then of its source profiles."""
    if not broker.sandbox:
        with suppress(FedtuiError):  # Issuing reports a broken AWS file. Checking a request does not need it.
            return [profile.settings for profile in profile_chain(broker.source.profile or "default", os.environ)]
    return []


def _partition_in(texts: Sequence[str]) -> str:
    """Return the partition of the first ARN among the texts, or "" if there is none."""
    for text in texts:
        for partition in arn.PARTITIONS:
            if text.startswith(f"arn:{partition}:"):
                return partition
    return ""
