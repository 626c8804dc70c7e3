"""AWS's messages for denied calls."""

from tests.support.fake_aws import ACCOUNT

WHO = f"arn:aws:sts::{ACCOUNT}:federated-user/audit"
BUCKET = "arn:aws:s3:::reports"
OBJECT = f"{BUCKET}/payroll/a.csv"
QUEUE = f"arn:aws:sqs:eu-west-1:{ACCOUNT}:jobs"
SESSION = "because no session policy allows it"


def error(action="s3:GetObject", resource=OBJECT, reason=SESSION, who=WHO):
    on_resource = f" on resource: {resource}" if resource else ""
    return f"User: {who} is not authorized to perform: {action}{on_resource} {reason}"


def folder_log(folder="payroll/", count=200, action="s3:GetObject"):
    """One line for each of many objects in a folder."""
    return "".join(error(action, f"{BUCKET}/{folder}{number}.csv") + "\n" for number in range(count))
