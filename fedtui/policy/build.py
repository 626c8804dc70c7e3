"""Writing statements from a service, access levels or actions, and resources."""

import re
from collections.abc import Iterator, Sequence

from fedtui.errors import FedtuiError
from fedtui.policy import arn, catalogue, risky_actions
from fedtui.policy.catalogue import Action
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import CURRENT_VERSION, escape, pretty
from fedtui.policy.s3 import resource_arns
from fedtui.text import quoted, suggest

_IN_A_BUCKET = re.compile(r"(arn:[^:]+:s3:::[^/]+)(?:/(.+))?", re.DOTALL)
_LIST = "s3:ListBucket"
# What people mean by a level on a folder. The catalogue's levels also hold replication, retention and torrents.
# The AWS CLI reads and writes an object's tags when it copies a large one.
_S3_LEVELS = {
    "list": (_LIST,),
    "read": ("s3:GetObject", "s3:GetObjectTagging"),
    "write": (
        "s3:PutObject",
        "s3:PutObjectTagging",
        "s3:DeleteObject",
        "s3:AbortMultipartUpload",
        "s3:ListMultipartUploadParts",
    ),
    "tagging": ("s3:GetObjectTagging", "s3:PutObjectTagging", "s3:DeleteObjectTagging"),
}


def add_access(
    text: str, service: str, wanted: str, resources: Sequence[str], partition: str = "aws"
) -> tuple[str, list[str]]:
    """The policy with statements at its end for what is wanted, and their actions. A resource may be s3://…."""
    arns = list(dict.fromkeys(each for resource in resources for each in resource_arns(resource, partition)))
    actions = choose_actions(service, wanted, arns)
    _require_resources(arns)
    places = _places(arns)
    if _LIST not in actions or not places:
        return _with_statements(text, [_allow(actions, arns)]), actions
    others = [action for action in actions if action != _LIST]
    taken = [action for name in others for action in catalogue.expand(name)]
    used = [each for each in arns if any(action.fits(each) for action in taken)] or arns
    return _with_statements(text, [*[_allow(others, used)] * bool(others), *_listings(places)]), [*others, _LIST]


def _places(resources: Sequence[str]) -> dict[str, list[str]]:
    """The key patterns in each bucket. Nothing, unless the resources are objects and their buckets alone."""
    places: dict[str, list[str]] = {}
    for resource in resources:
        if not (match := _IN_A_BUCKET.fullmatch(resource)):
            return {}
        places.setdefault(match[1], []).extend([match[2]] if match[2] else [])
    return places if any(places.values()) else {}


def _listings(places: dict[str, list[str]]) -> Iterator[str]:
    """S3 checks a listing against the bucket, so only a condition can hold it to a folder."""
    for bucket, keys in places.items():
        only = f',"Condition":{{"StringLike":{{"s3:prefix":{_strings(keys)}}}}}' if keys and "*" not in keys else ""
        yield _allow([_LIST], [bucket], only)


def choose_actions(service: str, wanted: str, resources: list[str]) -> list[str]:
    """Each word is an access level, or an action with or without its prefix.

    A level stands for its actions on these resources, each by name: a wildcard would grant more.
    """
    service = service.strip().removesuffix(":").lower()
    if service not in catalogue.services():
        what = f"{quoted(service)} is not a known service." if service else "The service is missing."
        raise FedtuiError(what, suggest(service, catalogue.services()) if service else "Give its prefix, such as s3.")
    known = catalogue.actions(service)
    chosen: list[str] = []
    for word in split_list(wanted):
        pattern = f"{service}:{word.lower().removeprefix(f'{service}:')}"
        if word.lower() in catalogue.LEVELS:
            chosen += _of_level(service, word.lower(), resources or ["*"])
        elif not (actions := catalogue.expand(pattern)):
            names = [*catalogue.LEVELS, *(action.name for action in known.values())]
            raise FedtuiError(f"{quoted(word)} is no access level or action of {service}.", suggest(word, names))
        else:
            chosen.append(
                actions[0].full_name
                if actions[0].full_name.lower() == pattern
                else f"{service}:{word[word.find(':') + 1 :]}"
            )
    if not chosen:
        what = "No action of that level fits the resource." if wanted.strip() else "No action is chosen."
        raise FedtuiError(what, f"Name actions, or levels: {', '.join(catalogue.LEVELS)}.")
    return list(dict.fromkeys(chosen))


def _of_level(service: str, level: str, resources: list[str]) -> list[str]:
    if service == "s3" and level in _S3_LEVELS and (places := _places(resources)):
        has_folder = any(key.endswith("*") for keys in places.values() for key in keys)
        return [*_S3_LEVELS[level], *[_LIST] * (level == "read" and has_folder)]
    return [
        action.full_name
        for _, action in sorted(catalogue.actions(service).items())
        if action.level == level
        and any(map(action.acts_on, resources))
        and (level == "permissions" or not _outlives(action))
    ]


def _outlives(action: Action) -> bool:
    cause = risky_actions.cause_of(action)
    return cause is not None and cause.code == "outlives-token"


def split_list(text: str) -> list[str]:
    return [word for word in re.split(r"[\s,]+", text) if word]


def add_statement(text: str, actions: list[str], resources: list[str]) -> str:
    """The policy with one more Allow statement at its end. A {{ in a resource is written so that it is no variable."""
    _require_resources(resources)
    return _with_statements(text, [_allow(actions, resources).replace("{{", "{\\u007b")])


def _require_resources(resources: list[str]) -> None:
    if not resources:
        raise FedtuiError("The resource is missing.", "Give an ARN, or * for all.")
    for resource in resources:
        if "{{" not in resource and (why := arn.why_invalid(resource)):
            raise FedtuiError(why)


def _allow(actions: list[str], resources: list[str], more: str = "") -> str:
    return f'{{"Effect":"Allow","Action":{_strings(actions)},"Resource":{_strings(resources)}{more}}}'


def _with_statements(text: str, added: list[str]) -> str:
    if not text.strip():
        return pretty(f'{{"Version":"{CURRENT_VERSION}","Statement":[{",".join(added)}]}}')
    root = read_policy(text).root
    if root is None:
        raise FedtuiError("The policy cannot be read, so nothing can be added.", "Fix its errors, or empty it.")
    if (listed := root.get("Statement")) is None:
        raise FedtuiError("The policy has no Statement to add to.", "Fix its errors, or empty it.")
    statements = [text[item.start : item.end] for item in listed.items] + added
    return pretty(f"{text[: listed.start]}[{','.join(statements)}]{text[listed.end :]}")


def _strings(texts: list[str]) -> str:
    inner = ",".join(f'"{escape(text)}"' for text in texts)
    return inner if len(texts) == 1 else f"[{inner}]"
