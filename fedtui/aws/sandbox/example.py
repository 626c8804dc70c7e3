"""The names of what is in the sandbox, and the request that the console opens with there."""

from fedtui.policy.tasks import resources
from fedtui.policy.tasks.addresses import Location
from fedtui.policy.tasks.allowed import choose_tasks
from fedtui.policy.tasks.names import resource_from_name
from fedtui.policy.tasks.statements import add_tasks
from fedtui.request.fields import Request
from fedtui.request.issuer import SANDBOX_REGION
from fedtui.request.size import MOST_CHARACTERS

ACCOUNT = "000000000000"
# In the sandbox, this profile acts like an SSO session. Any other profile is the IAM user named broker.
DEVELOPER = "developer"
DEVELOPER_ROLE = f"arn:aws:iam::{ACCOUNT}:role/{DEVELOPER}"
CONTRACTOR_ROLE = f"arn:aws:iam::{ACCOUNT}:role/contractor"
BUCKET = "reports"
TABLE = "orders"
QUEUE = "jobs"
REPOSITORY = "team/app"
LOG_GROUP = "app"

LOCATION = Location(region=SANDBOX_REGION, account=ACCOUNT)
_AUDIT_FOLDER = resource_from_name(resources.S3_FOLDER, f"{BUCKET}/audit/", LOCATION)
RESOURCES = (
    resource_from_name(resources.S3_BUCKET, BUCKET, LOCATION),
    _AUDIT_FOLDER,
    resource_from_name(resources.DYNAMODB_TABLE, TABLE, LOCATION),
    resource_from_name(resources.SQS_QUEUE, QUEUE, LOCATION),
    resource_from_name(resources.ECR_REPOSITORY, REPOSITORY, LOCATION),
    resource_from_name(resources.LOG_GROUP, LOG_GROUP, LOCATION),
)

_READ_THE_AUDIT_FOLDER = add_tasks("", choose_tasks("read", _AUDIT_FOLDER), MOST_CHARACTERS)
EXAMPLE = Request(name="audit", duration="2h", policy=_READ_THE_AUDIT_FOLDER)

# Values for the starter templates' variables that name something in the sandbox.
EXAMPLE_VALUES = {
    "bucket": BUCKET,
    "folder": "audit",
    "region": SANDBOX_REGION,
    "table": TABLE,
    "group": LOG_GROUP,
}
