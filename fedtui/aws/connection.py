"""The one place that makes clients."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import botocore.session
from botocore.config import Config

from fedtui import __version__
from fedtui.aws.calls import Keys
from fedtui.aws.explain import PROXY_LOGIN, explain
from fedtui.aws.explain_settings import lapsed_sign_in
from fedtui.aws.prompts import UNATTENDED, Prompts
from fedtui.aws.source_keys import find_keys, role_of
from fedtui.aws.workarounds import add_scoped_credentials, look_services_up_singly
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import FALLBACK_REGION, Source
from fedtui.text import suggest

CONNECT_SECONDS = 5
READ_SECONDS = 10
_IAM_CONNECT_SECONDS = 2  # Where only STS can be reached, reading a managed policy must not hold up issuing for long.


class Connection:
    """Making one reads the AWS files and may run a credential_process, so it belongs off the console's thread."""

    def __init__(
        self, source: Source, keys: Keys | None = None, *, assume_role: bool = False, prompts: Prompts = UNATTENDED
    ) -> None:
        """With `keys`, nothing of the user's AWS set-up is used.

        Without `assume_role`, a role that the profile names is left to the request, to be assumed with its policies.
        """
        self.source = source
        self.isolated = keys is not None
        self._lock = threading.Lock()  # Clients are thread-safe; making one is not.
        self._clients: dict[str, Any] = {}
        self._session = _isolated_session() if keys else botocore.session.Session(profile=source.profile)
        with self.explaining("sts", "GetCallerIdentity"):
            if not keys and source.profile and source.profile not in (profiles := self._session.available_profiles):
                next_step = suggest(source.profile, profiles) if profiles else "Make it with aws configure."
                raise FedtuiError(f"There is no AWS profile {source.profile}.", next_step, field=Field.ISSUER)
            configured = source.region or self._session.get_config_variable("region")
            # The global endpoint's tokens fail in opt-in regions.
            self.region_assumed = configured in (None, "", "aws-global")
            self.region: str = FALLBACK_REGION if self.region_assumed else configured
            self._session.set_config_variable("region", self.region)
            self._session.set_config_variable("sts_regional_endpoints", "regional")
            add_scoped_credentials(self._session)
            look_services_up_singly(self._session)
            self.role = None if keys or assume_role else role_of(self._session, source.profile)
            self.keys = keys or self._find_keys(prompts)
            self._session.set_credentials(self.keys.access_key_id, self.keys.secret_access_key, self.keys.session_token)
            # Times stay as AWS spelled them, so that a response can be printed as the AWS CLI prints it.
            self._session.get_component("response_parser_factory").set_parser_defaults(timestamp_parser=str)

    def _find_keys(self, prompts: Prompts) -> Keys:
        profile = self.source.profile
        create = self._session.create_client

        def create_client(service: str, **given: Any) -> Any:
            return create(
                service, **given, endpoint_url=self.source.endpoint_for(service) if service == "sts" else None
            )

        # botocore makes clients of its own for a role, a web identity and SSO.
        self._session.create_client = create_client
        try:
            return find_keys(self._session, profile, prompts, create_client, below_role=self.role is not None)
        except Exception as failure:
            if lapsed := lapsed_sign_in(failure, profile or "default", self._session.full_config["profiles"]):
                raise lapsed from None
            raise
        finally:
            del self._session.create_client

    def client(self, service: str) -> Any:
        with self._lock:
            if service not in self._clients:
                config = Config(
                    connect_timeout=_IAM_CONNECT_SECONDS if service == "iam" else CONNECT_SECONDS,
                    read_timeout=READ_SECONDS,
                    retries={"mode": "standard"},
                    parameter_validation=False,  # Our own checks come first, and "Send anyway" means it.
                    user_agent_extra=f"fedtui/{__version__}",
                    proxies={} if self.isolated else None,
                )
                endpoint = self.source.endpoint_for(service)
                self._clients[service] = self._session.create_client(service, endpoint_url=endpoint, config=config)
                self._clients[service].meta.events.register("before-parse", _check_proxy)
            return self._clients[service]

    def call(self, service: str, operation: str, **parameters: Any) -> dict[str, Any]:
        with self.explaining(service, operation):
            return dict(getattr(self.client(service), botocore.xform_name(operation))(**parameters))

    def pages(self, service: str, operation: str, **parameters: Any) -> Iterator[dict[str, Any]]:
        with self.explaining(service, operation):
            yield from self.client(service).get_paginator(botocore.xform_name(operation)).paginate(**parameters)

    def endpoint(self, service: str) -> str:
        with self.explaining(service, ""):
            return str(self.client(service).meta.endpoint_url)

    @contextmanager
    def explaining(self, service: str, operation: str) -> Iterator[None]:
        try:
            yield
        except FedtuiError:
            raise
        except Exception as failure:  # noqa: BLE001 - given a reply that is not AWS's, botocore's parser raises anything.
            client = self._clients.get(service)
            endpoint, temporary = client and client.meta.endpoint_url, bool(client and self.keys.session_token)
            raise explain(failure, f"{service}:{operation}", endpoint, temporary=temporary) from None

    @property
    def ca_bundle(self) -> str | bool:
        return self._session.get_config_variable("ca_bundle") or os.environ.get("REQUESTS_CA_BUNDLE") or True


def _check_proxy(response_dict: dict[str, Any], **_: object) -> None:
    """Before the parser fails on the proxy's page."""
    if response_dict["status_code"] == 407:
        raise FedtuiError(*PROXY_LOGIN, field=Field.ISSUER)


def _isolated_session() -> Any:
    nowhere = (None, None, None, None)
    session = botocore.session.Session({"profile": nowhere})
    session.set_config_variable("config_file", os.devnull)
    session.set_config_variable("credentials_file", os.devnull)
    for setting in ("use_fips_endpoint", "use_dualstack_endpoint"):
        session.set_config_variable(setting, False)
    return session
