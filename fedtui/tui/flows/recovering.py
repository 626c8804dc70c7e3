"""Offering the request that an earlier console did not get to save."""

from fedtui.text import one_line
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.styling import MUTED, join, plain

_PREVIEW_CHARACTERS = 2000


async def offer_unsaved(app: FedtuiApp) -> None:
    if (found := app.model.unsaved.latest()) is None:
        return
    path, draft = found
    request = draft.template.request
    body = [
        plain("fedtui ended before this request was saved. Esc keeps it for the next start."),
        plain(f"Name: {one_line(request.name) or '(none)'}\n{request.policy[:_PREVIEW_CHARACTERS]}".strip(), MUTED),
    ]
    answers = {"yes": "Restore", "discard": "Discard"}
    answer = await app.push_screen_wait(
        ChoiceDialog("Restore the unsaved request?", join(body, "\n\n"), answers, safe=True)
    )
    if answer == "yes":
        app.page.load(draft)
        app.model.draft.mark_unsaved()
    if answer:
        app.model.unsaved.drop(path)
