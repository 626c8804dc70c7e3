"""The rules that keep a variable's value from granting more, or denying less, than the template's author meant."""

import re
from collections.abc import Iterator, Mapping

from fedtui.findings import Field, Finding, Severity, error
from fedtui.policy.parse import JsonError, Node, parse
from fedtui.request.fields import Request
from fedtui.request.template import PLACEHOLDER, Template, Variable, fill
from fedtui.request.variable_positions import VariablePosition, variable_positions
from fedtui.request.variable_values import cleaned, doubt
from fedtui.text import quoted, suggest


def clean_values(template: Template, values: Mapping[str, str]) -> dict[str, str]:
    """With defaults, and with each value whose meaning is plain in its clean form."""
    found = template.with_defaults(values)
    for name, places in variable_positions(template.request).items():
        variable = template.declared.get(name, Variable())
        if name in found and not variable.wildcards and found[name] not in variable.choices:
            found[name] = cleaned(found[name], places)
    return found


def check_variables(template: Template, values: Mapping[str, str], *, all_needed: bool = True) -> Iterator[Finding]:
    """Nothing overrides these."""
    variables = template.variables
    for name in values:
        if name not in variables and name not in template.declared:
            yield error(
                "variable-unknown", Field.VARIABLES, f"There is no variable {quoted(name)}. {suggest(name, variables)}"
            )
    if not variables:
        return
    yield from _check_places(template)
    given, values = template.with_defaults(values), clean_values(template, values)
    request = template.request
    read_tags = sum(request.tags, ()) if "${aws:principaltag/" in request.policy.lower() else ()
    granting = set(PLACEHOLDER.findall("\n".join((request.policy, *request.policy_arns, *read_tags))))
    places = variable_positions(request)
    for name, variable in variables.items():
        if name in values:
            yield from _check_value(name, variable, given[name], values, name in granting, places.get(name, ()))
        elif all_needed:
            about = f" ({variable.help})" if variable.help else ""
            yield error("variable-missing", Field.VARIABLES, f"The variable {name}{about} has no value. Give it one.")
    yield from _check_joins(template, values)


def _check_value(
    name: str,
    variable: Variable,
    given: str,
    values: Mapping[str, str],
    grants: bool,
    places: tuple[VariablePosition, ...],
) -> Iterator[Finding]:
    value = values[name]
    if variable.choices and value not in variable.choices:
        message = f"{name} cannot be {quoted(given)}. Choose from: {', '.join(variable.choices)}."
        yield error("variable-choice", Field.VARIABLES, message)
    elif not grants or variable.wildcards:
        return
    elif not value or re.search(r"[*?]|\$\{", value):
        yield _widens(f"{name} is {quoted(given) if given else 'empty'}, which")
    elif found := doubt(value, places, values, vouched=value in variable.choices):
        message = f"{name} is {quoted(given)}, which {found} If you mean it, let the variable say wildcards = true."
        yield error("variable-widens", Field.VARIABLES, message)


def _check_joins(template: Template, values: Mapping[str, str]) -> Iterator[Finding]:
    """A $ on one side of a value's edge and a { on the other would make a policy variable."""
    policy = template.request.policy
    guarded = {name for name, variable in template.variables.items() if not variable.wildcards}
    for match in PLACEHOLDER.finditer(policy):
        value = values.get(match[1], "") if match[1] in guarded else ""
        if value.startswith("{") or value.endswith("$"):
            before, after = (
                fill(Request(policy=side), values).policy for side in (policy[: match.start()], policy[match.end() :])
            )
            if "${" in (before[-1:] + value[0], value[-1] + after[:1]):
                yield _widens(f"{match[1]} and the text beside it make ${{, which")


def _widens(cause: str) -> Finding:
    message = f"{cause} would widen the policy. Give a plain value, or let the variable say wildcards = true."
    return error("variable-widens", Field.VARIABLES, message)


def _check_places(template: Template) -> Iterator[Finding]:
    policy = template.request.policy
    # Inside ${…}, a value could name another key or add a default.
    deciding = [*template.request.policy_arns, *re.findall(r'\$\{(?:\{\{[^{}]*\}\}|[^{}"])*+\}', policy)]
    if PLACEHOLDER.search(policy):
        try:
            deciding += _deciding_strings(parse(policy), ())
        except JsonError as failure:
            # Broken JSON could let a value close a string, so nothing is put into it.
            outside = PLACEHOLDER.match(policy, failure.offset) or PLACEHOLDER.match(policy, max(0, failure.offset - 1))
            code, message = failure.code, str(failure)
            if outside:
                code, message = "variable-outside-string", "A variable stands only inside a JSON string. Add quotes."
            span = (failure.offset, failure.offset + 1)
            yield Finding(Severity.ERROR, code, Field.POLICY, message, span=span, fix=failure.fix).located(policy)
    for name in dict.fromkeys(PLACEHOLDER.findall("\n".join(deciding))):
        if not template.declared.get(name, Variable()).choices:
            message = f"{name} stands in an effect, action, key, ${{…}} or managed policy ARN. List its choices."
            yield error("variable-needs-choices", Field.VARIABLES, message)


def _deciding_strings(node: Node, path: tuple[str, ...]) -> Iterator[str]:
    """Strings that say what kind of thing a statement does, rather than to what."""
    if path[1:] in (("Resource",), ("NotResource",), ("Sid",)) or path == ("Id",) or len(path) == 4:
        return  # Four deep is a condition's key and its values.
    if node.key:
        yield node.key.raw
    yield node.raw
    for child in node.children:
        yield from _deciding_strings(child, (*path, child.name) if child.key else path)
