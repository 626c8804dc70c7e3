"""The kinds of resource that have tasks, and how to tell the kind from an ARN.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

import re
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy.arn import PARTITIONS
from fedtui.policy.template_syntax import TEMPLATE_VARIABLE
from fedtui.text import describe, quoted

REGION = re.compile(r"[a-z]+(?:-[a-z]+)+-[0-9]+")
ACCOUNT = re.compile(r"[0-9]{12}")
# These S3 resources are not buckets, although their ARNs end like that of an object.
_S3_PATHS_WITH_ACCOUNT = ("accesspoint/", "access-grants/", "job/", "storage-lens")
# S3 accepts these names in place of a bucket's, but checks permissions on another kind of ARN.
_NOT_A_BUCKET_BY_ENDING = {
    "--x-s3": "a directory bucket",
    "--table-s3": "the storage of an S3 table",
    "-s3alias": "an access point's alias",
    "--ol-s3": "an access point's alias",
    "--op-s3": "an access point's alias",
    ".mrap": "an access point's alias",
}
# A model's ID is PROVIDER.MODEL. An inference profile's ID has a group of regions before that.
INFERENCE_PROFILE_ID = re.compile(r"(?:global|us|us-gov|eu|apac|jp|au|ca)\..+")

# Secrets Manager ends each ARN with a hyphen and six random characters.
ANY_SECRET_SUFFIX = "-??????"
_SECRET_SUFFIX = re.compile(r"-[A-Za-z0-9]{6}$")
# Six characters that a person may have written: config, Config, CONFIG, or two words as in ApiKey and OpenAI.
_SUFFIX_THAT_MAY_BE_A_WORD = re.compile(
    r"-(?=.{6}$)([A-Za-z]?[a-z0-9]+|[A-Z0-9]+|[A-Za-z][a-z]+(?:[A-Z][a-z0-9]+|[A-Z]+[0-9]?))$"
)


@dataclass(frozen=True)
class ResourceKind:
    """One kind of AWS resource, and the shape of its ARN."""

    label: str
    service: str
    prefix: str  # The ARN's last field starts with this, and the resource's name follows.
    name_pattern: str
    example_name: str
    has_region: bool = True
    has_account: bool = True


_SIMPLE_NAME = r"[^/:]+"
_PATH_NAME = r"[^:]+"
_PATH_WITHOUT_LAST_SLASH = r"[^:]*[^:/]"
_MODEL_ID = r"[^/]+"  # It can contain a colon, as in amazon.nova-pro-v1:0.

S3_BUCKET = ResourceKind("S3 bucket", "s3", "", _SIMPLE_NAME, "reports", has_region=False, has_account=False)
S3_FOLDER = ResourceKind("S3 folder", "s3", "", r"[^/:]+/.+/", "reports/audit/", has_region=False, has_account=False)
S3_OBJECT = ResourceKind(
    "S3 object", "s3", "", r"[^/:]+/.*[^/]", "reports/audit/2030.csv", has_region=False, has_account=False
)
DYNAMODB_TABLE = ResourceKind("DynamoDB table", "dynamodb", "table/", _SIMPLE_NAME, "orders")
SQS_QUEUE = ResourceKind("SQS queue", "sqs", "", _SIMPLE_NAME, "jobs")
SNS_TOPIC = ResourceKind("SNS topic", "sns", "", _SIMPLE_NAME, "alerts")
LAMBDA_FUNCTION = ResourceKind("Lambda function", "lambda", "function:", _SIMPLE_NAME, "resize")
LAMBDA_VERSION = ResourceKind("Lambda alias or version", "lambda", "function:", r"[^/:]+:[^/:]+", "resize:live")
ECR_REPOSITORY = ResourceKind("ECR repository", "ecr", "repository/", _PATH_WITHOUT_LAST_SLASH, "team/app")
LOG_GROUP = ResourceKind("log group", "logs", "log-group:", _PATH_NAME, "/aws/lambda/resize")
SECRET = ResourceKind("secret", "secretsmanager", "secret:", _PATH_NAME, "prod/database")
SSM_PARAMETER = ResourceKind("SSM parameter", "ssm", "parameter/", _PATH_WITHOUT_LAST_SLASH, "/prod/database/host")
KMS_KEY = ResourceKind("KMS key", "kms", "key/", _SIMPLE_NAME, "1234abcd-12ab-34cd-56ef-1234567890ab")
KINESIS_STREAM = ResourceKind("Kinesis stream", "kinesis", "stream/", _SIMPLE_NAME, "clicks")
BEDROCK_MODEL = ResourceKind(
    "Bedrock model", "bedrock", "foundation-model/", _MODEL_ID, "amazon.nova-pro-v1:0", has_account=False
)
BEDROCK_PROFILE = ResourceKind(
    "Bedrock inference profile", "bedrock", "inference-profile/", _MODEL_ID, "eu.amazon.nova-pro-v1:0"
)
BEDROCK_APPLICATION_PROFILE = ResourceKind(
    "Bedrock application profile", "bedrock", "application-inference-profile/", _MODEL_ID, "a1b2c3d4e5f6"
)
EC2_INSTANCE = ResourceKind("EC2 instance", "ec2", "instance/", _SIMPLE_NAME, "i-0123456789abcdef0")

KINDS = (
    S3_BUCKET,
    S3_FOLDER,
    S3_OBJECT,
    DYNAMODB_TABLE,
    SQS_QUEUE,
    SNS_TOPIC,
    LAMBDA_FUNCTION,
    LAMBDA_VERSION,
    ECR_REPOSITORY,
    LOG_GROUP,
    SECRET,
    SSM_PARAMETER,
    KMS_KEY,
    KINESIS_STREAM,
    BEDROCK_MODEL,
    BEDROCK_PROFILE,
    BEDROCK_APPLICATION_PROFILE,
    EC2_INSTANCE,
)

_WHAT_TO_DO_WITHOUT_A_TASK = (
    "For other resources, write a policy with --policy, or add a statement by service and action in fedtui's console."
)
# For ARNs that people often have at hand instead of the one that a task needs.
_ADVICE_BY_SERVICE = {
    "dynamodb": "Use the table's own ARN, which ends in table/NAME. Its indexes are included.",
    "ecr": "Use the whole name of one repository, such as team/app.",
    "kms": "Use the KMS key's own ARN: an alias in a policy allows nothing. aws kms describe-key shows the ARN.",
    "logs": "Use the log group's own ARN, which ends in log-group:NAME. Its streams are included.",
    "kinesis": "Use the stream's own ARN, which ends in stream/NAME.",
    "sns": "Use the topic's own ARN, which ends in the topic's name.",
}


class NoTaskError(FedtuiError):
    """The ARN may well be right, but no task is for its kind of resource."""

    def __init__(self, arn: str, service: str) -> None:
        self.arn = arn
        self.service = service
        self.better_arn = _ADVICE_BY_SERVICE.get(service, "")  # Which related ARN has tasks, as a sentence.
        what = f"fedtui has no tasks for {quoted(arn, limit=120)}."
        super().__init__(what, self.better_arn or _WHAT_TO_DO_WITHOUT_A_TASK)


@dataclass(frozen=True)
class Resource:
    """One resource that tasks can be allowed on. Its fields may contain {{variables}}."""

    kind: ResourceKind
    partition: str
    region: str
    account: str
    name: str

    @property
    def arn(self) -> str:
        path = f"{self.kind.prefix}{self.name}"
        return f"arn:{self.partition}:{self.kind.service}:{self.region}:{self.account}:{path}"

    @property
    def description(self) -> str:
        """Return the resource in words, such as "SQS queue jobs"."""
        name = self.name.removesuffix(ANY_SECRET_SUFFIX)
        if self.kind is SSM_PARAMETER and "/" in name:
            name = f"/{name}"  # The ARN leaves out the slash that such a name starts with.
        return f"{self.kind.label} {name}"

    @property
    def place(self) -> str:
        """Return the region and the account in words, or "" for a kind whose ARN has neither."""
        parts = []
        if self.region:
            parts.append("every region" if self.region == "*" else self.region)
        if self.account:
            parts.append("every account" if self.account == "*" else f"account {self.account}")
        return ", ".join(parts)

    @property
    def policy_arns(self) -> tuple[str, ...]:
        """Return what a policy must name to mean this resource and no other."""
        if self.kind is SECRET:
            return _secret_arns(self.arn)
        return (self.arn,)


def _secret_arns(arn: str) -> tuple[str, ...]:
    """Return the ARNs for a secret that was written with or without its random suffix.

    In app-config, the end can be a word of the name or the suffix. Then both readings are allowed:
    the one that was not meant matches no real secret.
    """
    if arn.endswith(ANY_SECRET_SUFFIX):
        return (arn,)
    if _SUFFIX_THAT_MAY_BE_A_WORD.search(arn):
        return (arn, arn + ANY_SECRET_SUFFIX)
    if _SECRET_SUFFIX.search(arn):
        return (arn,)
    return (arn + ANY_SECRET_SUFFIX,)


def resource_from_arn(arn: str) -> Resource:
    """Return the one resource that an ARN names. Raise if it names several, or a kind without tasks."""
    fields = arn.split(":", 5)
    if len(fields) < 6 or fields[0] != "arn":
        raise FedtuiError(
            f"{quoted(arn)} is not a whole ARN.", "Copy the resource's ARN from its page in the AWS web console."
        )
    _, partition, service, region, account, path = fields
    if service == "s3" and account and path.startswith(_S3_PATHS_WITH_ACCOUNT):
        raise NoTaskError(arn, service)
    path = _without_own_wildcard(service, path)
    for kind in KINDS:
        name = path.removeprefix(kind.prefix)
        if kind.service == service and path.startswith(kind.prefix) and re.fullmatch(kind.name_pattern, name):
            resource = Resource(kind, partition, region, account, name)
            _check_location(resource, arn)
            _check_name(resource)
            _check_name_fits_kind(resource)
            return resource
    raise NoTaskError(arn, service)


def _without_own_wildcard(service: str, path: str) -> str:
    """Remove the ending by which policies and AWS's consoles write "all that is inside this resource"."""
    if service == "logs":
        return path.removesuffix(":*")
    if service == "s3":
        bucket, _, key = path.partition("/")
        if key in ("", "*"):
            return bucket
        if key.endswith("/*"):
            return path.removesuffix("*")
    return path


