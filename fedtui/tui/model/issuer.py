"""The console's issuer, and the managed policies that were read with its keys."""

import os
from contextlib import suppress

from fedtui.aws.sandbox.example import CONTRACTOR_ROLE
from fedtui.broker import policies
from fedtui.broker.core import Broker, KnownIssuer
from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies
from fedtui.request.method_rules import account_of
from fedtui.store.profiles import role_arns, runs_a_program
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.changes import Change, Changes


class IssuerModel:
    """Asks AWS in the background. An answer is ignored if the user has switched issuer in the meantime."""

    def __init__(self, broker: Broker, changes: Changes) -> None:
        self._changes = changes
        self._reset(broker)

    def _reset(self, broker: Broker) -> None:
        self.broker = broker
        self.known: KnownIssuer | None = None
        self.problem: FedtuiError | None = None  # Why the issuer is not known.
        self.managed: dict[str, str | FedtuiError] = {}
        # The ARNs of the account's managed policies. None until asked for, and empty until they arrive.
        self.policy_list: list[str] | FedtuiError | None = None
        self._role = ""  # The request's role, which decides whose policies are listed.
        self._token_account = ""

    @property
    def identity(self) -> Issuer | None:
        return self.known.issuer if self.known else None

    @property
    def listed_arns(self) -> list[str]:
        """Return the account's managed policies, or an empty list if they are not known."""
        return self.policy_list if isinstance(self.policy_list, list) else []

    def run_credential_process(self) -> None:
        """Run the profile's credential_process, if it has one, before the console opens.

        The program may ask for a passphrase, which must never be typed into the form.
        """
        try:
            if not self.broker.sandbox and runs_a_program(self.broker.source.profile, os.environ):
                self.broker.connection()
        except FedtuiError as problem:
            self.problem = problem

    def roles(self) -> dict[str, str]:
        """Return the ARNs that the Role field offers, each with a note on where it comes from."""
        if self.broker.sandbox:
            return {CONTRACTOR_ROLE: "in the sandbox"}
        try:
            profiles = role_arns(os.environ)
        except FedtuiError:
            return {}
        return {arn: f"profile {profile}" for arn, profile in profiles.items()}

    def switch(self, broker: Broker) -> None:
        """Forget the current issuer, and start identifying another."""
        self._reset(broker)
        self._changes.announce(Change.ISSUER)
        self.refresh()

    def refresh(self) -> None:
        """Start identifying the issuer in the background. A failure is kept in `problem`."""

        async def job() -> None:
            with suppress(FedtuiError):
                await self.identify()

        self._changes.spawn("connect", job)

    async def identify(self) -> KnownIssuer:
        """Find out who the issuer is, and what the ledger says about it."""
        broker = self.broker
        try:
            known = await in_thread(broker.known_issuer)
        except FedtuiError as problem:
            self.learn(broker, None, problem)
            raise
        self.learn(broker, known)
        return known

    def learn(self, broker: Broker, known: KnownIssuer | None, problem: FedtuiError | None = None) -> None:
        """Record the result of identifying `broker`'s issuer, unless the user has switched to another."""
        if broker is not self.broker:
            return
        if self.problem and known:  # The policies that failed for lack of an issuer can be read now.
            self.managed = {}
        self.known = known
        self.problem = problem
        self._changes.announce(Change.ISSUER)

    async def read_managed(self, arns: tuple[str, ...]) -> None:
        """Read those of the managed policies that have not been read yet."""
        broker = self.broker
        unread = tuple(arn for arn in arns if arn not in self.managed)
        if not unread:
            return
        results: ManagedPolicies
        if self.problem:
            results = dict.fromkeys(unread, self.problem)
        else:
            results = await in_thread(policies.read_managed, broker, unread)
        if broker is self.broker:
            self.managed = {**self.managed, **results}  # A new dict: another thread may be reading the old one.
            self._changes.announce(Change.MANAGED_POLICIES)

    def follow_role(self, request: Request) -> None:
        """Note the request's role. If it is in another account than before, list that account's policies."""
        account = account_of(request, self.identity)
        if not account or account == self._token_account:  # A half-typed ARN has no account.
            return
        self._role = request.role
        self._token_account = account
        if self.policy_list is not None:
            self.policy_list = None
            self.list_policies()

    def list_policies(self) -> None:
        """Start listing the account's managed policies, unless that has been done or the issuer is unknown."""
        if self.policy_list is None and self.known:
            self.policy_list = []
            self._changes.spawn("arns", self._list_policies)

    async def _list_policies(self) -> None:
        broker, role = self.broker, self._role
        result: list[str] | FedtuiError
        try:
            result = await in_thread(policies.managed_policy_arns, broker, role)
        except FedtuiError as problem:
            result = problem
        if broker is self.broker and role == self._role:
            self.policy_list = result
            self._changes.announce(Change.POLICY_LIST)
