"""The rules that stop a variable's value from allowing more, or denying less, than the template's author meant."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fedtui.findings import Field, Finding, error
from fedtui.policy.parse import Node
from fedtui.policy.template_syntax import PLACEHOLDER
from fedtui.request.fields import Request
from fedtui.request.template import Template, Variable, fill_policy, tag_texts, variable_names
from fedtui.request.variable_positions import VariablePosition, variable_positions
from fedtui.request.variable_values import clean_value, find_problem
from fedtui.text import quoted, suggest

# What IAM does not read literally: its two wildcards, and the start of a policy variable.
_SPECIAL_IN_POLICY = ("*", "?", "${")
# One of IAM's policy variables, ${…}, which may have {{placeholders}} inside it.
_POLICY_VARIABLE = re.compile(r'\$\{(?:\{\{[^{}]*\}\}|[^{}"])*+\}')
_CONDITION_KEY_DEPTH = 4  # Statement, Condition, the operator, the key.
_HOW_TO_ALLOW = "If you want this value, set wildcards = true for this variable in the template."


def clean_values(template: Template, values: Mapping[str, str]) -> dict[str, str]:
    """Return the values to fill in: those given and the defaults, without stray spaces and slashes."""
    return _clean_values(template, values, variable_positions(template.request))


def _clean_values(
    template: Template, values: Mapping[str, str], positions: Mapping[str, Sequence[VariablePosition]]
) -> dict[str, str]:
    cleaned = template.with_defaults(values)
    for name, value in cleaned.items():
        variable = template.variable(name)
        if name in positions and not variable.wildcards and value not in variable.choices:
            cleaned[name] = clean_value(value, positions[name])
    return cleaned


def check_variables(
    template: Template, values: Mapping[str, str], *, values_required: bool = True
) -> Iterator[Finding]:
    """Check where a template uses its variables, and their values. Not even --force overrides these errors.

    A variable without a value is an error only if `values_required` is true.
    """
    yield from _check_unknown_names(template, values)
    variables = template.variables
    if not variables:
        return
    yield from _check_policy_is_json(template.request)
    yield from _check_choices_are_listed(template)

    positions = variable_positions(template.request)
    typed = template.with_defaults(values)
    cleaned = _clean_values(template, values, positions)
    affect_access = _variables_that_affect_access(template.request)
    for name, variable in variables.items():
        if name not in cleaned:
            if values_required:
                yield _missing_value_error(name, variable)
        elif variable.choices and cleaned[name] not in variable.choices:
            message = (
                f"The variable {name} cannot be {quoted(typed[name])}. Choose from: {', '.join(variable.choices)}."
            )
            yield error("variable-choice", Field.VARIABLES, message)
        elif name in affect_access and not variable.wildcards:
            problem = _value_problem(cleaned[name], variable, positions.get(name, ()), cleaned)
            if problem:
                shown = quoted(typed[name]) if typed[name] else "empty"
                yield _widens_error(f"The variable {name} is {shown}, which {problem}")
    yield from _check_no_policy_variable_is_formed(template, cleaned)


def _check_unknown_names(template: Template, values: Mapping[str, str]) -> Iterator[Finding]:
    variables = template.variables
    for name in values:
        if name not in variables and name not in template.declared:
            advice = suggest(name, variables) if variables else "The request has no variables."
            message = f"There is no variable {quoted(name)}. {advice}"
            yield error("variable-unknown", Field.VARIABLES, message)


def _missing_value_error(name: str, variable: Variable) -> Finding:
    message = f"Enter a value for the variable {name}."
    if variable.help:
        message += f" {variable.help.rstrip('.')}."
    return error("variable-missing", Field.VARIABLES, message)


def _widens_error(explanation: str) -> Finding:
    return error("variable-widens", Field.VARIABLES, f"{explanation} {_HOW_TO_ALLOW}")


def _variables_that_affect_access(request: Request) -> list[str]:
    """Return the variables in the policy and the ARNs, and those in the tags if the policy reads tags."""
    texts = [request.policy, *request.policy_arns]
    if "${aws:principaltag/" in request.policy.lower():
        texts += tag_texts(request.tags)
    return variable_names(*texts)


def _value_problem(
    value: str, variable: Variable, positions: Sequence[VariablePosition], values: Mapping[str, str]
) -> str | None:
    """Return what is wrong with a value, as words to follow "which", or None if it is safe."""
    if not value or any(special in value for special in _SPECIAL_IN_POLICY):
        return "would widen the policy. Use an exact value."
    return find_problem(value, positions, values, is_choice=value in variable.choices)


def _check_no_policy_variable_is_formed(template: Template, values: Mapping[str, str]) -> Iterator[Finding]:
    """Check that no value makes "${" together with the text beside it."""
    policy = template.request.policy
    for placeholder in PLACEHOLDER.finditer(policy):
        name = placeholder[1]
        value = values.get(name, "")
        could_form_one = value.startswith("{") or value.endswith("$")
        if template.variable(name).wildcards or not could_form_one:
            continue
        before = fill_policy(policy[: placeholder.start()], values)
        after = fill_policy(policy[placeholder.end() :], values)
        if before[-1:] + value[0] == "${" or value[-1] + after[:1] == "${":
            yield _widens_error(
                f"The variable {name} and the text beside it make "
                "${, which starts a policy variable and would widen the policy. Use an exact value."
            )


def _check_policy_is_json(request: Request) -> Iterator[Finding]:
    """Check that a policy with variables is valid JSON. Otherwise a value could end up outside a string."""
    policy = request.policy
    parsed = request.parsed_policy
    if parsed.root is not None or not PLACEHOLDER.search(policy):
        return
    json_error = parsed.errors[0]
    offset = json_error.span[0] if json_error.span else 0
    # The parser stops at the first or the second brace of a placeholder that has no quotes around it.
    if PLACEHOLDER.match(policy, offset) or PLACEHOLDER.match(policy, max(0, offset - 1)):
        message = "A variable must be inside a JSON string. Add quotes."
        unquoted = error("variable-outside-string", Field.POLICY, message)
        json_error = replace(unquoted, span=json_error.span, fix=json_error.fix)
    yield json_error.located(policy)


def _check_choices_are_listed(template: Template) -> Iterator[Finding]:
    """Check that each variable that decides what kind of access is given has a list of choices."""
    request = template.request
    # Inside ${…}, a value could name another key or add a default.
    texts = [*request.policy_arns, *_POLICY_VARIABLE.findall(request.policy)]
    root = request.parsed_policy.root
    if root is not None:
        texts += _structural_texts(root, path=())
    for name in variable_names(*texts):
        if not template.variable(name).choices:
            message = (
                f"The variable {name} is used in an effect, action, JSON key, ${{…}} or managed "
                "policy ARN. List the choices for this variable in the template."
            )
            yield error("variable-needs-choices", Field.VARIABLES, message)


def _structural_texts(node: Node, path: tuple[str, ...]) -> Iterator[str]:
    """Yield the keys and values that say what a policy does: all but its resources, ids and compared values.

    `path` is the keys that lead from the top of the policy to `node`.
    """
    is_resource = len(path) == 2 and path[1] in ("Resource", "NotResource")
    is_id = path == ("Id",) or path[1:] == ("Sid",)
    if is_resource or is_id or len(path) == _CONDITION_KEY_DEPTH:
        return
    if node.key:
        yield node.key.raw
    yield node.raw
    for child in node.children:
        child_path = (*path, child.name) if child.key else path
        yield from _structural_texts(child, child_path)
