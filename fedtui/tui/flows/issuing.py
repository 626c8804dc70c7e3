"""Issuing credentials. The broker knows the order of the steps; these flows ask, wait and show."""

import asyncio
import time
from collections.abc import Coroutine
from typing import Any, TypeVar

from textual.content import Content

from fedtui.actions import IN_CREDENTIALS
from fedtui.broker.issuing import PreparedRequest, UnsendableError
from fedtui.errors import FedtuiError
from fedtui.policy.lint import RISK_CODES
from fedtui.store.draft import Draft
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.flows.earlier_tokens import mention_earlier_tokens
from fedtui.tui.flows.variables import assess_with_values
from fedtui.tui.model.tokens import HeldToken
from fedtui.tui.styling import FLICKER_SECONDS, MUTED, WARNING, error_content, finding_content, join, plain
from fedtui.tui.typing_guard import FocusMove, TypingGuard

_Result = TypeVar("_Result")
_DOUBLE_PRESS_SECONDS = 1.0  # A fast answer from AWS must not turn a double press into two tokens.
# The findings that need a confirmation, most serious first, each with the title of its dialog.
_CONFIRMATION_TITLES = {
    "allows-everything": "Issue with all of the issuer's permissions?",
    "outlives-token": "Access can last longer than the token. Issue anyway?",
    "destroys": "The holder can delete resources. Issue anyway?",
    "hides-tracks": "The holder can turn off logs or detection. Issue anyway?",
    "spends": "The holder can make purchases. Issue anyway?",
    "too-broad": "The policy is very broad. Issue anyway?",
    "no-policy": "Issue without a policy?",
    "name-blocked": "Issue for a blocked name?",
}
_STILL_IN_FORM = "Your typing went to the form. To reach the Credentials pane, press Tab or click it."


async def issue(app: FedtuiApp) -> None:
    await from_form(app)


async def send_anyway(app: FedtuiApp) -> None:
    await from_form(app, force=True)


async def cancel(app: FedtuiApp) -> None:
    app.model.stop_waiting()
    app.clear_notifications()


async def reissue(app: FedtuiApp) -> None:
    """Issue the request of the latest credentials again, whatever the form contains."""
    token = app.model.tokens.latest
    if token is None:
        await from_form(app)
        return
    known = app.model.issuer.known or await app.model.issuer.identify()
    if not known.issuer.is_same_as(token.prepared.issuer):
        next_step = f"Press {app.keys.shown('issue')} to issue the form's request with the current issuer."
        raise FedtuiError("Those credentials came from another issuer.", next_step)
    await _issue(app, token.prepared.draft, force=True, ask=False)


async def from_form(app: FedtuiApp, *, force: bool = False) -> bool:
    """Issue the request in the form, and return whether credentials were issued."""
    app.model.draft.mark_tried()
    assessment = await assess_with_values(app)
    if assessment is None:
        return False
    return await _issue(app, assessment.draft, force=force, ask=True)


async def _issue(app: FedtuiApp, draft: Draft, *, force: bool, ask: bool) -> bool:
    """Issue a draft, show the credentials or the error, and return whether it worked."""
    if app.model.is_waiting or _was_just_issued(app, draft):
        return False
    try:
        token = await _prepare_and_send(app, draft, force=force, ask=ask)
    except UnsendableError as problem:
        if app.typing_guard.user_is_typing:  # The rest of the typing would go into another field.
            app.show_error(problem)
        else:
            app.page.go_to(problem.stops[0])
        return False
    except FedtuiError as problem:
        app.page.show_notice(error_content(problem))
        _focus_credentials(app, problem.what)
        return False
    if token is None:
        return False
    warnings = [plain(f"! {warning}", WARNING) for warning in (token.unrecorded, token.shortened) if warning]
    app.page.show_notice(join(warnings) if warnings else None)
    _focus_credentials(app, "The credentials are ready.")
    await mention_earlier_tokens(app, token)
    return True


def _was_just_issued(app: FedtuiApp, draft: Draft) -> bool:
    latest = app.model.tokens.latest
    if latest is None or latest.prepared.draft != draft:
        return False
    return time.monotonic() - latest.arrived < _DOUBLE_PRESS_SECONDS


async def _prepare_and_send(app: FedtuiApp, draft: Draft, *, force: bool, ask: bool) -> HeldToken | None:
    """Return the new token, or None if the user cancels."""
    prepared = await _wait_with_progress(app, app.model.prepare(draft, force=force))
    if prepared is None:
        return None
    if ask and not await _confirm_risks(app, prepared):
        return None
    return await _wait_with_progress(app, app.model.send(prepared))


def _focus_credentials(app: FedtuiApp, news: str) -> None:
    """Move the focus to the Credentials pane. If the user is busy elsewhere, show `news` instead."""
    page, previous = app.page, app.page.focused
    if page.is_on_credentials:
        return
    if app.screen is not page:
        app.notify(news)
        return
    if app.typing_guard.user_is_typing:
        app.notify(f"{news} {_STILL_IN_FORM}", timeout=10)
        return

    def return_to_form() -> None:
        page.resume_typing_in(previous)
        app.notify(f"{news} {_STILL_IN_FORM}", timeout=10)

    page.visit_credentials()
    move = FocusMove(page.credentials, app.keys_of(*IN_CREDENTIALS), app.keys_of("copy"), return_to_form)
    app.typing_guard.watch(move)


class _RiskDialog(ChoiceDialog):
    """A confirmation that may open while the user is typing, and that the typing cannot answer."""

    def __init__(self, title: str, text: Content, guard: TypingGuard) -> None:
        super().__init__(title, text, {"yes": "Issue"})
        self._guard = guard

    def on_mount(self) -> None:
        self._guard.watch(FocusMove(self, command_keys=("y", "n", "q"), expected_keys=("y", "n", "enter")))


async def _confirm_risks(app: FedtuiApp, prepared: PreparedRequest) -> bool:
    """Ask one question about all findings that need it. Risks that were accepted are not asked again."""
    findings = [finding for finding in prepared.review.findings if finding.code in _CONFIRMATION_TITLES]
    codes = {finding.code for finding in findings}
    if not findings or (codes.issubset(RISK_CODES) and _was_issued_before(app, prepared)):
        return True
    title = next(title for code, title in _CONFIRMATION_TITLES.items() if code in codes)
    text = join(map(finding_content, findings), "\n\n")
    return await app.push_screen_wait(_RiskDialog(title, text, app.typing_guard)) == "yes"


def _was_issued_before(app: FedtuiApp, prepared: PreparedRequest) -> bool:
    return any(
        token.prepared.draft == prepared.draft and token.prepared.issuer.is_same_as(prepared.issuer)
        for token in app.model.tokens.held.values()
    )


async def _wait_with_progress(app: FedtuiApp, step: Coroutine[Any, Any, _Result]) -> _Result | None:
    """Run a step and count the seconds on the screen. Return its result, or None if it is cancelled."""
    task, page = app.model.wait_for(step), app.page
    app.release_keys()
    try:
        await asyncio.wait([task], timeout=FLICKER_SECONDS)
        if not task.done():
            page.show_notice(plain("Asking AWS…", MUTED))
            seconds = 0
            while not task.done():
                page.show_progress(seconds)
                await asyncio.wait([task], timeout=1)
                seconds += 1
            page.show_notice(None)
    finally:
        task.cancel()
        page.show_progress(None)
    if task.cancelled():
        page.show_notice(plain("Cancelled. If AWS had already issued the token, nobody has its secret.", MUTED))
        return None
    return task.result()
