"""Revoking and lifting: first a plan to show, then the writes."""

import json
import os
import shlex
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from fedtui.aws import iam, sts
from fedtui.aws.connection import Connection
from fedtui.broker.core import Broker
from fedtui.broker.renewing import forget
from fedtui.checks import check_name
from fedtui.duration import local_time
from fedtui.errors import FedtuiError
from fedtui.issuer import Issuer
from fedtui.revocation import EVERYONE, MOST_INLINE_CHARACTERS, Revocation, Session, Status, new_revocation, recognise
from fedtui.text import counted

_MOST_LISTED = 20


@dataclass(frozen=True)
class Plan:
    issuer: Issuer
    writer: Connection
    now: datetime  # By AWS's clock.
    name: str
    existing: tuple[Revocation, ...]  # Ours on the user; from the ledger where IAM would not list them.
    used: int | None  # Characters of inline policy that will stay on the user, where IAM listed them.
    add: Revocation | None = None
    lift: tuple[Revocation, ...] = ()
    sessions: tuple[Session, ...] = ()  # The live tokens that it ends, or brings back.
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        if self.add is None:
            return f"Lift the block on {self.lift[0].who}."
        if self.add.allow_new:
            return (
                f"End the tokens of {self.add.who} issued before {self.add.at.astimezone():%H:%M:%S}. "
                "New ones will work. "
                "This is weaker than a block: AWS may not apply it to every token, "
                "and a token may have derived newer ones."
            )
        return (
            f"Block {self.add.who} for 36 hours, until {local_time(self.add.until, self.now)}. "
            "New tokens and self-renewing profiles are blocked too."
        )

    @property
    def details(self) -> list[str]:
        """Which tokens it touches, then exactly what it writes."""
        verb = "It ends" if self.add else "It brings back to life"
        lines = [
            f"{verb} {counted(len(self.sessions), 'live token')} in this computer's ledger, and any issued elsewhere."
        ]
        for each in self.sessions[:_MOST_LISTED]:
            lines.append(f"  {each.name}  {each.access_key_id}  expires {local_time(each.expires_at, self.now)}")
        if len(self.sessions) > _MOST_LISTED:
            lines.append(f"  and {len(self.sessions) - _MOST_LISTED:,} more")
        lines += self.notes
        for policy in [self.add] if self.add else self.lift:
            lines += [
                "",
                f"It {'puts' if self.add else 'deletes'} {policy.policy_name} on {self.issuer.arn}:",
                json.dumps(json.loads(policy.document)),
            ]
        return lines

    @property
    def commands(self) -> list[str]:
        """The same, for an administrator to run in a POSIX shell."""
        user = ["--user-name", self.issuer.user_name, "--policy-name"]
        if self.add:
            return [
                shlex.join(
                    [
                        "aws",
                        "iam",
                        "put-user-policy",
                        *user,
                        self.add.policy_name,
                        "--policy-document",
                        self.add.document,
                    ]
                )
            ]
        return [shlex.join(["aws", "iam", "delete-user-policy", *user, each.policy_name]) for each in self.lift]


class NotPermittedError(FedtuiError):
    """An administrator can run the plan's commands instead."""


def plan(
    broker: Broker,
    name: str | None,
    *,
    allow_new: bool = False,
    lift: bool = False,
    admin_profile: str | None = None,
    may_prompt: bool = False,
) -> Plan:
    """For one name, or with None for all. Nothing is written."""
    if name is not None and (finding := next(check_name(name), None)):
        raise FedtuiError(finding.message)
    issuer = broker.issuer()
    if issuer.is_root:
        raise FedtuiError(
            "Tokens issued by the root user cannot be revoked: no policy applies to it.", "They expire within an hour."
        )
    writer = _writer(broker, issuer, admin_profile, may_prompt)
    notes, known, live = [], [], []
    try:
        known = [each for each in broker.ledger.revocations() if each.issuer == issuer.arn]
        live = [session for session, _ in broker.ledger.sessions(broker.clock(), expired=False)]
    except FedtuiError as problem:
        notes.append(problem.what)
    try:
        policies = iam.inline_policies(writer, issuer.user_name)
    except FedtuiError as problem:
        if not problem.aws_code:
            raise
        policies = None
        notes.append(
            "The user's inline policies could not be read, so only this computer's revocations are known. "
            f"{problem.what}"
        )
    _, now = sts.caller_identity(broker.connection(), broker.clock)
    used = None
    if policies is not None:
        known = [ours for key, document in policies.items() if (ours := recognise(key, issuer.arn, document))]
        spent = {each.policy_name for each in known if each.until < now}
        used = sum(_characters(document) for key, document in policies.items() if key not in spent)
    base = Plan(issuer, writer, now, name or EVERYONE, tuple(known), used, notes=tuple(notes))
    if lift:
        return _lifting(base, live)
    revocation = new_revocation(issuer.arn, base.name, now, allow_new, _unique())
    planned = replace(base, add=revocation, sessions=tuple(each for each in live if revocation.ends(each, now)))
    names = sorted({each.name for each in live if each.issuer == issuer.arn})
    if names and not planned.sessions:  # Perhaps a typo.
        planned = replace(planned, notes=(*notes, f"The ledger's live names: {', '.join(names[:_MOST_LISTED])}."))
    if used is not None and used + len(revocation.document) > MOST_INLINE_CHARACTERS:
        raise _no_room(planned)
    return planned


def _unique() -> str:
    """PutUserPolicy overwrites without a check, so no two computers may ever choose the same policy name."""
    return os.urandom(3).hex()


