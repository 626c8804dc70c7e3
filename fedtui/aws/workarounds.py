"""Every use of botocore's private parts, and what it lacks or wastes. Each has a test that watches it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import botocore
from botocore.exceptions import DataNotFoundError

MODELS = Path(__file__).with_name("models")
_FIRST_WITH_SCOPED_CREDENTIALS = (1, 44, 7)


def expiry_of(credentials: Any) -> datetime | None:
    """botocore has no public way to ask."""
    expiry: datetime | None = getattr(credentials, "_expiry_time", None)
    return expiry


def add_scoped_credentials(session: Any) -> None:
    """The sandbox pins a botocore from before GetScopedCredentials."""
    if tuple(map(int, botocore.__version__.split(".")[:3])) < _FIRST_WITH_SCOPED_CREDENTIALS:
        session.get_component("data_loader").search_paths.append(str(MODELS))


def look_services_up_singly(session: Any) -> None:
    """To learn whether one service exists, botocore walks the folders of all of them, twice."""
    loader = session.get_component("data_loader")
    loader.list_available_services = partial(_Services, loader.list_available_services, loader.list_api_versions)


@dataclass(frozen=True)
class _Services:
    list_all: Callable[[str], list[str]]
    list_versions: Callable[[str, str], list[str]]
    kind: str

    def __contains__(self, service: str) -> bool:
        try:
            return bool(self.list_versions(service, self.kind))
        except DataNotFoundError:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter(self.list_all(self.kind))
