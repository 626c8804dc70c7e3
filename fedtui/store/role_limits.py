"""What AWS has shown of each role's longest session, so that the next request fits at once."""

from pathlib import Path

from fedtui.request.duration import Clock
from fedtui.request.route import RoleLimit
from fedtui.store.cache import Cache

_KEPT_SECONDS = 86_400  # An administrator may raise the maximum.


class RoleLimits:
    def __init__(self, cache: Path, clock: Clock) -> None:
        self._cache, self._clock = Cache(cache / "roles"), clock

    def read(self) -> dict[str, RoleLimit]:
        now, entries = self._clock().timestamp(), filter(None, map(self._cache.read, self._cache.paths()))
        return {
            each["role"]: RoleLimit(each["refused"], each["allowed"])
            for each in entries
            if 0 <= now - each["at"] < _KEPT_SECONDS
        }

    def remember(self, role: str, limit: RoleLimit) -> None:
        entry = {"role": role, "refused": limit.refused, "allowed": limit.allowed, "at": self._clock().timestamp()}
        self._cache.write(self._cache.path(role), entry)
