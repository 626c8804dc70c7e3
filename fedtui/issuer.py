"""Who issues: which of the user's AWS settings apply, and the identity that they turn out to be."""

from collections.abc import Mapping, MutableMapping
from datetime import timedelta
from typing import NamedTuple

SANDBOX_MARK = "FEDTUI_SANDBOX"
SANDBOX_REGION = "us-east-1"
FALLBACK_REGION = "us-east-1"
PROFILE_VARIABLES = ("AWS_PROFILE", "AWS_DEFAULT_PROFILE")
REGION_VARIABLES = ("AWS_REGION", "AWS_DEFAULT_REGION")
# The profiles whose keys are being fetched up the process tree, one a line: how a credential_process loop is seen.
RESOLVING = "FEDTUI_RESOLVING"


class Source(NamedTuple):
    """Where to find keys and whom to call. None leaves the choice to the standard AWS chain."""

    profile: str | None = None
    region: str | None = None
    endpoint_url: str | None = None
    notice: str = ""


class Issuer(NamedTuple):
    arn: str
    account: str
    region: str
    profile: str | None = None
    region_assumed: bool = False
    skew: timedelta = timedelta()  # AWS's clock minus this computer's.

    @property
    def partition(self) -> str:
        return self.arn.split(":")[1]

    @property
    def principal(self) -> str:
        """Such as user/path/name, or root."""
        return self.arn.split(":", 5)[5]

    @property
    def is_root(self) -> bool:
        return self.principal == "root"

    @property
    def user_name(self) -> str:
        return self.principal.rpartition("/")[2]

    def federated_arn(self, name: str) -> str:
        return f"arn:{self.partition}:sts::{self.account}:federated-user/{name}"


def choose_source(flags: Source, environ: Mapping[str, str], configured: Source) -> Source:
    """A flag beats the environment, which beats the config file; but an earlier export gives way to any profile."""
    named = _first(environ, PROFILE_VARIABLES) or configured.profile
    profile, notice = flags.profile, ""
    if not profile and not environ.get("AWS_ACCESS_KEY_ID"):
        profile = named
    elif not profile and named and holds_temporary_keys(environ):
        profile = named
        notice = f"The environment holds temporary credentials, which cannot issue. Using profile {named} instead."
    # botocore reads the endpoint variables itself, service by service.
    endpoint_in_environment = _first(environ, ("AWS_ENDPOINT_URL_STS", "AWS_ENDPOINT_URL"))
    return Source(
        profile=profile,
        region=flags.region or _first(environ, REGION_VARIABLES) or configured.region,
        endpoint_url=flags.endpoint_url or (None if endpoint_in_environment else configured.endpoint_url),
        notice=notice,
    )


def holds_temporary_keys(environ: Mapping[str, str]) -> bool:
    return bool(environ.get("AWS_ACCESS_KEY_ID") and _first(environ, ("AWS_SESSION_TOKEN", "AWS_SECURITY_TOKEN")))


def drop_leftovers(environ: MutableMapping[str, str]) -> None:
    """Remove what would mislead botocore: an empty profile name, an expiry without its token, a sandbox's endpoint."""
    for name in PROFILE_VARIABLES:
        if environ.get(name) == "":
            del environ[name]
    if not holds_temporary_keys(environ):
        environ.pop("AWS_CREDENTIAL_EXPIRATION", None)
    endpoint = environ.pop(SANDBOX_MARK, None)
    if endpoint and environ.get("AWS_ENDPOINT_URL") == endpoint:
        del environ["AWS_ENDPOINT_URL"]
        for name in REGION_VARIABLES:
            if environ.get(name) == SANDBOX_REGION:
                del environ[name]


def _first(environ: Mapping[str, str], names: tuple[str, ...]) -> str | None:
    return next((environ[name] for name in names if environ.get(name)), None)
