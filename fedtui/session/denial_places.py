"""Sum up many denied resources as a few places: single resources, and the folders that contain many."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from fedtui.policy.spelling import shared_prefix_length
from fedtui.session.denied_resource import escape_for_policy, is_wildcard, resource_for_policy

# The start of an ARN whose rest is a path with folders.
_TOP_FOLDER = re.compile(
    r"""
    arn:[\w-]+:(?:
        s3:::[^/]+/
        | s3:[^/]+/[^/]+/object/                     # An access point.
        | logs:[^:]*:[^:]*:log-group:[^:]+:log-stream:
    )
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Widening:
    """When a folder takes the place of the denied resources in it."""

    most_entries: int = 5  # When more of its own objects and subfolders than this were denied.
    top_folders: bool = False  # Whether that also goes for a whole bucket or log group.


@dataclass(frozen=True)
class Place:
    """One denied resource, or a folder with several."""

    arn: str  # A folder's ends where the names in it start.
    denials: int
    resources: int = 1  # How many different resources were denied here.

    @property
    def is_folder(self) -> bool:
        return self.resources > 1

    @property
    def is_top_folder(self) -> bool:
        """Check whether this is a whole bucket, access point or log group."""
        return self.is_folder and _TOP_FOLDER.fullmatch(self.arn) is not None

    @property
    def is_wider_than_denied(self) -> bool:
        return self.is_folder or is_wildcard(self.arn)

    @property
    def policy_resource(self) -> str:
        """Return the Resource that covers this place."""
        return folder_for_policy(self.arn) if self.is_folder else resource_for_policy(self.arn)


def folder_for_policy(folder: str) -> str:
    return f"{escape_for_policy(folder)}*"


class DeniedResources:
    """The resources on which one action was denied, and how often."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = counts
        self._without_folder: list[str] = []
        self._by_top_folder: dict[str, list[str]] = {}
        top_folder = ""
        for resource in counts:
            if not (top_folder and resource.startswith(top_folder)):  # Mostly it is in the last one's bucket.
                match = _TOP_FOLDER.match(resource)
                top_folder = match[0] if match else ""
            if top_folder:
                self._by_top_folder.setdefault(top_folder, []).append(resource)
            else:
                self._without_folder.append(resource)

    def places(self, widening: Widening, may_use: Callable[[str], bool] = lambda _folder: True) -> Iterator[Place]:
        """Yield places that together cover the resources. `may_use` can refuse a folder."""
        for top_folder, resources in self._by_top_folder.items():
            # A stack, with the next folder's resources last. Recursion would fail on a very deep path.
            pending = [resources]
            while pending:
                inside = pending.pop()
                if len(inside) == 1:
                    yield Place(inside[0], self._counts[inside[0]])
                    continue
                folder = _deepest_shared_folder(inside, top_folder)
                is_allowed = (widening.top_folders or folder != top_folder) and may_use(folder)
                entries = _split_by_entry(inside, folder, widening.most_entries if is_allowed else len(inside))
                if entries is None:
                    yield Place(folder, sum(self._counts[resource] for resource in inside), len(inside))
                else:
                    pending += reversed(entries)
        for resource in self._without_folder:
            yield Place(resource, self._counts[resource])


def _deepest_shared_folder(resources: list[str], top_folder: str) -> str:
    first, last = min(resources), max(resources)  # In sorted order, no two differ earlier than these.
    shared = first[: shared_prefix_length(first, last)]
    return shared[: max(shared.rfind("/") + 1, len(top_folder))]


def _split_by_entry(resources: list[str], folder: str, most_entries: int) -> list[list[str]] | None:
    """Group resources by their object or subfolder in a folder. Return None if there are too many groups."""
    entries: dict[str, list[str]] = {}
    for resource in resources:
        name, slash, _rest = resource[len(folder) :].partition("/")
        entries.setdefault(name + slash, []).append(resource)
        if len(entries) > most_entries:
            return None
    return list(entries.values())
