"""The one place that finds keys and makes clients."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import boto3
import botocore.session
from botocore.config import Config

from fedtui import __version__
from fedtui.aws.explain import explain, no_credentials, temporary_credentials
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.issuer import FALLBACK_REGION, RESOLVING, Source, holds_temporary_keys
from fedtui.text import suggest

CONNECT_SECONDS = 5
READ_SECONDS = 10
# Known before anything is fetched, which for a role could mean a prompt or a metadata service.
_TEMPORARY_SETTINGS = ("role_arn", "sso_role_name")
_TEMPORARY_METHODS = ("assume-role", "assume-role-with-web-identity", "sso", "login")


@dataclass(frozen=True)
class Keys:
    """Given outright, in place of the user's whole AWS set-up."""

    access_key_id: str
    secret_access_key: str = field(repr=False)


class Connection:
    """Making one reads the AWS files and may run a credential_process, so it belongs off the console's thread."""

    def __init__(
        self, source: Source, keys: Keys | None = None, *, long_term: bool = True, may_prompt: bool = False
    ) -> None:
        self.source = source
        self.isolated = keys is not None
        self._lock = threading.Lock()  # Clients are thread-safe; making one is not.
        self._clients: dict[str, Any] = {}
        self._core = _isolated_session(keys) if keys else botocore.session.Session(profile=source.profile)
        with self.explaining("sts", "GetCallerIdentity"):
            if source.profile and source.profile not in (profiles := self._core.available_profiles):
                what = f"There is no AWS profile {source.profile}."
                raise FedtuiError(
                    what,
                    suggest(source.profile, profiles) if profiles else "Make it with aws configure.",
                    field=Field.ISSUER,
                )
            configured = source.region or self._core.get_config_variable("region")
            # The global endpoint's tokens fail in opt-in regions.
            self.region_assumed = configured in (None, "", "aws-global")
            self.region: str = FALLBACK_REGION if self.region_assumed else configured
            self._core.set_config_variable("region", self.region)
            self._core.set_config_variable("sts_regional_endpoints", "regional")
            # Times stay as AWS spelled them, so that a response can be printed as the AWS CLI prints it.
            self._core.get_component("response_parser_factory").set_parser_defaults(timestamp_parser=str)
            self._session = boto3.Session(botocore_session=self._core)
            if not keys:
                self._find_keys(long_term, may_prompt)

    def _find_keys(self, long_term: bool, may_prompt: bool) -> None:
        profile = self.source.profile
        in_environment = not profile and bool(os.environ.get("AWS_ACCESS_KEY_ID"))
        settings = {} if in_environment else self._core.get_scoped_config()
        if long_term and in_environment and holds_temporary_keys(os.environ):
            raise temporary_credentials(None)
        if long_term and any(name in settings for name in _TEMPORARY_SETTINGS):
            raise temporary_credentials(profile or "default")
        if "mfa_serial" in settings and "role_arn" in settings and not may_prompt:
            raise FedtuiError(
                f"The profile {profile} needs an MFA code.", "Run fedtui revoke in a terminal, which can ask."
            )
        if endpoint := self.source.endpoint_url:  # botocore makes its own STS client to assume a role.
            create = self._core.create_client
            self._core.create_client = lambda service, *rest, **given: create(
                service, *rest, **({**given, "endpoint_url": endpoint} if service == "sts" else given)
            )
        resolver = self._core.get_component("credential_provider")
        for provider in (
            "iam-role",
            "container-role",
        ):  # Their credentials are temporary, and probing for them is slow.
            resolver.remove(provider)
        with _resolving(profile or "default"):
            found = self._core.get_credentials()
            if found is None:
                raise no_credentials(profile, self._core.available_profiles)
            keys = None if found.method in _TEMPORARY_METHODS else found.get_frozen_credentials()
        if long_term and (keys is None or keys.token):
            raise temporary_credentials(profile or "default")
        if keys and re.search(r"\s", keys.access_key + keys.secret_key):
            what = "The access key or the secret key holds a space or a line end."
            raise FedtuiError(what, "Remove it; a file with Windows line ends often leaves one.", field=Field.ISSUER)

    def client(self, service: str) -> Any:
        with self._lock:
            if service not in self._clients:
                config = Config(
                    connect_timeout=CONNECT_SECONDS,
                    read_timeout=READ_SECONDS,
                    retries={"mode": "standard"},
                    parameter_validation=False,  # Our own checks come first, and "Send anyway" means it.
                    user_agent_extra=f"fedtui/{__version__}",
                    proxies={} if self.isolated else None,
                )
                self._clients[service] = self._session.client(
                    service, endpoint_url=self._endpoint(service), config=config
                )
            return self._clients[service]

    def _endpoint(self, service: str) -> str | None:
        """An emulator answers for every service; a VPC endpoint for STS does not."""
        url = self.source.endpoint_url
        sts_only = url and re.search(r"(^|\.)sts(-fips)?\.", urlsplit(url).hostname or "")
        return None if sts_only and service != "sts" else url

    def call(self, service: str, operation: str, **parameters: Any) -> dict[str, Any]:
        with self.explaining(service, operation):
            return dict(getattr(self.client(service), botocore.xform_name(operation))(**parameters))

    @contextmanager
    def explaining(self, service: str, operation: str) -> Iterator[None]:
        try:
            yield
        except FedtuiError:
            raise
        except Exception as failure:  # noqa: BLE001 - given a reply that is not AWS's, botocore's parser raises anything.
            client = self._clients.get(service)
            raise explain(failure, f"{service}:{operation}", client and client.meta.endpoint_url) from None

    @property
    def ca_bundle(self) -> str | bool:
        return self._core.get_config_variable("ca_bundle") or os.environ.get("REQUESTS_CA_BUNDLE") or True


def _isolated_session(keys: Keys) -> Any:
    nowhere = (None, None, None, None)
    session = botocore.session.Session({"profile": nowhere})
    session.set_config_variable("config_file", os.devnull)
    session.set_config_variable("credentials_file", os.devnull)
    for setting in ("use_fips_endpoint", "use_dualstack_endpoint"):
        session.set_config_variable(setting, False)
    session.set_credentials(keys.access_key_id, keys.secret_access_key)
    return session


@contextmanager
def _resolving(profile: str) -> Iterator[None]:
    """Tell a credential_process, which may be fedtui again, whose keys are already being fetched."""
    before = os.environ.get(RESOLVING)
    os.environ[RESOLVING] = f"{before}\n{profile}" if before else profile
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(RESOLVING, None)
        else:
            os.environ[RESOLVING] = before
