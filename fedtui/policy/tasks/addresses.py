"""Reading a resource from whatever people have at hand: an ARN, a URL or an image's URI."""

import re
from dataclasses import dataclass
from urllib.parse import parse_qs, unquote_plus

from fedtui.errors import FedtuiError
from fedtui.policy import s3
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.resources import REGION, Resource, resource_from_arn
from fedtui.policy.template_syntax import TEMPLATE_VARIABLE
from fedtui.text import quoted

_PARTITION_BY_REGION_PREFIX = {
    "us-gov-": "aws-us-gov",
    "cn-": "aws-cn",
    "eusc-": "aws-eusc",
    "us-iso-": "aws-iso",
    "us-isob-": "aws-iso-b",
    "eu-isoe-": "aws-iso-e",
    "us-isof-": "aws-iso-f",
}

# Pieces of the patterns below. A region or an account can also be a {{variable}}.
_VARIABLE = TEMPLATE_VARIABLE.pattern
_REGION = rf"(?P<region>{REGION.pattern}|{_VARIABLE})"
_ACCOUNT = rf"(?P<account>[0-9]{{12}}|{_VARIABLE})"
_DOMAIN = r"(?:amazonaws\.(?:com|com\.cn|eu)|api\.aws|on\.aws)"
_S3_HOST = rf"s3(?:-fips|-accelerate)?(?:\.dualstack)?(?:[.-]{_REGION})?\.{_DOMAIN}"
_QUERY = r"(?:\?(?P<query>[^#]*))?(?:#.*)?"  # Never show it: in a presigned URL, it is a secret.
_S3_KEY = rf"(?:/(?P<key>[^?#]*))?{_QUERY}"
_QUEUE_PATH = rf"/{_ACCOUNT}/(?P<name>[^/]+)/?"

_S3_URLS = (
    re.compile(rf"https?://(?P<bucket>[^/]+)\.{_S3_HOST}{_S3_KEY}"),
    re.compile(rf"https?://{_S3_HOST}/(?P<bucket>[^/?#]+){_S3_KEY}"),
)
_S3_CONSOLE_URL = re.compile(
    r"https://(?:[\w.-]+\.)?console\.(?:aws\.amazon\.com|amazonaws-us-gov\.com|amazonaws\.cn)"
    rf"/s3/(?P<page>buckets|object)/(?P<bucket>[^/?#]+)/?{_QUERY}"
)
_QUEUE_URLS = (
    re.compile(rf"https?://(?:[\w-]+\.)?sqs(?:-fips)?\.{_REGION}\.(?:vpce\.)?{_DOMAIN}{_QUEUE_PATH}"),
    re.compile(rf"https?://{_REGION}\.queue\.{_DOMAIN}{_QUEUE_PATH}"),
)
_OLD_US_EAST_1_QUEUE_URL = re.compile(rf"https?://queue\.amazonaws\.com{_QUEUE_PATH}")
_EMULATOR_QUEUE_URL = re.compile(rf"https?://(?:localhost|127\.0\.0\.1)(?::[0-9]+)?{_QUEUE_PATH}")
_IMAGE_URI = re.compile(
    rf"(?:https://)?{_ACCOUNT}\.dkr[.-]ecr(?:-fips)?\.{_REGION}\.{_DOMAIN}"
    r"/(?P<name>[^:@]+)(?::[^:@/\s]+)?(?:@[^@/\s]+)?"  # A tag, a digest or both can follow the repository.
)
_ADDRESS_START = rf"arn:|(?i:s3)://|https?://|(?:[0-9]{{12}}|{_VARIABLE})\.dkr[.-]"
_BETWEEN_ADDRESSES = re.compile(rf"[\r\n]|[\s,]+(?={_ADDRESS_START})")
_IN_QUOTES = re.compile(r"""(?P<quote>["'])(?P<inside>[^"']+)(?P=quote),?""")
_ADDRESS_MARK = re.compile(r"\barn:|://|\.dkr[.-]|\.amazonaws\.")

_ACCEPTED_FORMS = (
    "Use the resource's ARN, an s3:// address, an S3 or SQS URL, or an ECR image's URI. "
    "The ARN is on the resource's page in the AWS web console."
)


@dataclass(frozen=True)
class Location:
    """The issuer's partition, region and account, for an address or a name that does not state them."""

    partition: str = "aws"
    region: str = ""
    account: str = ""


def partition_of(region: str, default: str = "aws") -> str:
    """Return the partition that a region is in, or `default` if the text is not a region."""
    if not REGION.fullmatch(region):
        return default
    for prefix, partition in _PARTITION_BY_REGION_PREFIX.items():
        if region.startswith(prefix):
            return partition
    return "aws"


