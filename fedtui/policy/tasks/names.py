"""Making a resource from its kind, its name, its region and its account."""

import re

from fedtui.errors import FedtuiError
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.addresses import Location, is_address, partition_of, read_resource
from fedtui.policy.tasks.resources import Resource, ResourceKind, is_valid_field, resource_from_arn
from fedtui.policy.template_syntax import TEMPLATE_VARIABLE
from fedtui.text import quoted

_KEY_ID = re.compile(r"[0-9a-f-]{36}|mrk-[0-9a-f]{32}")  # The second form is a multi-Region key's.
_INSTANCE_ID = re.compile(r"i-[0-9a-f]+")
_MODEL_ID = re.compile(r"[^.]+\.[^.]+")  # PROVIDER.MODEL


def resource_from_name(kind: ResourceKind, name: str, location: Location) -> Resource:
    """Return the resource of this kind and name, in the given region and account.

    The name can also be the whole address of a resource of this kind.
    """
    name = name.strip()
    if not name:
        raise FedtuiError(f"Enter the name of the {kind.label}, such as {kind.example_name}.")
    if is_address(name):
        return _read_address_of_kind(kind, name, location)
    if not TEMPLATE_VARIABLE.search(name):
        _check_id(kind, name)
    region = location.region if kind.has_region else ""
    account = location.account if kind.has_account else ""
    partition = partition_of(region, location.partition)
    name_in_arn = _name_in_arn(kind, name)
    if re.fullmatch(kind.name_pattern, name_in_arn):
        resource = resource_from_arn(Resource(kind, partition, region, account, name_in_arn).arn)
        if resource.kind is kind:  # As an object's name, reports/* would mean the whole bucket.
            return resource
    raise FedtuiError(f"{quoted(name)} cannot be this {kind.label}'s name.", f"Enter a name like {kind.example_name}")


def read_region(typed: str) -> str:
    """Return a typed region, which can also be * or a {{variable}}. Raise if it is none of these."""
    region = typed.strip()
    if not is_valid_field(region, resources.REGION):
        raise FedtuiError("Enter a region, such as eu-west-1.")
    return region


def read_account(typed: str) -> str:
    """Return a typed account ID, which can also be * or a {{variable}}. Raise if it is none of these."""
    account = typed.strip()
    digits = account.replace("-", "")  # The AWS console shows it as 1234-5678-9012.
    if resources.ACCOUNT.fullmatch(digits):
        return digits
    if not is_valid_field(account, resources.ACCOUNT):
        raise FedtuiError("Enter an account ID of 12 digits.")
    return account


def _read_address_of_kind(kind: ResourceKind, address: str, location: Location) -> Resource:
    resource = read_resource(address, location)
    if resource.kind is not kind:
        raise FedtuiError(
            f"This is the address of the {resource.description}.", f"Enter the name of the {kind.label}, or go back."
        )
    return resource


def _check_id(kind: ResourceKind, name: str) -> None:
    """Raise for the name by which people know a resource, if its ARN needs an ID. It would allow nothing."""
    if kind is resources.KMS_KEY and not _KEY_ID.fullmatch(name):
        raise FedtuiError("Enter the KMS key's ID, not its alias.", "aws kms describe-key shows the ID.")
    if kind is resources.EC2_INSTANCE and not _INSTANCE_ID.fullmatch(name):
        raise FedtuiError(f"Enter the instance's ID, such as {kind.example_name}.")
    if kind is resources.BEDROCK_MODEL and resources.INFERENCE_PROFILE_ID.fullmatch(name):
        raise FedtuiError("This is the ID of an inference profile.", "Go back and choose Bedrock inference profile.")
    if kind is resources.BEDROCK_PROFILE and _MODEL_ID.fullmatch(name):
        raise FedtuiError("This is the ID of a model.", "Go back and choose Bedrock model.")


def _name_in_arn(kind: ResourceKind, name: str) -> str:
    """Return a name as that kind's ARN spells it."""
    if kind is resources.SECRET:
        return name + resources.ANY_SECRET_SUFFIX
    if kind is resources.SSM_PARAMETER:
        return name.removeprefix("/")
    if kind is resources.S3_FOLDER:
        return f"{name.removesuffix('/')}/"
    return name
