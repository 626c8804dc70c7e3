"""A revocation or an unblocking that is about to be written, as it is shown to the operator.

A revocation is a Deny policy that ends tokens. A block is a revocation that denies all tokens of a
name for 36 hours, including new ones. To unblock is to delete a revocation's policy. The ledger is
the file on this computer that records what was issued and revoked.
"""

import json
from dataclasses import dataclass
from datetime import datetime

from fedtui.aws.calls import AwsConnection
from fedtui.request.duration import local_time
from fedtui.session.admin_commands import delete_command, put_command
from fedtui.session.identities import is_role, name_in
from fedtui.session.record import TokenRecord
from fedtui.session.revocation import EVERYONE, Revocation
from fedtui.text import counted

MOST_LISTED = 20


@dataclass(frozen=True)
class RevocationPlan:
    """The policy to add, or the policies to remove, and what that will do."""

    policy_owner: str  # The ARN of the user or role that has the policies.
    connection: AwsConnection | None  # In its account. A dry run can do without.
    now: datetime  # By AWS's clock.
    name: str
    existing: tuple[Revocation, ...]  # From IAM, or from the ledger if IAM could not be read.
    # The size of the inline policies that will stay. None if IAM could not be read.
    characters_used: int | None = None
    add: Revocation | None = None
    ends_own_session: bool = False  # `add` also ends the role session of `connection`.
    remove: tuple[Revocation, ...] = ()
    tokens: tuple[TokenRecord, ...] = ()  # The unexpired tokens that it ends, or makes work again.
    notes: tuple[str, ...] = ()
    # Tokens that the operator may mean, but that it does not end. It is said again afterwards.
    not_ended: tuple[TokenRecord, ...] = ()
    # How to end the scoped ones among those. It shows other policies, so it is not in `details`.
    scoped_advice: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """Return what the plan does, in a few sentences."""
        if self.add is None:
            return self._unblocking_summary()
        summary = self._revoking_summary(self.add)
        if self.name == EVERYONE and is_role(self.policy_owner):
            return (
                f"This ends every session of the role {name_in(self.policy_owner)}, including "
                f"other people's and services' sessions that fedtui did not issue. {summary}"
            )
        return summary

    def _unblocking_summary(self) -> str:
        removed = self.remove[0]
        if removed.allow_new:
            return f"Unblock {removed.who}: remove the revocation, so that the tokens that it ended work again."
        return f"Unblock {removed.who}: remove the block, so that old and new tokens work."

    def _revoking_summary(self, revocation: Revocation) -> str:
        if revocation.allow_new:
            return (
                f"End the tokens of {revocation.who} issued before "
                f"{revocation.at.astimezone():%H:%M:%S}. New tokens will work. This is weaker "
                "than a block: AWS may not apply it to every token, and someone may have used a "
                "token to get newer ones."
            )
        return (
            f"Block {revocation.who} for 36 hours, until {local_time(revocation.until, self.now)}. "
            "New tokens are blocked too, including those that a job renews by itself."
        )

    @property
    def details(self) -> list[str]:
        """Return the lines that list the affected tokens, the notes and the exact policies."""
        return [*self._token_lines(), *self.notes, *self._policy_lines()]

    def _tokens_heading(self) -> str:
        """Return the sentence that says how many tokens are affected."""
        count = len(self.tokens)
        if self.add:
            ended = counted(count, "active token")
            return f"This revocation ends {ended} from this computer, and any from other computers."
        if count == 0:
            return "No token in fedtui's history on this computer will work again, but other revoked tokens may."
        restored = counted(count, "revoked token")
        return f"{restored} from this computer will work again, and so will any from other computers."

    def _token_lines(self) -> list[str]:
        count = len(self.tokens)
        lines = [self._tokens_heading()]
        for token in self.tokens[:MOST_LISTED]:
            expiry = local_time(token.expires_at, self.now)
            lines.append(f"  {token.name}  {token.access_key_id}  expires {expiry}")
        if count > MOST_LISTED:
            lines.append(f"  and {count - MOST_LISTED:,} more")
        return lines

    def _policy_lines(self) -> list[str]:
        if self.add:
            heading = f"This change adds the policy {self.add.policy_name} to {self.policy_owner}:"
            return ["", heading, _with_spaces(self.add.document)]
        lines = []
        for policy in self.remove:
            heading = f"This change deletes the policy {policy.policy_name} from {self.policy_owner}:"
            lines += ["", heading, _with_spaces(policy.document)]
        return lines

    @property
    def commands(self) -> list[str]:
        """Return the AWS CLI commands that make the same change."""
        if self.add:
            return [put_command(self.policy_owner, self.add.policy_name, self.add.document)]
        return [delete_command(self.policy_owner, policy.policy_name) for policy in self.remove]


def _with_spaces(document: str) -> str:
    """Return minified JSON with spaces at which a screen can wrap it."""
    return json.dumps(json.loads(document))
