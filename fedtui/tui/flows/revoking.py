"""Revoking and unblocking in the console.

They are two flows with two keys, so that repeating the keys that revoked never gives access back.

A revocation is a Deny policy on the policy owner: the IAM user that issued the tokens, or their
role. A block is a revocation that denies new tokens too. To unblock is to delete the policy.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass

from fedtui.broker import revoking
from fedtui.broker.core import Broker
from fedtui.broker.revocation_plan import RevocationPlan
from fedtui.broker.revocation_request import RevocationRequest, read_history
from fedtui.broker.revocation_scoped import explain_parent_deny
from fedtui.broker.revocation_writes import NotPermittedError, carry_out
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.admin_commands import where_to_run
from fedtui.session.identities import RevocationTarget, account_in
from fedtui.session.parent_session import deny_for_parent
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE
from fedtui.store.profiles import read_profiles
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, WrongAnswerError, one_of
from fedtui.tui.flows.copying import to_clipboard
from fedtui.tui.model.background import in_thread
from fedtui.tui.styling import error_content, join, plain

_SLOW_SECONDS = 0.3  # After this long, a notice says that AWS is being asked.
_RESULT_SECONDS = 10


class UnblockForm(InputDialog):
    """Asks what to unblock. Its border keeps it from being mistaken for revoking."""

    DEFAULT_CSS = "UnblockForm > .box { border: double $error; border-title-color: $text-error; }"


class UnblockQuestion(ChoiceDialog):
    """Asks whether to unblock, with the same border."""

    DEFAULT_CSS = "UnblockQuestion > .box { border: double $error; border-title-color: $text-error; }"


@dataclass(frozen=True)
class _Dialogs:
    """All that differs between the dialogs for revoking and those for unblocking."""

    verb: str
    form: type[InputDialog]
    intro: str
    buttons: Mapping[str, str]  # Enter presses the first.
    question: type[ChoiceDialog]
    question_title: str


_REVOKE = _Dialogs(
    verb="Revoke",
    form=InputDialog,
    intro=(
        "Block                 End the tokens, and any new ones for 36 hours\n"
        "Revoke existing only  End only the tokens issued so far. "
        "This is weaker\n\n"
        "You will see the Deny policy before anything is changed."
    ),
    buttons={"block": "Block (Enter)", "allow_new": "Revoke existing only"},
    question=ChoiceDialog,
    question_title="Revoke?",
)
_UNBLOCK = _Dialogs(
    verb="Unblock",
    form=UnblockForm,
    intro=(
        "Unblocking gives access back. Revoked tokens will work again until they expire.\n\n"
        "You will see these tokens before anything is changed."
    ),
    buttons={"lift": "Show the tokens (Enter)"},
    question=UnblockQuestion,
    question_title="Give the access back?",
)


async def revoke(app: FedtuiApp, record: TokenRecord | None = None) -> None:
    """Revoke the name of this token or, without a token, a name that the user enters."""
    if record and record.is_scoped:
        await _show_parent_deny(app, record)
    else:
        await _run_dialogs(app, _REVOKE, record.revocation_target if record else None)


async def unblock(app: FedtuiApp, record: TokenRecord | None = None) -> None:
    """Remove the revocation that ends this token or, without a token, that of a name."""
    target = await in_thread(_what_to_unblock, app.model.broker, record) if record else None
    await _run_dialogs(app, _UNBLOCK, target)


def _what_to_unblock(broker: Broker, record: TokenRecord) -> RevocationTarget | None:
    """Return the token's own name, or all names if only a revocation of all names ends it."""
    aws_now = broker.clock() + record.skew
    revocations = read_history(broker).revocations
    names = {revocation.name for revocation in revocations if revocation.ends(record, aws_now)}
    target = record.revocation_target
    if target and names == {EVERYONE}:
        return RevocationTarget(target.policy_owner, EVERYONE)
    return target


async def _run_dialogs(app: FedtuiApp, dialogs: _Dialogs, target: RevocationTarget | None) -> None:
    """Ask for the details, show the plan, and then carry it out or copy its commands."""
    plan = await _ask_for_plan(app, dialogs, target)
    if plan is None:
        return
    text = join([plain(plan.summary, "bold"), *map(plain, plan.details)])
    answers = {"yes": dialogs.verb, "copy": "Copy the AWS CLI command"}
    choice = await app.push_screen_wait(dialogs.question(dialogs.question_title, text, answers))
    if choice == "yes":
        try:
            await _carry_out(app, plan)
        except NotPermittedError as problem:
            choice = await _offer_alternatives(app, plan, problem)
    if choice == "again":
        await _run_dialogs(app, dialogs, target)
    elif choice == "copy":
        account = account_in(plan.policy_owner)
        reminder = f"Nothing changes until an administrator runs the command in account {account}."
        await to_clipboard(app, "\n".join(plan.commands), "the command", after=reminder)


