"""Find the narrowest task of --allow that covers a denied call."""

import re
import shlex

from fedtui.errors import FedtuiError
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.addresses import Location, read_resource
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.resources import Resource, resource_from_arn
from fedtui.policy.tasks.table import tasks_for
from fedtui.policy.wildcard import covers
from fedtui.session.denial_places import Place
from fedtui.session.denied_request import DeniedRequest

# A task is for a table with its indexes, and for a log group with its streams.
_PART_OF_RESOURCE = re.compile(r"(arn:[\w-]+:dynamodb:.+?)/index/.*|(arn:[\w-]+:logs:.+?):log-stream:.*")


def covering_tasks(action: str, place: Place, denied: DeniedRequest | None) -> tuple[AllowedTask, ...]:
    """Return the narrowest tasks that allow an action in a place.

    There are several if the action does not show what the job does, as with sqs:GetQueueUrl.
    """
    resource = _resource_with_tasks(place)
    if resource is None:
        return ()
    tasks = [AllowedTask(task, resource) for task in tasks_for(resource.kind)]
    covering = [task for task in tasks if _allows(task, action, place.policy_resource)]
    narrowest = [task for task in covering if not any(includes(task, other) for other in covering)]
    return tuple(task for task in narrowest if not lifts_a_limit(task, denied))


def includes(wide: AllowedTask, narrow: AllowedTask) -> bool:
    """Check whether one task allows all that another does, and more."""
    return wide.single_permissions() > narrow.single_permissions()


def lifts_a_limit(task: AllowedTask, denied: DeniedRequest | None) -> bool:
    """Check whether a task would allow freely what the request allows only under a condition."""
    if denied is None:
        return False
    for single in task.single_permissions():
        key = single.condition.key if single.condition else ""
        if denied.would_lift_a_limit(single.action, single.resource, keeps_key=key):
            return True
    return False


def _resource_with_tasks(place: Place) -> Resource | None:
    """Return the resource of a place, or None if no task is for exactly that."""
    part = _PART_OF_RESOURCE.fullmatch(place.arn)
    try:
        resource = resource_from_arn(part[1] or part[2] if part else place.arn)
    except FedtuiError:
        return None
    if "{{" in resource.name:  # --allow would read it as a variable.
        return None
    # A denial on a bucket itself, or on an object named like a folder, is no reason to allow the contents.
    if resource.kind in (resources.S3_BUCKET, resources.S3_FOLDER) and not place.is_folder:
        return None
    return resource


def _allows(task: AllowedTask, action: str, resource: str) -> bool:
    for single in task.single_permissions():
        if single.action.lower() == action.lower() and single.condition is None and covers(single.resource, resource):
            return True
    return False


def task_address(task: AllowedTask) -> str:
    """Return the task's resource as --allow takes it: an s3:// address if that means the same, or its ARN."""
    resource = task.resource
    if resource.kind.service == "s3":
        address = f"s3://{resource.name}"
        if _reads_as(address, resource):
            return address
    return resource.arn


def _reads_as(address: str, resource: Resource) -> bool:
    try:
        return read_resource(address, Location()) == resource
    except FedtuiError:
        return False


def allow_flag(task: AllowedTask) -> str:
    """Return the flag that adds a task, ready to paste into a shell."""
    return shlex.join(["--allow", task.task.access, task_address(task)])
