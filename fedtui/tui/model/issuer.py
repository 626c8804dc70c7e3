"""Who issues, and what has been read through that issuer. None of it blocks a key."""

import os
from contextlib import suppress

from fedtui.aws.sandbox.example import CONTRACTOR_ROLE
from fedtui.aws.sandbox.process import Sandbox
from fedtui.broker.core import Broker, KnownIssuer
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Issuer, Source
from fedtui.store.profiles import role_arns, runs_a_program
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.changes import Change, Changes


class IssuerModel:
    def __init__(self, broker: Broker, changes: Changes) -> None:
        self._changes = changes
        self._begin(broker)

    def _begin(self, broker: Broker) -> None:
        self.broker = broker
        self.known: KnownIssuer | None = None
        self.problem: FedtuiError | None = None
        self.managed: dict[str, str | FedtuiError] = {}
        self.policy_list: list[str] | FedtuiError | None = None  # The ARNs of the account's managed policies.

    @property
    def identity(self) -> Issuer | None:
        return self.known.issuer if self.known else None

    def run_program_first(self) -> None:
        """Before the console opens. A credential_process may ask for a passphrase, which must never reach the form."""
        try:
            if not self.broker.sandbox and runs_a_program(self.broker.source.profile, os.environ):
                self.broker.connection()
        except FedtuiError as problem:
            self.problem = problem

    def roles(self) -> dict[str, str]:
        """The ARNs that the Role field offers, each with where it is from."""
        if self.broker.sandbox:
            return {CONTRACTOR_ROLE: "in the sandbox"}
        with suppress(FedtuiError):
            return {arn: f"profile {profile}" for arn, profile in role_arns(os.environ).items()}
        return {}

    def switch(self, source: Source, sandbox: Sandbox | None) -> None:
        self._begin(self.broker.switched(source, sandbox))
        self._changes.announce(Change.ISSUER)
        self.refresh()

    def refresh(self) -> None:
        async def job() -> None:
            with suppress(FedtuiError):
                await self.identify()

        self._changes.spawn("connect", job)

    async def identify(self) -> KnownIssuer:
        """Learn who the issuer is, and what the ledger now says of it."""
        broker = self.broker
        try:
            known = await in_thread(broker.known_issuer)
        except FedtuiError as problem:
            self.learn(broker, None, problem)
            raise
        self.learn(broker, known)
        return known

    def learn(self, broker: Broker, known: KnownIssuer | None, problem: FedtuiError | None = None) -> None:
        """An answer that was meant for an issuer we have since left is dropped."""
        if broker is self.broker:
            if self.problem and known:
                self.managed = {}
            self.known, self.problem = known, problem
            self._changes.announce(Change.ISSUER)

    async def read_managed(self, arns: tuple[str, ...]) -> None:
        from fedtui.broker import policies

        broker, unread = self.broker, tuple(arn for arn in arns if arn not in self.managed)
        if not unread:
            return
        found = (
            dict.fromkeys(unread, self.problem)
            if self.problem
            else await in_thread(policies.read_managed, broker, unread)
        )
        if broker is self.broker:
            self.managed = {**self.managed, **found}
            self._changes.announce(Change.MANAGED_POLICIES)

    def list_policies(self) -> None:
        if self.policy_list is None and self.known:
            self.policy_list = []
            self._changes.spawn("arns", self._list_policies)

    async def _list_policies(self) -> None:
        from fedtui.broker import policies

        broker = self.broker
        found: list[str] | FedtuiError
        try:
            found = await in_thread(policies.managed_policy_arns, broker)
        except FedtuiError as problem:
            found = problem
        if broker is self.broker:
            self.policy_list = found
            self._changes.announce(Change.POLICY_LIST)
