"""The notice that earlier tokens of the same name are still active."""

from fedtui.broker.earlier_tokens import describe_earlier_tokens
from fedtui.tui.app import FedtuiApp
from fedtui.tui.model.background import in_thread
from fedtui.tui.model.tokens import HeldToken


async def mention_earlier_tokens(app: FedtuiApp, token: HeldToken) -> None:
    """Say in the Credentials pane if a new token's name has other active tokens."""
    how_to_revoke = f"use {app.keys.shown('issued')}, x, Revoke existing only"
    notice = await in_thread(describe_earlier_tokens, app.model.broker, token.credentials, how_to_revoke)
    if notice and token is app.model.tokens.latest:
        app.page.credentials.show_earlier_tokens(notice)
