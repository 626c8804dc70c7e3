"""The Issued view, and what can be done with one of its rows."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from fedtui.errors import FedtuiError
from fedtui.request.template import Template
from fedtui.session.record import Status
from fedtui.store.draft import Draft
from fedtui.tui.app import FedtuiApp
from fedtui.tui.flows import copying, revoking
from fedtui.tui.flows.shared import load_form, require_live_token
from fedtui.tui.flows.templates import may_replace_form
from fedtui.tui.model.tokens import HeldToken

if TYPE_CHECKING:
    from fedtui.tui.screens.issued import Row


async def issued(app: FedtuiApp) -> None:
    from fedtui.tui.screens.issued import IssuedScreen

    async def act(verb: str, row: Row | None) -> None:
        if verb == "revoke":
            await revoking.revoke(app, row[0] if row else None, is_revoked=bool(row and row[1] is Status.REVOKED))
            view.reload()
        elif verb == "copy":
            await copying.copy(app, _held(app, row))
        elif verb == "open":
            app.model.tokens.show(_held(app, row))
            view.action_back()
            app.page.show_notice(None, visit=True)
        elif row and await may_replace_form(app):
            view.action_back()
            await load_form(app, Draft(Template(replace(row[0].request, method_name=""))))

    app.model.recount()
    view = IssuedScreen(app.model, app.keys, lambda verb, row: app.start(verb, lambda: act(verb, row)))
    await app.push_screen_wait(view)


def _held(app: FedtuiApp, row: Row | None) -> HeldToken:
    if row is None or (token := app.model.tokens.held.get(row[0].access_key_id)) is None:
        raise FedtuiError(
            "fedtui keeps secrets only until it quits, so it has none for this row.",
            "Enter loads the request, to issue it again.",
        )
    return require_live_token(app, token)
