"""Every use of botocore's private parts, and what it lacks. Each has a test that watches it."""

from datetime import datetime
from pathlib import Path
from typing import Any

import botocore

_MODELS = Path(__file__).with_name("models")
_FIRST_VERSION_WITH_SCOPED_CREDENTIALS = (1, 44, 7)


def expiry_of(credentials: Any) -> datetime | None:
    """Return when botocore's credentials expire, if they say. botocore has no public way to ask."""
    expiry: datetime | None = getattr(credentials, "_expiry_time", None)
    return expiry


def add_scoped_credentials(session: Any) -> None:
    """Teach GetScopedCredentials to a botocore that is too old for it, as the sandbox's is."""
    version = tuple(int(part) for part in botocore.__version__.split(".")[:3])
    if version < _FIRST_VERSION_WITH_SCOPED_CREDENTIALS:
        session.get_component("data_loader").search_paths.append(str(_MODELS))
