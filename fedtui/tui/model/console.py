"""The model as a whole. It checks the draft again whenever something changes, and it issues."""

import asyncio
import time
from collections.abc import Coroutine, Mapping
from datetime import datetime, timedelta
from typing import Any, TypeVar

from fedtui.aws.sandbox.process import Sandbox
from fedtui.broker import issuing
from fedtui.broker.core import Broker
from fedtui.broker.issuing import PreparedRequest
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.duration import LONGEST, LONGEST_FOR_ROOT
from fedtui.request.issuer import Source
from fedtui.request.managed import has_missing_policy, is_bare_name
from fedtui.request.review import Review
from fedtui.session.revocation import is_ended
from fedtui.store.draft import Draft
from fedtui.tui.model.assessment import Assessment, AwsAnswers, Refusal, assess
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.changes import Change, Changes, Spawn
from fedtui.tui.model.draft import DraftModel
from fedtui.tui.model.issuer import IssuerModel
from fedtui.tui.model.sides import Side, new_side
from fedtui.tui.model.tokens import HeldToken, TokensModel

_Result = TypeVar("_Result")
# Drawing the results takes longer than a key press, so checking waits for a gap in the typing.
_TYPING_PAUSE_SECONDS = 0.2
# A half-typed ARN is often well-formed, so reading it from AWS waits longer.
_AWS_PAUSE_SECONDS = 0.5


