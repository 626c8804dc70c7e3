"""Name the action that an API call needs, for the calls whose names are not actions.

The facts are from each service's API reference. No small, maintained package has them.
"""

import re
from dataclasses import dataclass

from fedtui.policy import catalogue
from fedtui.policy.wildcard import has_wildcard, matches
from fedtui.text import join_words, quoted


@dataclass(frozen=True)
class Calls:
    """API calls of one service that need the same actions. The names have spaces between them."""

    service: str
    names: str
    actions: str
    caveat: str = ""  # What to know before using the actions. With one, there is no automatic fix.


@dataclass(frozen=True)
class ActionHint:
    """What to write instead of the name of an API call."""

    message: str
    replacement: str | None  # The one action that means the same, if there is one.


def _s3_setting(call: str, action: str, *, can_list: bool = False) -> tuple[Calls, ...]:
    """Return the calls that read, change and delete a bucket's setting. Deleting needs the Put action."""
    readers = f"Get{call} List{call}s" if can_list else f"Get{call}"
    return (
        Calls("s3", readers, f"Get{action}"),
        Calls("s3", f"Put{call}", f"Put{action}"),
        Calls("s3", f"Delete{call}", f"Put{action}", _ALSO_CHANGES),
    )


_ALSO_CHANGES = "That action also covers changing the setting."
_ONE_FOR_EACH = "Use only the actions for the kinds of operation in your call."
_PARTIQL = "PartiQLSelect PartiQLInsert PartiQLUpdate PartiQLDelete"

CALLS = (
    Calls("s3", "HeadObject SelectObjectContent", "GetObject", "That action also covers downloading the object."),
    Calls("s3", "HeadBucket", "ListBucket", "That action also covers listing the objects."),
    Calls("s3", "ListObjects ListObjectsV2", "ListBucket"),
    Calls("s3", "ListObjectVersions", "ListBucketVersions"),
    Calls("s3", "ListBuckets", "ListAllMyBuckets", "To list the objects in a bucket, use s3:ListBucket."),
    Calls("s3", "ListMultipartUploads", "ListBucketMultipartUploads"),
    Calls("s3", "ListParts", "ListMultipartUploadParts"),
    Calls("s3", "DeleteObjects", "DeleteObject"),
    Calls(
        "s3",
        "CopyObject UploadPartCopy",
        "GetObject PutObject",
        "The Get action is for the source, and the Put action is for the copy.",
    ),
    Calls(
        "s3",
        "CreateMultipartUpload UploadPart CompleteMultipartUpload",
        "PutObject",
        "That action covers every way to upload or overwrite an object.",
    ),
    *_s3_setting("BucketAnalyticsConfiguration", "AnalyticsConfiguration", can_list=True),
    *_s3_setting("BucketIntelligentTieringConfiguration", "IntelligentTieringConfiguration", can_list=True),
    *_s3_setting("BucketInventoryConfiguration", "InventoryConfiguration", can_list=True),
    *_s3_setting("BucketMetricsConfiguration", "MetricsConfiguration", can_list=True),
    *_s3_setting("BucketEncryption", "EncryptionConfiguration"),
    *_s3_setting("BucketLifecycle", "LifecycleConfiguration"),
    *_s3_setting("BucketReplication", "ReplicationConfiguration"),
    *_s3_setting("PublicAccessBlock", "BucketPublicAccessBlock"),
    Calls("s3", "GetBucketLifecycleConfiguration", "GetLifecycleConfiguration"),
    Calls("s3", "PutBucketLifecycleConfiguration", "PutLifecycleConfiguration"),
    Calls("s3", "GetBucketAccelerateConfiguration", "GetAccelerateConfiguration"),
    Calls("s3", "PutBucketAccelerateConfiguration", "PutAccelerateConfiguration"),
    Calls("s3", "GetBucketNotificationConfiguration", "GetBucketNotification"),
    Calls("s3", "PutBucketNotificationConfiguration", "PutBucketNotification"),
    Calls("s3", "GetObjectLockConfiguration", "GetBucketObjectLockConfiguration"),
    Calls("s3", "PutObjectLockConfiguration", "PutBucketObjectLockConfiguration"),
    Calls("s3", "DeleteBucketCors", "PutBucketCORS", _ALSO_CHANGES),
    Calls("s3", "DeleteBucketOwnershipControls", "PutBucketOwnershipControls", _ALSO_CHANGES),
    Calls("s3", "DeleteBucketTagging", "PutBucketTagging", _ALSO_CHANGES),
    Calls("lambda", "Invoke InvokeWithResponseStream", "InvokeFunction"),
    Calls("lambda", "GetLayerVersionByArn", "GetLayerVersion"),
    Calls("dynamodb", "TransactGetItems", "GetItem", "That action also covers reads outside a transaction."),
    Calls("dynamodb", "TransactWriteItems", "PutItem UpdateItem DeleteItem ConditionCheckItem", _ONE_FOR_EACH),
    Calls("dynamodb", "ExecuteStatement BatchExecuteStatement ExecuteTransaction", _PARTIQL, _ONE_FOR_EACH),
    Calls("sqs", "SendMessageBatch", "SendMessage"),
    Calls("sqs", "DeleteMessageBatch", "DeleteMessage"),
    Calls("sqs", "ChangeMessageVisibilityBatch", "ChangeMessageVisibility"),
    Calls("sns", "PublishBatch", "Publish"),
    Calls(
        "kms",
        "ReEncrypt",
        "ReEncryptFrom ReEncryptTo",
        "ReEncryptFrom is for the old KMS key, and ReEncryptTo is for the new one.",
    ),
    Calls("ecr", "ListImageReferrers", "BatchGetImage", "That action also covers reading images."),
    Calls("bedrock", "Converse", "InvokeModel"),
    Calls("bedrock", "ConverseStream", "InvokeModelWithResponseStream"),
    Calls("bedrock", "StartAsyncInvoke", "InvokeModel", "That action also covers other ways to invoke the model."),
    Calls(
        "execute-api",
        "PostToConnection GetConnection DeleteConnection",
        "ManageConnections",
        "That action covers sending to, reading and closing a connection.",
    ),
    Calls(
        "budgets",
        "DescribeBudget DescribeBudgets",
        "ViewBudget",
        "That action also covers reading a budget's history and notifications.",
    ),
    Calls(
        "budgets",
        "CreateBudget UpdateBudget DeleteBudget",
        "ModifyBudget",
        "That action covers creating, changing and deleting budgets.",
    ),
)

