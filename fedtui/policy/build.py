"""Writing a statement from a service, access levels or actions, and a resource."""

import re

from fedtui.errors import FedtuiError
from fedtui.policy import arn, catalogue
from fedtui.policy.document import CURRENT_VERSION
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import escape, pretty
from fedtui.text import quoted, suggest


def choose_actions(service: str, wanted: str, resources: list[str]) -> list[str]:
    """Each word is an access level, or an action with or without its prefix.

    A level stands for the actions of that level that fit the resources, each by name: a wildcard would grant more.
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
            level = [action for _, action in sorted(known.items()) if action.level == word.lower()]
            chosen += [action.full_name for action in level if any(map(action.fits, resources or ["*"]))]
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


def split_list(text: str) -> list[str]:
    return [word for word in re.split(r"[\s,]+", text) if word]


def add_statement(text: str, actions: list[str], resources: list[str]) -> str:
    """The policy with one more Allow statement at its end."""
    if not resources:
        raise FedtuiError("The resource is missing.", "Give an ARN, or * for all.")
    for resource in resources:
        if "{{" not in resource and (why := arn.refusal(resource)):
            raise FedtuiError(why)
    statement = f'{{"Effect":"Allow","Action":{_strings(actions)},"Resource":{_strings(resources)}}}'
    if not text.strip():
        return pretty(f'{{"Version":"{CURRENT_VERSION}","Statement":[{statement}]}}')
    root = read_policy(text).root
    if root is None or (listed := root.get("Statement")) is None:
        raise FedtuiError("The policy has no Statement to add to.", "Fix its errors, or empty it.")
    statements = [text[item.start : item.end] for item in listed.items] + [statement]
    return pretty(f"{text[: listed.start]}[{','.join(statements)}]{text[listed.end :]}")


def _strings(texts: list[str]) -> str:
    inner = ",".join(f'"{escape(text)}"' for text in texts)
    return inner if len(texts) == 1 else f"[{inner}]"
