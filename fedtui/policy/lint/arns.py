"""Find why an ARN can match no real resource, by comparing it with the catalogue's ARN forms."""

import re
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.spelling import suggest_spelling
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

# A region is recognised by its shape, such as us-gov-west-1, so that a new one gets no warning.
_REGION_SHAPE = re.compile(
    r"[a-z]{2,4}(-[a-z]{2,4})?-(central|north|south|(north|south)?(east|west))-\d+|(aws-)?global"
)
# An account is 12 digits, a name that AWS uses for itself, or digits with a wildcard.
_ACCOUNT_SHAPE = re.compile(r"[0-9]{12}|aws(-[a-z]+)?|amazon|cloudfront|[0-9]*[*?][0-9*?]*")
# What AWS itself publishes has no account, although the catalogue's form has one. This matches
# SERVICE:PATH for SSM's documents, and for any resource whose name starts with "aws" or "amazon".
_PUBLISHED_BY_AWS = re.compile(
    r"ssm:(document|automation-definition|\*)|[^:]+:[^/:]+[/:](aws|amazon)",
    re.IGNORECASE,
)
# A real name looks little like the placeholder in a form, so even a weak likeness is a useful hint.
_FORM_LIKENESS = 0.2


@dataclass(frozen=True)
class ArnProblem:
    """Why an ARN matches nothing."""

    message: str
    corrected: str | None = None  # The correct ARN, if there is no doubt about it.
    # If true, only the forms of the ARN's own service were tried. An action may take another form.
    from_catalogue: bool = False


def may_be_region(text: str) -> bool:
    """Check whether the text looks like a region, or has a wildcard or a template's variable."""
    return has_wildcard(text) or "{{" in text or bool(_REGION_SHAPE.fullmatch(text))


@lru_cache(maxsize=32768)
def find_arn_problem(resource: str) -> ArnProblem | None:
    """Return the first reason why the ARN can match no real resource, or None."""
    if resource == "*" or "{{" in resource:
        return None
    if arn.is_short(resource):
        return ArnProblem(f"The ARN is missing a field. Write all six fields: {arn.SHAPE}.")
    fields = arn.fields(resource)
    problem = _check_field_shapes(resource, fields) or _check_iam_resource_type(fields)
    if problem or not _catalogue_can_judge(fields):
        return problem
    service, path = fields[arn.SERVICE], fields[arn.PATH]
    return _check_service(service) or _check_path(service, path) or _check_forms(resource, fields)


def _check_field_shapes(resource: str, fields: list[str]) -> ArnProblem | None:
    """Check the service, the region and the account. An ARN that ends in * may omit them."""
    padded = fields + [""] * (arn.FIELD_COUNT - len(fields))
    service, region, account = padded[arn.SERVICE], padded[arn.REGION], padded[arn.ACCOUNT]
    if service != service.lower():
        corrected = resource.replace(f":{service}:", f":{service.lower()}:", 1)
        message = f"The service in an ARN must be in lower case. Write {quoted(service.lower())}."
        return ArnProblem(message, corrected)
    if region and not may_be_region(region):
        return ArnProblem(f"{quoted(region)} is not a region. Write a region such as us-east-1, or *.")
    if account and not _ACCOUNT_SHAPE.fullmatch(account):
        return ArnProblem(f"{quoted(account)} is not an account ID. Write its 12 digits, or *.")
    return None


def _check_iam_resource_type(fields: list[str]) -> ArnProblem | None:
    """Check that an IAM ARN names its type. IAM takes a * for the whole last field, but not for the type."""
    if len(fields) < arn.FIELD_COUNT or fields[arn.SERVICE] != "iam" or fields[arn.PATH] == "*":
        return None
    resource_type = fields[arn.PATH].partition("/")[0]
    if not has_wildcard(resource_type):
        return None
    return ArnProblem(
        "An IAM ARN cannot have a wildcard in its resource type. "
        "Write one ARN for each type, such as user/… and role/…."
    )


def _catalogue_can_judge(fields: list[str]) -> bool:
    """Check whether the catalogue can be expected to list this ARN's form."""
    if len(fields) < arn.FIELD_COUNT or has_wildcard(fields[arn.SERVICE]):
        return False
    # It has few of AWS's own resources, and few of the paths that API Gateway's ARNs end in.
    owned_by_aws = fields[arn.ACCOUNT] == "aws"
    is_api_gateway_path = fields[arn.SERVICE] == "apigateway" and not fields[arn.ACCOUNT]
    return not owned_by_aws and not is_api_gateway_path


def _check_service(service: str) -> ArnProblem | None:
    if service in catalogue.services():
        return None
    suggestion, _ = suggest_spelling(service, catalogue.services())
    advice = f"Did you mean {suggestion}?" if suggestion else "Check the spelling."
    return ArnProblem(f"{quoted(service)} is not a known service. {advice}", from_catalogue=True)


def _check_path(service: str, path: str) -> ArnProblem | None:
    """Check the last field for an extra space, and for a slash that ends a bucket's name."""
    bucket, slash, key = path.partition("/")
    if path != path.strip() or (service == "s3" and " " in bucket):
        return ArnProblem("The ARN has an extra space. Remove it.")
    if service == "s3" and bucket and slash and not key:
        return ArnProblem("The ARN names neither the bucket nor an object. Remove the slash, or add * after it.")
    return None


def _check_forms(resource: str, fields: list[str]) -> ArnProblem | None:
    """Check that the ARN has one of the forms that the catalogue lists for its service."""
    service, path = fields[arn.SERVICE], fields[arn.PATH]
    known_forms = catalogue.forms(service)
    if not known_forms:
        return None
    forms_with_path = [form for form in known_forms if arn.path_matches_form(resource, form)]
    if forms_with_path:
        return _check_empty_fields(resource, fields, forms_with_path)
    known_paths = [arn.split(arn.example_arn(form))[arn.PATH] for form in known_forms]
    suggestion, _ = suggest_spelling(path, known_paths, likeness=_FORM_LIKENESS)
    advice = f"The most similar form is {suggestion}." if suggestion else "Check the ARN's last field."
    return ArnProblem(f"No {service} ARN ends like {quoted(path)}. {advice}", from_catalogue=True)


def _check_empty_fields(resource: str, fields: list[str], forms: list[str]) -> ArnProblem | None:
    """Check that the region and the account are empty or filled in as one of the forms has them."""
    wrong_positions = min((arn.mismatched_fields(resource, form) for form in forms), key=len)
    if not wrong_positions:
        return None
    position = wrong_positions[0]
    name = "region" if position == arn.REGION else "account"
    service = fields[arn.SERVICE]
    if fields[position]:
        message = f"This kind of {service} ARN has no {name}. Leave that field empty."
        return ArnProblem(message, _with_empty_field(resource, position), from_catalogue=True)
    if position == arn.ACCOUNT and _PUBLISHED_BY_AWS.match(f"{service}:{fields[arn.PATH]}"):
        return None
    message = f"The ARN's {name} is empty, but this kind of ARN always has one. Write the {name}, or *."
    return ArnProblem(message, from_catalogue=True)


def _with_empty_field(resource: str, position: int) -> str | None:
    """Return the ARN with one field emptied, or None if a policy variable would be lost."""
    if "${" in resource:
        return None
    fields = list(arn.fields(resource))
    fields[position] = ""
    return ":".join(fields)
