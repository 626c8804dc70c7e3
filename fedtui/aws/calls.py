"""What the rest of fedtui needs from a connection. This does not import boto3, which is slow to load."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from fedtui.aws.prompts import Prompts
from fedtui.request.issuer import ProfileRole, Source


@dataclass(frozen=True)
class Keys:
    """The keys that sign calls to AWS. Only temporary keys have a session token."""

    access_key_id: str
    secret_access_key: str = field(repr=False)
    session_token: str | None = field(default=None, repr=False)
    expires_at: datetime | None = None


class AwsConnection(Protocol):
    """One set of keys and one region, with which to call AWS. Every failure is a FedtuiError."""

    source: Source
    region: str
    region_assumed: bool  # No setting gave a region, so a fallback is used.
    isolated: bool  # None of the user's AWS settings are used, as in the sandbox.
    keys: Keys
    role: ProfileRole | None  # The role that the profile names, if these are the keys of its source.

    @property
    def ca_bundle(self) -> str | bool:
        """The file of trusted certificates, or True for the default ones."""

    def assume_profile_role(self, prompts: Prompts) -> "AwsConnection":
        """Assume `role` with these keys and no session policy, and return a connection as that role."""

    def endpoint(self, service: str) -> str:
        """Return the URL to which a service's calls go."""

    def endpoint_variables(self) -> dict[str, str]:
        """Return the environment variables with which another program calls the same AWS."""

    def call(self, service: str, operation: str, **parameters: Any) -> dict[str, Any]:
        """Call an operation by AWS's name for it, such as GetCallerIdentity, and return the response."""

    def pages(self, service: str, operation: str, **parameters: Any) -> Iterator[dict[str, Any]]:
        """Call an operation that lists things, and yield each page of its response."""

    def explaining(self, service: str, operation: str) -> AbstractContextManager[None]:
        """Turn anything raised inside into a FedtuiError. Use it to read a response that may be malformed."""
