"""Revoking and lifting: first a plan to show, then the writes."""

import json
import os
import shlex
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from fedtui.aws import iam
from fedtui.aws.calls import Calls
from fedtui.broker.core import Broker
from fedtui.broker.renewing import forget
from fedtui.broker.target import Order, choose_issuer, offline_time, open_writer
from fedtui.errors import FedtuiError
from fedtui.request.duration import local_time
from fedtui.request.rules import check_name
from fedtui.session.record import Status, TokenRecord
from fedtui.session.revocation import EVERYONE, MOST_INLINE_CHARACTERS, Revocation, is_ended, new_revocation, recognise
from fedtui.text import counted

_MOST_LISTED = 20
_LISTING_LAG = timedelta(minutes=5)  # IAM's reads have been seen to lag its writes by over half a minute.


@dataclass(frozen=True)
class Plan:
    issuer: str  # The ARN that carries the policies.
    writer: Calls | None  # A dry run needs none.
    now: datetime  # By AWS's clock.
    name: str
    existing: tuple[Revocation, ...]  # Ours on the user; from the ledger where IAM would not list them.
    used: int | None  # Characters of inline policy that will stay on the user, where IAM listed them.
    add: Revocation | None = None
    lift: tuple[Revocation, ...] = ()
    sessions: tuple[TokenRecord, ...] = ()  # The live tokens that it ends, or brings back.
    notes: tuple[str, ...] = ()

    @property
    def user_name(self) -> str:
        return self.issuer.rpartition("/")[2]

    @property
    def summary(self) -> str:
        if self.add is None:
            return f"Lift the {'cut-off for' if self.lift[0].allow_new else 'block on'} {self.lift[0].who}."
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
                f"It {'puts' if self.add else 'deletes'} {policy.policy_name} on {self.issuer}:",
                json.dumps(json.loads(policy.document)),
            ]
        return lines

    @property
    def commands(self) -> list[str]:
        """The same, for an administrator to run in a POSIX shell."""
        user = ["--user-name", self.user_name, "--policy-name"]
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


def plan(broker: Broker, order: Order) -> Plan:
    """Nothing is written."""
    if order.name != EVERYONE and (finding := next(check_name(order.name), None)):
        raise FedtuiError(finding.message)
    notes, recorded, live = [], [], []
    try:
        recorded = broker.ledger.revocations()
        live = [session for session, _ in broker.ledger.sessions(broker.clock(), expired=False)]
    except FedtuiError as problem:
        notes.append(problem.what)
    issuer = choose_issuer(broker, order, live, recorded)
    if issuer.endswith(":root"):
        raise FedtuiError(
            "Tokens issued by the root user cannot be revoked: no policy applies to it.", "They expire within an hour."
        )
    own = [each for each in live if each.issuer == issuer]
    try:
        writer, now = open_writer(broker, order, issuer, own[0].region if own else None)
    except FedtuiError as problem:
        if order.admin_profile or not order.dry_run:
            raise
        writer, now = None, offline_time(broker, own)
        cause = problem.what.removeprefix("Nothing was changed. ")
        notes.append(f"This goes by the ledger and this computer's clock alone. {cause}")
    if not order.lift and (others := {each.issuer for each in live if each.name == order.name} - {issuer}):
        notes += [f"{order.name} is also live under another issuer: {order.command(each)}" for each in sorted(others)]
    known = tuple(each for each in recorded if each.issuer == issuer)
    base = _with_listing(broker, Plan(issuer, writer, now, order.name, known, None, notes=tuple(notes)))
    return _lifting(base, own) if order.lift else _adding(base, own, order.allow_new)


def _with_listing(broker: Broker, base: Plan) -> Plan:
    """IAM's list of the inline policies takes the ledger's place, except for what we wrote in the last minutes."""
    if base.writer is None:
        return base
    try:
        policies = iam.inline_policies(base.writer, base.user_name)
    except FedtuiError as problem:
        if not problem.aws_code:
            raise
        note = "The user's inline policies could not be read, so only this computer's revocations are known."
        return replace(base, notes=(*base.notes, f"{note} {problem.what}"))
    with suppress(FedtuiError):
        fresh = broker.ledger.written_since(base.issuer, broker.clock() - _LISTING_LAG)
        policies = {name: document for name, document in policies.items() if name not in fresh}
        policies |= {each.policy_name: json.loads(each.document) for each in base.existing if each.policy_name in fresh}
    existing = tuple(ours for name, document in policies.items() if (ours := recognise(name, base.issuer, document)))
    spent = {each.policy_name for each in existing if each.until < base.now}
    used = sum(_characters(document) for name, document in policies.items() if name not in spent)
    return replace(base, existing=existing, used=used)


