"""Add the tasks of --allow to a request's inline policy, without calling AWS.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Sequence
from dataclasses import replace

from fedtui.broker.core import Broker
from fedtui.broker.location import configured_location
from fedtui.cli.streams import write_stderr
from fedtui.errors import FedtuiError
from fedtui.policy import s3
from fedtui.policy.tasks.addresses import Location, read_resource
from fedtui.policy.tasks.allowed import AllowedTask, choose_tasks
from fedtui.policy.tasks.resources import S3_FOLDER
from fedtui.policy.tasks.statements import add_tasks
from fedtui.request.fields import Request
from fedtui.request.issuer import FALLBACK_REGION
from fedtui.request.size import room_for_policy


def with_allowed_tasks(request: Request, allow_flags: Sequence[Sequence[str]], broker: Broker) -> Request:
    """Return the request with the statements for each `--allow ACCESS RESOURCE`."""
    location = configured_location(broker, request, [address for _access, address in allow_flags])
    location = replace(location, region=location.region or FALLBACK_REGION)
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
