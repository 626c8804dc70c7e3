"""Steps that several flows take."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import TypeVar

from textual.app import SuspendNotSupported

from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.export.program import find_program
from fedtui.store.draft import Draft
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.model.tokens import HeldToken

_Result = TypeVar("_Result")


async def confirm(app: FedtuiApp, title: str, text: str, yes: str) -> bool:
    return await app.push_screen_wait(ChoiceDialog(title, text, {"yes": yes})) == "yes"


async def load_form(app: FedtuiApp, draft: Draft) -> None:
    app.page.load(draft)


def require_live_token(app: FedtuiApp, token: HeldToken | None = None) -> HeldToken:
    token = token or app.model.tokens.latest
    if token is None:
        raise FedtuiError("There are no credentials yet.", f"{app.keys.shown('issue')} issues them.")
    if token.credentials.seconds_left(app.model.broker.clock()) <= 0:
        next_step = f"In the Credentials pane, {app.keys.shown('reissue')} issues them again."
        raise FedtuiError("These credentials have expired.", next_step)
    return token


def outdated_notice(app: FedtuiApp, token: HeldToken) -> str:
    """What to say wherever a token is handed on."""
    return "These were issued for an earlier request, not for what the form now says." * app.model.is_outdated(token)


def suspended(app: FedtuiApp, work: Callable[[], _Result], greeting: str = "") -> _Result:
    """The console lets go of the terminal, and stands still, until `work` is done."""
    outcome: Future[_Result] = Future()
    try:
        with app.suspend():
            try:
                if greeting:
                    print(greeting, flush=True)
                outcome.set_result(work())
            except (FedtuiError, OSError) as failure:  # Raised through suspend, it would leave the console suspended.
                outcome.set_exception(failure)
    except SuspendNotSupported:
        raise FedtuiError("This terminal cannot be handed to another program.", "Use fedtui exec, or copy.") from None
    return outcome.result()


def hand_over_terminal(app: FedtuiApp, command: list[str], env: Mapping[str, str], greeting: str = "") -> int:
    """With a greeting, the command is an interactive shell."""
    find_program(command)
    status, ending = suspended(app, lambda: child.run(command, env, is_shell=bool(greeting)), greeting)
    if ending:
        app.end_by_signal(ending)
    return status
