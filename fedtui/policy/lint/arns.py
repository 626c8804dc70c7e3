"""Why one ARN can match no real resource, judged by the catalogue's forms."""

import re
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.spelling import nearest
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

# By shape, not from a list, so that a new region is no fault.
_REGION = re.compile(r"[a-z]{2,4}(-[a-z]{2,4})?-(central|north|south|(north|south)?(east|west))-\d+|(aws-)?global")
_ACCOUNT = re.compile(r"[0-9]{12}|aws(-[a-z]+)?|amazon|cloudfront|[0-9]*[*?][0-9*?]*")

# What AWS itself publishes has no account, though the catalogue's form has one.
_AWS_OWNED = re.compile(r"ssm:(document|automation-definition|\*)|[^:]+:[^/:]+[/:](aws|amazon)", re.IGNORECASE)


@dataclass(frozen=True)
class Fault:
    message: str
    meant: str | None = None  # The right ARN, where that is certain.
    by_catalogue: bool = False  # An action may know of a form that the ARN's own service does not list.


def is_region(text: str) -> bool:
    return has_wildcard(text) or "{{" in text or bool(_REGION.fullmatch(text))


@lru_cache(maxsize=32768)
def fault_of(resource: str) -> Fault | None:
    if resource == "*" or "{{" in resource:
        return None
    if arn.is_short(resource):
        return Fault(f"The ARN lacks a field. Write all six: {arn.SHAPE}.")
    parts = arn.fields(resource)
    if len(parts) < 3:
        return None
    service, region, account, *_ = *parts[2:], "", ""
    if service != service.lower():
        meant = resource.replace(f":{service}:", f":{service.lower()}:", 1)
        return Fault(f"An ARN's service is in lower case. Write {quoted(service.lower())}.", meant)
    if region and not is_region(region):
        return Fault(f"{quoted(region)} is not a region. Write one such as us-east-1, or *.")
    if account and not _ACCOUNT.fullmatch(account):
        return Fault(f"{quoted(account)} stands where the account belongs. Write its 12 digits, or *.")
    # The catalogue has few of AWS's own resources, and few of the paths that API Gateway's ARNs end in.
    if len(parts) < 6 or has_wildcard(service) or account == "aws" or (service == "apigateway" and not account):
        return None
    return _form_fault(resource, parts)


def _form_fault(resource: str, parts: list[str]) -> Fault | None:
    service, path = parts[2], parts[5]
    if service not in catalogue.services():
        meant = nearest(service, catalogue.services())[0]
        advice = f"Did you mean {meant}?" if meant else "Check its spelling."
        return Fault(f"{quoted(service)} is not a known service. {advice}", by_catalogue=True)
    if path != path.strip() or (service == "s3" and " " in path.partition("/")[0]):
        return Fault("The ARN has a stray space. Remove it.")
    if service == "s3" and path.find("/") == len(path) - 1 > 0:
        return Fault("It names neither the bucket nor an object. Drop the slash, or add * after it.")
    known = catalogue.forms(service)
    forms = [form for form in known if arn.can_name_path(resource, form)]
    if known and not forms:
        likest = nearest(path, [arn.readable(form).split(":", 5)[5] for form in known], likeness=0.2)[0]
        advice = f"The nearest form is {likest}." if likest else "Check its last field."
        return Fault(f"No {service} ARN ends like {quoted(path)}. {advice}", by_catalogue=True)
    if not forms or not all(arn.misplaced(resource, form) for form in forms):
        return None
    form = min(forms, key=lambda form: len(arn.misplaced(resource, form)))
    at = arn.misplaced(resource, form)[0]
    field = "region" if at == 3 else "account"
    if not parts[at] and field == "account" and _AWS_OWNED.match(f"{service}:{path}"):
        return None
    if not parts[at]:
        return Fault(f"The ARN's {field} is empty, and this kind always has one. Write it, or *.", by_catalogue=True)
    meant = None if "${" in resource else ":".join([*parts[:at], "", *parts[at + 1 :]])
    return Fault(f"This kind of {service} ARN has no {field}. Leave that field empty.", meant, by_catalogue=True)
