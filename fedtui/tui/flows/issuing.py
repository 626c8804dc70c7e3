"""Issuing, from the form or once more."""

import asyncio
import time
from itertools import count
from typing import TYPE_CHECKING

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request import Request
from fedtui.size import measure
from fedtui.tui.background import in_thread
from fedtui.tui.flows.fields import assess_with_values
from fedtui.tui.flows.shared import confirm
from fedtui.tui.look import MUTED, WARNING, plain
from fedtui.tui.panes.credentials import explained

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp

_DOUBLE_PRESS = 1.0  # Seconds. A fast answer must not turn a double press into two tokens.


async def issue(app: "FedtuiApp") -> None:
    await from_form(app)


async def send_anyway(app: "FedtuiApp") -> None:
    await from_form(app, force=True)


async def reissue(app: "FedtuiApp") -> None:
    if app.state.latest is None:
        await from_form(app)
    else:
        held = app.state.held[app.state.latest.access_key_id]
        if app.state.standing is None:
            await app.page.checker.identify()
        if app.state.issuer and app.state.issuer.arn != held.session.issuer:
            raise FedtuiError(
                "Those credentials came from another issuer.", f"{app.keys.shown('issue')} issues the form as this one."
            )
        await _send(app, held.session.request, held.session.template)


async def from_form(app: "FedtuiApp", *, force: bool = False) -> bool:
    page = app.page
    page.tried = True
    if (assessment := await assess_with_values(app)) is None:
        return False
    result, draft = assessment.review, assessment.draft
    if stops := result.unfilled if force else result.errors:
        page.go_to(stops[0])
        return False
    for finding in assessment.findings:
        titles = {"no-policy": "Issue without a policy?", "name-blocked": "Issue for a blocked name?"}
        if finding.code in titles and not await confirm(app, titles[finding.code], finding.message, "Issue"):
            return False
    if not await _send(app, result.request, draft.entry.name if draft.entry else None, recheck=not force):
        return False
    latest = app.state.latest
    in_ledger = latest and not app.state.held[latest.access_key_id].unrecorded and not app.state.broker.sandbox
    if in_ledger and not draft.template.variables and page.form.draft == draft:
        page.form.keep()
    return True


async def _send(app: "FedtuiApp", request: Request, template: str | None, *, recheck: bool = False) -> bool:
    state, page = app.state, app.page
    just_issued = (
        time.monotonic() - state.last_issue < _DOUBLE_PRESS and state.latest and state.latest.request == request
    )
    if just_issued or state.sending:
        return False
    state.sending = asyncio.ensure_future(_call(app, request, template, recheck))
    page.checker.refusal = None
    page.credentials.tell(plain("Asking AWS…", MUTED))
    try:
        for seconds in count():
            page.show_progress(seconds)
            if (await asyncio.wait([state.sending], timeout=1))[0]:
                break
        if state.sending.cancelled():
            page.credentials.tell(
                plain("Cancelled. If AWS had already issued the token, nobody holds its secret.", MUTED)
            )
            return False
        return state.sending.result()
    except FedtuiError as problem:
        page.checker.refusal = (request, problem)
        page.credentials.tell(explained(problem))
        if app.screen is page:
            page.visit(page.credentials)
        return False
    finally:
        state.sending.cancel()
        state.sending = None
        page.show_progress(None)
        page.checker.check_soon()


async def _call(app: "FedtuiApp", request: Request, template: str | None, recheck: bool) -> bool:
    state, page = app.state, app.page
    if state.standing is None:
        await page.checker.identify()
        if recheck:  # Some rules need the issuer, who was not known when Issue was pressed.
            late = [each for each in (await page.checker.check()).review.errors if each.field is Field.POLICY_ARNS]
            if late:
                page.credentials.tell(None)
                page.go_to(late[0])
                return False
    estimate = measure(request, state.calibration).percent
    issued = await in_thread(state.broker.issue, request, template)
    key = issued.credentials.access_key_id
    state.held[key], state.estimates[key] = issued, estimate
    state.latest, state.last_issue = issued.credentials, time.monotonic()
    page.credentials.revealed = False
    page.show_credentials()
    page.credentials.tell(plain(f"! {issued.unrecorded}", WARNING) if issued.unrecorded else None)
    page.visit(page.credentials)
    page.checker.connect()
    return True
