"""The names of what is in the sandbox, and the request that the console opens with there."""

import json

from fedtui.policy.layout import pretty
from fedtui.request.fields import Request
from fedtui.request.issuer import SANDBOX_REGION

ACCOUNT = "000000000000"
# In the sandbox, this profile acts like an SSO session. Any other profile is the IAM user named broker.
DEVELOPER = "developer"
DEVELOPER_ROLE = f"arn:aws:iam::{ACCOUNT}:role/{DEVELOPER}"
CONTRACTOR_ROLE = f"arn:aws:iam::{ACCOUNT}:role/contractor"
BUCKET = "reports"
TABLE = "orders"
LOG_GROUP = "app"

_READ_THE_AUDIT_FOLDER = {
    "Version": "2012-10-17",
    "Statement": [
        {"Effect": "Allow", "Action": "s3:GetObject", "Resource": f"arn:aws:s3:::{BUCKET}/audit/*"},
        {
            "Effect": "Allow",
            "Action": "s3:ListBucket",
            "Resource": f"arn:aws:s3:::{BUCKET}",
            "Condition": {"StringLike": {"s3:prefix": "audit/*"}},
        },
    ],
}
EXAMPLE = Request(name="audit", duration="2h", policy=pretty(json.dumps(_READ_THE_AUDIT_FOLDER)))

# Values for the starter templates' variables that name something in the sandbox.
EXAMPLE_VALUES = {
    "bucket": BUCKET,
    "folder": "audit",
    "region": SANDBOX_REGION,
    "table": TABLE,
    "group": LOG_GROUP,
}
