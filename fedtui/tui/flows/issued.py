"""The Issued view, and what can be done with one of its rows."""

from dataclasses import replace

from fedtui.errors import FedtuiError
from fedtui.request.template import Template
from fedtui.session.record import TokenRecord
from fedtui.store.draft import Draft
from fedtui.tui.app import FedtuiApp
from fedtui.tui.flows import copying, revoking
from fedtui.tui.flows.shared import require_active_token
from fedtui.tui.flows.templates import may_replace_form
from fedtui.tui.model.tokens import HeldToken
from fedtui.tui.screens.issued import IssuedScreen


async def issued(app: FedtuiApp) -> None:
    """Show the Issued view until the user leaves it."""

    def start_action(action: str, record: TokenRecord | None) -> None:
        app.start(action, lambda: _act_on_row(app, view, action, record))

    app.model.recount()
    view = IssuedScreen(app.model, app.keys, start_action)
    await app.push_screen_wait(view)


async def _act_on_row(app: FedtuiApp, view: IssuedScreen, action: str, record: TokenRecord | None) -> None:
    """Run one of the view's actions on the selected token. `record` is None if the list is empty."""
    if action == "revoke":
        await revoking.revoke(app, record)
        view.reload()
    elif action == "unblock":
        await revoking.unblock(app, record)
        view.reload()
    elif action == "copy":
        await copying.copy(app, _held_token(app, record))
    elif action == "open":
        app.model.tokens.show(_held_token(app, record))
        view.action_back()
        app.page.show_notice(None, visit=True)
    elif action == "load" and record and await may_replace_form(app):
        view.action_back()
        request = replace(record.request, method_name="")  # The current issuer decides the method.
        app.page.load(Draft(Template(request)))


def _held_token(app: FedtuiApp, record: TokenRecord | None) -> HeldToken:
    """Return the row's credentials. Raise if they are not in memory, or have expired."""
    token = app.model.tokens.held.get(record.access_key_id) if record else None
    if token is None:
        raise FedtuiError(
            "fedtui keeps secrets only until it quits, so it no longer has the secret of this token.",
            "Press Enter to load the request and issue it again.",
        )
    return require_active_token(app, token)
