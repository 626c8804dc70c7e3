"""What the rest of fedtui needs of a connection. Importing this does not import botocore, which is slow to load."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from fedtui.request.issuer import ProfileRole, Source


@dataclass(frozen=True)
class Keys:
    access_key_id: str
    secret_access_key: str = field(repr=False)
    session_token: str | None = field(default=None, repr=False)
    expires_at: datetime | None = None


class AwsConnection(Protocol):
    source: Source
    region: str
    region_assumed: bool
    isolated: bool
    keys: Keys
    role: ProfileRole | None  # The role that the profile names, if these are the keys of its source.

    @property
    def ca_bundle(self) -> str | bool: ...

    def endpoint(self, service: str) -> str: ...

    def call(self, service: str, operation: str, **parameters: Any) -> dict[str, Any]: ...

    def pages(self, service: str, operation: str, **parameters: Any) -> Iterator[dict[str, Any]]: ...

    def explaining(self, service: str, operation: str) -> AbstractContextManager[None]:
        """Whatever is raised inside becomes a FedtuiError: a reply of the wrong shape is not AWS's."""
