"""What the sandbox holds, and the request that it opens with."""

import json

from fedtui.policy.layout import pretty
from fedtui.request.fields import Request
from fedtui.request.issuer import SANDBOX_REGION

ACCOUNT = "000000000000"
DEVELOPER = "developer"  # The profile that stands for an SSO session. Any other is the IAM user broker.
DEVELOPER_ROLE = f"arn:aws:iam::{ACCOUNT}:role/{DEVELOPER}"
CONTRACTOR_ROLE = f"arn:aws:iam::{ACCOUNT}:role/contractor"
BUCKET = "reports"
EXAMPLE = Request(
    name="audit",
    duration="2h",
    policy=pretty(
        json.dumps(
            {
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
        )
    ),
)
# What the sandbox holds, by the names that the starters' variables have.
EXAMPLE_VALUES = {"bucket": BUCKET, "folder": "audit", "region": SANDBOX_REGION, "table": "orders", "group": "app"}