def _check_location(resource: Resource, arn: str) -> None:
    """Raise unless the partition, the region and the account are as this kind of ARN needs them."""
    kind = resource.kind
    if resource.partition not in PARTITIONS and not TEMPLATE_VARIABLE.fullmatch(resource.partition):
        raise FedtuiError(f"{quoted(resource.partition)} is not a partition.", "Most ARNs start with arn:aws:")
    if not is_valid_field(resource.region, REGION, needed=kind.has_region):
        advice = "The ARN needs a region, such as eu-west-1." if kind.has_region else "The ARN must not have a region."
        raise FedtuiError(f"{quoted(arn, limit=120)} is not a valid {kind.label} ARN.", advice)
    if not is_valid_field(resource.account, ACCOUNT, needed=kind.has_account):
        advice = (
            "The ARN needs an account ID of 12 digits." if kind.has_account else "The ARN must not have an account ID."
        )
        raise FedtuiError(f"{quoted(arn, limit=120)} is not a valid {kind.label} ARN.", advice)


def is_valid_field(value: str, pattern: re.Pattern[str], *, needed: bool = True) -> bool:
    """Check an ARN's region or account. One that is needed can also be * or a {{variable}}."""
    if not needed:
        return value == ""
    return value == "*" or bool(pattern.fullmatch(value) or TEMPLATE_VARIABLE.fullmatch(value))