def read_resource(text: str, location: Location) -> Resource:
    """Return the resource that an ARN or an address names. Raise if there is no task for it."""
    text = text.strip()
    if _BETWEEN_ADDRESSES.search(text):
        raise FedtuiError("This text looks like several resources.", "Write one resource for each task, on one line.")
    if text.startswith("arn:"):
        return resource_from_arn(text)
    arn = _s3_arn(text, location) or _queue_arn(text, location) or _repository_arn(text, location)
    if arn:
        return resource_from_arn(arn)
    if TEMPLATE_VARIABLE.fullmatch(text):
        raise FedtuiError(
            f"fedtui cannot tell the kind of resource from the variable {quoted(text)}.",
            "Make only a part of the address a variable, as in s3://{{bucket}}/{{folder}}/.",
        )
    without_query = text.partition("?")[0]
    raise FedtuiError(f"fedtui cannot tell which resource {quoted(without_query)} is.", _ACCEPTED_FORMS)


def is_address(text: str) -> bool:
    """Check whether text is meant as an ARN, a URL or an image's URI, even if it has a mistake."""
    return _ADDRESS_MARK.search(text.strip()) is not None


def split_addresses(text: str) -> list[str]:
    """Split text at line ends, and wherever another address starts. An S3 key keeps its spaces and commas.

    An address that was copied from JSON or a script loses the quotes around it.
    """
    addresses = []
    for part in _BETWEEN_ADDRESSES.split(text):
        address = part.strip()
        in_quotes = _IN_QUOTES.fullmatch(address)
        if address:
            addresses.append(in_quotes["inside"] if in_quotes else address)
    return addresses


def read_all_meanings(text: str, location: Location) -> list[Resource]:
    """Return what `read_resource` does, followed by the other meaning of an S3 path that has two.

    Without a slash at its end, s3://reports/audit can be a folder or an object.
    """
    likely = read_resource(text, location)
    address = s3.read_address(text.strip())
    if address is None or address.is_unambiguous or not address.path:
        return [likely]
    if likely.kind is resources.S3_FOLDER:
        return [likely, resource_from_arn(likely.arn.removesuffix("/"))]
    return [likely, resource_from_arn(f"{likely.arn}/")]


def _s3_arn(text: str, location: Location) -> str | None:
    """Return the ARN for an s3:// address, or for the URL of a bucket, a folder or an object."""
    if text.lower().startswith("s3://"):
        return s3.resource_arns(text, location.partition)[0]
    for pattern in _S3_URLS:
        url = pattern.fullmatch(text)
        if url:
            partition = partition_of(url["region"] or "", location.partition)
            # A URL is exact: without a slash at its end, it is the address of one object.
            key = unquote_plus(url["key"] or "") or _prefix_in(url)
            return f"arn:{partition}:s3:::{url['bucket']}/{key}"
    console_url = _S3_CONSOLE_URL.fullmatch(text)
    if console_url is None:
        return None
    prefix = _prefix_in(console_url)
    if console_url["page"] == "object" and not prefix:
        raise FedtuiError(
            "This is the address of an object's page, but the object's name is missing from it.",
            "Copy the whole address. In a shell, put it in quotes, because & ends a command.",
        )
    return f"arn:{location.partition}:s3:::{console_url['bucket']}/{prefix}"


def _prefix_in(url: re.Match[str]) -> str:
    """Return the prefix in a URL's query, or "". A folder's ends with a slash, and an object's is its key."""
    return parse_qs(url["query"] or "").get("prefix", [""])[0]


def _queue_arn(text: str, location: Location) -> str | None:
    """Return the ARN for a queue's URL."""
    for pattern in _QUEUE_URLS:
        url = pattern.fullmatch(text)
        if url:
            return _arn("sqs", url["region"], url["account"], url["name"], location)
    url = _OLD_US_EAST_1_QUEUE_URL.fullmatch(text)
    if url:
        return _arn("sqs", "us-east-1", url["account"], url["name"], location)
    url = _EMULATOR_QUEUE_URL.fullmatch(text)
    if url and location.region:
        return _arn("sqs", location.region, url["account"], url["name"], location)
    return None


def _repository_arn(text: str, location: Location) -> str | None:
    """Return the ARN of the repository that an image's URI is in."""
    uri = _IMAGE_URI.fullmatch(text)
    if uri is None:
        return None
    return _arn("ecr", uri["region"], uri["account"], f"repository/{uri['name']}", location)


def _arn(service: str, region: str, account: str, path: str, location: Location) -> str:
    return f"arn:{partition_of(region, location.partition)}:{service}:{region}:{account}:{path}"