def _adding(base: Plan, live: list[TokenRecord], allow_new: bool) -> Plan:
    revocation = new_revocation(base.issuer, base.name, base.now, allow_new, _unique())
    planned = replace(base, add=revocation, sessions=tuple(each for each in live if revocation.ends(each, base.now)))
    if live and not planned.sessions:  # Perhaps a typo.
        names = ", ".join(sorted({each.name for each in live})[:_MOST_LISTED])
        planned = replace(planned, notes=(*base.notes, f"The ledger's live names: {names}."))
    if base.used is not None and base.used + len(revocation.document) > MOST_INLINE_CHARACTERS:
        raise _no_room(planned)
    return planned


def _unique() -> str:
    """PutUserPolicy overwrites without a check, so no two computers may ever choose the same policy name."""
    return os.urandom(3).hex()


def _lifting(base: Plan, live: list[TokenRecord]) -> Plan:
    """Blocks first: lifting one must not also bring back the tokens that --allow-new ended."""
    in_force = [each for each in base.existing if each.names(base.issuer, base.name) and base.now < each.until]
    own = [each for each in in_force if each.name == base.name]
    lifted = tuple(each for each in own if not each.allow_new) or tuple(own)
    notes = ["The block on all names stays, and covers this one; lift it with --all."] * (len(in_force) > len(own))
    notes += ["Tokens ended with --allow-new stay ended, until you lift once more."] * (len(own) > len(lifted))
    if not lifted:
        what = f"There is no block on {'all names' if base.name == EVERYONE else base.name} to lift."
        raise FedtuiError(what, " ".join([*notes, *base.notes]) or "fedtui sessions shows what is revoked.")
    staying = [each for each in base.existing if each not in lifted]
    revived = [each for each in live if is_ended(each, lifted, base.now) and not is_ended(each, staying, base.now)]
    return replace(base, lift=lifted, sessions=tuple(revived), notes=(*base.notes, *notes))


def _characters(document: object) -> int:
    """IAM does not count white space."""
    return len("".join(json.dumps(document, ensure_ascii=False).split()))


def _no_room(planned: Plan) -> FedtuiError:
    lapses = [each.until for each in planned.existing if each.until >= planned.now]
    wait = f"wait until {local_time(min(lapses), planned.now)}, when a revocation lapses; " if lapses else ""
    return FedtuiError(
        f"Nothing was revoked: a user's inline policies may total {MOST_INLINE_CHARACTERS:,} characters, "
        f"and {planned.user_name} has no room for another.",
        f"You can {wait}lift a block and then block all names with one policy (--all); "
        "or have an administrator move the user's own inline policies to managed ones.",
    )


def carry_out(broker: Broker, planned: Plan) -> list[str]:
    """Make the writes, and return what to tell the user. The ledger hears of each only after AWS has accepted it."""
    writer, user, warnings = planned.writer or broker.connection(), planned.user_name, []
    for spent in planned.existing:
        if planned.used is not None and spent.until < planned.now:
            with suppress(FedtuiError):  # Tidying up must not stand in the way of revoking.
                iam.delete_inline_policy(writer, user, spent.policy_name)
    made, lifted = [], []
    try:
        if planned.add:
            iam.put_inline_policy(writer, user, planned.add.policy_name, planned.add.document)
            made.append(planned.add)
        for block in planned.lift:
            _delete(writer, user, block)
            lifted.append(block)
    except FedtuiError as problem:
        raise _refused(problem, planned) from None
    finally:
        try:
            _reconcile(broker, planned, made, lifted)
        except FedtuiError as problem:
            warnings.append(f"AWS accepted it, but the ledger will not show it. {problem.what}")
    forget(broker, planned.issuer, None if planned.name == EVERYONE else planned.name)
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


def _delete(writer: Calls, user: str, block: Revocation) -> None:
    try:
        iam.delete_inline_policy(writer, user, block.policy_name)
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
        f"{problem.next_step} " * ("explicit deny" in problem.aws_message)
        + "Use an administrator's profile, or have an administrator run the command below in sh or bash.",
        aws_code=problem.aws_code,
        aws_message=problem.aws_message,
        request_id=problem.request_id,
    )


def _reconcile(broker: Broker, planned: Plan, made: list[Revocation], lifted: list[Revocation]) -> None:
    """Record what we did, and what IAM showed that other computers have revoked or lifted."""
    ledger = broker.ledger
    # Another fedtui here may have written since the plan was made.
    fresh = ledger.written_since(planned.issuer, broker.clock() - _LISTING_LAG)
    mine = [each for each in ledger.revocations() if each.issuer == planned.issuer and each.policy_name not in fresh]
    gone = [each for each in mine if each.at < planned.now < each.until and each not in planned.existing]
    listed = [each for each in planned.existing if each.policy_name not in fresh]
    ledger.update_revocations([*listed, *made], [*lifted, *gone])
    ledger.note_writes([*made, *lifted], broker.clock())
