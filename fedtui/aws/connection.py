"""A connection to AWS: one set of keys, one region, and boto3 clients that use them."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import boto3
import botocore

from fedtui.aws.calls import Keys
from fedtui.aws.endpoints import endpoint_variables
from fedtui.aws.explain import explain, with_mfa_advice
from fedtui.aws.explain_settings import with_unused_keys_advice
from fedtui.aws.prompts import UNATTENDED, Prompts
from fedtui.aws.region import configured_region, fallback_region
from fedtui.aws.role_chain import role_of, starting_profile
from fedtui.aws.session import LimitedSession, server_of
from fedtui.aws.source_keys import KeyFinder
from fedtui.errors import FedtuiError
from fedtui.request.issuer import ProfileRole, Source


class Connection:
    """The implementation of `AwsConnection`.

    Making one reads the AWS files and may run a program or call AWS, so the console does it in a thread.
    """

    def __init__(
        self,
        source: Source,
        keys: Keys | None = None,
        *,
        assume_role: bool = False,
        source_keys: Keys | None = None,
        prompts: Prompts = UNATTENDED,
    ) -> None:
        """Find the keys and the region. Given `keys`, none of the user's AWS settings are used.

        If the profile names a role, it is assumed only with `assume_role`. Otherwise the keys are those of
        the role's source, so that the request can assume the role with its own session policies.
        `source_keys` are the keys of the role's source, if they have been fetched already.
        """
        self.source = source
        self.isolated = keys is not None
        self.role: ProfileRole | None = None
        self._lock = threading.Lock()  # Clients are thread-safe, but making one is not.
        self._clients: dict[str, Any] = {}
        try:
            with self.explaining("sts", "GetCallerIdentity"):
                self._session = LimitedSession(source, isolated=self.isolated)
                self._choose_region()
                self.keys = keys or self._find_keys(assume_role, source_keys, prompts)
                self._boto3 = self._make_boto3_session()
        except FedtuiError as problem:
            raise with_unused_keys_advice(problem, source) from None

    def _find_keys(self, assume_role: bool, source_keys: Keys | None, prompts: Prompts) -> Keys:
        """Return the keys that the user's AWS settings give, and note any role that is left to assume."""
        profile = self.source.profile
        if not assume_role:
            self.role = role_of(starting_profile(profile), self._session.full_config["profiles"])
        return KeyFinder(self._session, prompts).find(profile, assume_role=assume_role, source_keys=source_keys)

    def assume_profile_role(self, prompts: Prompts) -> "Connection":
        return Connection(self.source, assume_role=True, source_keys=self.keys, prompts=prompts)

    def _make_boto3_session(self) -> boto3.Session:
        # Times stay as AWS wrote them, so that a response can be printed as the AWS CLI prints it.
        parsers = self._session.get_component("response_parser_factory")
        parsers.set_parser_defaults(timestamp_parser=str)
        return boto3.Session(
            aws_access_key_id=self.keys.access_key_id,
            aws_secret_access_key=self.keys.secret_access_key,
            aws_session_token=self.keys.session_token,
            botocore_session=self._session,
        )

    def _choose_region(self) -> None:
        profile = starting_profile(self.source.profile)
        region = configured_region(self._session, self.source.region, profile)
        self.region_assumed = region is None
        self.region = region or fallback_region(self._session, profile)
        self._session.set_config_variable("region", self.region)

    def client(self, service: str) -> Any:
        with self._lock:
            if service not in self._clients:
                endpoint = self.source.endpoint_for(service)
                self._clients[service] = self._boto3.client(service, endpoint_url=endpoint)
            return self._clients[service]

    def call(self, service: str, operation: str, **parameters: Any) -> dict[str, Any]:
        with self.explaining(service, operation, has_mfa_code="TokenCode" in parameters):
            method = getattr(self.client(service), botocore.xform_name(operation))
            return dict(method(**parameters))

    def pages(self, service: str, operation: str, **parameters: Any) -> Iterator[dict[str, Any]]:
        with self.explaining(service, operation):
            paginator = self.client(service).get_paginator(botocore.xform_name(operation))
            yield from paginator.paginate(**parameters)

    def endpoint(self, service: str) -> str:
        with self.explaining(service, ""):
            return str(self.client(service).meta.endpoint_url)

    @contextmanager
    def explaining(self, service: str, operation: str, *, has_mfa_code: bool = False) -> Iterator[None]:
        """Turn anything that is raised inside into a FedtuiError with a cause and a next step."""
        try:
            yield
        except FedtuiError:
            raise
        except Exception as failure:  # noqa: BLE001 - a reply that is not AWS's can raise anything.
            problem = self._explain(failure, service, operation)
            raise (with_mfa_advice(problem) if has_mfa_code else problem) from None

    def _explain(self, failure: Exception, service: str, operation: str) -> FedtuiError:
        action = f"{service}:{operation}"
        if service not in self._clients:
            return explain(failure, action, endpoint=None)
        endpoint = server_of(self._clients[service].meta.endpoint_url)
        return explain(failure, action, endpoint, temporary=bool(self.keys.session_token))

    def endpoint_variables(self) -> dict[str, str]:
        return endpoint_variables(self.source, self._session)

    @property
    def ca_bundle(self) -> str | bool:
        configured: str | None = self._session.get_config_variable("ca_bundle")
        return configured or os.environ.get("REQUESTS_CA_BUNDLE") or True