def _check_name(resource: Resource) -> None:
    """Raise if the name would match other resources too, or has a character that no such name has."""
    name = TEMPLATE_VARIABLE.sub("x", resource.name)
    if resource.kind is SECRET:
        name = name.removesuffix(ANY_SECRET_SUFFIX)
    if "*" in name or "?" in name or "${" in name:
        raise FedtuiError(
            f"{quoted(resource.name)} contains a wildcard or a policy variable, and a task is for one resource.",
            "Write the whole name. For several resources, allow the task on each one.",
        )
    # An object's key can contain nearly any character, but its bucket's name cannot.
    strict_part = name.partition("/")[0] if resource.kind.service == "s3" else name
    stray = re.search(r"[^A-Za-z0-9_.:/+=@#!$-]", strict_part)
    if stray:
        raise FedtuiError(
            f"The name of this {resource.kind.label} cannot contain {describe(stray[0])}.",
            "Write one resource, without quotes or placeholders.",
        )
    for character in name:
        if not character.isprintable():
            raise FedtuiError(f"The name cannot contain {describe(character)}.", "Write one resource, on one line.")


def _check_name_fits_kind(resource: Resource) -> None:
    """Raise if the name shows that this is another kind of resource. The task would allow nothing."""
    if resource.kind is BEDROCK_MODEL and INFERENCE_PROFILE_ID.fullmatch(resource.name):
        raise FedtuiError(
            f"{quoted(resource.name)} is the ID of an inference profile, not of a model.",
            "Use the profile's ARN, which ends in ACCOUNT:inference-profile/ID.",
        )
    if resource.kind.service != "s3":
        return
    bucket = resource.name.partition("/")[0]
    for ending, what in _NOT_A_BUCKET_BY_ENDING.items():
        if bucket.endswith(ending):
            raise FedtuiError(
                f"{quoted(bucket)} is {what}, and the tasks for S3 work only on general purpose buckets.",
                _WHAT_TO_DO_WITHOUT_A_TASK,
            )
