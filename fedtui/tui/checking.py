"""Keeping the findings, gauges and grants up with the form, and the issuer up with AWS. None of it blocks a key."""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fedtui.errors import FedtuiError
from fedtui.findings import Field, Finding, error, in_order, info, warning
from fedtui.request import Request
from fedtui.tui.background import in_thread
from fedtui.tui.completion import Offer
from fedtui.tui.state import Draft, State

if TYPE_CHECKING:
    from fedtui.access import Section
    from fedtui.review import Review
    from fedtui.tui.screen import RequestScreen

_PAUSE = 0.2  # Drawing the results takes longer than a key does, so it waits for a gap in the typing.
_PAUSE_BEFORE_AWS = 0.5  # A half-typed ARN is often a well-formed one.
_MOST_COUNTED = 100
_RECOUNT = 10  # Seconds. Other fedtui processes issue too.


@dataclass(frozen=True)
class Assessment:
    draft: Draft
    review: "Review"
    findings: list[Finding]  # The review's, and those about the issuer and AWS's last refusal.
    sections: "list[Section]"


class Checker:
    def __init__(self, screen: "RequestScreen", state: State) -> None:
        self.screen = screen
        self.state = state
        self.latest: Assessment | None = None
        self.refusal: tuple[Request, FedtuiError] | None = None  # Shown for as long as the request stays the same.
        self._started = self._running = False
        self._due: float | None = None

    def start(self) -> None:
        self._started = True
        self.check_soon()
        if self.state.issuer_problem:
            self.screen.show_issuer()
            self.count_live()
        else:
            self.connect()
        self.screen.set_interval(_RECOUNT, self.count_live)

    def check_soon(self, pause: float = 0) -> None:
        self._due = time.monotonic() + pause
        if self._started and not self._running:
            self._running = True
            self.screen.run_worker(self._keep_up(), group="check")

    def check_after_typing(self) -> None:
        self.check_soon(_PAUSE if self.latest else 0)

    async def _keep_up(self) -> None:
        while self._due is not None:
            if (wait := self._due - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            else:
                self._due = None
                await self.check()
        self._running = False

    async def check(self) -> Assessment:
        while True:
            draft, standing = self.screen.form.draft, self.state.standing
            assessment = await in_thread(self._assess, draft)
            if draft == self.screen.form.draft and standing is self.state.standing:
                break
        self.latest = assessment
        self.screen.show_assessment(assessment)
        bad = {each.row for each in assessment.review.errors if each.field is Field.POLICY_ARNS}
        unread = tuple(
            arn
            for row, arn in enumerate(assessment.review.request.policy_arns)
            if row not in bad and arn not in self.state.managed
        )
        if unread and (standing or self.state.issuer_problem):
            self.screen.run_worker(self._read_managed(unread), group="managed", exclusive=True)
        return assessment

    def _assess(self, draft: Draft) -> Assessment:
        from fedtui.access import grants
        from fedtui.review import review

        state, standing = self.state, self.state.standing
        result = review(
            draft.template,
            draft.values,
            state.issuer,
            state.calibration,
        )
        findings = [*result.findings, *(state.broker.blocked(standing, result.request.name) if standing else ())]
        if state.issuer_problem:
            findings.append(error("issuer", Field.ISSUER, str(state.issuer_problem)))
        if state.broker.source.notice:
            findings.append(info("earlier-export", Field.ISSUER, state.broker.source.notice))
        if (refusal := self.refusal) and refusal[0] == result.request and refusal[1] is not state.issuer_problem:
            field = refusal[1].field
            findings.append(
                error("refused", field, str(refusal[1])) if field else warning("refused", Field.ISSUER, str(refusal[1]))
            )
        return Assessment(draft, result, in_order(findings), grants(result.request, dict(state.managed)))

    async def _read_managed(self, arns: tuple[str, ...]) -> None:
        from fedtui.broker.policies import read_managed

        await asyncio.sleep(_PAUSE_BEFORE_AWS)
        broker, problem = self.state.broker, self.state.issuer_problem
        found = dict.fromkeys(arns, problem) if problem else await in_thread(read_managed, broker, arns)
        if broker is self.state.broker:
            self.state.managed.update(found)
            self.check_soon()

    def connect(self) -> None:
        self.screen.run_worker(self._connect(), group="connect", exclusive=True)
        self.count_live()

    def count_live(self) -> None:
        self.screen.run_worker(self._count_live(), group="count", exclusive=True)

    async def _connect(self) -> None:
        with suppress(FedtuiError):
            await self.identify()

    async def identify(self) -> None:
        """Learn who the issuer is, and what the ledger now says of it."""
        state, broker = self.state, self.state.broker
        standing, problem = None, None
        try:
            standing = await in_thread(broker.standing)
        except FedtuiError as failure:
            problem = failure
        if broker is state.broker:
            if state.issuer_problem and standing:
                state.managed.clear()
            state.standing, state.issuer_problem = standing, problem
            self.screen.show_issuer()
            self.check_soon()
        if problem:
            raise problem

    async def _count_live(self) -> None:
        from fedtui.revocation import Status

        broker = self.state.broker
        with suppress(FedtuiError):  # The Issued view says what is wrong with the ledger.
            rows = await in_thread(lambda: broker.ledger.sessions(broker.clock(), expired=False, limit=_MOST_COUNTED))
            self.screen.live = [session for session, status in rows if status is Status.ACTIVE]
            self.screen.tick()

    def list_arns(self) -> None:
        if self.state.known_arns is None and self.state.standing:
            self.state.known_arns = []
            self.screen.run_worker(self._list_arns(), group="arns", exclusive=True)

    async def _list_arns(self) -> None:
        from fedtui.broker.policies import managed_policy_arns

        broker = self.state.broker
        try:
            arns = await in_thread(managed_policy_arns, broker)
        except FedtuiError as problem:
            self.screen.app.notify(f"{problem.what} Type or paste whole ARNs.", title="No list of managed policies")
            self.screen.form.arns.prompt("add: type or paste whole ARNs")
            return
        if broker is self.state.broker:
            self.screen.form.arns.prompt()
            self.state.known_arns = arns
            if self.screen.form.arns.cell.value:
                self.screen.form.arns.cell.offer()

    def complete_arn(self, typed: str) -> Offer:
        from fedtui.policy.complete import Completion, narrowed

        by_name = sorted(
            self.state.known_arns or (),
            key=lambda arn: (not arn.rpartition("/")[2].lower().startswith(typed.lower()), len(arn)),
        )
        return typed, narrowed(map(Completion, by_name), typed) if typed else []
