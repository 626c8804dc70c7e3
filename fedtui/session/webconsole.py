"""The addresses of the AWS web console."""

import re

from fedtui.errors import FedtuiError
from fedtui.text import quoted

LINK_NOTE = "The link lasts 15 minutes, and signs in whoever has it: treat it as a secret."
NOT_IN_SANDBOX = ("The sandbox has no web console, so nothing was sent.", "Sign-in needs real AWS.")

# Each partition's domain, and the region whose hosts have no prefix.
_DOMAINS = {
    "aws": ("aws.amazon.com", "us-east-1"),
    "aws-us-gov": ("amazonaws-us-gov.com", "us-gov-west-1"),
    "aws-cn": ("amazonaws.cn", "cn-north-1"),
    "aws-eusc": ("amazonaws-eusc.eu", None),
}


def check_service(service: str) -> None:
    if not re.fullmatch("[A-Za-z0-9-]*", service):
        raise FedtuiError(f"{quoted(service)} is not a console's name.", "Give the word in its address, such as s3.")


def addresses(partition: str, region: str, service: str) -> tuple[str, str]:
    """The federation endpoint, and the page to land on."""
    check_service(service)
    if partition not in _DOMAINS:
        raise FedtuiError(
            f"fedtui knows no web console for partition {partition}.", "Use the credentials from a shell."
        )
    domain, home = _DOMAINS[partition]
    prefix = "" if region == home else f"{region}."
    page = f"https://{prefix}console.{domain}/{service.lower() or 'console'}/home?region={region}"
    return f"https://{prefix}signin.{domain}/federation", page
