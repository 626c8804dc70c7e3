"""Steps that several flows use."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import TypeVar

from textual.app import SuspendNotSupported

from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.export.program import find_program
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.model.tokens import HeldToken

_Result = TypeVar("_Result")


async def confirm(app: FedtuiApp, title: str, text: str, yes: str) -> bool:
    """Ask a question with one answer besides Cancel, and return whether the user chose it."""
    return await app.push_screen_wait(ChoiceDialog(title, text, {"yes": yes})) == "yes"


def no_credentials_error(app: FedtuiApp) -> FedtuiError:
    return FedtuiError("There are no credentials yet.", f"Press {app.keys.shown('issue')} to issue them.")


def require_active_token(app: FedtuiApp, token: HeldToken | None = None) -> HeldToken:
    """Return the given token, or else the latest. Raise an error if there is none or it has expired."""
    token = token or app.model.tokens.latest
    if token is None:
        raise no_credentials_error(app)
    if token.credentials.seconds_left(app.model.broker.clock()) <= 0:
        next_step = f"In the Credentials pane, press {app.keys.shown('reissue')} to issue them again."
        raise FedtuiError("These credentials have expired.", next_step)
    return token


def outdated_notice(app: FedtuiApp, token: HeldToken) -> str:
    """Return a warning if the form has changed since the token was issued, or else an empty text."""
    if app.model.is_outdated(token):
        return "These credentials were issued for an earlier request, not for the one in the form."
    return ""


def suspended(app: FedtuiApp, work: Callable[[], _Result], greeting: str = "") -> _Result:
    """Give up the terminal, print the greeting, and run `work`. The console stops until it returns."""
    outcome: Future[_Result] = Future()
    try:
        with app.suspend():
            try:
                if greeting:
                    print(greeting, flush=True)
                outcome.set_result(work())
            except (FedtuiError, OSError) as failure:
                # An exception that passed through app.suspend would leave the console suspended.
                outcome.set_exception(failure)
    except SuspendNotSupported:
        what = "fedtui cannot run another program in this terminal."
        raise FedtuiError(what, "Use fedtui exec, or copy the credentials.") from None
    return outcome.result()


def hand_over_terminal(app: FedtuiApp, command: list[str], env: Mapping[str, str], greeting: str = "") -> int:
    """Run a command in the terminal and return its status. Only an interactive shell has a greeting."""
    find_program(command)  # If it is missing, say so without leaving the screen.
    status, signal_number = suspended(app, lambda: child.run(command, env, is_shell=bool(greeting)), greeting)
    if signal_number:
        app.end_by_signal(signal_number)
    return status
