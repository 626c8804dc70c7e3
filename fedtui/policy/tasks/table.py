"""Every task: what it lets the holder do, and the permissions that it needs. To add a task, add an entry.

A task works with a resource's contents. It never deletes, reconfigures or shares the resource itself.
docs/tasks.md gives the reasons for each list, and compares it with what the AWS CDK grants.

In a permission, these marks stand for parts of the resource:
    <arn>        its ARN
    <name>       its name
    <partition>  its partition, such as aws
    <bucket>     for S3, the bucket's ARN
    <objects>    for S3, the ARN that matches the object, or all objects in the folder or bucket
    <folder>     for S3, the folder's path in the bucket, with its last slash
"""

from dataclasses import dataclass

from fedtui.policy.tasks import resources as kind
from fedtui.policy.tasks.permission import Condition, Permission
from fedtui.policy.tasks.resources import ResourceKind

VIA_SERVICE = "kms:ViaService"


@dataclass(frozen=True)
class Task:
    """Something that the holder can be allowed to do with a resource."""

    kinds: tuple[ResourceKind, ...]
    access: str  # The word after --allow.
    summary: str  # One plain line that completes "The holder may…".
    permissions: tuple[Permission, ...]


def _allow(actions: str, on: str = "<arn>", condition: Condition | None = None) -> Permission:
    """Return a permission for actions and resources that are separated by white space."""
    return Permission(tuple(actions.split()), tuple(on.split()), condition)


def _kms_through(service: str, action: str) -> Permission:
    """Let one service use the customer's KMS keys for the holder. The holder cannot call KMS directly.

    The service's name ends with amazonaws.com in every partition.
    """
    via_service = Condition("StringLike", VIA_SERVICE, (f"{service}.*.amazonaws.com",))
    return _allow(action, "arn:<partition>:kms:*:*:key/*", via_service)


def _decrypt_through(service: str) -> Permission:
    return _kms_through(service, "kms:Decrypt")


def _encrypt_through(service: str) -> Permission:
    return _kms_through(service, "kms:GenerateDataKey")


_FIND_BUCKET = _allow("s3:GetBucketLocation", "<bucket>")
_LIST_BUCKET = _allow("s3:ListBucket", "<bucket>")
# S3 checks a listing against the bucket, so only a condition can limit it to a folder.
_LIST_FOLDER = _allow("s3:ListBucket", "<bucket>", Condition("StringLike", "s3:prefix", ("<folder>*",)))
# The AWS CLI reads and writes an object's tags when it copies a large object.
_DOWNLOAD = (_allow("s3:GetObject s3:GetObjectTagging", "<objects>"), _FIND_BUCKET, _decrypt_through("s3"))
_UPLOAD = (
    _allow("s3:PutObject s3:AbortMultipartUpload s3:ListMultipartUploadParts", "<objects>"),
    _FIND_BUCKET,
    _decrypt_through("s3"),  # An upload in parts needs it.
    _encrypt_through("s3"),
)
_WRITE = (*_UPLOAD, _allow("s3:PutObjectTagging s3:DeleteObject", "<objects>"))
_ECR_LOGIN = _allow("ecr:GetAuthorizationToken", "*")  # It takes only "*", and the login adds no permissions.
_INVOKE_MODEL = "bedrock:InvokeModel bedrock:InvokeModelWithResponseStream"  # Converse needs the same actions.

