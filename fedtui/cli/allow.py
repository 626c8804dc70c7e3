"""Add the tasks of --allow to a request's inline policy, without calling AWS."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fedtui.broker.core import Broker
from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError
from fedtui.policy import s3
from fedtui.policy.arn import PARTITIONS
from fedtui.policy.tasks.addresses import Location, partition_of, read_resource
from fedtui.policy.tasks.allowed import AllowedTask, choose_tasks
from fedtui.policy.tasks.resources import S3_FOLDER
from fedtui.policy.tasks.statements import add_tasks
from fedtui.request.fields import Request
from fedtui.request.issuer import FALLBACK_REGION
from fedtui.request.size import room_for_policy
from fedtui.store.profiles import Settings, profile_chain


def with_allowed_tasks(request: Request, allow_flags: Sequence[Sequence[str]], broker: Broker) -> Request:
    """Return the request with the statements for each `--allow ACCESS RESOURCE`."""
    location = _issuer_location(broker, request, [address for _access, address in allow_flags])
    tasks: list[AllowedTask] = []
    for access, address in allow_flags:
        tasks += _read_flag(access, address, location)
    return replace(request, policy=add_tasks(request.policy, tasks, room_for_policy(request)))


def _read_flag(access: str, address: str, location: Location) -> list[AllowedTask]:
    """Return the tasks of one --allow."""
    if ":" in access or "/" in access:
        raise FedtuiError(
            "--allow takes a task and then a resource, as in: --allow read s3://reports/audit/",
            "To allow actions by their names, use --policy.",
        )
    resource = read_resource(address, location)
    tasks = choose_tasks(access, resource)
    s3_address = s3.read_address(address.strip())
    if s3_address and resource.kind is S3_FOLDER and not s3_address.is_unambiguous:
        write_stderr(f"note: {address} is read as a folder. For one object with that name, use its ARN.")
    return tasks


def _issuer_location(broker: Broker, request: Request, addresses: list[str]) -> Location:
    """Return the issuer's partition and region, as far as the flags and the AWS files show them."""
    profiles = _profile_settings(broker)
    regions = [broker.source.region, *(settings.get("region") for settings in profiles)]
    region = next((region for region in regions if region), "")
    roles = [request.role, broker.default_role, *(settings.get("role_arn", "") for settings in profiles)]
    partition = _partition_in(roles) or partition_of(region, default="") or _partition_in(addresses) or "aws"
    return Location(partition, region or FALLBACK_REGION)


def _profile_settings(broker: Broker) -> list[Settings]:
    """Return the settings of the issuer's profile, and then of its source profiles."""
    if not broker.sandbox:
        with suppress(FedtuiError):  # Issuing reports a broken AWS file. Checking a request does not need it.
            return [profile.settings for profile in profile_chain(broker.source.profile or "default", os.environ)]
    return []


def _partition_in(texts: list[str]) -> str:
    """Return the partition of the first ARN among the texts, or "" if there is none."""
    for text in texts:
        for partition in PARTITIONS:
            if text.startswith(f"arn:{partition}:"):
                return partition
    return ""
