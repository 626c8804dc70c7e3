"""Who issues: which of the user's AWS settings apply, and the identity that they turn out to be."""

import re
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

SANDBOX_MARK = "FEDTUI_SANDBOX"  # A sandbox export sets this variable to the sandbox's endpoint.
SANDBOX_FOLDER = "FEDTUI_SANDBOX_FOLDER"  # Where that sandbox's history is. Ignored without SANDBOX_MARK.
EXPORT_MARK = "FEDTUI_EXPORT"  # Every export sets this variable to KEY_ID:REGION.
SANDBOX_REGION = "us-east-1"
FALLBACK_REGION = "us-east-1"
PROFILE_VARIABLES = ("AWS_PROFILE", "AWS_DEFAULT_PROFILE")
REGION_VARIABLES = ("AWS_REGION", "AWS_DEFAULT_REGION")
# This variable lists the profiles whose keys our parent processes are fetching, one on each line.
# It shows when a credential_process leads back to itself.
RESOLVING = "FEDTUI_RESOLVING"
UNSET_KEYS = "unset AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN AWS_CREDENTIAL_EXPIRATION"

# A URL whose host name has the label sts or sts-fips, such as that of a VPC endpoint.
_STS_ONLY_URL = re.compile(r"\w+://([^/]*\.)?sts(-fips)?\.", re.IGNORECASE)
_SSO_ROLE_NAME = re.compile("AWSReservedSSO_(?P<permission_set>.+)_[0-9a-f]{16}")


@dataclass(frozen=True)
class UnusedKeys:
    """Temporary keys in the environment that are not used, because a profile takes precedence."""

    replaced_by_profile: str
    how_to_use: str  # Completes the sentence "To use them instead, …".


@dataclass(frozen=True)
class Source:
    """Where to find keys and whom to call. None leaves the choice to the standard AWS chain."""

    profile: str | None = None
    region: str | None = None
    endpoint_url: str | None = None
    notice: str = ""  # What to tell the user about this choice.
    # The services for which an environment variable sets the endpoint, in place of `endpoint_url`.
    overridden: tuple[str, ...] = ()
    unused_keys: UnusedKeys | None = None

    def endpoint_for(self, service: str) -> str | None:
        """Return the endpoint to use for a service, or None to let botocore choose."""
        if service in self.overridden:
            return None
        # An emulator answers for every service, but a VPC endpoint for STS does not.
        if service != "sts" and is_sts_only(self.endpoint_url or ""):
            return None
        return self.endpoint_url


@dataclass(frozen=True)
class ProfileRole:
    """The role that an AWS profile names, and the profile's settings for assuming it."""

    arn: str
    external_id: str = ""
    serial_number: str = ""
    seconds: int | None = None


@dataclass(frozen=True)
class Issuer:
    """The identity whose keys sign the call. For a profile that names a role, it is the role's source."""

    arn: str
    account: str
    region: str
    profile: str | None = None
    region_assumed: bool = False  # No setting gave a region, so a fallback is used.
    skew: timedelta = timedelta()  # AWS's clock minus this computer's.
    is_temporary: bool = False
    expires_at: datetime | None = None  # Temporary keys do not always state an expiry.
    role: ProfileRole | None = None
    user_id: str = ""

    @property
    def partition(self) -> str:
        return self.arn.split(":")[1]

    @property
    def principal(self) -> str:
        """The last part of the ARN, such as user/path/name, assumed-role/role/session, or root."""
        return self.arn.split(":", 5)[5]

    @property
    def is_root(self) -> bool:
        return self.principal == "root"

    @property
    def is_role_session(self) -> bool:
        return self.principal.startswith("assumed-role/")

    @property
    def user_name(self) -> str:
        """The name of the user or the role. For an SSO role, it is the name of the permission set."""
        parts = self.principal.split("/")
        name = parts[1] if self.is_role_session else parts[-1]
        sso_role = _SSO_ROLE_NAME.fullmatch(name)
        return sso_role["permission_set"] if sso_role else name

    def is_same_as(self, other: "Issuer") -> bool:
        """Check whether both are the same user or role, and have the same role left to assume.

        A role session's name does not count: aws-vault, granted and EKS choose a new one each time.
        """
        own_role = self.role.arn if self.role else None
        other_role = other.role.arn if other.role else None
        return self._arn_without_session == other._arn_without_session and own_role == other_role

    @property
    def _arn_without_session(self) -> str:
        return self.arn.rpartition("/")[0] if self.is_role_session else self.arn

    def federated_arn(self, name: str) -> str:
        """Return the ARN of the federated user that this issuer would create with that name."""
        return f"arn:{self.partition}:sts::{self.account}:federated-user/{name}"


def is_sts_only(url: str) -> bool:
    """Check whether an endpoint's host name shows that it answers only for STS."""
    return bool(_STS_ONLY_URL.match(url))


