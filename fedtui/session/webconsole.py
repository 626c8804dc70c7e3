"""Build the addresses that are needed to sign in to the AWS web console."""

import re
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.text import quoted

LINK_NOTE = "The link lasts 15 minutes. Anyone who has it can sign in, so treat it as a secret."
NOT_IN_SANDBOX = ("The sandbox has no web console, so nothing was sent.", "Signing in needs a real AWS account.")


@dataclass(frozen=True)
class _Site:
    domain: str
    main_region: str | None  # The region whose host names have no region prefix.


_SITES_BY_PARTITION = {
    "aws": _Site("aws.amazon.com", "us-east-1"),
    "aws-us-gov": _Site("amazonaws-us-gov.com", "us-gov-west-1"),
    "aws-cn": _Site("amazonaws.cn", "cn-north-1"),
    "aws-eusc": _Site("amazonaws-eusc.eu", None),
}


def check_service(service: str) -> None:
    """Raise an error unless the name of a service's console is safe to put in an address."""
    if not re.fullmatch("[A-Za-z0-9-]*", service):
        raise FedtuiError(
            f"{quoted(service)} is not the name of a service in the AWS web console.",
            "Use the name in the web console's address, such as s3.",
        )


def addresses(partition: str, region: str, service: str) -> tuple[str, str]:
    """Return the federation endpoint, and the page to open after signing in."""
    check_service(service)
    site = _SITES_BY_PARTITION.get(partition)
    if site is None:
        raise FedtuiError(
            f"fedtui does not know the address of the AWS web console for partition {partition}.",
            "Use the credentials from a shell.",
        )
    prefix = "" if region == site.main_region else f"{region}."
    endpoint = f"https://{prefix}signin.{site.domain}/federation"
    page = f"https://{prefix}console.{site.domain}/{service.lower() or 'console'}/home?region={region}"
    return endpoint, page
