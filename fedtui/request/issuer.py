"""Who issues: which of the user's AWS settings apply, and the identity that they turn out to be."""

import re
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass
from datetime import datetime, timedelta

SANDBOX_MARK = "FEDTUI_SANDBOX"
EXPORT_MARK = "FEDTUI_EXPORT"  # KEY_ID:REGION of the export that a shell holds.
SANDBOX_REGION = "us-east-1"
FALLBACK_REGION = "us-east-1"
PROFILE_VARIABLES = ("AWS_PROFILE", "AWS_DEFAULT_PROFILE")
REGION_VARIABLES = ("AWS_REGION", "AWS_DEFAULT_REGION")
# The profiles whose keys are being fetched up the process tree, one a line: how a credential_process loop is seen.
RESOLVING = "FEDTUI_RESOLVING"
UNSET_KEYS = "unset AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN AWS_CREDENTIAL_EXPIRATION"


@dataclass(frozen=True)
class Source:
    """Where to find keys and whom to call. None leaves the choice to the standard AWS chain."""

    profile: str | None = None
    region: str | None = None
    endpoint_url: str | None = None
    notice: str = ""
    # Services for which the environment names an endpoint that beats `endpoint_url`. botocore reads those itself.
    overridden: tuple[str, ...] = ()

    def endpoint_for(self, service: str) -> str | None:
        """An emulator answers for every service; a VPC endpoint for STS does not."""
        sts_only = re.match(r"\w+://([^/]*\.)?sts(-fips)?\.", self.endpoint_url or "")
        return None if service in self.overridden or (sts_only and service != "sts") else self.endpoint_url


@dataclass(frozen=True)
class ProfileRole:
    """The role that an AWS profile names, with how it says to assume it."""

    arn: str
    external_id: str = ""
    serial_number: str = ""
    seconds: int | None = None


@dataclass(frozen=True)
class Issuer:
    """Whose keys sign the call. For a profile that names a role, that is the role's source."""

    arn: str
    account: str
    region: str
    profile: str | None = None
    region_assumed: bool = False
    skew: timedelta = timedelta()  # AWS's clock minus this computer's.
    is_temporary: bool = False
    expires_at: datetime | None = None  # Where temporary keys say.
    role: ProfileRole | None = None
    user_id: str = ""

    @property
    def partition(self) -> str:
        return self.arn.split(":")[1]

    @property
    def principal(self) -> str:
        """Such as user/path/name, assumed-role/role/session, or root."""
        return self.arn.split(":", 5)[5]

    @property
    def is_root(self) -> bool:
        return self.principal == "root"

    @property
    def is_role_session(self) -> bool:
        return self.principal.startswith("assumed-role/")

    @property
    def user_name(self) -> str:
        """For a role's session, the role's: an SSO role's less its prefix and suffix."""
        name = self.principal.split("/")[1 if self.is_role_session else -1]
        return re.sub(r"^AWSReservedSSO_(.+)_[0-9a-f]{16}$", r"\1", name)

    def is_same_as(self, other: "Issuer") -> bool:
        """botocore names each session of a role after the time, unless a profile names it."""
        one, two = (re.sub(r"/botocore-session-[0-9]+$", "", each.arn) for each in (self, other))
        return one == two and self.role == other.role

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
        notice = (
            f"The environment holds temporary credentials, perhaps an earlier export. Using profile {named} instead."
        )
    ignored = flags.endpoint_url or environ.get("AWS_IGNORE_CONFIGURED_ENDPOINT_URLS", "").lower() == "true"
    variables = {} if ignored else environ
    return Source(
        profile=profile,
        region=flags.region or _first(environ, REGION_VARIABLES) or configured.region,
        endpoint_url=flags.endpoint_url or (None if variables.get("AWS_ENDPOINT_URL") else configured.endpoint_url),
        notice=notice,
        overridden=tuple(each for each in ("sts", "iam") if variables.get(f"AWS_ENDPOINT_URL_{each.upper()}")),
    )


def holds_temporary_keys(environ: Mapping[str, str]) -> bool:
    return bool(environ.get("AWS_ACCESS_KEY_ID") and _first(environ, ("AWS_SESSION_TOKEN", "AWS_SECURITY_TOKEN")))


def exported_key(environ: Mapping[str, str]) -> str:
    """The access key id of the export of ours that this environment holds, or held."""
    return environ.get(EXPORT_MARK, "").rpartition(":")[0]


def drop_leftovers(environ: MutableMapping[str, str]) -> None:
    """Remove what would mislead botocore: empty variables, an expiry without its token, and what our exports set."""
    for name, value in list(environ.items()):
        if name.startswith("AWS_") and not value and name != "AWS_PAGER":  # For the AWS CLI, that means no pager.
            del environ[name]
    if (key := exported_key(environ)) and environ.get("AWS_ACCESS_KEY_ID", key) == key:
        _drop_region(environ, environ[EXPORT_MARK].rpartition(":")[2])
    if not holds_temporary_keys(environ):
        environ.pop("AWS_CREDENTIAL_EXPIRATION", None)
    endpoint = environ.pop(SANDBOX_MARK, None)
    if endpoint and environ.get("AWS_ENDPOINT_URL") == endpoint:
        del environ["AWS_ENDPOINT_URL"]
        _drop_region(environ, SANDBOX_REGION)


def _drop_region(environ: MutableMapping[str, str], region: str) -> None:
    for name in REGION_VARIABLES:
        if environ.get(name) == region:
            del environ[name]


def _first(environ: Mapping[str, str], names: tuple[str, ...]) -> str | None:
    return next((environ[name] for name in names if environ.get(name)), None)
