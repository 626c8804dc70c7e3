"""Copying a self-renewing profile for the loaded template."""

import os
from dataclasses import replace

from fedtui.errors import FedtuiError
from fedtui.export.stanza import stanza
from fedtui.request.fields import Request
from fedtui.text import quoted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.flows import copying
from fedtui.tui.flows.fields import ask_values


def _says_the_same(saved: Request, typed: Request, default_duration: str) -> bool:
    """But for what the stanza gives by flags."""
    flags = {name: getattr(typed, name) for name in ("role", "serial_number", "method_name")}
    saved = replace(saved, duration=saved.duration or default_duration, **flags)
    return replace(saved, policy=saved.sent_policy) == replace(typed, policy=typed.sent_policy)


async def copy_stanza(app: FedtuiApp) -> None:
    broker, form = app.model.broker, app.model.draft
    if broker.sandbox:
        raise FedtuiError("A profile would outlive the sandbox.", "Start fedtui without --sandbox for this.")
    if not broker.source.profile and os.environ.get("AWS_ACCESS_KEY_ID"):
        what = "The issuer's keys are in the environment, and a self-renewing profile must name a profile."
        raise FedtuiError(what, f"Switch to one with {app.keys.shown('switch_issuer')}.")
    entry = form.current.file
    if entry is None or not _says_the_same(entry.load().request, form.current.template.request, form.default_duration):
        raise FedtuiError(
            "A self-renewing profile runs a saved template.", f"Save the request first, with {app.keys.shown('save')}."
        )
    if (await app.model.assess()).review.unfilled and not await ask_values(app):
        return
    source, draft = broker.source, form.current
    by_name = entry.is_starter or entry.path.parent == broker.templates.folder
    arguments = [entry.name if by_name else str(entry.path.absolute()), "--profile", source.profile or "default"]
    arguments += [word for name, value in draft.values.items() for word in ("--var", f"{name}={value}")]
    own_config = broker.config.path != broker.folders.config / "config.toml"
    request = draft.template.request
    if request.role != (entry.load().request.role or broker.default_role):
        arguments.append(f"--role-arn={request.role}")
    optional = {
        "--serial-number": request.serial_number,
        "--method": request.method_name,
        "--region": source.region,
        "--endpoint-url": source.endpoint_url,
        "--config": own_config and str(broker.config.path.absolute()),
    }
    arguments += [word for flag, value in optional.items() if value for word in (flag, value)]
    name = f"{entry.name}-session" if entry.name == (source.profile or "default") else entry.name
    text = stanza(name, arguments, app.model.issuer.identity.region if app.model.issuer.identity else source.region)
    await copying.to_clipboard(app, text, f"the stanza for {quoted(entry.name)}", after="Paste it into ~/.aws/config.")
