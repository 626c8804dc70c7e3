"""Every use of botocore's private parts, and what an older botocore lacks. Each has a test that watches it."""

from datetime import datetime
from pathlib import Path
from typing import Any

import botocore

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
