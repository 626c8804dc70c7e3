"""What the resource dialog offers for the text that has been typed or pasted."""

from collections.abc import Sequence
from dataclasses import dataclass

from fedtui.errors import FedtuiError
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.addresses import Location, is_address, read_all_meanings, read_resource, split_addresses
from fedtui.policy.tasks.resources import KINDS, NoTaskError, Resource, ResourceKind
from fedtui.policy.tasks.table import tasks_for
from fedtui.text import capitalised, quoted

# Words that people search for, and that are not in a kind's label or its tasks.
_OTHER_WORDS = {
    resources.S3_OBJECT: "file",
    resources.ECR_REPOSITORY: "docker container registry",
    resources.LOG_GROUP: "cloudwatch",
    resources.SECRET: "secrets manager password",
    resources.SSM_PARAMETER: "systems manager store",
    resources.EC2_INSTANCE: "server ssh",
}
_S3_EXTENTS = {
    resources.S3_BUCKET: "every object in the bucket",
    resources.S3_FOLDER: "every object in the folder and below it",
    resources.S3_OBJECT: "only this one object",
}


@dataclass(frozen=True)
class ByName:
    """A kind of resource. The user still has to enter or confirm its name, region and account."""

    kind: ResourceKind
    name: str = ""


@dataclass(frozen=True)
class ByAction:
    """A resource without tasks. The user has to choose its actions."""

    service: str = ""
    arn: str = ""


Target = Resource | ByName | ByAction


@dataclass(frozen=True)
class Suggestion:
    """One row of the dialog. Choosing it leads to one further dialog for each of its targets."""

    label: str
    note: str
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Suggestions:
    """The rows, and what the dialog says above them."""

    rows: Sequence[Suggestion]
    message: str = ""
    problem: FedtuiError | None = None  # Why the text cannot be used.


def extent_of(resource: Resource) -> str:
    """Return what a resource's name does not show: how much of S3 it is, or else where it is."""
    return _S3_EXTENTS.get(resource.kind) or f"in {resource.place}"


def as_by_action(target: Target) -> ByAction:
    """Return the same target for the way by service and action, where an S3 ARN must match the objects."""
    if isinstance(target, ByAction):
        return target
    if isinstance(target, ByName):
        return ByAction(target.kind.service)
    if target.kind is resources.S3_BUCKET:
        return ByAction("s3", f"s3://{target.name}")
    if target.kind is resources.S3_FOLDER:
        return ByAction("s3", f"{target.arn}*")
    return ByAction(target.kind.service, " ".join(target.policy_arns))


def suggest_targets(text: str, location: Location, known: Sequence[Resource]) -> Suggestions:
    """Return the rows for addresses on one or more lines, or for words. `known` are the sandbox's resources."""
    parts = split_addresses(text)
    if len(parts) > 1:
        return _for_several_addresses(parts, location)
    if is_address(text):
        return _for_one_address(parts[0], location)
    return _for_words(text.split(), known)


def _for_one_address(address: str, location: Location) -> Suggestions:
    try:
        meanings = read_all_meanings(address, location)
    except NoTaskError as no_task:
        row = _by_action_row(ByAction(no_task.service, no_task.arn))
        return Suggestions([row], f"fedtui has no tasks for this kind of ARN. {no_task.better_arn}")
    except FedtuiError as problem:
        return Suggestions([], problem=problem)
    rows = [Suggestion(resource.description, extent_of(resource), (resource,)) for resource in meanings]
    if len(rows) > 1:
        return Suggestions(rows, "Without a / at the end, this can be a folder or one object. Choose one:")
    return Suggestions(rows, "This is the address of:")


def _for_several_addresses(addresses: list[str], location: Location) -> Suggestions:
    """Return a row for each address. Whichever row is chosen, all of them are taken."""
    targets: list[Resource | ByAction] = []
    for number, address in enumerate(addresses, start=1):
        try:
            targets.append(read_resource(address, location))
        except NoTaskError as no_task:
            targets.append(ByAction(no_task.service, no_task.arn))
        except FedtuiError as problem:
            return Suggestions([], problem=problem.reworded(f"Address {number} of {len(addresses)}: {problem.what}"))
    all_targets = tuple(targets)
    rows = []
    for target in all_targets:
        if isinstance(target, Resource):
            rows.append(Suggestion(target.description, extent_of(target), all_targets))
        else:
            rows.append(Suggestion(target.arn, "no tasks, so you choose its actions", all_targets))
    return Suggestions(rows, f"Press Enter to go through these {len(rows)} resources, one after another.")


def _for_words(words: list[str], known: Sequence[Resource]) -> Suggestions:
    """Search for words such as "table", "table orders" or "orders"."""
    kinds = _matching_kinds(words)
    rows = []
    for resource in known:
        if resource.kind in kinds or _starts_words_of(words, resource.description):
            rows.append(_known_row(resource))
    rows += [_kind_row(kind) for kind in kinds]
    if rows:
        return Suggestions([*rows, _by_action_row(ByAction())], "Or choose from the list:")
    *kind_words, name = words
    kinds = _matching_kinds(kind_words) if kind_words else []
    if kinds:
        return Suggestions([_kind_row(kind, name) for kind in kinds], "Choose its kind:")
    name = " ".join(words)
    rows = [_by_action_row(ByAction()), *(_kind_row(kind, name) for kind in KINDS)]
    return Suggestions(rows, f"No kind matches {quoted(name, limit=24)}. If that is a name, choose its kind:")


def _matching_kinds(words: list[str]) -> list[ResourceKind]:
    """Return the kinds whose label has the words. If there are none, also search their tasks."""
    by_label = [kind for kind in KINDS if _starts_words_of(words, f"{kind.label} {kind.service}")]
    return by_label or [kind for kind in KINDS if _starts_words_of(words, _all_words_about(kind))]


def _all_words_about(kind: ResourceKind) -> str:
    tasks = " ".join(f"{task.access} {task.summary}" for task in tasks_for(kind))
    return f"{kind.label} {kind.service} {tasks} {_OTHER_WORDS.get(kind, '')}"


def _starts_words_of(typed_words: list[str], text: str) -> bool:
    """Check that each typed word is the start of a word in the text."""
    return all(f" {word.lower()}" in f" {text.lower()}" for word in typed_words)


def _known_row(resource: Resource) -> Suggestion:
    return Suggestion(capitalised(resource.description), "in the sandbox", (resource,))


def _kind_row(kind: ResourceKind, name: str = "") -> Suggestion:
    label = capitalised(f"{kind.label} {name}".rstrip())
    return Suggestion(label, ", ".join(task.access for task in tasks_for(kind)), (ByName(kind, name),))


def _by_action_row(target: ByAction) -> Suggestion:
    label = "Choose its actions" if target.arn else "Another kind of resource"
    return Suggestion(label, "by service and action", (target,))