def _writer(broker: Broker, issuer: Issuer, admin_profile: str | None, may_prompt: bool) -> Connection:
    if not admin_profile:
        return broker.connection()
    if broker.sandbox:
        raise FedtuiError("The sandbox never uses your AWS profiles.", "Leave the administrator's profile empty.")
    source = broker.source._replace(profile=admin_profile, region=issuer.region)
    writer = Connection(source, long_term=False, may_prompt=may_prompt)
    admin, _ = sts.caller_identity(writer, broker.clock)
    if (admin.partition, admin.account) != (issuer.partition, issuer.account):
        what = f"The profile {admin_profile} is of account {admin.account}, and the issuer of {issuer.account}."
        raise FedtuiError(what, "Give an administrator's profile of the issuer's account.")
    return writer


def _lifting(base: Plan, live: list[Session]) -> Plan:
    blocks = [each for each in base.existing if each.blocks(base.issuer.arn, base.name, base.now)]
    lifted = tuple(each for each in blocks if each.name == base.name)
    staying = [each for each in base.existing if each not in lifted]
    wider = ["The block on all names stays, and covers this one; lift it with --all."] * (len(blocks) > len(lifted))
    if not lifted:
        what = f"There is no block on {'all names' if base.name == EVERYONE else base.name} to lift."
        raise FedtuiError(what, " ".join([*wider, *base.notes]) or "Tokens ended with --allow-new stay ended.")
    revived = [each for each in live if each.is_ended(lifted, base.now) and not each.is_ended(staying, base.now)]
    return replace(base, lift=lifted, sessions=tuple(revived), notes=(*base.notes, *wider))


def _characters(document: object) -> int:
    """IAM does not count white space."""
    return len("".join(json.dumps(document, ensure_ascii=False).split()))


def _no_room(planned: Plan) -> FedtuiError:
    lapses = [each.until for each in planned.existing if each.until >= planned.now]
    wait = f"wait until {local_time(min(lapses), planned.now)}, when a revocation lapses; " if lapses else ""
    return FedtuiError(
        f"Nothing was revoked: a user's inline policies may total {MOST_INLINE_CHARACTERS:,} characters, "
        f"and {planned.issuer.user_name} has no room for another.",
        f"You can {wait}lift a block and then block all names with one policy (--all); "
        "or have an administrator move the user's own inline policies to managed ones.",
    )


def carry_out(broker: Broker, planned: Plan) -> list[str]:
    """Make the writes, and return what to tell the user. The ledger hears of each only after AWS has accepted it."""
    user, warnings = planned.issuer.user_name, []
    for spent in planned.existing:
        if planned.used is not None and spent.until < planned.now:
            with suppress(FedtuiError):  # Tidying up must not stand in the way of revoking.
                iam.delete_inline_policy(planned.writer, user, spent.policy_name)
    made, lifted = [], []
    try:
        if planned.add:
            iam.put_inline_policy(planned.writer, user, planned.add.policy_name, planned.add.document)
            made.append(planned.add)
        for block in planned.lift:
            _delete(planned, block)
            lifted.append(block)
    except FedtuiError as problem:
        raise _refused(problem, planned) from None
    finally:
        try:
            _reconcile(broker, planned, made, lifted)
        except FedtuiError as problem:
            warnings.append(f"AWS accepted it, but the ledger will not show it. {problem.what}")
    forget(broker, planned.issuer.arn, None if planned.name == EVERYONE else planned.name)
    if planned.add and planned.add.allow_new:
        warnings += _survivors(broker, planned.add)
        time.sleep(1)  # The policy covers the whole of this second. A token issued after we return must work.
    return [
        f"{'Revoked' if planned.add else 'Lifted'}. It can take a few minutes to apply everywhere in AWS.",
        *warnings,
    ]


def _survivors(broker: Broker, revocation: Revocation) -> list[str]:
    """The policy that was shown is the one written, so it misses a token issued while the user was reading it."""
    with suppress(FedtuiError):
        active = (
            each for each, status in broker.ledger.sessions(broker.clock(), expired=False) if status is Status.ACTIVE
        )
        if keys := [each.access_key_id for each in active if revocation.names(each.issuer, each.name)]:
            return [f"Issued after that time, and still working: {', '.join(keys)}. Revoke again to end them too."]
    return []


def _delete(planned: Plan, block: Revocation) -> None:
    try:
        iam.delete_inline_policy(planned.writer, planned.issuer.user_name, block.policy_name)
    except FedtuiError as problem:
        if problem.aws_code != "NoSuchEntity":
            raise


def _refused(problem: FedtuiError, planned: Plan) -> FedtuiError:
    if problem.aws_code == "LimitExceeded":
        return _no_room(planned)
    if not problem.aws_code.startswith("AccessDenied"):
        return problem
    return NotPermittedError(
        f"Nothing was {'revoked' if planned.add else 'lifted'}. {problem.what}",
        "Use an administrator's profile, or have an administrator run the command below in sh or bash.",
        aws_code=problem.aws_code,
        aws_message=problem.aws_message,
        request_id=problem.request_id,
    )


def _reconcile(broker: Broker, planned: Plan, made: list[Revocation], lifted: list[Revocation]) -> None:
    """Record what we did, and what IAM showed that other computers have revoked or lifted."""
    ledger = broker.ledger
    mine = [each for each in ledger.revocations() if each.issuer == planned.issuer.arn]
    gone = [each for each in mine if each.at < planned.now < each.until and each not in planned.existing]
    ledger.update_revocations([*planned.existing, *made], [*lifted, *gone])
