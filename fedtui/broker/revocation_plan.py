"""A revocation or a lift that is about to be written, as it is shown to the operator."""

import json
import shlex
from dataclasses import dataclass
from datetime import datetime

from fedtui.aws.calls import AwsConnection
from fedtui.request.duration import local_time
from fedtui.session.identities import is_role
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation
from fedtui.text import counted

MOST_LISTED = 20


@dataclass(frozen=True)
class RevocationPlan:
    policy_owner: str  # The ARN of the user or role that carries the policies.
    writer: AwsConnection | None  # A dry run needs none.
    now: datetime  # By AWS's clock.
    name: str
    existing: tuple[Revocation, ...]  # Ours on the user; from the ledger where IAM would not list them.
    used: int | None  # Characters of inline policy that will stay on the user, where IAM listed them.
    add: Revocation | None = None
    lift: tuple[Revocation, ...] = ()
    sessions: tuple[TokenRecord, ...] = ()  # The live tokens that it ends, or brings back.
    notes: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return "role" if is_role(self.policy_owner) else "user"

    @property
    def carrier_name(self) -> str:
        return self.policy_owner.rpartition("/")[2]

    @property
    def summary(self) -> str:
        if self.add and self.name == EVERYONE and is_role(self.policy_owner):
            return (
                f"This ends every session of the role {self.carrier_name}: other people's and services' too, "
                f"not only those from fedtui. {self._effect}"
            )
        return self._effect

    @property
    def _effect(self) -> str:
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
        for each in self.sessions[:MOST_LISTED]:
            lines.append(f"  {each.name}  {each.access_key_id}  expires {local_time(each.expires_at, self.now)}")
        if len(self.sessions) > MOST_LISTED:
            lines.append(f"  and {len(self.sessions) - MOST_LISTED:,} more")
        lines += self.notes
        for policy in [self.add] if self.add else self.lift:
            lines += [
                "",
                f"It {'puts' if self.add else 'deletes'} {policy.policy_name} on {self.policy_owner}:",
                json.dumps(json.loads(policy.document)),
            ]
        return lines

    @property
    def commands(self) -> list[str]:
        """The same, for an administrator to run in a POSIX shell."""
        named = [f"--{self.kind}-name", self.carrier_name, "--policy-name"]
        if self.add:
            document = ["--policy-document", self.add.document]
            return [shlex.join(["aws", "iam", f"put-{self.kind}-policy", *named, self.add.policy_name, *document])]
        return [
            shlex.join(["aws", "iam", f"delete-{self.kind}-policy", *named, each.policy_name]) for each in self.lift
        ]