TASKS = (
    Task((kind.S3_BUCKET,), "list", "list the names of objects", (_LIST_BUCKET, _FIND_BUCKET)),
    Task((kind.S3_FOLDER,), "list", "list the names of objects", (_LIST_FOLDER, _FIND_BUCKET)),
    Task((kind.S3_BUCKET,), "read", "list and download objects", (_LIST_BUCKET, *_DOWNLOAD)),
    Task((kind.S3_FOLDER,), "read", "list and download objects", (_LIST_FOLDER, *_DOWNLOAD)),
    Task((kind.S3_OBJECT,), "read", "download the object", _DOWNLOAD),
    Task((kind.S3_BUCKET, kind.S3_FOLDER), "write", "upload, replace and delete objects", _WRITE),
    Task((kind.S3_OBJECT,), "write", "upload, replace and delete the object", _WRITE),
    Task((kind.S3_BUCKET, kind.S3_FOLDER), "upload", "upload and replace objects", _UPLOAD),
    Task((kind.S3_OBJECT,), "upload", "upload and replace the object", _UPLOAD),
    Task(
        (kind.DYNAMODB_TABLE,),
        "read",
        "get, query and scan items",
        (
            _allow(
                """dynamodb:DescribeTable dynamodb:GetItem dynamodb:BatchGetItem dynamodb:Query dynamodb:Scan
                dynamodb:ConditionCheckItem""",
                "<arn> <arn>/index/*",
            ),
            _decrypt_through("dynamodb"),
        ),
    ),
    Task(
        (kind.DYNAMODB_TABLE,),
        "write",
        "add, change and delete items",
        (
            _allow(
                """dynamodb:DescribeTable dynamodb:PutItem dynamodb:UpdateItem dynamodb:DeleteItem
                dynamodb:BatchWriteItem dynamodb:ConditionCheckItem"""
            ),
            _decrypt_through("dynamodb"),
        ),
    ),
    Task(
        (kind.SQS_QUEUE,),
        "send",
        "send messages",
        (
            _allow("sqs:SendMessage sqs:GetQueueUrl sqs:GetQueueAttributes"),
            _decrypt_through("sqs"),  # SQS checks each new data key by decrypting it.
            _encrypt_through("sqs"),
        ),
    ),
    Task(
        (kind.SQS_QUEUE,),
        "receive",
        "receive messages and delete them",
        (
            _allow(
                """sqs:ReceiveMessage sqs:DeleteMessage sqs:ChangeMessageVisibility sqs:GetQueueUrl
                sqs:GetQueueAttributes"""
            ),
            _decrypt_through("sqs"),
        ),
    ),
    Task(
        (kind.SNS_TOPIC,),
        "publish",
        "publish messages",
        (_allow("sns:Publish"), _decrypt_through("sns"), _encrypt_through("sns")),
    ),
    Task(
        (kind.LAMBDA_FUNCTION,),
        "invoke",
        "run any version or alias",
        (_allow("lambda:InvokeFunction", "<arn> <arn>:*"),),
    ),
    Task((kind.LAMBDA_VERSION,), "invoke", "run this version or alias", (_allow("lambda:InvokeFunction"),)),
    Task(
        (kind.ECR_REPOSITORY,),
        "pull",
        "log in and pull images",
        (_allow("ecr:BatchCheckLayerAvailability ecr:BatchGetImage ecr:GetDownloadUrlForLayer"), _ECR_LOGIN),
    ),
    Task(
        (kind.ECR_REPOSITORY,),
        "push",
        "log in and push images with any tag",
        (
            # Clients ask with BatchGetImage whether a manifest exists already.
            _allow(
                """ecr:BatchCheckLayerAvailability ecr:BatchGetImage ecr:InitiateLayerUpload ecr:UploadLayerPart
                ecr:CompleteLayerUpload ecr:PutImage"""
            ),
            _ECR_LOGIN,
        ),
    ),
    Task(
        (kind.LOG_GROUP,),
        "read",
        "read, search and follow log events",
        (
            _allow(
                "logs:DescribeLogStreams logs:GetLogEvents logs:FilterLogEvents logs:StartLiveTail", "<arn> <arn>:*"
            ),
            _decrypt_through("logs"),
        ),
    ),
    Task(
        (kind.LOG_GROUP,),
        "write",
        "create streams and write log events",
        (
            _allow("logs:CreateLogStream logs:PutLogEvents", "<arn> <arn>:*"),
            _decrypt_through("logs"),
            _encrypt_through("logs"),
        ),
    ),
    Task(
        (kind.SECRET,),
        "read",
        "read the secret value",
        (_allow("secretsmanager:GetSecretValue secretsmanager:DescribeSecret"), _decrypt_through("secretsmanager")),
    ),
    Task(
        (kind.SSM_PARAMETER,),
        "read",
        "read the parameter's value",
        (_allow("ssm:GetParameter ssm:GetParameters"), _decrypt_through("ssm")),
    ),
    Task(
        (kind.KMS_KEY,),
        "encrypt",
        "encrypt data and generate data keys",
        (_allow("kms:Encrypt kms:GenerateDataKey kms:GenerateDataKeyWithoutPlaintext kms:DescribeKey"),),
    ),
    Task((kind.KMS_KEY,), "decrypt", "decrypt data", (_allow("kms:Decrypt kms:DescribeKey"),)),
    Task(
        (kind.KINESIS_STREAM,),
        "read",
        "read records",
        (
            _allow(
                """kinesis:DescribeStream kinesis:DescribeStreamSummary kinesis:ListShards kinesis:GetShardIterator
                kinesis:GetRecords"""
            ),
            _decrypt_through("kinesis"),
        ),
    ),
    Task(
        (kind.KINESIS_STREAM,),
        "write",
        "write records",
        (
            _allow("kinesis:DescribeStreamSummary kinesis:ListShards kinesis:PutRecord kinesis:PutRecords"),
            _encrypt_through("kinesis"),
        ),
    ),
    Task((kind.BEDROCK_MODEL,), "invoke", "send prompts to the model", (_allow(_INVOKE_MODEL),)),
    Task(
        (kind.BEDROCK_PROFILE, kind.BEDROCK_APPLICATION_PROFILE),
        "invoke",
        "send prompts to the profile's models",
        (
            # Bedrock's user guide says that a call through a profile also needs GetInferenceProfile.
            _allow(f"{_INVOKE_MODEL} bedrock:GetInferenceProfile"),
            # A profile passes each call on to a model in one of several regions, and AWS checks that model too.
            # The line above checks the profile's region and account, so its name is enough here.
            _allow(
                _INVOKE_MODEL,
                "arn:<partition>:bedrock:*::*",  # Every foundation model: only their ARNs have no account.
                Condition("StringLike", "bedrock:InferenceProfileArn", ("*/<name>",)),
            ),
        ),
    ),
    Task(
        (kind.EC2_INSTANCE,),
        "session",
        "open a shell with Session Manager",
        (
            _allow("ssm:StartSession", "<arn> arn:<partition>:ssm:*:*:document/SSM-SessionManagerRunShell"),
            # It takes only "*". A channel opens only with the token that StartSession returns.
            _allow("ssmmessages:OpenDataChannel", "*"),
            # Session Manager tags each session with the aws:userid of whoever started it.
            _allow(
                "ssm:ResumeSession ssm:TerminateSession",
                "*",
                Condition("StringEquals", "ssm:resourceTag/aws:ssmmessages:session-id", ("${aws:userid}",)),
            ),
        ),
    ),
)


def tasks_for(resource_kind: ResourceKind) -> list[Task]:
    """Return the tasks for one kind of resource, in the table's order."""
    return [task for task in TASKS if resource_kind in task.kinds]
