"""The model as a whole: it keeps the assessment up with the draft and the issuer, and issues."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Coroutine, Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, TypeVar

from fedtui.aws.sandbox.process import Sandbox
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.duration import LONGEST, LONGEST_FOR_ROOT
from fedtui.request.issuer import Source
from fedtui.request.managed import is_bare_name, lacks_one
from fedtui.session.revocation import is_ended
from fedtui.store.draft import Draft
from fedtui.store.unsaved import Unsaved
from fedtui.tui.model.assessment import Assessment, Refusal, assess
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.changes import Change, Changes, Spawn
from fedtui.tui.model.draft import DraftModel
from fedtui.tui.model.issuer import IssuerModel
from fedtui.tui.model.tokens import HeldToken, TokensModel

if TYPE_CHECKING:  # The rules load after the first frame.
    from fedtui.broker.issuing import PreparedRequest

_Result = TypeVar("_Result")
_PAUSE = 0.2  # Drawing the results takes longer than a key does, so it waits for a gap in the typing.
_PAUSE_BEFORE_AWS = 0.5  # A half-typed ARN is often a well-formed one.


class Model:
    def __init__(self, broker: Broker, draft: Draft, format_name: str, *, printing: bool = False) -> None:
        self.changes = Changes()
        self.draft = DraftModel(draft, broker.config.duration, self.changes)
        self.issuer = IssuerModel(broker, self.changes)
        self.tokens = TokensModel(self.changes)
        self.unsaved = Unsaved(broker.user_folders.state)
        self.format = format_name
        self.assessment: Assessment | None = None
        self.last_question: Mapping[str, str] = {}  # Of "Can it?".
        self.printing = printing  # The latest credentials are printed on quitting.
        self._refusal: Refusal | None = None
        self._awaited: asyncio.Task[Any] | None = None
        self._due: float | None = None
        self._seen: Draft | None = None  # The last that was assessed, or is about to be.
        self.idle = asyncio.Event()  # Started, and no assessment is under way.
        self.changes.subscribe(self._follow)

    @property
    def broker(self) -> Broker:
        return self.issuer.broker

    def start(self, spawn: Spawn) -> None:
        """Only now may botocore and the catalogue load."""
        self.changes.spawn = spawn
        self.idle.set()
        self.assess_soon()
        if self.issuer.problem:
            self.changes.announce(Change.ISSUER)
        else:
            self.issuer.refresh()
        self.recount()

    def recount(self) -> None:
        self.tokens.recount(self.broker)

    def reread_ledger(self) -> None:
        """After we have written to it. An issuer that failed is not tried again: it might ask for a passphrase."""
        if self.issuer.known:
            self.issuer.refresh()
        self.recount()

    def switch_issuer(self, source: Source, sandbox: Sandbox | None = None) -> None:
        self._refusal = None
        self.issuer.switch(source, sandbox)
        self.recount()

    def choose_format(self, name: str) -> None:
        self.format = name
        self.changes.announce(Change.TOKENS)

    def remember_question(self, answers: Mapping[str, str]) -> None:
        self.last_question = answers

    def _follow(self, change: Change) -> None:
        if change in (Change.DRAFT, Change.ISSUER, Change.MANAGED_POLICIES, Change.POLICY_LIST):
            self.assess_soon()

    def assess_soon(self, *, after_typing: bool = False) -> None:
        if after_typing and self.draft.current == self._seen:  # The panes also report what was loaded into them.
            return
        self._seen = self.draft.current
        self._due = time.monotonic() + _PAUSE * bool(after_typing and self.assessment)
        if self.idle.is_set():
            self.idle.clear()
            self.changes.spawn("assess", self._keep_up)

    async def _keep_up(self) -> None:
        while self._due is not None:
            if (wait := self._due - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            else:
                self._due = None
                await self.assess()
        self.idle.set()

    async def assess(self) -> Assessment:
        """Of the draft as it stands when this returns."""
        issuer = self.issuer
        while True:
            draft, known = self.draft.current, issuer.known
            listed = issuer.policy_list if isinstance(issuer.policy_list, list) else []
            facts = known or issuer.problem, issuer.managed, listed, self._refusal
            found = await in_thread(assess, self.broker, draft, *facts)
            if draft == self.draft.current and known is issuer.known:
                break
        self.assessment, self._seen = found, draft
        self.changes.announce(Change.ASSESSMENT)
        bad = {each.row for each in found.review.errors if each.field is Field.POLICY_ARNS}
        arns = tuple(arn for row, arn in enumerate(found.review.request.policy_arns) if row not in bad)
        if any(map(is_bare_name, found.review.request.policy_arns)) or lacks_one(issuer.managed):
            issuer.list_policies()
        if (known or issuer.problem) and not issuer.managed.keys() >= set(arns):

            async def read() -> None:
                await asyncio.sleep(_PAUSE_BEFORE_AWS)
                await issuer.read_managed(arns)

            self.changes.spawn("managed", read)
        return found

    def wait_for(self, step: Coroutine[Any, Any, _Result]) -> asyncio.Task[_Result]:
        """Run a step of issuing in a way that `stop_waiting` can end."""
        self._awaited = task = asyncio.create_task(step)
        return task

    @property
    def is_waiting(self) -> bool:
        return self._awaited is not None and not self._awaited.done()

    def stop_waiting(self) -> None:
        if self._awaited:
            self._awaited.cancel()

    async def prepare(self, draft: Draft, *, force: bool) -> PreparedRequest:
        from fedtui.broker import issuing

        broker, self._refusal = self.broker, None
        try:
            prepared = await in_thread(issuing.prepare, broker, draft, force=force)
        except issuing.UnsendableError:
            if self.issuer.problem and broker.is_connected:  # It has been mended since.
                self.issuer.refresh()
            raise
        except FedtuiError as problem:
            self.issuer.learn(broker, None, problem)
            raise
        self.issuer.learn(broker, prepared.known)
        return prepared

    async def send(self, prepared: PreparedRequest) -> HeldToken:
        from fedtui.broker import issuing

        try:
            issued = await in_thread(issuing.send, prepared)
        except FedtuiError as problem:
            self._refusal = Refusal(prepared.review.request, problem)
            raise
        finally:
            self.assess_soon()
        token = self.tokens.add(issued, prepared)
        in_ledger = not token.unrecorded and not self.broker.sandbox
        if in_ledger and not prepared.draft.template.variables and self.draft.current == prepared.draft:
            self.draft.mark_saved()
        self.issuer.refresh()
        self.recount()
        return token

    def end_if_issued_now(self) -> datetime | None:
        """By this computer's clock. None while the duration is no good."""
        if self.assessment is None or any(each.field is Field.DURATION for each in self.assessment.review.errors):
            return None
        request, issuer, now = self.assessment.review.request, self.issuer.identity, self.broker.clock()
        try:
            end = now + timedelta(
                seconds=min(request.seconds, LONGEST_FOR_ROOT if issuer and issuer.is_root else LONGEST)
            )
        except FedtuiError:  # It is a variable without a value.
            return None
        if issuer and issuer.expires_at and request.method.acts_as_issuer and not issuer.role:
            return min(end, issuer.expires_at - issuer.skew)
        return end

    def is_outdated(self, token: HeldToken) -> bool:
        """Would the form, as it stands, ask for something else than this token got?"""
        from fedtui.broker.issuing import comparable_request

        issuer, issued, draft = self.issuer.identity, token.prepared, self.draft.current
        return comparable_request(draft) != comparable_request(issued.draft) or (
            issuer is not None and not issuer.is_same_as(issued.issuer)
        )

    def is_revoked(self, token: HeldToken) -> bool:
        known = self.issuer.known
        return known is not None and is_ended(token.record, known.revocations, self.broker.clock() + token.record.skew)

    def at_risk(self) -> list[HeldToken]:
        """The live tokens whose secrets quitting would lose."""
        printed = self.tokens.latest if self.printing else None
        return [each for each in self.tokens.undelivered(self.broker.clock()) if each is not printed]

    def keep_unsaved(self) -> bool:
        """After a crash or a signal. A request into which a secret was pasted is not written anywhere."""
        draft = self.draft.current
        secrets = [each.credentials.secret_access_key for each in self.tokens.held.values()]
        if not self.draft.would_be_lost or any(each in repr(draft) for each in secrets):
            return False
        self.unsaved.keep(draft)
        return True