async def _ask_for_plan(app: FedtuiApp, dialogs: _Dialogs, target: RevocationTarget | None) -> RevocationPlan | None:
    """Show the form until a plan can be made from its answers. Return None if it is cancelled."""
    broker = app.model.broker
    plans: list[RevocationPlan] = []

    def make_plan(button: str, answers: Answers) -> None:
        request = RevocationRequest(
            name=answers["name"].strip(),
            allow_new=button == "allow_new",
            lift=button == "lift",
            issuer=target.policy_owner if target else answers["issuer"].strip(),
            admin_profile=answers.get("admin", "").strip(),
        )
        try:
            plans.append(revoking.plan(broker, request))
        except FedtuiError as problem:
            wrong_field = _field_at_fault(problem, answers)
            if wrong_field:
                raise WrongAnswerError(wrong_field, problem) from None
            raise

    # With the name filled in, the focus starts on a button, where a stray key changes nothing.
    start_on = next(iter(dialogs.buttons)) if target else "name"
    fields = _form_fields(broker, target)
    form = dialogs.form(dialogs.verb, fields, dialogs.buttons, intro=dialogs.intro, check=make_plan, start_on=start_on)
    return plans[-1] if await app.push_screen_wait(form) else None


def _form_fields(broker: Broker, target: RevocationTarget | None) -> list[InputField]:
    name = target.name if target else ""
    about_name = f"The token's name, or {EVERYONE} for all names of its issuer or role"
    fields = [InputField("name", "Name", name, about_name, required=True, keep_value=True)]
    if not broker.sandbox:
        profiles = one_of(list(read_profiles(os.environ)))
        about_admin = "Optional: a profile that may change the issuer's policies"
        fields.append(InputField("admin", "Admin profile", help=about_admin, find=profiles))
    if target is None:
        about_issuer = "Optional: the user's or role's ARN, if fedtui cannot find it"
        fields.append(InputField("issuer", "Issuer", help=about_issuer))
    return fields


async def _carry_out(app: FedtuiApp, plan: RevocationPlan) -> None:
    """Make the change, and show the result as a notice."""
    slow_notice = app.set_timer(_SLOW_SECONDS, lambda: app.notify("Asking AWS…"))
    try:
        result = await in_thread(carry_out, app.model.broker, plan)
    finally:
        slow_notice.stop()
        app.clear_notifications()
        app.model.reread_ledger()
    if plan.scoped_advice:
        result.append("To see how to end a scoped token, press x on its row in the Issued view.")
    app.notify("\n".join(result), timeout=_RESULT_SECONDS)


async def _offer_alternatives(app: FedtuiApp, plan: RevocationPlan, problem: FedtuiError) -> str | None:
    """Show AWS's refusal. Return "copy" for the command, or "again" for an admin profile."""
    commands = "\n".join([where_to_run(plan.policy_owner), *plan.commands])
    text = join([error_content(problem), plain(commands)], "\n\n")
    answers = {"copy": "Copy the command", "again": "Use an admin profile"}
    return await app.push_screen_wait(ChoiceDialog("Not permitted", text, answers, safe=True))


async def _show_parent_deny(app: FedtuiApp, record: TokenRecord) -> None:
    """Show the Deny that ends a scoped token together with its parent session, and offer to copy it."""
    deny = deny_for_parent(record.issuer, app.model.broker.clock() + record.skew)
    text = "\n".join([ACTS_AS_YOU, "", *explain_parent_deny(record.issuer, deny)])
    answers = {"copy": "Copy the policy"} if deny else {}
    choice = await app.push_screen_wait(ChoiceDialog("A scoped token cannot be revoked alone", text, answers))
    if deny and choice == "copy":
        reminder = "Nothing changes until an administrator adds the policy."
        await to_clipboard(app, deny.document, "the policy", after=reminder)


def _field_at_fault(problem: FedtuiError, answers: Answers) -> str | None:
    """Return the field that an error is about: the name, or the field whose value it mentions."""
    if problem.field is Field.NAME:
        return "name"
    for field_name in ("issuer", "admin"):
        value = answers.get(field_name, "").strip()
        if value and value in problem.what:
            return field_name
    return None
