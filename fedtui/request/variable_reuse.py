"""Write a new resource with a template's variables, where its ARN is what they were filled with."""

from collections.abc import Iterator, Mapping

from fedtui.policy import arn
from fedtui.policy.template_syntax import PLACEHOLDER
from fedtui.policy.wildcard import has_wildcard
from fedtui.request.template import Template, variable_names

_SEPARATORS = ("/", ":")


def with_variables(resource: str, template: Template, values: Mapping[str, str]) -> str:
    """Return an ARN with a variable wherever an Allow of the template has one for the same text.

    The result always fills in to `resource`. If {{folder}} is audit, it does not replace a part of audit-old.
    """
    fields = arn.split(resource)
    if len(fields) < arn.FIELD_COUNT or "{{" in resource:
        return resource
    exact_values = {
        name: value
        for name, value in values.items()
        if not template.variable(name).wildcards and not has_wildcard(value)
    }
    models = list(_allowed_arns(template))
    written = list(fields)
    for position in (arn.PARTITION, arn.REGION, arn.ACCOUNT):
        alike = [model[position] for model in models if _fill(model[position], exact_values) == fields[position]]
        # If the template writes this text both ways, a variable would be a guess.
        if len(set(alike)) == 1:
            written[position] = alike[0]
    paths = [model[arn.PATH] for model in models if model[arn.SERVICE] == fields[arn.SERVICE]]
    written[arn.PATH] = _path_with_variables(fields[arn.PATH], paths, exact_values)
    return ":".join(written)


def _allowed_arns(template: Template) -> Iterator[list[str]]:
    """Yield the fields of each ARN that the template allows. It need not be valid before it is filled in."""
    root = template.request.parsed_policy.root
    statements = root.get("Statement") if root else None
    for statement in statements.items if statements else ():
        effect = statement.get("Effect")
        resources = statement.get("Resource")
        if effect is None or effect.text != "Allow" or resources is None:
            continue
        for node in resources.items:
            fields = arn.split(node.text)
            if len(fields) == arn.FIELD_COUNT:
                yield fields


def _fill(text: str, values: Mapping[str, str]) -> str | None:
    """Return the text with its variables filled in, or None if one of them has no value."""
    if any(name not in values for name in variable_names(text)):
        return None
    return PLACEHOLDER.sub(lambda placeholder: values[placeholder[1]], text)


def _path_with_variables(path: str, models: list[str], values: Mapping[str, str]) -> str:
    """Return the last field of an ARN, with the longest start that one of the models has with variables."""
    best = path
    best_length = 0
    for model in models:
        for start in _whole_starts(model):
            filled = _fill(start, values)
            if not filled or len(filled) <= best_length or not variable_names(start) or not path.startswith(filled):
                continue
            rest = path[len(filled) :]
            if not rest or rest.startswith(_SEPARATORS):
                best = start + rest
                best_length = len(filled)
    return best


def _whole_starts(model: str) -> list[str]:
    """Return each start of a path that ends before a slash or a colon, and the path itself."""
    ends = [index for index, character in enumerate(model) if character in _SEPARATORS]
    return [model[:end] for end in (*ends, len(model))]
