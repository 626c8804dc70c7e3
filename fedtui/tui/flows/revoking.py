"""Revoking and lifting."""

import os
from collections.abc import Awaitable

from fedtui.broker import revoking
from fedtui.broker.revocation_plan import RevocationPlan
from fedtui.broker.revocation_target import END_YOUR_SESSION, RevocationRequest
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE
from fedtui.store.profiles import read_profiles
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, one_of
from fedtui.tui.flows.copying import to_clipboard
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import error_content, join, plain


async def revoke(app: FedtuiApp, record: TokenRecord | None = None, *, is_revoked: bool = False) -> None:
    broker = app.model.broker
    if record and record.policy_owner is None:
        await app.push_screen_wait(ChoiceDialog("It cannot be revoked", f"{ACTS_AS_YOU}\n\n{END_YOUR_SESSION}", {}))
        return
    plans: list[RevocationPlan] = []

    def make_plan(mode: str, answers: Answers) -> None:
        name, admin = answers["name"].strip(), answers.get("admin", "").strip()
        issuer = record.policy_owner if record else answers.get("issuer", "").strip()
        plans.append(revoking.plan(broker, RevocationRequest(name, mode == "allow_new", mode == "lift", issuer, admin)))

    fields = [
        InputField(
            "name",
            "Name",
            record.name if record else "",
            f"The token's name, or {EVERYONE} for all of this issuer's or role's",
            required=True,
        )
    ]
    if not broker.sandbox:
        about = "Optional: a profile that may write the issuer's policies"
        fields.append(InputField("admin", "Admin profile", help=about, find=one_of(list(read_profiles(os.environ)))))
        if record is None:
            fields.append(
                InputField(
                    "issuer",
                    "Issuer",
                    help="Optional: the user's or role's ARN, where neither the ledger nor the keys tell",
                )
            )
    modes = {"block": "Block", "allow_new": "Allow new", "lift": "Lift"}
    usual = "lift" if is_revoked else "block"
    modes = {usual: f"{modes.pop(usual)} (Enter)", **modes}
    intro = (
        "Block      End its tokens, and any new ones for 36 hours\n"
        "Allow new  End only the tokens issued so far, which is weaker\n"
        "Lift       Remove a block\n\n"
        "You will see the Deny policy before anything is written."
    )
    if not await app.push_screen_wait(InputDialog("Revoke", fields, modes, intro=intro, check=make_plan)):
        return
    plan = plans[-1]
    verb = "Revoke" if plan.add else "Lift"
    body = join([plain(plan.summary, "bold"), *map(plain, plan.details)])
    choice = await app.push_screen_wait(
        ChoiceDialog(f"{verb}?", body, {"yes": verb, "copy": "Copy the AWS CLI command"})
    )
    if choice == "yes":
        try:
            app.notify("\n".join(await _with_notice(app, in_thread(revoking.carry_out, broker, plan))), timeout=10)
        except revoking.NotPermittedError as problem:
            body = join([error_content(problem), *map(plain, plan.commands)], "\n\n")
            choice = await app.push_screen_wait(
                ChoiceDialog(
                    "Not permitted", body, {"copy": "Copy the command", "again": "Use an admin profile"}, safe=True
                )
            )
        app.model.reread_ledger()
    if choice == "again":
        await revoke(app, record, is_revoked=is_revoked)
    elif choice == "copy":
        await to_clipboard(
            app, "\n".join(plan.commands), "the command", after="Nothing is changed until an administrator runs it."
        )


async def _with_notice(app: FedtuiApp, writing: Awaitable[list[str]]) -> list[str]:
    """Say that AWS is being asked, but only if it takes long enough to wonder."""
    timer = app.set_timer(0.3, lambda: app.notify("Asking AWS…"))
    try:
        return await writing
    finally:
        timer.stop()
        app.clear_notifications()
