"""Steps that several flows take."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import TYPE_CHECKING, TypeVar

from textual.app import SuspendNotSupported

from fedtui.credentials import Credentials
from fedtui.errors import FedtuiError
from fedtui.export import child
from fedtui.export.program import find_program
from fedtui.tui.dialogs.dialog import Question
from fedtui.tui.flows import flow

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp

_Result = TypeVar("_Result")


async def confirm(app: "FedtuiApp", title: str, text: str, yes: str) -> bool:
    return await app.push_screen_wait(Question(title, text, {"yes": yes})) == "yes"


async def may_replace_form(app: "FedtuiApp") -> bool:
    """Credentials stay in their pane and in the Issued view, so only edits are at stake."""
    form = app.page.form
    if not form.is_edited or form.is_blank:
        return True
    answers = {"yes": "Discard", "save": "Save first"}
    answer = await app.push_screen_wait(
        Question("Discard your edits?", "The request has edits that are not saved.", answers)
    )
    if answer == "save":
        await flow("save")(app)
    return answer == "yes" or not form.is_edited


def live(app: "FedtuiApp", credentials: Credentials | None = None) -> Credentials:
    credentials = credentials or app.state.latest
    if credentials is None:
        raise FedtuiError("There are no credentials yet.", f"{app.keys.shown('issue')} issues them.")
    if credentials.seconds_left(app.state.broker.clock()) <= 0:
        raise FedtuiError(
            "These credentials have expired.",
            f"In the Credentials pane, {app.keys.shown('reissue')} issues them again.",
        )
    return credentials


def suspended(app: "FedtuiApp", work: Callable[[], _Result], greeting: str = "") -> _Result:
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


def hand_over_terminal(app: "FedtuiApp", command: list[str], env: Mapping[str, str], greeting: str = "") -> int:
    """With a greeting, the command is an interactive shell."""
    find_program(command)
    status, ending = suspended(app, lambda: child.run(command, env, is_shell=bool(greeting)), greeting)
    if ending:
        app.end_by_signal(ending)
    return status
