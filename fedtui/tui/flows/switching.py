"""Choosing another issuer: a profile, the region, or the sandbox."""

import os
from dataclasses import replace

from fedtui.aws.sandbox.example import ACCOUNT, DEVELOPER
from fedtui.aws.sandbox.process import Sandbox
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Source
from fedtui.store.profiles import read_profiles
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.inputs import InputDialog, InputField
from fedtui.tui.dialogs.picker import CHOOSE, Item, Picker, Verb

# No profile can have these names.
_ENVIRONMENT, _SANDBOX = "[environment]", "[sandbox]"
_KEY_VARIABLES = ("AWS_ACCESS_KEY_ID", "AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_CREDENTIALS_")


async def switch_issuer(app: FedtuiApp) -> None:
    broker = app.model.broker
    verbs = [] if broker.sandbox else [Verb("region", "f2", "F2", "Use in a region…")]
    items = _in_sandbox() if broker.sandbox else _of_the_user(broker.source)
    if (picked := await app.push_screen_wait(Picker("Switch issuer", items, "Use", verbs))) is None:
        return
    verb, name = picked
    if name == _SANDBOX:
        if app.model.printing:
            raise FedtuiError(
                "Credentials from the sandbox would be dead before --print gave them.", "Start without it."
            )
        app.model.switch_issuer(Source(), Sandbox())
        app.notify("This is the sandbox: nothing here reaches AWS. Start fedtui again to leave it.")
        return
    source = replace(broker.source, profile=None if name == _ENVIRONMENT else name, notice="")
    if verb != CHOOSE:
        fields = [InputField("region", "Region", source.region or "", "Such as eu-west-1. Empty: the profile's own")]
        dialog = InputDialog(
            f"Region for {name}", fields, {"ok": "Switch (Enter)"}, check=lambda _action, _answers: None
        )
        if (answered := await app.push_screen_wait(dialog)) is None:
            return
        source = replace(source, region=answered[1]["region"].strip() or None)
    app.model.switch_issuer(source)


def _of_the_user(source: Source) -> list[Item]:
    """The one in use comes first, so that Enter tries it again."""
    items = [
        Item(name, name, _note(each.kind, each.account, each.role_name))
        for name, each in read_profiles(os.environ).items()
    ]
    if any(name.startswith(_KEY_VARIABLES) for name in os.environ):
        items.insert(0, Item(_ENVIRONMENT, "environment", "the credentials in this shell's variables"))
    items.sort(key=lambda item: item.name != source.profile)
    return [*items, Item(_SANDBOX, "sandbox", "try fedtui on an emulated AWS, with no account")]


def _in_sandbox() -> list[Item]:
    return [
        Item("broker", "broker", _note("IAM user's keys", ACCOUNT, "")),
        Item(DEVELOPER, DEVELOPER, _note("role, as from SSO", ACCOUNT, "")),
    ]


def _note(kind: str, account: str, role: str) -> str:
    return f"{kind:<19} {account:<12}  {role}".rstrip()