def choose_source(flags: Source, environ: Mapping[str, str], configured: Source) -> Source:
    """Combine the flags, the environment and fedtui's config file, in that order of precedence.

    There is one exception. Temporary keys in the environment may be an earlier export, so a profile that
    is named anywhere takes precedence over them.
    """
    source = _choose_profile(flags.profile, environ, configured.profile)
    region = flags.region or _first_set(environ, REGION_VARIABLES) or configured.region
    if flags.endpoint_url or environ.get("AWS_IGNORE_CONFIGURED_ENDPOINT_URLS", "").lower() == "true":
        return replace(source, region=region, endpoint_url=flags.endpoint_url or configured.endpoint_url)
    # botocore reads these variables itself.
    endpoint_url = None if environ.get("AWS_ENDPOINT_URL") else configured.endpoint_url
    overridden = [service for service in ("sts", "iam") if environ.get(f"AWS_ENDPOINT_URL_{service.upper()}")]
    return replace(source, region=region, endpoint_url=endpoint_url, overridden=tuple(overridden))


def _choose_profile(flag: str | None, environ: Mapping[str, str], configured: str | None) -> Source:
    """Return a source with the profile to use, and a notice if that replaces the environment's keys."""
    if flag:
        return Source(flag)
    named = _first_set(environ, PROFILE_VARIABLES) or configured
    if not environ.get("AWS_ACCESS_KEY_ID"):
        return Source(named)
    if not named or not has_temporary_keys(environ):
        return Source()
    notice = (
        f"The environment contains temporary credentials, perhaps an earlier export. Using profile {named} instead."
    )
    return Source(named, notice=notice, unused_keys=UnusedKeys(named, _how_to_unset_profile(environ, configured)))


def _how_to_unset_profile(environ: Mapping[str, str], configured: str | None) -> str:
    edit_config = "remove the profile setting from fedtui's config file"
    variables = [name for name in PROFILE_VARIABLES if environ.get(name)]
    if not variables:
        return f"{edit_config}."
    unset = f"run: unset {' '.join(variables)}"
    return f"{edit_config}, and {unset}" if configured else unset


def has_temporary_keys(environ: Mapping[str, str]) -> bool:
    """Check whether the environment contains an access key with a session token."""
    token = _first_set(environ, ("AWS_SESSION_TOKEN", "AWS_SECURITY_TOKEN"))
    return bool(environ.get("AWS_ACCESS_KEY_ID") and token)


def has_usable_temporary_keys(environ: Mapping[str, str], now: datetime) -> bool:
    """Check whether the environment's temporary keys could issue: not our own export, and not expired."""
    if not has_temporary_keys(environ) or environ["AWS_ACCESS_KEY_ID"] == exported_key(environ):
        return False
    expiry = _first_set(environ, ("AWS_CREDENTIAL_EXPIRATION", "AWS_SESSION_EXPIRATION"))
    try:
        return expiry is None or datetime.fromisoformat(expiry).astimezone() > now
    except (ValueError, OverflowError):
        return True  # Only AWS can tell.


def exported_key(environ: Mapping[str, str]) -> str:
    """Return the access key id that fedtui last exported to this environment, or "" if there was none."""
    key_id, _, _region = environ.get(EXPORT_MARK, "").rpartition(":")
    return key_id


def drop_leftovers(environ: MutableMapping[str, str]) -> None:
    """Remove the variables that would mislead botocore, such as those left by our own exports."""
    _drop_empty_variables(environ)
    _drop_exported_region(environ)
    if not has_temporary_keys(environ):
        environ.pop("AWS_CREDENTIAL_EXPIRATION", None)
    _drop_sandbox_endpoint(environ)


def _drop_empty_variables(environ: MutableMapping[str, str]) -> None:
    for name, value in list(environ.items()):
        # For the AWS CLI, an empty AWS_PAGER means no pager.
        if name.startswith("AWS_") and not value and name != "AWS_PAGER":
            del environ[name]


def _drop_exported_region(environ: MutableMapping[str, str]) -> None:
    """Remove the region that our export set, unless other keys have replaced that export."""
    key_id, _, region = environ.get(EXPORT_MARK, "").rpartition(":")
    if key_id and environ.get("AWS_ACCESS_KEY_ID", key_id) == key_id:
        _drop_region(environ, region)


def is_sandbox_shell(environ: Mapping[str, str]) -> bool:
    """Check whether the variables are those of a shell into which a sandbox's credentials were exported."""
    endpoint = environ.get(SANDBOX_MARK)
    return bool(endpoint) and environ.get("AWS_ENDPOINT_URL") == endpoint


def _drop_sandbox_endpoint(environ: MutableMapping[str, str]) -> None:
    if is_sandbox_shell(environ):
        del environ["AWS_ENDPOINT_URL"]
        _drop_region(environ, SANDBOX_REGION)
    environ.pop(SANDBOX_MARK, None)


def _drop_region(environ: MutableMapping[str, str], region: str) -> None:
    for name in REGION_VARIABLES:
        if environ.get(name) == region:
            del environ[name]


def _first_set(environ: Mapping[str, str], names: tuple[str, ...]) -> str | None:
    """Return the value of the first of these variables that is not empty."""
    return next((environ[name] for name in names if environ.get(name)), None)
