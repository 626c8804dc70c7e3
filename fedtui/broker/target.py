"""Whose tokens a revocation is for, and through which connection it is written. Neither needs the issuer's keys."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from fedtui.aws import sts
from fedtui.aws.calls import Calls
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation
from fedtui.text import quoted

_USER = re.compile(r"arn:[a-z-]+:iam::[0-9]{12}:(root|user/(?:[!-~]*/)?[\w+=,.@-]+)", re.ASCII)


@dataclass(frozen=True)
class Order:
    """What the operator asked for."""

    name: str  # Or EVERYONE.
    allow_new: bool = False
    lift: bool = False
    issuer: str | None = None  # An ARN.
    admin_profile: str | None = None
    dry_run: bool = False
    profile_was_named: bool = False  # By a flag, so that profile is meant as the issuer.

    def command(self, issuer: str) -> str:
        words = ["--all" if self.name == EVERYONE else self.name, *["--allow-new"] * self.allow_new]
        words += [*["--lift"] * self.lift, "--issuer", issuer, "--admin-profile", self.admin_profile or "ADMIN"]
        return shlex.join(["fedtui", "revoke", *words])


def choose_issuer(broker: Broker, order: Order, live: Sequence[TokenRecord], revocations: Sequence[Revocation]) -> str:
    """The ARN that must carry the Deny. On any other it would do nothing, while seeming to work."""
    if order.issuer:
        return _as_recorded(order.issuer, [each.issuer for each in live] + [each.issuer for each in revocations])
    if order.lift:
        now = broker.clock()
        owners = {each.issuer for each in revocations if each.name == order.name and now < each.until}
    else:
        owners = {each.issuer for each in live if order.name in (each.name, EVERYONE)}
    by_ledger = (order.admin_profile or order.dry_run) and len(owners) == 1
    if by_ledger and order.name != EVERYONE and not order.profile_was_named:
        return owners.pop()
    try:
        own = broker.issuer().arn
    except FedtuiError as problem:
        if by_ledger:
            return owners.pop()
        raise _without_keys(problem, order, owners) from None
    if own in owners or not owners or (order.name == EVERYONE and broker.ledger.has_issued(own)):
        return own
    if by_ledger and not order.profile_was_named:
        return owners.pop()
    subject = "The live tokens were" if order.name == EVERYONE else f"{order.name} was"
    raise FedtuiError(
        f"Nothing was changed. {subject} issued by {' and '.join(sorted(owners))}, "
        f"and a policy on {own} has no effect there.",
        "\n".join(["With an administrator's profile, run:", *map(order.command, sorted(owners))]),
    )


def _as_recorded(arn: str, recorded: Sequence[str]) -> str:
    """IAM goes by the name alone, in any case, so the ledger's spelling may differ in path and case."""
    if not _USER.fullmatch(arn):
        raise FedtuiError(f"{quoted(arn)} is not an IAM user's ARN.", "Write arn:aws:iam::ACCOUNT:user/NAME.")

    def identity(each: str) -> tuple[str, str]:
        return each.partition("/")[0], each.rpartition("/")[2].lower()

    return next((each for each in recorded if identity(each) == identity(arn)), arn)


def _without_keys(problem: FedtuiError, order: Order, owners: set[str]) -> FedtuiError:
    commands = map(order.command, sorted(owners) or ["ISSUER_ARN"])
    return problem.reworded(
        f"Nothing was changed. {problem.what}",
        "\n".join([f"{problem.next_step} Or revoke without the issuer's keys, as an administrator:", *commands]),
    )


def open_writer(broker: Broker, order: Order, issuer: str, region: str | None) -> tuple[Calls, datetime]:
    """A connection in the issuer's account, and AWS's time."""
    if order.admin_profile and broker.sandbox:
        raise FedtuiError("The sandbox never uses your AWS profiles.", "Leave the administrator's profile empty.")
    if order.admin_profile:
        source = replace(broker.source, profile=order.admin_profile, region=broker.source.region or region)
        writer = broker.connect(source, long_term=False)
    else:
        writer = broker.connection()
    try:
        caller, now = sts.caller_identity(writer, broker.clock)
    except FedtuiError as problem:
        if order.admin_profile:
            raise problem.reworded(f"With the profile {order.admin_profile}: {problem.what}") from None
        raise _without_keys(problem, order, {issuer}) from None
    _require_same_account(caller, issuer)
    return writer, now


def _require_same_account(caller: Issuer, issuer: str) -> None:
    _, partition, _, _, account, _ = issuer.split(":", 5)
    if (caller.partition, caller.account) != (partition, account):
        who = f"The profile {caller.profile} is" if caller.profile else "These keys are"
        what = f"{who} of account {caller.account}, and the issuer of {account}."
        raise FedtuiError(what, "Give an administrator's profile of the issuer's account.")


def offline_time(broker: Broker, own: Sequence[TokenRecord]) -> datetime:
    """AWS's time, as far as the latest token tells."""
    return broker.clock() + (max(own, key=lambda each: each.issued_at).skew if own else timedelta())
