"""A task together with the resource that it is allowed on.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

import re
from dataclasses import dataclass, replace

from fedtui.errors import FedtuiError
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.permission import Permission, SinglePermission
from fedtui.policy.tasks.resources import Resource
from fedtui.policy.tasks.table import Task, tasks_for
from fedtui.text import quoted

_MARK = re.compile(r"<(\w+)>")


@dataclass(frozen=True)
class AllowedTask:
    """One task on one resource."""

    task: Task
    resource: Resource

    @property
    def description(self) -> str:
        """Return the task in words, such as "SQS queue jobs: send messages"."""
        return f"{self.resource.description}: {self.task.summary}"

    def permissions(self) -> list[Permission]:
        """Return the task's permissions, with this resource in place of the table's marks."""
        filled = []
        for permission in self.task.permissions:
            condition = permission.condition
            if condition:
                condition = replace(condition, values=self._fill(condition.values))
            filled.append(Permission(permission.actions, self._fill(permission.resources), condition))
        return filled

    def single_permissions(self) -> set[SinglePermission]:
        """Return each combination of an action and a resource that the task allows."""
        return {single for permission in self.permissions() for single in permission.singles()}

    def _fill(self, texts: tuple[str, ...]) -> tuple[str, ...]:
        filled = []
        for text in texts:
            for arn in self.resource.policy_arns:
                filled.append(_replace_marks(text, self.resource, arn))
        return tuple(dict.fromkeys(filled))


def _replace_marks(text: str, resource: Resource, arn: str) -> str:
    values = {"arn": arn, "name": resource.name, "partition": resource.partition}
    if resource.kind.service == "s3":
        bucket_arn, _, key = arn.partition("/")
        objects = arn if resource.kind is resources.S3_OBJECT else f"{bucket_arn}/{key}*"
        values |= {"bucket": bucket_arn, "objects": objects, "folder": key}
    return _MARK.sub(lambda mark: values[mark[1]], text)


def choose_tasks(access: str, resource: Resource) -> list[AllowedTask]:
    """Return the tasks that words such as "read,write" name for a resource. Raise for an unknown word."""
    available = {task.access: task for task in tasks_for(resource.kind)}
    chosen = []
    for word in access.split(","):
        task = available.get(word.strip().lower())
        if task is None:
            choices = ", ".join(f"{task.access} ({task.summary})" for task in available.values())
            raise FedtuiError(
                f"{quoted(word)} is not a task for the {resource.description}.", f"Choose from: {choices}."
            )
        chosen.append(AllowedTask(task, resource))
    return chosen
