"""Whose tokens a revocation is for, and through which connection it is written. Neither needs the issuer's keys."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from fedtui.aws import sts
from fedtui.aws.calls import AwsConnection
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.identities import is_role
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation
from fedtui.text import quoted

END_YOUR_SESSION = "It ends when it expires, or with your own session: an administrator can revoke that."
_CARRIER = re.compile(r"arn:[a-z-]+:iam::[0-9]{12}:(root|(?:user|role)/(?:[!-~]*/)?[\w+=,.@-]+)", re.ASCII)


@dataclass(frozen=True)
class RevocationRequest:
    """What the operator asked for."""

    name: str  # Or EVERYONE.
    allow_new: bool = False
    lift: bool = False
    issuer: str | None = None  # The ARN of the issuing user, or of the role.
    admin_profile: str | None = None
    dry_run: bool = False
    profile_was_named: bool = False  # By a flag, so that profile is meant as the issuer.

    def command(self, issuer: str) -> str:
        words = ["--all" if self.name == EVERYONE else self.name, *["--allow-new"] * self.allow_new]
        words += [*["--lift"] * self.lift, "--issuer", issuer, "--admin-profile", self.admin_profile or "ADMIN"]
        return shlex.join(["fedtui", "revoke", *words])


def choose_policy_owner(
    broker: Broker, order: RevocationRequest, live: Sequence[TokenRecord], revocations: Sequence[Revocation]
) -> str:
    """The user or role that must carry the Deny. On any other it would do nothing, while seeming to work."""
    if order.issuer:
        recorded = [each.policy_owner or "" for each in live] + [each.policy_owner for each in revocations]
        return _as_recorded(order.issuer, recorded)
    named = [each for each in live if order.name in (each.name, EVERYONE)]
    if order.lift:
        now = broker.clock()
        carriers = {each.policy_owner for each in revocations if each.name == order.name and now < each.until}
    else:
        carriers = {each.policy_owner for each in named if each.policy_owner}
        if named and not carriers and order.name != EVERYONE:
            raise FedtuiError(f"Nothing was revoked. {ACTS_AS_YOU}", END_YOUR_SESSION)
    by_ledger = (order.admin_profile or order.dry_run) and len(carriers) == 1
    if by_ledger and order.name != EVERYONE and not order.profile_was_named:
        return carriers.pop()
    try:
        issuer = broker.issuer()
    except FedtuiError as problem:
        if by_ledger:
            return carriers.pop()
        raise _without_keys(problem, order, carriers) from None
    usual = broker.default_role or (issuer.role.arn if issuer.role else None if issuer.is_role_session else issuer.arn)
    # The issuer's own user, and the roles that it has assumed.
    own = carriers & {issuer.arn, *(each.policy_owner for each in live if each.issuer == issuer.arn)}
    if usual and (usual in carriers or not carriers):
        return usual
    if len(own) == 1:
        return own.pop()
    if order.name == EVERYONE and usual == issuer.arn and not own and broker.ledger.has_issued(issuer.arn):
        return issuer.arn
    if len(carriers) == 1 and ((by_ledger and not order.profile_was_named) or (order.lift and is_role(*carriers))):
        return carriers.pop()
    if not carriers:
        what = f"Nothing was changed: the ledger has no role for that. {ACTS_AS_YOU}"
        raise FedtuiError(what, f"For a role's session, run:\n{order.command('ROLE_ARN')}")
    subject = "The live tokens are" if order.name == EVERYONE else f"{order.name} is"
    raise FedtuiError(
        f"Nothing was changed. {subject} under {' and '.join(sorted(carriers))}, "
        f"and a policy on {usual or issuer.arn} has no effect there.",
        "\n".join(["With an administrator's profile, run:", *map(order.command, sorted(carriers))]),
    )


def _as_recorded(arn: str, recorded: Sequence[str]) -> str:
    """IAM goes by the name alone, in any case, so the ledger's spelling may differ in path and case."""
    if not _CARRIER.fullmatch(arn):
        raise FedtuiError(
            f"{quoted(arn)} is not an IAM user's or role's ARN.", "Write arn:aws:iam::ACCOUNT:user/NAME, or role/NAME."
        )

    def identity(each: str) -> tuple[str, str]:
        return each.partition("/")[0], each.rpartition("/")[2].lower()

    return next((each for each in recorded if identity(each) == identity(arn)), arn)


def _without_keys(problem: FedtuiError, order: RevocationRequest, owners: set[str]) -> FedtuiError:
    commands = map(order.command, sorted(owners) or ["ISSUER_ARN"])
    return problem.reworded(
        f"Nothing was changed. {problem.what}",
        "\n".join([f"{problem.next_step} Or revoke without the issuer's keys, as an administrator:", *commands]),
    )


def open_writer(
    broker: Broker, order: RevocationRequest, issuer: str, region: str | None
) -> tuple[AwsConnection, Issuer, datetime]:
    """A connection in the issuer's account, who that is, and AWS's time."""
    if order.admin_profile and broker.sandbox:
        raise FedtuiError("The sandbox never uses your AWS profiles.", "Leave the administrator's profile empty.")
    if order.admin_profile:
        source = replace(broker.source, profile=order.admin_profile, region=broker.source.region or region)
        writer = broker.connect(source, assume_role=True)
    else:
        writer = broker.connection()
        if (
            writer.role and writer.role.arn != issuer
        ):  # The profile stands for its role, unless that is what is revoked.
            writer = broker.connection_in_role()
    try:
        caller, now = sts.caller_identity(writer, broker.clock)
    except FedtuiError as problem:
        if order.admin_profile:
            raise problem.reworded(f"With the profile {order.admin_profile}: {problem.what}") from None
        raise _without_keys(problem, order, {issuer}) from None
    _require_same_account(caller, issuer)
    return writer, caller, now


def _require_same_account(caller: Issuer, issuer: str) -> None:
    _, partition, _, _, account, _ = issuer.split(":", 5)
    if (caller.partition, caller.account) != (partition, account):
        who = f"The profile {caller.profile} is" if caller.profile else "These keys are"
        what = f"{who} of account {caller.account}, and the issuer of {account}."
        raise FedtuiError(what, "Give an administrator's profile of the issuer's account.")


def offline_time(broker: Broker, own: Sequence[TokenRecord]) -> datetime:
    """AWS's time, as far as the latest token tells."""
    return broker.clock() + (max(own, key=lambda each: each.issued_at).skew if own else timedelta())
