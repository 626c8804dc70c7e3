"""The flow that switches to another issuer: a profile, another region, or into or out of the sandbox."""

import os
from dataclasses import replace

from fedtui.aws.sandbox.example import ACCOUNT, DEVELOPER
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Source
from fedtui.store.profiles import read_profiles
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import InputDialog, InputField, accept_any
from fedtui.tui.dialogs.picker import CHOOSE, Item, Picker, Verb
from fedtui.tui.flows.recovering import offer_unsaved

# The names of the two items that are not profiles. No profile can have a name with brackets.
_ENVIRONMENT = "[environment]"
_OTHER_SIDE = "[other side]"  # Enters or leaves the sandbox.
# The beginnings of the names of the environment variables that provide credentials.
_KEY_VARIABLES = ("AWS_ACCESS_KEY_ID", "AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_CREDENTIALS_")


async def switch_issuer(app: FedtuiApp) -> None:
    broker = app.model.broker
    if broker.sandbox:
        picker = Picker("Switch issuer", _sandbox_issuers(), "Use")
    else:
        in_region = Verb("region", "f2", "F2", "Use in a region…")
        picker = Picker("Switch issuer", _real_issuers(broker.source), "Use", [in_region])
    picked = await app.push_screen_wait(picker)
    if picked is None:
        return
    verb, name = picked
    if name == _OTHER_SIDE:
        await _switch_side(app)
        return
    source = replace(broker.source, profile=None if name == _ENVIRONMENT else name, notice="")
    if verb == CHOOSE:
        app.model.switch_issuer(source)
    else:
        await _switch_with_region(app, name, source)


async def _switch_side(app: FedtuiApp) -> None:
    """Enter or leave the sandbox, and say what became of the request that was in the form."""
    model = app.model
    if model.is_waiting:  # The token would arrive on the wrong side.
        raise FedtuiError("fedtui is still waiting for AWS.", f"Wait, or press {app.keys.shown('cancel')} to cancel.")
    if model.printing:
        what = "Credentials from the sandbox would stop working before --print could print them."
        raise FedtuiError(what, "Start fedtui without --print to use the sandbox.")
    is_first_visit = model.other_side is None
    model.switch_side()
    if is_first_visit:
        await offer_unsaved(app)
    key = app.keys.shown("switch_issuer")
    if model.side.is_sandbox:
        app.notify(f"This is the sandbox: nothing reaches AWS. {key} goes back to your own request.")
    else:
        app.notify(f"You have left the sandbox: requests go to AWS. {key} goes back.", severity="warning")


async def _switch_with_region(app: FedtuiApp, name: str, source: Source) -> None:
    help_text = "Such as eu-west-1. Leave it empty to use the profile's region"
    field = InputField("region", "Region", source.region or "", help_text)
    dialog = InputDialog(f"Region for {name}", [field], {"ok": "Switch (Enter)"}, check=accept_any)
    result = await app.push_screen_wait(dialog)
    if result:
        _button, answers = result
        app.model.switch_issuer(replace(source, region=answers["region"].strip() or None))


def _real_issuers(current: Source) -> list[Item]:
    """List the profiles, the environment and the sandbox. The current one is first, so Enter retries it."""
    items = []
    if any(name.startswith(_KEY_VARIABLES) for name in os.environ):
        items.append(Item(_ENVIRONMENT, "environment", "the credentials in this shell's variables"))
    for name, profile in read_profiles(os.environ).items():
        items.append(Item(name, name, _describe(profile.kind, profile.account, profile.role_name)))
    items.sort(key=lambda item: item.name != current.profile)
    items.append(Item(_OTHER_SIDE, "sandbox", "try fedtui on an emulated AWS, with no account"))
    return items


def _sandbox_issuers() -> list[Item]:
    return [
        Item("broker", "broker", _describe("IAM user's keys", ACCOUNT)),
        Item(DEVELOPER, DEVELOPER, _describe("role, as from SSO", ACCOUNT)),
        Item(_OTHER_SIDE, "leave the sandbox", "use your own AWS credentials"),
    ]


def _describe(kind: str, account: str, role: str = "") -> str:
    """Return the note beside an issuer's name, padded so that the notes form columns."""
    return f"{kind:<19} {account:<12}  {role}".rstrip()
