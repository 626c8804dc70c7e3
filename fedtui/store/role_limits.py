"""Remembers each role's maximum session duration, so that the next request is not refused."""

from pathlib import Path

from fedtui.request.duration import Clock
from fedtui.request.route import RoleLimit
from fedtui.store.cache import Cache

_KEPT_SECONDS = 86_400  # An administrator may raise the maximum.


class RoleLimits:
    """A cache of what AWS's refusals have shown about the maximum duration of roles."""

    def __init__(self, cache_folder: Path, clock: Clock) -> None:
        self._cache = Cache(cache_folder / "roles")
        self._clock = clock

    def read(self) -> dict[str, RoleLimit]:
        """Return the limits that were found in the last day, by the role's ARN."""
        now = self._clock().timestamp()
        limits = {}
        for path in self._cache.paths():
            entry = self._cache.read(path)
            if entry and 0 <= now - entry["at"] < _KEPT_SECONDS:
                limits[entry["role"]] = RoleLimit(entry["refused"], entry["allowed"])
        return limits

    def remember(self, role: str, limit: RoleLimit) -> None:
        """Store the limit of the role with this ARN."""
        entry = {
            "role": role,
            "refused": limit.refused,
            "allowed": limit.allowed,
            "at": self._clock().timestamp(),
        }
        self._cache.write(self._cache.path(role), entry)
