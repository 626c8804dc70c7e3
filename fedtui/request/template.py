"""A request with {{variables}}, and how values are put in so that they stay text."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from fedtui.findings import Field, Finding, Severity, error
from fedtui.policy.layout import escape
from fedtui.policy.parse import JsonError, Node, parse
from fedtui.request.fields import Request, Tag
from fedtui.text import quoted, suggest

PLACEHOLDER = re.compile(r"\{\{ *([A-Za-z_][A-Za-z0-9_-]*) *\}\}")


@dataclass(frozen=True)
class Variable:
    help: str = ""
    default: str | None = None
    choices: tuple[str, ...] = ()
    wildcards: bool = False


@dataclass(frozen=True)
class Template:
    """A request without placeholders is a template too, so the form, flags and files all become one of these."""

    request: Request = Request()
    description: str = ""
    declared: Mapping[str, Variable] = field(default_factory=dict)

    @property
    def variables(self) -> dict[str, Variable]:
        """Those in use, in the form's order."""
        each = self.request
        texts = (each.name, each.duration, each.policy, *each.policy_arns, *sum(each.tags, ()), each.minimum_size)
        return {name: self.declared.get(name, Variable()) for name in PLACEHOLDER.findall("\n".join(texts))}

    def with_defaults(self, values: Mapping[str, str]) -> dict[str, str]:
        defaults = {name: each.default for name, each in self.variables.items() if each.default is not None}
        return {**defaults, **values}


def fill(request: Request, values: Mapping[str, str]) -> Request:
    """One pass, so a value that looks like a placeholder stays as it is. So does a placeholder with no value."""

    def plain(text: str) -> str:
        return PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text)

    return Request(
        name=plain(request.name),
        duration=plain(request.duration),
        policy=PLACEHOLDER.sub(lambda match: _in_policy(match, values), request.policy),
        policy_arns=tuple(map(plain, request.policy_arns)),
        tags=tuple(Tag(plain(key), plain(value)) for key, value in request.tags),
        minimum_size=plain(request.minimum_size),
    )


def _in_policy(match: re.Match[str], values: Mapping[str, str]) -> str:
    return escape(values[match[1]]) if match[1] in values else match[0]


def relocate(finding: Finding, policy: str, values: Mapping[str, str]) -> Finding:
    """Move a finding from the filled-in policy to the same place in `policy`, which still has its placeholders."""

    def back(offset: int) -> int:
        grown = 0
        for match in PLACEHOLDER.finditer(policy):
            if offset - grown <= match.start():
                break
            grown += len(_in_policy(match, values)) - len(match[0])
            if offset - grown < match.end():
                return match.start()
        return offset - grown

    if finding.span is None:
        return finding
    fix = finding.fix and replace(finding.fix, start=back(finding.fix.start), end=back(finding.fix.end))
    if fix and PLACEHOLDER.search(policy, fix.start, fix.end):  # It would put a value in place of the variable.
        fix = None
    return replace(finding, span=(back(finding.span[0]), back(finding.span[1])), fix=fix).located(policy)


def check_variables(template: Template, values: Mapping[str, str], *, all_needed: bool = True) -> Iterator[Finding]:
    """Rules that keep a value from granting more than the template's author meant. Nothing overrides them."""
    variables = template.variables
    for name in values:
        if name not in variables and name not in template.declared:
            yield error(
                "variable-unknown", Field.VARIABLES, f"There is no variable {quoted(name)}. {suggest(name, variables)}"
            )
    if not variables:
        return
    yield from _check_places(template)
    values = template.with_defaults(values)
    request = template.request
    read_tags = sum(request.tags, ()) if "${aws:principaltag/" in request.policy.lower() else ()
    granting = PLACEHOLDER.findall("\n".join((request.policy, *request.policy_arns, *read_tags)))
    for name, variable in variables.items():
        if name in values:
            yield from _check_value(name, variable, values[name], name in granting)
        elif all_needed:
            about = f" ({variable.help})" if variable.help else ""
            yield error("variable-missing", Field.VARIABLES, f"The variable {name}{about} has no value. Give it one.")
    yield from _check_joins(template, values)
    yield from _check_whole_arns(template, values)


def _check_value(name: str, variable: Variable, value: str, grants: bool) -> Iterator[Finding]:
    if variable.choices and value not in variable.choices:
        message = f"{name} cannot be {quoted(value)}. Choose from: {', '.join(variable.choices)}."
        yield error("variable-choice", Field.VARIABLES, message)
    elif grants and not variable.wildcards and (not value or re.search(r"[*?]|\$\{", value)):
        yield _widens(f"{name} is {quoted(value) if value else 'empty'}, which")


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


def _check_whole_arns(template: Template, values: Mapping[str, str]) -> Iterator[Finding]:
    """IAM fills the missing fields of a short ARN with wildcards, so arn:aws:s3 is as wide as a *."""
    for text in re.findall(r'"((?:[^"\\]|\\.)*)"', template.request.policy):
        names = PLACEHOLDER.findall(text)
        if names and all(name in values and not template.variables[name].wildcards for name in names):
            filled = fill(Request(policy=text), values).policy
            if filled.startswith("arn:") and filled.count(":") < 5 and not text.endswith("*"):
                yield _widens(f"{', '.join(names)} leaves the ARN {quoted(filled)} short, which")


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
        if not template.variables[name].choices:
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
