"""Steps that several flows use. A flow is the code that runs for one action in the console."""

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


def run_outside_console(app: FedtuiApp, work: Callable[[], _Result], greeting: str = "") -> _Result:
    """Hide the console, print the greeting, and return the result of `work`.

    While `work` runs, it can use the plain terminal, and the console is paused.
    """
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


def hand_over_terminal(
    app: FedtuiApp, command: list[str], env: Mapping[str, str], greeting: str = "", *, is_shell: bool = False
) -> int:
    """Run a command in the terminal, in place of the console, and return its exit status.

    `greeting` is printed first. `is_shell` says that the command is the user's interactive shell.
    """
    find_program(command)  # If it is missing, say so without leaving the screen.
    status, signal_number = run_outside_console(app, lambda: child.run(command, env, is_shell=is_shell), greeting)
    if signal_number:  # A signal, such as SIGTERM, asked fedtui to quit while the command ran.
        app.end_by_signal(signal_number)
    return status
