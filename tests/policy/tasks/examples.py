"""Every task, on an example of each kind of resource that it is for."""

from fedtui.policy.tasks.addresses import Location
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.names import resource_from_name
from fedtui.policy.tasks.resources import BEDROCK_PROFILE, KINDS
from fedtui.policy.tasks.table import tasks_for

ACCOUNT = "123456789012"
IRELAND = Location("aws", "eu-west-1", ACCOUNT)
LOCATIONS = (
    IRELAND,
    Location("aws-us-gov", "us-gov-west-1", ACCOUNT),
    Location("aws-cn", "cn-northwest-1", ACCOUNT),
    Location("aws-eusc", "eusc-de-east-1", ACCOUNT),
)
LONG_PROFILE = "eu.anthropic.claude-sonnet-4-5-20250929-v1:0"


def every_task(location=IRELAND):
    for kind in KINDS:
        name = LONG_PROFILE if kind is BEDROCK_PROFILE else kind.example_name
        for task in tasks_for(kind):
            yield AllowedTask(task, resource_from_name(kind, name, location))


def label(allowed):
    return f"{allowed.task.access} {allowed.resource.kind.label}"
