"""The dialogs for a request's {{variables}}: entering their values, and defining them."""

import re
from dataclasses import replace

from fedtui.aws.sandbox.example import EXAMPLE_VALUES
from fedtui.errors import FedtuiError
from fedtui.findings import Finding
from fedtui.policy.template_syntax import PLACEHOLDER
from fedtui.request.template import Template, Variable
from fedtui.request.variables import check_variables
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, WrongAnswerError, one_of
from fedtui.tui.model.assessment import Assessment

# The findings that another value would fix. The others are about the template itself.
_VALUE_CODES = ("variable-missing", "variable-choice", "variable-widens")
# A variable in the fourth part of an ARN: arn:partition:service:{{region}}:…
_REGION_OF_AN_ARN = re.compile(rf'arn:[^:"]*:[^:"]*:{PLACEHOLDER.pattern}:')
_USE = "use"
_DEFINE = "define"


async def variables(app: FedtuiApp) -> None:
    await ask_values(app)


async def assess_with_values(app: FedtuiApp) -> Assessment | None:
    """Check the form, after asking for any value that is missing. Return None if the user cancels."""
    assessment = await app.model.assess()
    if all(finding.code != "variable-missing" for finding in assessment.findings):
        return assessment
    if await ask_values(app):
        return await app.model.assess()
    return None


def _require_variables(app: FedtuiApp) -> Template:
    template = app.model.draft.current.template
    if not template.variables:
        raise FedtuiError("The request has no variables.", "Write {{something}} in any field to make a variable.")
    return template


async def ask_values(app: FedtuiApp) -> bool:
    """Ask for the value of each variable, and return whether the user chose to use them."""
    template, draft = _require_variables(app), app.model.draft.current

    def check(button: str, answers: Answers) -> None:
        if button == _USE:
            _check_values(template, answers)

    # Tokens are revoked by name, so a default name must not be accepted without being seen.
    unchosen_names = [name for name in PLACEHOLDER.findall(template.request.name) if name not in draft.values]
    dialog = InputDialog(
        f"Values for {draft.file.name}" if draft.file else "Values",
        [_value_field(app, template, name) for name in template.variables],
        {_USE: "Use (Enter)", _DEFINE: "Define…"},
        intro=template.description,
        check=check,
        start_on=unchosen_names[0] if unchosen_names else None,
    )
    result = await app.push_screen_wait(dialog)
    if result is None:
        return False
    button, answers = result
    if button == _USE:
        app.model.draft.set_values(answers)
        return True
    app.model.draft.set_values({name: value for name, value in answers.items() if value})
    await define_variables(app)
    return False


def _value_field(app: FedtuiApp, template: Template, name: str) -> InputField:
    variable = template.variables[name]
    value = template.with_defaults(app.model.draft.current.values).get(name)
    region = _issuer_region(app)
    remark = ""
    if variable.choices:
        remark = ", ".join(variable.choices)
    elif value is None and region and _is_region(template, name):
        value, remark = region, f"the issuer uses {region}"
    elif app.model.broker.sandbox and name in EXAMPLE_VALUES:
        remark = f"the sandbox has {EXAMPLE_VALUES[name]}"
    help_text = f"{variable.help} ({remark})".strip() if remark else variable.help
    return InputField(name, name, value or "", help_text, required=value is None, find=one_of(variable.choices))


def _issuer_region(app: FedtuiApp) -> str | None:
    issuer = app.model.issuer.identity
    return issuer.region if issuer else app.model.broker.source.region


def _is_region(template: Template, name: str) -> bool:
    return name.lower() == "region" or name in _REGION_OF_AN_ARN.findall(template.request.policy)


def _check_values(template: Template, answers: Answers) -> None:
    """Raise an error for the first value that is not allowed."""
    for finding in check_variables(template, answers):
        if finding.code in _VALUE_CODES:
            raise WrongAnswerError(_variable_causing(finding, template, answers), FedtuiError(finding.message))


def _variable_causing(finding: Finding, template: Template, answers: Answers) -> str:
    """Return the last variable without whose value the finding disappears."""
    declared = {name: replace(variable, default=None) for name, variable in template.declared.items()}
    without_defaults = replace(template, declared=declared)
    for name in reversed(answers):
        other_answers = {other: value for other, value in answers.items() if other != name}
        if finding not in check_variables(without_defaults, other_answers, values_required=False):
            return name
    return next(iter(answers))


async def define_variables(app: FedtuiApp) -> None:
    """Ask for the help text, default, choices and wildcard setting of each variable."""
    current = _require_variables(app).variables

    def read_definitions(_button: str, answers: Answers) -> dict[str, Variable]:
        return {name: _read_definition(name, variable, answers) for name, variable in current.items()}

    fields = []
    for name, variable in current.items():
        fields += _definition_fields(name, variable)
    intro = "These settings are saved with the template. Separate choices with commas."
    dialog = InputDialog("Define variables", fields, {"ok": "Apply (Enter)"}, intro=intro, check=read_definitions)
    result = await app.push_screen_wait(dialog)
    if result:
        button, answers = result
        app.model.draft.set_variables(read_definitions(button, answers))


def _definition_fields(name: str, variable: Variable) -> list[InputField]:
    wildcards = "yes" if variable.wildcards else "no"
    return [
        InputField(f"{name} help", name, variable.help, "The help text for the person who enters the value"),
        InputField(f"{name} default", "  default", variable.default or ""),
        InputField(f"{name} choices", "  choices", ", ".join(variable.choices), list_separator=", "),
        InputField(f"{name} wildcards", "  wildcards", wildcards, find=one_of(("yes", "no"))),
    ]


def _read_definition(name: str, before: Variable, answers: Answers) -> Variable:
    """Return a variable as the answers define it.

    An input that was not changed keeps its exact value, such as a choice that contains a comma.
    """
    wildcards = answers[f"{name} wildcards"].strip()
    if wildcards not in ("yes", "no"):
        what = f"Wildcards for {name} must be yes or no."
        problem = FedtuiError(what, "With yes, a value may be empty or contain * and ?.")
        raise WrongAnswerError(f"{name} wildcards", problem)
    variable = replace(before, help=answers[f"{name} help"].strip(), wildcards=wildcards == "yes")

    default = answers[f"{name} default"].strip()
    if default != (before.default or ""):
        variable = replace(variable, default=default or None)
    choices = answers[f"{name} choices"].strip()
    if choices != ", ".join(before.choices):
        parts = [part.strip() for part in choices.split(",")]
        variable = replace(variable, choices=tuple(part for part in parts if part))
    return variable