class Model:
    """The console's state: the draft, the issuer, the tokens, and the latest assessment of the draft."""

    def __init__(
        self, broker: Broker, draft: Draft, format_name: str, *, printing: bool = False, real_source: Source = Source()
    ) -> None:
        """`real_source` is the issuer to use on leaving, if `broker` is in the sandbox."""
        self.changes = Changes()
        self.draft = DraftModel(draft, broker.config.duration, self.changes)
        self.issuer = IssuerModel(broker, self.changes)
        self.tokens = TokensModel(self.changes)
        self.other_side: Side | None = None  # The side that the user has left, kept for their return.
        self.format = format_name
        self.assessment: Assessment | None = None
        self.last_question: Mapping[str, str] = {}  # The fields of the last "Can it?" dialog.
        self.printing = printing  # Whether the latest credentials are printed on quitting.
        self._real_source = real_source
        self._refusal: Refusal | None = None
        self._issuing_step: asyncio.Task[Any] | None = None
        self._assessment_due: float | None = None  # When the next assessment should start, by time.monotonic.
        self._assessed_draft: Draft | None = None  # The draft that was assessed last, or is about to be.
        self._is_started = False
        self._is_assessing = False
        self.changes.subscribe(self._on_change)

    @property
    def broker(self) -> Broker:
        return self.issuer.broker

    @property
    def side(self) -> Side:
        """The side that the console is on: real AWS or the sandbox."""
        return Side(self.broker, self.draft, self.tokens)

    @property
    def sides(self) -> list[Side]:
        return [self.side, self.other_side] if self.other_side else [self.side]

    def start(self, spawn: Spawn) -> None:
        """Start the background work. Call this after the first frame, because loading botocore is slow."""
        self.changes.spawn = spawn
        self._is_started = True
        self.assess_soon()
        if self.issuer.problem:
            self.changes.announce(Change.ISSUER)
        else:
            self.issuer.refresh()
        self.recount()

    def recount(self) -> None:
        """Start counting the active tokens again."""
        self.tokens.recount(self.broker)

    def reread_ledger(self) -> None:
        """Update what comes from the ledger, after writing to it.

        An issuer that failed is not tried again, because it might ask for a passphrase.
        """
        if self.issuer.known:
            self.issuer.refresh()
        self.recount()

    def switch_issuer(self, source: Source) -> None:
        """Switch to another issuer on the same side."""
        self._use_broker(self.broker.switched(source))

    def switch_side(self) -> None:
        """Enter or leave the sandbox. The side that is left keeps its issuer, its form and its tokens."""
        entered = self.other_side or new_side(self._broker_for_other_side(), self.changes)
        self.other_side = self.side
        self.draft = entered.draft
        self.tokens = entered.tokens
        self.assessment = None
        self.last_question = {}
        self.changes.announce(Change.SIDE)
        self._use_broker(entered.broker)

    def _broker_for_other_side(self) -> Broker:
        if self.broker.sandbox:
            return self.broker.outside_sandbox(self._real_source)
        return self.broker.switched(Source(), Sandbox())

    def _use_broker(self, broker: Broker) -> None:
        self._refusal = None
        self.issuer.switch(broker)
        self.recount()

    def choose_format(self, name: str) -> None:
        self.format = name
        self.changes.announce(Change.TOKENS)

    def remember_question(self, answers: Mapping[str, str]) -> None:
        self.last_question = answers

    def _on_change(self, change: Change) -> None:
        if change in (Change.DRAFT, Change.ISSUER, Change.MANAGED_POLICIES, Change.POLICY_LIST):
            self.assess_soon()

    def assess_soon(self, *, after_typing: bool = False) -> None:
        """Schedule an assessment: at once, or after a pause if the user is typing."""
        # The panes also report text that was loaded into them, which changes nothing.
        if after_typing and self.draft.current == self._assessed_draft:
            return
        self._assessed_draft = self.draft.current
        self._assessment_due = time.monotonic()
        if after_typing and self.assessment:
            self._assessment_due += _TYPING_PAUSE_SECONDS
        if self._is_started and not self._is_assessing:
            self._is_assessing = True
            self.changes.spawn("assess", self._assess_when_due)

    async def _assess_when_due(self) -> None:
        """Run the scheduled assessment, and any that is scheduled in the meantime."""
        while self._assessment_due is not None:
            wait = self._assessment_due - time.monotonic()
            if wait > 0:
                await asyncio.sleep(wait)
            else:
                self._assessment_due = None
                await self.assess()
        self._is_assessing = False

    async def assess(self) -> Assessment:
        """Assess the current draft. If it or the issuer changes in the meantime, start again."""
        while True:
            draft, answers = self.draft.current, self._aws_answers()
            assessment = await in_thread(assess, self.broker, draft, answers)
            if draft == self.draft.current and answers.issuer is self.issuer.known:
                break
        self.assessment = assessment
        self._assessed_draft = draft
        self.changes.announce(Change.ASSESSMENT)
        self._look_up_managed_policies(assessment.review)
        return assessment

    def _aws_answers(self) -> AwsAnswers:
        return AwsAnswers(
            issuer=self.issuer.known,
            issuer_problem=self.issuer.problem,
            managed=self.issuer.managed,
            listed=self.issuer.listed_arns,
            refusal=self._refusal,
        )

    def _look_up_managed_policies(self, review: Review) -> None:
        """Start reading the request's managed policies, and the account's list if that could help."""
        issuer, arns = self.issuer, review.request.policy_arns
        issuer.follow_role(review.request)
        if any(is_bare_name(arn) for arn in arns) or has_missing_policy(issuer.managed):
            issuer.list_policies()

        bad_rows = {finding.row for finding in review.errors if finding.field is Field.POLICY_ARNS}
        valid_arns = tuple(arn for row, arn in enumerate(arns) if row not in bad_rows)

        async def read_after_pause() -> None:
            await asyncio.sleep(_AWS_PAUSE_SECONDS)
            await issuer.read_managed(valid_arns)

        issuer_has_answered = issuer.known or issuer.problem
        if issuer_has_answered and any(arn not in issuer.managed for arn in valid_arns):
            self.changes.spawn("managed", read_after_pause)

    def wait_for(self, step: Coroutine[Any, Any, _Result]) -> asyncio.Task[_Result]:
        """Run a step of issuing as a task that `stop_waiting` can cancel."""
        task = asyncio.create_task(step)
        self._issuing_step = task
        return task

    @property
    def is_waiting(self) -> bool:
        """Check whether a step of issuing is running."""
        return self._issuing_step is not None and not self._issuing_step.done()

    def stop_waiting(self) -> None:
        if self._issuing_step:
            self._issuing_step.cancel()

    async def prepare(self, draft: Draft, *, force: bool) -> PreparedRequest:
        """Identify the issuer and check the draft one last time. Raise if it must not be sent."""
        broker = self.broker
        self._refusal = None
        try:
            prepared = await in_thread(issuing.prepare, broker, draft, force=force)
        except issuing.UnsendableError:
            if self.issuer.problem and broker.is_connected:  # The issuer's problem has been fixed.
                self.issuer.refresh()
            raise
        except FedtuiError as problem:
            self.issuer.learn(broker, None, problem)
            raise
        self.issuer.learn(broker, prepared.known)
        return prepared

    async def send(self, prepared: PreparedRequest) -> HeldToken:
        """Send a prepared request to AWS, and keep the token."""
        try:
            issued = await in_thread(issuing.send, prepared)
        except FedtuiError as problem:
            self._refusal = Refusal(prepared.review.request, problem)
            raise
        finally:
            self.assess_soon()
        token = self.tokens.add(issued, prepared)
        # The ledger can restore the request, but not a template's variables or any later edit.
        in_ledger = not token.unrecorded and not self.broker.sandbox
        if in_ledger and not prepared.draft.template.variables and self.draft.current == prepared.draft:
            self.draft.mark_saved()
        self.issuer.refresh()
        self.recount()
        return token

    def end_if_issued_now(self) -> datetime | None:
        """Return when a token issued now would expire, by this computer's clock. None if the duration is invalid."""
        if self.assessment is None:
            return None
        review, issuer = self.assessment.review, self.issuer.identity
        if any(finding.field is Field.DURATION for finding in review.errors):
            return None
        try:
            seconds = review.request.seconds
        except FedtuiError:  # The duration is a variable without a value.
            return None
        longest = LONGEST_FOR_ROOT if issuer and issuer.is_root else LONGEST
        end = self.broker.clock() + timedelta(seconds=min(seconds, longest))
        if review.request.method.acts_as_issuer and issuer and issuer.expires_at and not issuer.role:
            return min(end, issuer.expires_at - issuer.skew)  # It ends with the issuer's own session.
        return end

    def is_outdated(self, token: HeldToken) -> bool:
        """Check whether the request or the issuer has changed since a token was issued."""
        issuer = self.issuer.identity
        if issuer is not None and not issuer.is_same_as(token.prepared.issuer):
            return True
        return issuing.comparable_request(self.draft.current) != issuing.comparable_request(token.prepared.draft)

    def is_revoked(self, token: HeldToken) -> bool:
        known = self.issuer.known
        if known is None:
            return False
        aws_now = self.broker.clock() + token.record.skew
        return is_ended(token.record, known.revocations, aws_now)

    def at_risk(self) -> list[HeldToken]:
        """Return the active tokens whose secrets would be lost by quitting."""
        printed = self.tokens.latest if self.printing else None
        now = self.broker.clock()
        tokens = [token for token in self.tokens.undelivered(now) if not self.is_revoked(token)]
        if self.other_side and not self.other_side.is_sandbox:  # The sandbox's tokens end with fedtui anyway.
            tokens += self.other_side.tokens.undelivered(now)
        return [token for token in tokens if token is not printed]

    def keep_unsaved(self, side: Side) -> bool:
        """Store a side's unsaved draft after a crash or a signal, and return whether it was stored.

        A draft into which a secret was pasted is never written anywhere.
        """
        draft = side.draft.as_entered
        has_secret = any(holder.tokens.has_secret_in(repr(draft)) for holder in self.sides)
        if has_secret or not side.draft.would_be_lost:
            return False
        side.unsaved.keep(draft)
        return True
