"""Copying a profile section for ~/.aws/config that renews the loaded template's credentials."""

import os
from dataclasses import replace

from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.export.profile_section import stanza
from fedtui.request.fields import Request
from fedtui.store.config import default_config_path
from fedtui.store.draft import Draft
from fedtui.store.templates import TemplateFile
from fedtui.text import quoted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.flows import copying
from fedtui.tui.flows.variables import ask_values


async def copy_stanza(app: FedtuiApp) -> None:
    """Copy a profile section that runs `fedtui credential-process` for the request in the form."""
    broker = app.model.broker
    _require_issuer_profile(app)
    file = _require_saved_template(app)
    assessment = await app.model.assess()
    if assessment.review.variable_errors and not await ask_values(app):
        return
    issuer_profile = broker.source.profile or "default"
    name = f"{file.name}-session" if file.name == issuer_profile else file.name
    identity = app.model.issuer.identity
    region = identity.region if identity else broker.source.region
    text = stanza(name, _command_arguments(broker, app.model.draft.current, file), region)
    description = f"the profile section for {quoted(file.name)}"
    await copying.to_clipboard(app, text, description, after="Paste the profile into ~/.aws/config.")


def _require_issuer_profile(app: FedtuiApp) -> None:
    """Raise unless the issuer is an AWS profile, which the new section can name."""
    broker = app.model.broker
    if broker.sandbox:
        raise FedtuiError(
            "A self-renewing profile cannot use the sandbox, which stops when fedtui quits.",
            "Start fedtui without --sandbox to make such a profile.",
        )
    if not broker.source.profile and os.environ.get("AWS_ACCESS_KEY_ID"):
        raise FedtuiError(
            "The issuer's keys are in environment variables, but a self-renewing profile needs an issuer profile.",
            f"Press {app.keys.shown('switch_issuer')} to choose a profile.",
        )


def _require_saved_template(app: FedtuiApp) -> TemplateFile:
    """Return the file that the form came from. Raise if there is none, or if the form differs from it."""
    form = app.model.draft
    file = form.current.file
    if file is None or not _is_same_request(file.load().request, form.request, form.default_duration):
        raise FedtuiError(
            "A self-renewing profile needs a saved template.",
            f"Press {app.keys.shown('save')} to save the request first.",
        )
    return file


def _is_same_request(saved: Request, typed: Request, default_duration: str) -> bool:
    """Compare two requests, ignoring the policy's layout and the fields that are passed as flags."""
    comparable = replace(
        saved,
        policy=saved.sent_policy,
        duration=saved.duration or default_duration,
        role=typed.role,
        serial_number=typed.serial_number,
        method_name=typed.method_name,
    )
    return comparable == replace(typed, policy=typed.sent_policy)


def _command_arguments(broker: Broker, draft: Draft, file: TemplateFile) -> list[str]:
    """Return the arguments with which `credential-process` makes the same request as the console."""
    request = draft.template.request
    found_by_name = file.is_starter or file.path.parent == broker.templates.folder
    arguments = [file.name if found_by_name else str(file.path.absolute())]
    arguments += ["--profile", broker.source.profile or "default"]
    for name, value in draft.values.items():
        arguments += ["--var", f"{name}={value}"]
    if request.role != (file.load().request.role or broker.default_role):
        arguments.append(f"--role-arn={request.role}")  # With =, because the role may be empty.
    optional_flags = {
        "--serial-number": request.serial_number,
        "--method": request.method_name,
        "--region": broker.source.region,
        "--endpoint-url": broker.source.endpoint_url,
    }
    for flag, flag_value in optional_flags.items():
        if flag_value:
            arguments += [flag, flag_value]
    if broker.config.path != default_config_path(broker.folders):
        arguments += ["--config", str(broker.config.path.absolute())]
    return arguments
