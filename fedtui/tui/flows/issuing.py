"""Issuing, from the form or once more. The broker has the order of steps; this asks, waits and shows."""

import asyncio
import time
from collections.abc import Coroutine
from itertools import count
from typing import Any, TypeVar

from fedtui.broker.issuing import PreparedRequest, UnsendableError
from fedtui.errors import FedtuiError
from fedtui.policy.lint import RISK_CODES
from fedtui.store.draft import Draft
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.flows.fields import assess_with_values
from fedtui.tui.styling import FLICKER_SECONDS, MUTED, WARNING, error_content, finding_content, join, plain

_Result = TypeVar("_Result")
_DOUBLE_PRESS = 1.0  # Seconds. A fast answer must not turn a double press into two tokens.
_QUESTIONS = {
    "allows-everything": "Issue with all of the issuer's rights?",
    "outlives-token": "Issue, though the access can outlive the token?",
    "too-broad": "Issue, though it is this broad?",
    "no-policy": "Issue without a policy?",
    "name-blocked": "Issue for a blocked name?",
}


async def issue(app: FedtuiApp) -> None:
    await from_form(app)


async def send_anyway(app: FedtuiApp) -> None:
    await from_form(app, force=True)


async def cancel(app: FedtuiApp) -> None:
    app.model.stop_waiting()
    app.clear_notifications()


async def reissue(app: FedtuiApp) -> None:
    if (token := app.model.tokens.latest) is None:
        await from_form(app)
        return
    known = app.model.issuer.known or await app.model.issuer.identify()
    if not known.issuer.is_same_as(token.prepared.issuer):
        next_step = f"{app.keys.shown('issue')} issues the form as this one."
        raise FedtuiError("Those credentials came from another issuer.", next_step)
    await _issue(app, token.prepared.draft, force=True, ask=False)


async def from_form(app: FedtuiApp, *, force: bool = False) -> bool:
    app.model.draft.mark_tried()
    assessment = await assess_with_values(app)
    return assessment is not None and await _issue(app, assessment.draft, force=force, ask=True)


async def _issue(app: FedtuiApp, draft: Draft, *, force: bool, ask: bool) -> bool:
    model, page, latest = app.model, app.page, app.model.tokens.latest
    just_issued = latest and latest.prepared.draft == draft and time.monotonic() - latest.arrived < _DOUBLE_PRESS
    if just_issued or model.is_waiting:
        return False
    try:
        prepared = await _waiting(app, model.prepare(draft, force=force))
        if prepared is None or (ask and not await _approved(app, prepared)):
            return False
        if (token := await _waiting(app, model.send(prepared))) is None:
            return False
    except UnsendableError as problem:
        page.go_to(problem.stops[0])
        return False
    except FedtuiError as problem:
        page.show_notice(error_content(problem), visit=app.screen is page)
        return False
    notes = [plain(f"! {each}", WARNING) for each in (token.unrecorded, token.shortened) if each]
    page.show_notice(join(notes) if notes else None, visit=True)
    return True


async def _approved(app: FedtuiApp, prepared: PreparedRequest) -> bool:
    """One question, however many reasons there are. It is not put twice for the same request."""
    reasons = [each for each in prepared.review.findings if each.code in _QUESTIONS]
    agreed = any(
        each.prepared.draft == prepared.draft and each.prepared.issuer.is_same_as(prepared.issuer)
        for each in app.model.tokens.held.values()
    )
    if not reasons or (agreed and all(each.code in RISK_CODES for each in reasons)):
        return True
    title = next(title for code, title in _QUESTIONS.items() if any(each.code == code for each in reasons))
    body = join(map(finding_content, reasons), "\n\n")
    return await app.push_screen_wait(ChoiceDialog(title, body, {"yes": "Issue"})) == "yes"


async def _waiting(app: FedtuiApp, step: Coroutine[Any, Any, _Result]) -> _Result | None:
    """Show the seconds while a step runs. None if the user cancels."""
    task, page = app.model.wait_for(step), app.page
    app.release_keys()
    try:
        if not (await asyncio.wait([task], timeout=FLICKER_SECONDS))[0]:
            page.show_notice(plain("Asking AWS…", MUTED))
            for seconds in count():
                page.show_progress(seconds)
                if (await asyncio.wait([task], timeout=1))[0]:
                    break
            page.show_notice(None)
    finally:
        task.cancel()
        page.show_progress(None)
    if task.cancelled():
        page.show_notice(plain("Cancelled. If AWS had already issued the token, nobody holds its secret.", MUTED))
        return None
    return task.result()
