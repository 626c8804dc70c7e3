"""The s3:// addresses that people copy from the AWS CLI and the web console, as ARNs."""

import re
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy import catalogue
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

_ADDRESS = re.compile(r"(?i:s3)://([^/:\s]+)(?:/(.*))?", re.DOTALL)
_EXTENSION = re.compile(r"[^/]\.[0-9]?[A-Za-z][A-Za-z0-9]*$")


@dataclass(frozen=True)
class Address:
    bucket: str
    path: str

    @property
    def is_certain(self) -> bool:
        """It names objects, and says by its last character which."""
        return self.path.endswith(("/", "*"))

    @property
    def keys(self) -> str:
        """The pattern of the keys meant. A last part with no extension is taken for a folder."""
        if not self.path or self.path.endswith("/"):
            return f"{self.path}*"
        return self.path if has_wildcard(self.path[-1]) or _EXTENSION.search(self.path) else f"{self.path}/*"

    def bucket_arn(self, partition: str) -> str:
        return f"arn:{partition}:s3:::{self.bucket}"

    def arns(self, partition: str) -> tuple[str, ...]:
        bucket = self.bucket_arn(partition)
        return (f"{bucket}/{self.keys}",) if self.path else (bucket, f"{bucket}/*")


def read_address(text: str) -> Address | None:
    match = _ADDRESS.fullmatch(text)
    return Address(match[1], match[2] or "") if match else None


def _required(text: str) -> Address | None:
    address = read_address(text)
    if address is None and text.lower().startswith("s3://"):
        raise FedtuiError(f"{quoted(text)} names no bucket.", "Write s3://BUCKET or s3://BUCKET/FOLDER/.")
    return address


def resource_arns(text: str, partition: str = "aws") -> tuple[str, ...]:
    """What a policy must name to cover an address. Any other text comes back as it is."""
    address = _required(text)
    return address.arns(partition) if address else (text,)


def asked_resource(action: str, text: str, partition: str = "aws") -> tuple[str, dict[str, list[str]]]:
    """The ARN and the context that S3 checks for this action at an address. Any other text comes back as it is."""
    if (address := _required(text)) is None:
        return text, {}
    bucket = address.bucket_arn(partition)
    key = address.keys if address.path.endswith("*") else address.keys.removesuffix("*")
    if any(each.fits(bucket) and not each.fits(f"{bucket}/key") for each in catalogue.expand(action)):
        lists = action.lower() in ("s3:listbucket", "s3:listbucketversions")
        return bucket, {"s3:prefix": [key]} if lists else {}
    # A folder stands for an object in it.
    return f"{bucket}/{key}" if key == address.keys else f"{bucket}/{key}any-object", {}
