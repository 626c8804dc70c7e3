"""Convert the s3:// addresses that people copy from the AWS CLI and the web console to ARNs."""

import re
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy import catalogue
from fedtui.text import quoted

_ADDRESS = re.compile(r"(?i:s3)://(?P<bucket>[^/:\s]+)(?:/(?P<path>.*))?", re.DOTALL)
# It matches the end of report.csv and backup.7z, but not of v1.2 or folder/.git.
_FILE_EXTENSION = re.compile(r"[^/]\.[0-9]?[A-Za-z][A-Za-z0-9]*$")
_ACTIONS_WITH_PREFIX = ("s3:listbucket", "s3:listbucketversions")


@dataclass(frozen=True)
class Address:
    """The parts of s3://BUCKET/PATH."""

    bucket: str
    path: str

    @property
    def is_unambiguous(self) -> bool:
        """Check whether the path's last character shows which objects are meant, with no guess."""
        return self.path.endswith(("/", "*"))

    @property
    def key_pattern(self) -> str:
        """Return the pattern for the objects meant. A name with no extension is treated as a folder."""
        if not self.path or self.path.endswith("/"):
            return f"{self.path}*"
        if self.path.endswith(("*", "?")) or _FILE_EXTENSION.search(self.path):
            return self.path
        return f"{self.path}/*"

    def bucket_arn(self, partition: str) -> str:
        return f"arn:{partition}:s3:::{self.bucket}"

    def arns(self, partition: str) -> tuple[str, ...]:
        """Return the ARN of the objects. For a whole bucket, the bucket's own ARN comes first."""
        bucket = self.bucket_arn(partition)
        objects = f"{bucket}/{self.key_pattern}"
        return (objects,) if self.path else (bucket, objects)


def read_address(text: str) -> Address | None:
    """Return the parts of an s3:// address, or None for any other text."""
    match = _ADDRESS.fullmatch(text)
    return Address(match["bucket"], match["path"] or "") if match else None


def _read_address_strictly(text: str) -> Address | None:
    """Do as `read_address` does, but raise an error for an s3:// address with no valid bucket."""
    address = read_address(text)
    if address is None and text.lower().startswith("s3://"):
        raise FedtuiError(f"{quoted(text)} has no bucket name.", "Write s3://BUCKET or s3://BUCKET/FOLDER/.")
    return address


def resource_arns(text: str, partition: str = "aws") -> tuple[str, ...]:
    """Return the ARNs that a policy needs for an s3:// address. Any other text is unchanged."""
    address = _read_address_strictly(text)
    return address.arns(partition) if address else (text,)


def asked_resource(action: str, text: str, partition: str = "aws") -> tuple[str, dict[str, list[str]]]:
    """Return the ARN and the condition keys that S3 checks for an action at an s3:// address.

    Any other text is returned unchanged, with no condition keys.
    """
    address = _read_address_strictly(text)
    if address is None:
        return text, {}
    bucket = address.bucket_arn(partition)
    is_folder = address.key_pattern.endswith("*") and not address.path.endswith("*")
    key = address.key_pattern.removesuffix("*") if is_folder else address.key_pattern
    if _acts_on_bucket_only(action, bucket):
        context = {"s3:prefix": [key]} if action.lower() in _ACTIONS_WITH_PREFIX else {}
        return bucket, context
    if is_folder:  # S3 has no ARN for a folder, so ask about an object in it.
        return f"{bucket}/{key}any-object", {}
    return f"{bucket}/{key}", {}


def _acts_on_bucket_only(pattern: str, bucket_arn: str) -> bool:
    object_arn = f"{bucket_arn}/key"
    return any(
        action.may_apply_to(bucket_arn) and not action.may_apply_to(object_arn) for action in catalogue.expand(pattern)
    )