# The names of services in the SDKs and the AWS CLI that differ from the prefixes of their actions.
PREFIXES_BY_CLIENT = {
    "apigatewaymanagementapi": "execute-api",
    "bedrock-agent": "bedrock",
    "bedrock-agent-runtime": "bedrock",
    "bedrock-runtime": "bedrock",
    "dynamodbstreams": "dynamodb",
    "efs": "elasticfilesystem",
    "elb": "elasticloadbalancing",
    "elbv2": "elasticloadbalancing",
    "emr": "elasticmapreduce",
    "s3api": "s3",
    "s3control": "s3",
    "sagemaker-runtime": "sagemaker",
    "sesv2": "ses",
    "stepfunctions": "states",
}


def hint_for_api_name(written: str) -> ActionHint | None:
    """Return the action for an unknown SERVICE:NAME that is an API call, or None if it is not one.

    The call may be spelled as in an SDK or the AWS CLI, such as s3:head_object or s3api:list-objects-v2.
    """
    client, _, spelled_name = written.lower().partition(":")
    service = PREFIXES_BY_CLIENT.get(client, client)
    name = re.sub("[_-]", "", spelled_name)
    actions = catalogue.expand(f"{service}:{name}")
    if actions and has_wildcard(name):
        return ActionHint(
            f'{quoted(written)} matches no action. The actions of this service begin with "{service}:".', None
        )
    if actions:
        action = actions[0].full_name
        return ActionHint(
            f"{quoted(written)} is the name of an API call. In a policy, write the action {action}.", action
        )
    for calls in CALLS:
        if calls.service != service:
            continue
        for call in calls.names.split():
            if matches(name, call.lower()):
                return _hint(written, call, calls)
    return None


def _hint(written: str, call: str, calls: Calls) -> ActionHint:
    actions = [f"{calls.service}:{action}" for action in calls.actions.split()]
    needed = join_words(actions)
    if has_wildcard(written):
        message = f"{quoted(written)} matches no action. {call} is an API call, which needs {needed}."
    else:
        message = f"{quoted(written)} is an API call, not an action. The call needs {needed}."
    if calls.caveat:
        return ActionHint(f"{message} {calls.caveat}", None)
    return ActionHint(message, None if has_wildcard(written) else actions[-1])
