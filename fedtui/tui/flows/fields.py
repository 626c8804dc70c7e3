"""The fields that have a dialog instead of a pane."""

from fedtui.aws.sandbox.example import EXAMPLE_VALUES
from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.request.rules import check_minimum_size
from fedtui.request.template import Template, Variable
from fedtui.request.variables import check_variables
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, one_of
from fedtui.tui.model.assessment import Assessment

_ABOUT_VALUES = ("variable-missing", "variable-choice", "variable-widens")


def _with_variables(app: FedtuiApp) -> Template:
    template = app.model.draft.current.template
    if not template.variables:
        raise FedtuiError("The request has no variables.", "Write {{something}} in any field to make one.")
    return template


async def variables(app: FedtuiApp) -> None:
    await ask_values(app)


async def assess_with_values(app: FedtuiApp) -> Assessment | None:
    """Check the form, asking first for any value that it lacks. None if the user declines to give them."""
    assessment = await app.model.assess()
    if not any(each.code == "variable-missing" for each in assessment.findings):
        return assessment
    return await app.model.assess() if await ask_values(app) else None


async def ask_values(app: FedtuiApp) -> bool:
    template, form = _with_variables(app), app.model.draft
    known = template.with_defaults(form.current.values)
    examples = {name: f"the sandbox has {value}" for name, value in EXAMPLE_VALUES.items() if app.model.broker.sandbox}
    fields = [
        InputField(
            name,
            name,
            known.get(name, ""),
            f"{each.help} ({listed})".strip()
            if (listed := ", ".join(each.choices) or examples.get(name))
            else each.help,
            required=name not in known,
            find=one_of(each.choices),
        )
        for name, each in template.variables.items()
    ]

    def check(action: str, answers: Answers) -> None:
        for finding in check_variables(template, answers) if action == "use" else ():
            if finding.code in _ABOUT_VALUES:
                raise FedtuiError(finding.message)

    title = f"Values for {form.current.file.name}" if form.current.file else "Values"
    answered = await app.push_screen_wait(
        InputDialog(title, fields, {"use": "Use (Enter)", "define": "Define…"}, intro=template.description, check=check)
    )
    if answered is None:
        return False
    action, answers = answered
    form.set_values({name: value for name, value in answers.items() if value or action == "use"})
    if action == "define":
        await define_variables(app)
    return action == "use"


async def define_variables(app: FedtuiApp) -> None:
    template = _with_variables(app)
    fields = []
    for name, each in template.variables.items():
        fields += [
            InputField(f"{name} help", name, each.help, "What to tell whoever fills it in"),
            InputField(f"{name} default", "  default", each.default or ""),
            InputField(f"{name} choices", "  choices", ", ".join(each.choices)),
            InputField(
                f"{name} wildcards", "  wildcards", "yes" if each.wildcards else "no", find=one_of(("yes", "no"))
            ),
        ]

    def declared(_action: str, answers: Answers) -> dict[str, Variable]:
        found = {}
        for name, before in template.variables.items():
            about, default, choices, wildcards = (
                answers[f"{name} {part}"].strip() for part in ("help", "default", "choices", "wildcards")
            )
            if wildcards not in ("yes", "no"):
                raise FedtuiError(
                    f"Wildcards for {name} must be yes or no.", "With yes, a value may be empty or hold * and ?."
                )
            listed = (
                before.choices
                if choices == ", ".join(before.choices)
                else tuple(filter(None, map(str.strip, choices.split(","))))
            )
            found[name] = Variable(
                about,
                before.default if default == (before.default or "") else default or None,
                listed,
                wildcards == "yes",
            )
        return found

    intro = "These are saved with the template. Separate choices with commas."
    if answered := await app.push_screen_wait(
        InputDialog("Define variables", fields, {"ok": "Apply (Enter)"}, intro=intro, check=declared)
    ):
        app.model.draft.set_variables(declared(*answered))


async def minimum_size(app: FedtuiApp) -> None:
    def check(_action: str, answers: Answers) -> None:
        for finding in check_minimum_size(Request(minimum_size=answers["size"])):
            raise FedtuiError(finding.message)

    field = InputField(
        "size", "Bytes", app.model.draft.current.template.request.minimum_size, "0 to 4096, or empty for no padding"
    )
    intro = "AWS pads the token to this size, so that you can test what consumes it."
    if answered := await app.push_screen_wait(
        InputDialog("Minimum token size", [field], {"ok": "Set (Enter)"}, intro=intro, check=check)
    ):
        app.model.draft.set_fields(minimum_size=answered[1]["size"].strip())


async def role(app: FedtuiApp) -> None:
    app.page.visit_role()


async def role_options(app: FedtuiApp) -> None:
    request = app.model.draft.request
    fields = [
        InputField("external_id", "External id", request.external_id, "If the role's trust policy wants one"),
        InputField("source_identity", "Source", request.source_identity, "Who is behind the session, for CloudTrail"),
        InputField("serial_number", "MFA device", request.serial_number, "Its ARN, if the role wants MFA"),
    ]
    intro = "All are optional. A role that a profile names takes that profile's external_id and mfa_serial."
    dialog = InputDialog(
        "Role options", fields, {"ok": "Set (Enter)"}, intro=intro, check=lambda _action, _answers: None
    )
    if answered := await app.push_screen_wait(dialog):
        app.model.draft.set_fields(**{name: value.strip() for name, value in answered[1].items()})
