"""Flows for the optional fields of a request: the role, its options and the minimum token size."""

from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.request.rules import check_minimum_size
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, accept_any


async def minimum_size(app: FedtuiApp) -> None:
    current = app.model.draft.request.minimum_size
    dialog = InputDialog(
        "Minimum token size",
        [InputField("size", "Bytes", current, "0 to 4096, or empty for no padding")],
        {"ok": "Set (Enter)"},
        intro="AWS pads the token to this size, so that you can test whether your programs accept large tokens.",
        check=_check_size,
    )
    result = await app.push_screen_wait(dialog)
    if result:
        _button, answers = result
        app.model.draft.set_fields(minimum_size=answers["size"].strip())


def _check_size(_button: str, answers: Answers) -> None:
    findings = list(check_minimum_size(Request(minimum_size=answers["size"])))
    if findings:
        raise FedtuiError(findings[0].message)


async def role(app: FedtuiApp) -> None:
    app.page.visit_role()


async def role_options(app: FedtuiApp) -> None:
    request = app.model.draft.request
    fields = [
        InputField("external_id", "External id", request.external_id, "If the role's trust policy requires one"),
        InputField("source_identity", "Source", request.source_identity, "The source identity that CloudTrail shows"),
        InputField("serial_number", "MFA device", request.serial_number, "The device's ARN, if the role requires MFA"),
    ]
    intro = (
        "All of these fields are optional. If the role comes from a profile, that profile's "
        "external_id and mfa_serial are used."
    )
    dialog = InputDialog("Role options", fields, {"ok": "Set (Enter)"}, intro=intro, check=accept_any)
    result = await app.push_screen_wait(dialog)
    if result:
        _button, answers = result
        app.model.draft.set_fields(**{name: value.strip() for name, value in answers.items()})
